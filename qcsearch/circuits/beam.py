"""A beam search for a short circuit of a small matrix, by moves on both of its sides.

The guide is how crowded each row and column of 2 x 2 blocks is (see arXiv:2503.14660). All is in
integers, and work is counted and not timed, so every machine finds the same circuit.

A state is the matrix and its inverse. Each has a word for [qubit, P]: the inputs whose images
anticommute with P on that qubit, with their X in the low half and their Z in the high half.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from qcsearch.algebra import pauli
from qcsearch.algebra.packed import popcount
from qcsearch.circuits.moves import paulis_of
from qcsearch.support.compiling import Array, compiled_leaf

_LOW = (1 << 32) - 1
_PLACE_BITS = 32
_LEVELS_WITHOUT_GAIN = 6
# A move that adds more than this to the cost of its two columns is not looked at further.
_SLACK = 2000


def state_of(rows: Sequence[int]) -> Array:
    qubits = len(rows) // 2
    bits = np.ravel([1 << np.arange(qubits), 1 << 32 + np.arange(qubits)], order="F")[:, None]
    paulis = np.array([paulis_of(each, qubits) for each in (rows, pauli.symplectic_inverse(rows))])
    x, z = ((part * bits).sum(axis=1) for part in (paulis >> 1, paulis & 1))
    return np.stack([0 * x, x, z, x ^ z], axis=-1)


def rows_of(state: Array) -> tuple[int, ...]:
    words = [(x, z) for _, x, z, _ in state[0].tolist()]
    return tuple(
        functools.reduce(lambda row, w: 4 * row + 2 * (w[0] >> at & 1) + (w[1] >> at & 1), words, 0)
        for qubit in range(len(words))
        for at in (qubit, qubit + 32)
    )


@functools.cache
def crowding() -> Array:
    """The cost of a line, by 32 times its blocks of rank 2 plus all that are not zero."""
    full, used = np.divmod(np.arange(1024), 32)
    sizes = np.maximum(2 * used + full, 3)
    return np.array([round(4096 * math.log(size / 3)) for size in sizes], np.int64)


@compiled_leaf
def _line(x: int, z: int) -> tuple[int, int]:
    """The blocks of a column that have rank 2, and those that are not zero."""
    return (x & z >> 32 ^ z & x >> 32) & _LOW, (x | z | (x | z) >> 32) & _LOW


@compiled_leaf
def apply_move(state: Array, side: int, a: int, p: int, b: int, q: int) -> None:
    """Put a move after the matrix, on side 0, or before it."""
    first, second = state[side, a, p], state[side, b, q]
    for other in range(1, 4):
        state[side, a, other] ^= second * (other != p)
        state[side, b, other] ^= first * (other != q)
    at_a, at_b = (p >> 1 | (p & 1) << 32) << a, (q >> 1 | (q & 1) << 32) << b
    to_a, to_b = (p & 1 | p >> 1 << 32) << a, (q & 1 | q >> 1 << 32) << b
    for qubit in range(state.shape[1]):
        for other in range(1, 4):
            word = state[1 - side, qubit, other]
            word ^= to_a * (popcount(word & at_b) & 1) ^ to_b * (popcount(word & at_a) & 1)
            state[1 - side, qubit, other] = word


@compiled_leaf
def measure(state: Array, costs: Array, lines: Array) -> tuple[int, int]:
    """The cost of a state, and a hash that one-qubit gates do not change. It fills `lines`."""
    total = digest = 0
    for side in range(2):
        for qubit in range(state.shape[1]):
            full, used = _line(state[side, qubit, 1], state[side, qubit, 2])
            lines[side, qubit] = 32 * popcount(full) + popcount(used)
            total += costs[lines[side, qubit]]
            digest = (digest ^ digest >> 29 ^ full << 32 ^ used) * 0x2545F4914F6CDD1D
    return total, digest


@compiled_leaf
def _score(states: Array, costs: Array, lines: Array, keys: Array) -> int:
    """Write a key for each promising move from a state: the cost after it, and its place."""
    count, qubits = 0, states.shape[2]
    for index in range(len(states)):
        state, place = states[index], index * 18 * qubits * qubits
        total = measure(state, costs, lines)[0]
        for side in range(2):
            across = 0
            for row in range(qubits):
                across += costs[lines[1 - side, row]]
            for a in range(qubits):
                full_a, used_a = _line(state[side, a, 1], state[side, a, 2])
                for b in range(a):
                    full_b, used_b = _line(state[side, b, 1], state[side, b, 2])
                    before = costs[lines[side, a]] + costs[lines[side, b]]
                    for move in range(9):
                        p, q = move // 3, move % 3
                        u, v = state[side, a, p + 1], state[side, b, q + 1]
                        full_c, used_c = _line(u, state[side, a, (p + 1) % 3 + 1] ^ v)
                        full_d, used_d = _line(v, state[side, b, (q + 1) % 3 + 1] ^ u)
                        cost = costs[32 * popcount(full_c) + popcount(used_c)] - before
                        cost += costs[32 * popcount(full_d) + popcount(used_d)]
                        if not used_a & used_b or cost > _SLACK:
                            continue
                        for row in range(qubits):
                            full = (full_c >> row & 1) + (full_d >> row & 1)
                            full -= (full_a >> row & 1) + (full_b >> row & 1)
                            used = (used_c >> row & 1) + (used_d >> row & 1)
                            used -= (used_a >> row & 1) + (used_b >> row & 1)
                            cost += costs[lines[1 - side, row] + 32 * full + used]
                        at = place + ((side * qubits + a) * qubits + b) * 9 + move
                        keys[count] = total - across + cost << _PLACE_BITS | at
                        count += 1
    return count


@compiled_leaf
def _advance(states: Array, steps: Array, costs: Array, lines: Array, digests: Array) -> None:
    for index in range(len(states)):
        step = steps[index]
        apply_move(states[index], step[1], step[2], step[3], step[4], step[5])
        digests[index] = measure(states[index], costs, lines)[1]


def _next_level(states: Array, width: int, seen: Array) -> tuple[Array, Array, Array, int]:
    """The best new states, their steps (parent, side, move), their hashes, and the least cost."""
    qubits = states.shape[2]
    lines, keys = np.empty((2, qubits), np.int64), np.empty(9 * len(states) * qubits**2, np.int64)
    keys = keys[: _score(states, crowding(), lines, keys)]
    if len(keys) > 3 * width:
        keys = np.partition(keys, 3 * width)[: 3 * width]
    keys.sort()
    shape = len(states), 2, qubits, qubits, 3, 3
    parents, sides, a, b, p, q = np.unravel_index(keys & _LOW, shape)
    steps = np.column_stack([parents, sides, a, p + 1, b, q + 1]).astype(np.int64)
    states, digests = states[parents], np.empty(len(keys), np.int64)
    _advance(states, steps, crowding(), lines, digests)
    firsts = np.unique(np.concatenate([seen, digests]), return_index=True)[1] - len(seen)
    kept = np.sort(firsts[firsts >= 0])[:width]
    least = int(keys[kept[0]]) >> _PLACE_BITS if len(kept) else -1
    return states[kept], steps[kept], digests[kept], least


def is_free(state: Array) -> bool:
    """Whether one-qubit gates and a renaming of wires are all that is left."""
    return not measure(state, crowding(), np.empty(state.shape[:2], np.int64))[0]


def search(roots: Array, width: int, limit: int = 1 << 30) -> tuple[int, Array, Array]:
    """From any of the roots, as far towards a free matrix as the beam gets, in `limit` moves.

    Returns the root's index, the steps (side, move) from it, and the state that they reach.
    """
    lines = np.empty((2, roots.shape[2]), np.int64)
    least, index = min((measure(root, crowding(), lines)[0], i) for i, root in enumerate(roots))
    states, reached, best, levels = roots, roots[index], 0, list[Array]()
    recent: list[Array] = [np.zeros(0, np.int64)]
    while least and len(levels) < min(limit, best + _LEVELS_WITHOUT_GAIN):
        states, steps, digests, cost = _next_level(states, width, np.concatenate(recent[-2:]))
        if not len(states):
            break
        levels.append(steps)
        recent.append(digests)
        if cost < least:
            least, index, reached, best = cost, 0, states[0], len(levels)
    path = []
    for steps in reversed(levels[:best]):
        path.append(steps[index, 1:])
        index = steps[index, 0]
    return int(index), np.array(path[::-1], np.int64).reshape(-1, 5), reached
