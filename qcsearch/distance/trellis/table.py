"""Exact witnesses and spectra from the table of all 4**m states."""

import heapq

import numpy as np

from qcsearch.algebra.packed import weight
from qcsearch.distance.witness import walk
from qcsearch.seeds.diagram import Tables, diagram_tables
from qcsearch.seeds.kernel import Edge, KernelGraph
from qcsearch.support.compiling import Array, compiled
from qcsearch.support.parallel.stopping import new_halt, watch_kernel
from qcsearch.support.parallel.workers import NEVER, Deadline

_LIMB_BITS = 62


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


def lightest_path(kernel: KernelGraph, weight_one: bool) -> list[Edge]:
    choices = _lightest_inputs(diagram_tables(kernel), weight_one)
    return walk(kernel, (divmod(choice, 1 << len(kernel.blocks.ancilla)) for choice in choices))


@compiled
def _add(total: Array, row: int, amount: Array) -> int:
    """Add a number of several limbs into a row, and return the carry out of its last limb."""
    carry = 0
    for limb in range(amount.size):
        carry += total[row, limb] + amount[limb]
        total[row, limb] = carry & (1 << _LIMB_BITS) - 1
        carry >>= _LIMB_BITS
    return carry


@compiled
def _count(tables: Tables, weight_one: bool, closed: Array, halt: Array) -> bool:
    """Count paths into `closed[weight, limb]`, or return False on an overflow or a halt."""
    n, state_images, input_images, logical_weights, in_kernel = tables
    nodes, layers = 2 * state_images.size, n + 1
    pending = np.zeros((layers * nodes, closed.shape[1]), dtype=np.int64)
    waiting = np.zeros(layers * nodes, dtype=np.bool_)
    amount = np.zeros(closed.shape[1], dtype=np.int64)
    pending[0, 0], waiting[0] = 1, True
    for reached in range(closed.shape[0]):
        layer = reached % layers * nodes
        # Edges of zero weight refill the layer, but outside the kernel they form no cycle.
        while waiting[layer : layer + nodes].any():
            for node in range(nodes):
                if not waiting[layer + node]:
                    continue
                if halt[0]:
                    return False
                waiting[layer + node] = False
                for limb in range(amount.size):
                    amount[limb], pending[layer + node, limb] = pending[layer + node, limb], 0
                for choice in range(input_images.size):
                    logical = (node & 1) + logical_weights[choice]
                    image = state_images[node >> 1] ^ input_images[choice]
                    total = reached + weight(image & (1 << 2 * n) - 1)
                    if total >= closed.shape[0] or (weight_one and logical > 1):
                        continue
                    if not in_kernel[image >> 2 * n]:
                        row = total % layers * nodes + 2 * (image >> 2 * n) + min(logical, 1)
                        waiting[row] = True
                        if _add(pending, row, amount):
                            return False
                    elif logical and _add(closed, total, amount):
                        return False
    return True


def count_paths(
    tables: Tables, max_weight: int, *, weight_one: bool, deadline: Deadline = NEVER
) -> tuple[int, ...]:
    """A spectrum up to `max_weight`, or nothing if the deadline passes first."""
    halt = new_halt()
    # Compiling cannot be halted, so it is done in the caller's thread, which Ctrl-C reaches.
    _count(tables, weight_one, np.zeros((0, 1), np.int64), halt)

    def count() -> list[list[int]]:
        limbs = 1
        while not halt[0]:
            closed = np.zeros((max_weight + 1, limbs), np.int64)
            if _count(tables, weight_one, closed, halt):
                return closed.tolist()
            limbs *= 2
        return []

    return tuple(
        sum(limb << _LIMB_BITS * place for place, limb in enumerate(row))
        for row in watch_kernel(count, halt, deadline)
    )
