"""The state diagram and the kernel graph, in Graphviz's language."""

from qcsearch.algebra import pauli
from qcsearch.seeds.diagram import state_diagram
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import printable

MAX_EDGES = 2**14
# `dot` ranks a dense graph for minutes, and `neato` is as slow to find each label a free spot.
_RANKED_EDGES, _PLACED_LABELS = 2**8, 2**10


def _quoted(text: str) -> str:
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{escaped}"'


@normalized
def to_graphviz(seed: Seed, *, kernel_only: bool = False) -> str:
    """The state diagram as the text of a `.dot` file. Edges are labelled (logical, physical).

    Cycles of zero physical weight are bold: blue, or red on the edges that carry logical weight
    and so make the seed catastrophic.

    Args:
        seed: A seed with at most 16,384 edges to draw.
        kernel_only: Draw only the cycles of zero physical weight.

    >>> to_graphviz(Seed(2, 1, 1, (34, 5, 32, 17, 42, 4))).count("->")
    32
    """
    kernel = KernelGraph(seed)
    count = 2 ** (kernel.vertices.dimension if kernel_only else seed.shape.edge_bits)
    if count > MAX_EDGES:
        raise InputError(f"the graph has {count:,} edges, past the limit of {MAX_EDGES:,} to draw")
    vertices = sorted(pauli.span(kernel.vertices.basis))
    on_cycles = dict.fromkeys(map(kernel.edge_from, vertices))

    def node(state: int) -> str:
        return _quoted(pauli.to_letters(state, seed.m) or "I")

    title = f"{seed.name}: {'kernel graph' if kernel_only else 'state diagram'}"
    lines = [f"label={_quoted(title)}", "labelloc=t", "node [shape=circle]"]
    if count > _RANKED_EDGES:
        lines += ["layout=neato", f"edge [len={2 ** (seed.m + 1)}, labeldistance=12, labelangle=0]"]
    attribute = "label" if count <= _PLACED_LABELS else "taillabel"
    lines += (f"{node(vertex)} [shape=doublecircle]" for vertex in vertices)
    for edge in on_cycles if kernel_only else state_diagram(seed):
        label = (
            f"({pauli.to_letters(edge.logical, seed.k)}, {pauli.to_letters(edge.physical, seed.n)})"
        )
        colour = "red" if edge.logical else "blue"
        style = f", color={colour}, fontcolor={colour}, penwidth=3" if edge in on_cycles else ""
        arrow = f"{node(edge.source)} -> {node(edge.target)}"
        lines.append(f"{arrow} [{attribute}={_quoted(label)}{style}]")
    return "digraph seed {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"
