"""d2: the least weight of a path of logical weight 2, which ranks recursive seeds.

Such a path cannot close until its second input undoes the first, which may take a whole period of
the memory map. So d2 runs to about 4**m, far past the reach of the spectra, and only the lightest
paths are counted. Edges are the words of `half_paths`, on states modulo the kernel.
"""

from typing import Any

import numpy as np

from qcsearch.algebra.packed import weight
from qcsearch.distance.trellis.both_ends import generating_edges
from qcsearch.distance.trellis.half_paths import MAX_COUNT
from qcsearch.seeds.diagram import fits_trellis
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array, compiled_leaf

_DISTANCE, _PATHS, _NEXT, _PREVIOUS = range(4)
_UNREACHED = 1 << 60


def new_nodes(shape: Shape) -> Array:
    """A node for each state and logical weight so far, and a list head for each edge weight.

    There are none for a shape that cannot be recursive, or that is past the table.
    """
    count = 3 * 4**shape.m + shape.n + 1 if shape.ebits and fits_trellis(shape) else 0
    return np.empty((count, 4), np.int64)


@compiled_leaf
def edge_from(edges: Array, first: int, word: int) -> int:
    """The sum of the edges from `first` on that the bits of a word pick."""
    edge = 0
    while word:
        edge ^= edges[first] & -(word & 1)
        first, word = first + 1, word >> 1
    return edge


@compiled_leaf
def _unlink(nodes: Array, node: int) -> None:
    after, before = nodes[node, _NEXT], nodes[node, _PREVIOUS]
    nodes[before, _NEXT], nodes[after, _PREVIOUS] = after, before


@compiled_leaf
def _arrive(nodes: Array, node: int, head: int, distance: int, paths: int) -> None:
    """Add paths to a node. It is on the list of its distance while it has some to pass on."""
    if distance > nodes[node, _DISTANCE]:
        return
    if nodes[node, _PATHS]:
        _unlink(nodes, node)
        paths += nodes[node, _PATHS] if distance == nodes[node, _DISTANCE] else 0
    nodes[node, _DISTANCE], nodes[node, _PATHS] = distance, min(paths, MAX_COUNT)
    nodes[node, _NEXT], nodes[node, _PREVIOUS] = nodes[head, _NEXT], head
    nodes[nodes[head, _NEXT], _PREVIOUS] = node
    nodes[head, _NEXT] = node


@compiled_leaf
def lightest_of_two(edges: Array, n: int, k: int, m: int, nodes: Array) -> tuple[int, int]:
    """d2 and its number of paths, for a recursive seed, by Dijkstra's search with counts."""
    inputs, heads = edges.size - 2 * m, 3 << 2 * m
    ancillas, shift = inputs - 2 * k, 2 * (n + k)
    for each in range(len(nodes)):
        nodes[each, _DISTANCE], nodes[each, _PATHS] = _UNREACHED, 0
        nodes[each, _NEXT] = nodes[each, _PREVIOUS] = each
    node: Any = np.int64(0)
    reached, paths, best, lightest = node, node + 1, node + _UNREACHED, node
    while reached <= best:
        base = edge_from(edges, inputs, node // 3)
        for logical in range(1 << 2 * k):
            seen = node % 3 + weight(logical)
            for ancilla in range(1 << ancillas if seen <= 2 else 0):
                edge = base ^ edge_from(edges, 0, logical << ancillas | ancilla)
                total = reached + weight(edge & (1 << 2 * n) - 1)
                if edge >> shift:
                    _arrive(
                        nodes, 3 * (edge >> shift) + seen, heads + total % (n + 1), total, paths
                    )
                elif seen == 2 and total <= best:
                    best, lightest = total, min(paths + lightest * (total == best), MAX_COUNT)
        empty = 0
        while nodes[heads + reached % (n + 1), _NEXT] >= heads:
            reached, empty = reached + 1, empty + 1
            if empty > n:
                return int(best), int(lightest)
        node = nodes[heads + reached % (n + 1), _NEXT]
        _unlink(nodes, node)
        paths, nodes[node, _PATHS] = nodes[node, _PATHS], 0
    return int(best), int(lightest)


def weight_two(kernel: KernelGraph) -> dict[str, int]:
    """A recursive, non-catastrophic seed's `d2` and `d2_paths`, as far as they can be exact."""
    shape = kernel.seed.shape
    if not fits_trellis(shape):
        return {}
    d2, paths = lightest_of_two(np.array(generating_edges(kernel)), *shape, new_nodes(shape))
    return {"d2": d2, "d2_paths": paths} if paths < MAX_COUNT else {"d2": d2}
