import ast
from graphlib import TopologicalSorter

from samples import ROOT


def modules():
    for base, pattern in ((ROOT, "qcsearch/**/*.py"), (ROOT / "decoder", "**/*.py")):
        for path in base.glob(pattern):
            parts = path.relative_to(base).with_suffix("").parts
            yield ".".join(parts).removesuffix(".__init__"), ast.parse(path.read_text())


def imported(tree, known):
    """Imports within functions count too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in known else node.module


def test_no_module_imports_itself_by_way_of_others():
    trees = dict(modules())
    graph = {name: set(imported(tree, trees)) & set(trees) for name, tree in trees.items()}
    assert "qcsearch.support.parallel.workers" in graph["qcsearch.support.parallel.cluster"]
    # This raises CycleError, which names the circle.
    TopologicalSorter(graph).prepare()
