import ast
import re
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


def test_packages_import_only_from_lower_rows_of_the_manual():
    page = (ROOT / "docs" / "reference" / "development.md").read_text()
    table = page.partition("| package | job |")[2].partition("\n\n")[0]
    cells = (line.split("|")[1] for line in table.splitlines()[2:])
    rows = {name: row for row, cell in enumerate(cells) for name in re.findall(r"\w+", cell)}
    assert set(rows) == {path.parent.name for path in ROOT.glob("qcsearch/*/__init__.py")}
    trees = dict(modules())
    for name, tree in trees.items():
        own, *others = (f"{each}.".split(".")[:2] for each in (name, *imported(tree, trees)))
        for top, package in others:
            if own[0] == top == "qcsearch" and own[1] in rows and package in set(rows) - {own[1]}:
                assert rows[package] > rows[own[1]], (name, package)


def test_the_decoder_stands_alone():
    trees = dict(modules())
    for name in (name for name in trees if not name.startswith("qcsearch")):
        assert not any(each.startswith("qcsearch") for each in imported(trees[name], trees)), name
