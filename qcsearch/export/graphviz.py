"""The state diagram and the kernel graph, in Graphviz's language."""

from qcsearch.algebra import pauli
from qcsearch.analysis.diagram import state_diagram
from qcsearch.analysis.kernel import KernelGraph
from qcsearch.errors import InputError
from qcsearch.seeds.seed import Seed
from qcsearch.textfiles import printable

MAX_EDGES = 2**14


def _quoted(text: str) -> str:
    escaped = printable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{escaped}"'


def to_graphviz(seed: Seed, *, kernel_only: bool = False) -> str:
    """Edges are labelled (logical, physical).

    Cycles of zero physical weight are bold: blue, or red on the edges that carry logical weight
    and so make the seed catastrophic.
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
    lines += (f"{node(vertex)} [shape=doublecircle]" for vertex in vertices)
    for edge in on_cycles if kernel_only else state_diagram(seed):
        label = (
            f"({pauli.to_letters(edge.logical, seed.k)}, {pauli.to_letters(edge.physical, seed.n)})"
        )
        colour = "red" if edge.logical else "blue"
        style = f", color={colour}, fontcolor={colour}, penwidth=3" if edge in on_cycles else ""
        lines.append(f"{node(edge.source)} -> {node(edge.target)} [label={_quoted(label)}{style}]")
    return "digraph seed {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"
