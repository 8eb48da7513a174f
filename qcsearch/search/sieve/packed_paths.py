"""The first terms of a spectrum, given up as soon as they are too poor.

It drives the search from both ends of `analysis.half_paths`, one weight after another, so that a
light path rejects a seed while the layers are still small.
"""

from typing import Any, NamedTuple

import numpy as np

from qcsearch.distance.pareto import RANKED_TERMS
from qcsearch.distance.trellis.both_ends import fits_both_ends
from qcsearch.distance.trellis.half_paths import Ends, count_weight, load_edges, new_ends
from qcsearch.distance.trellis.weight_two import edge_from, lightest_of_two, new_nodes
from qcsearch.search.sieve.packed_kernel import kernel_basis, reduce
from qcsearch.seeds.diagram import fits_trellis
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array, compiled_leaf

TERMS = RANKED_TERMS
# No distance within the sieve's limit comes near this.
MAX_WEIGHT = 256
# A recursive seed stands at this plus d2 in place of its infinite d1, and so above all others.
RECURSIVE = MAX_WEIGHT
# d2 spreads over decades, so a chain's energy goes as its logarithm, times this.
_D2_POWER = 3
WORKER_MEMORY = 2**30
_MAX_MEMORY_QUBITS, _MAX_EDGE_BITS = 16, 38


class Counter(NamedTuple):
    """One seed's edges, and the working memory for counting its paths."""

    n: int
    k: int
    m: int
    ebits: int
    ends: Ends
    basis: Array
    words: Array
    tabled: Array
    """Whether `ends` has the seed's tables yet. Most seeds are rejected without them."""
    recursion: Array
    """Whether the seed is recursive, and then its d2 and the paths of that weight, once known."""
    nodes: Array


def fits_sieve(shape: Shape) -> bool:
    small = shape.m <= _MAX_MEMORY_QUBITS and shape.edge_bits <= _MAX_EDGE_BITS
    return fits_trellis(shape) or (small and fits_both_ends(shape))


def new_counter(shape: Shape) -> Counter:
    n, k, m = shape
    ends = new_ends(shape, 2 * k + shape.ancillas, WORKER_MEMORY)
    basis, words, tabled, recursion = (np.zeros(s, np.int64) for s in (2 * m, 4 * m + 8, 1, 3))
    return Counter(n, k, m, shape.ebits, ends, basis, words, tabled, recursion, new_nodes(shape))


@compiled_leaf
def _is_recursive(edges: Array, n: int, k: int, m: int, steered: Array) -> bool:
    """Whether every one-qubit logical input leaves a state that the ancillas can never end."""
    inputs, shift, size = edges.size - 2 * m, 2 * (n + k), 0
    ancillas = inputs - 2 * k
    for ancilla in range(ancillas):
        state = reduce(edges[ancilla] >> shift, steered, size)
        while state:
            steered[size] = state
            size += 1
            state = reduce(edge_from(edges, inputs, state) >> shift, steered, size)
    for impulse in range(3 * k):
        state = edge_from(edges, ancillas + 2 * (impulse // 3), 1 + impulse % 3) >> shift
        for _ in range(2 * m):
            state = edge_from(edges, inputs, state) >> shift
        if reduce(state, steered, size) == 0:
            return False
    return True


@compiled_leaf
def load_seed(counter: Counter, rows: Array) -> bool:
    """Take in a seed's edges, or return False if it is catastrophic. Gates may follow its rows."""
    rows = rows[: 2 * (counter.n + counter.m)]
    n, k, m, basis, edges = counter.n, counter.k, counter.m, counter.basis, counter.ends.rows[0]
    dimension = kernel_basis(rows, n, k, m, counter.ebits, counter.words, basis)
    if dimension < 0:
        return False
    ancillas = edges.size - 2 * m - 2 * k
    for bit in range(edges.size):
        row, logical = rows.size - 1 - (bit - ancillas - 2 * k), 0
        if bit < ancillas:
            row = 2 * (k + bit) + 1
        elif bit < ancillas + 2 * k:
            row, logical = 2 * k - 1 - (bit - ancillas), 1 << bit - ancillas
        state = reduce(rows[row] >> 2 * n, basis, dimension)
        edges[bit] = (state << 2 * k | logical) << 2 * n | rows[row] & (1 << 2 * n) - 1
    counter.tabled[0] = counter.recursion[1] = 0
    counter.recursion[0] = counter.ebits > 0 and _is_recursive(edges, n, k, m, counter.words)
    return True


@compiled_leaf
def recursive_cost(costs: Array, standing: int) -> float:
    """Less than the cost of any path of logical weight 1, and falling with d2."""
    return float(costs[MAX_WEIGHT - 1] / float(standing - RECURSIVE + 2) ** _D2_POWER)


@compiled_leaf
def _recursive_standing(counter: Counter, terms: Array) -> int:
    """Past the table d2 is not counted, and all recursive seeds tie."""
    known = counter.recursion
    if known[1] == 0 and len(counter.nodes):
        edges = counter.ends.rows[0]
        known[1], known[2] = lightest_of_two(edges, counter.n, counter.k, counter.m, counter.nodes)
    for term in range(terms.size):
        terms[term] = 0 if term else known[2]
    return int(RECURSIVE + known[1])


@compiled_leaf
def count_lightest(
    counter: Counter, one: Any, terms: Array, least: int, costs: Array, budget: float
) -> int:
    """The free distance, or d1 if `one`, with the first counts of the spectrum in `terms`.

    Returns 0 at the first sign that the distance is below `least`, or that the paths counted,
    at `costs[weight]` each, cost more than `budget`. So it does if halted, or out of memory.
    An infinite d1 is given as RECURSIVE + d2, with the count of that weight alone.
    """
    if one and counter.recursion[0]:
        standing = _recursive_standing(counter, terms)
        return standing if standing >= least and recursive_cost(costs, standing) <= budget else 0
    if not counter.tabled[0]:
        load_edges(counter.ends)
        counter.tabled[0] = 1
    distance = 0
    for total in range(1, MAX_WEIGHT):
        most = 0.0 if total < least else budget / costs[total]
        paths = count_weight(counter.ends, one, total, most)
        if not 0 <= paths <= most:
            break
        if paths and not distance:
            distance = total
        if distance:
            terms[total - distance] = paths
            budget -= paths * costs[total]
            if total - distance == terms.size - 1:
                return distance
    return 0
