"""Exact distances, with witnesses, by a shortest-path search of the state diagram."""

import heapq

import numpy as np

from qcsearch.algebra.packed import weight
from qcsearch.analysis.diagram import Tables, diagram_tables
from qcsearch.analysis.kernel import non_catastrophic_kernel
from qcsearch.analysis.witness import Bound, Distances, physical_weight, spell, walk
from qcsearch.compiling import compiled
from qcsearch.seeds.seed import Seed


@compiled
def _lightest_inputs(tables: Tables, weight_one: bool) -> list[int]:
    """Dijkstra's search. A node is twice a state, plus 1 once a logical input has been seen."""
    n, state_images, input_images, logical_weights, in_kernel = tables
    distance = np.full(2 * state_images.size, 1 << 40)
    parent = np.zeros(distance.size, dtype=np.int64)
    via = np.zeros(distance.size, dtype=np.int64)
    distance[0] = node = 0
    queue = [(0, 0)]
    while queue:
        reached, node = heapq.heappop(queue)
        if node & 1 and in_kernel[node >> 1]:
            break
        if reached > distance[node]:
            continue
        for choice in range(input_images.size):
            image = state_images[node >> 1] ^ input_images[choice]
            state = image >> 2 * n
            logical = (node & 1) + logical_weights[choice]
            if (weight_one and logical > 1) or (logical == 0 and in_kernel[state]):
                continue
            target = 2 * state + min(logical, 1)
            total = reached + weight(image & (1 << 2 * n) - 1)
            if total < distance[target]:
                distance[target], parent[target], via[target] = total, node, choice
                heapq.heappush(queue, (total, target))
    inputs = []
    while node:
        inputs.append(via[node])
        node = parent[node]
    return inputs[::-1]


def trellis_distances(seed: Seed) -> Distances:
    kernel = non_catastrophic_kernel(seed)
    tables = diagram_tables(kernel)

    def bound(weight_one: bool) -> Bound:
        choices = _lightest_inputs(tables, weight_one)
        path = walk(kernel, (divmod(choice, 1 << seed.n - seed.k) for choice in choices))
        total = physical_weight(path)
        return Bound(lower=total, upper=total, method="trellis", witness=spell(kernel, path))

    return Distances(bound(False), bound(True))
