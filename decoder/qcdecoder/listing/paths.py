"""Lists every path up to a cost. It goes breadth first, so that no lookup waits for another."""

import threading
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array
from qcdecoder.listing.trellis import MAX_TABLE_BYTES, Trellis, opened, section_of
from qcdecoder.listing.viterbi import LANE_BITS, NEVER, CostsToGo, aligned_bytes
from qcjit import compiled_leaf, signed

MAX_NODES = 1 << 25
OVERFLOW = -1
_WIDEST = 1 << 21
_FAR = 1 << 30

_thread = threading.local()


class Paths(NamedTuple):
    """A node of `trail` is 4 times its parent, plus a Pauli. Those after qubit t start at
    `firsts[t]`. By [qubit % 2, path], the paths so far have a state, a cost, and the hidden checks
    that they fail."""

    trail: Array
    firsts: Array
    states: Array
    spent: Array
    failed: Array


def scratch(length: int) -> tuple[Paths, Array, Array]:
    """Room for paths and for two tables. A thread keeps its own, since fresh pages are slow."""
    if not hasattr(_thread, "room"):
        fronts = (np.empty((2, _WIDEST), kind) for kind in (np.uint32, np.int32, np.int64))
        tables = aligned_bytes(MAX_TABLE_BYTES), aligned_bytes(MAX_TABLE_BYTES)
        _thread.room = np.empty(MAX_NODES + 4 * _WIDEST, np.uint32), *fronts, *tables
    trail, states, spent, failed, plain, folded = _thread.room
    return Paths(trail, np.zeros(length + 1, np.int64), states, spent, failed), plain, folded


@compiled_leaf
def _cost(togo: CostsToGo, t: int, pauli: int, lane: int) -> int:
    cost = signed(togo.costs[t, pauli, lane])
    return _FAR if cost == NEVER else cost


@compiled_leaf
def list_paths(
    trellis: Trellis, fold: int, togo: CostsToGo, lane: int, limit: int, most: int, paths: Paths
) -> int:
    """The number of paths that cost at most `limit`, or OVERFLOW if they take over `most` nodes.

    With folded checks, `lane` is 0.
    """
    shift, trail, table, count, first = max(fold, LANE_BITS), paths.trail, togo.table, 1, 0
    paths.states[0, 0], paths.spent[0, 0], paths.failed[0, 0] = lane, 0, 0
    for t in range(len(trellis.flips)):
        section, old = section_of(trellis, t, shift, fold), t & 1
        onward, room = trellis.starts[t + 1] << shift, limit - togo.lifts[t + 1, lane]
        costs = (
            _cost(togo, t, 0, lane),
            _cost(togo, t, 1, lane),
            _cost(togo, t, 2, lane),
            _cost(togo, t, 3, lane),
        )
        last = first
        for path in range(count):
            base, left = (
                opened(section, signed(paths.states[old, path])),
                room - paths.spent[old, path],
            )
            for pauli in range(4):
                state = base ^ section.flips[pauli]
                passes = state < section.targets
                trail[np.uint64(last)] = 4 * path + pauli
                last += passes & (table[np.uint64(onward + state * passes)] + costs[pauli] <= left)
        count, paths.firsts[t], paths.firsts[t + 1] = last - first, first, last
        if last > most or count > _WIDEST:
            return OVERFLOW
        of_z, of_x = section.flips[1], section.flips[2]
        for path in range(count):
            node = signed(trail[np.uint64(first + path)])
            parent, letter = np.uint64(node >> 2), np.uint64(node & 3)
            flipped = of_z & -(node & 1) ^ of_x & -(node >> 1 & 1)
            paths.states[1 - old, path] = (
                opened(section, signed(paths.states[old, parent])) ^ flipped
            )
            paths.spent[1 - old, path] = paths.spent[old, parent] + togo.costs[t, letter, lane]
            paths.failed[1 - old, path] = paths.failed[old, parent] ^ trellis.hidden[t, letter]
        first = last
    return count


@compiled_leaf
def trace(paths: Paths, path: int, shift: Array, error: Array) -> None:
    """Spell a listed path, times the error by which the costs were shifted."""
    for t in range(error.size - 1, -1, -1):
        node = signed(paths.trail[paths.firsts[t] + path])
        error[t], path = node & 3 ^ shift[t], node >> 2
