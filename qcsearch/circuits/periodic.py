"""Moves that undo a seed's stabilizers in every frame of a ring at once.

A periodic move joins qubit a of each frame to qubit b of a later one. It is one layer of gates,
and acts on the generators as polynomials. A beam search finds a few that
leave each generator on one qubit.

A state is by [generator, qubit of the frame, X or Z], with a bit for each frame.
"""

import math
from itertools import combinations, product

import numpy as np

from qcsearch.circuits.moves import X, Y, Z, as_moves, paulis_of
from qcsearch.seeds.closed_paths import minimal_basis
from qcsearch.seeds.generators.streams import frames_of
from qcsearch.seeds.seed import Seed
from qcsearch.support.compiling import Array

_FIRST_FRAME, _LONGEST = 24, 16
# In generators times moves, the work of one level at an effort of 1.
_WORK = 150_000
_LEVELS_WITHOUT_GAIN = 3
_WIDEST, _AT_ONCE = 100, 50_000
_COSTS = np.array([math.isqrt(max(weight, 1) << 24) - 4096 for weight in range(2048)])


def _shifted(words: Array, frames: Array | int) -> Array:
    turn = np.asarray(frames).astype(np.uint64) & 63
    return words << turn | words >> (64 - turn & 63)


def _weights(qubits: Array) -> Array:
    return np.bitwise_count(qubits[..., 0] | qubits[..., 1]).astype(np.int16)


def _state(seed: Seed) -> Array | None:
    generators = [paulis_of(frames_of(each, 2 * seed.n), seed.n) for each in minimal_basis(seed)]
    if not generators or max(map(len, generators)) > _LONGEST:
        return None
    parts = (np.stack([each >> 1, each & 1], axis=-1) for each in generators)
    words = [np.tensordot(1 << _FIRST_FRAME + np.arange(len(each)), each, 1) for each in parts]
    return np.array(words, np.uint64)


def _all_moves(qubits: int, reach: int) -> Array:
    """Rows of (a, P, b, Q, how many frames later b is). On one qubit, P must be Q."""
    paulis, lags = (Z, X, Y), range(-reach, reach + 1)
    across = product(combinations(range(qubits), 2), paulis, paulis, lags)
    along = product(range(qubits), paulis, range(1, reach + 1))
    rows = [(a, p, b, q, lag) for (a, b), p, q, lag in across]
    return np.array(rows + [(a, p, a, p, lag) for a, p, lag in along])


def _changes(first: Array, second: Array, moves: Array) -> tuple[Array, Array]:
    """What moves add to their two qubits, which are by [..., move, X or Z]."""
    _, p, _, q, lag = moves.T
    p_bits, q_bits = (np.stack([each >> 1, each & 1], -1).astype(np.uint64) for each in (p, q))

    def clashing(qubit: Array, bits: Array) -> Array:
        return qubit[..., 0] * bits[:, 1] ^ qubit[..., 1] * bits[:, 0]

    to_first = _shifted(clashing(second, q_bits), -lag)[..., None] * p_bits
    to_second = _shifted(clashing(first, p_bits), lag)[..., None] * q_bits
    return to_first, to_second


def _costs(weights: Array) -> Array:
    """From the weights by [state, generator, ...]."""
    return _COSTS[weights].sum(axis=1)


def _scores(states: Array, moves: Array) -> Array:
    """By [state, move]."""
    a, b = moves[:, 0], moves[:, 2]
    first, second, before = states[:, :, a], states[:, :, b], _weights(states)
    to_first, to_second = _changes(first, second, moves)
    to_first[:, :, a == b] ^= to_second[:, :, a == b]
    gains = (_weights(second ^ to_second) - before[:, :, b]) * (a != b)
    gains += _weights(first ^ to_first) - before[:, :, a]
    return _costs(before.sum(axis=2)[..., None] + gains)


def _after(states: Array, moves: Array, reach: int) -> Array:
    """Each state after its own move, with generators that no shift of another makes lighter."""
    states, each = states.swapaxes(0, 1).copy(), np.arange(len(states))
    a, b = moves[:, 0], moves[:, 2]
    to_first, to_second = _changes(states[:, each, a], states[:, each, b], moves)
    states[:, each, a] ^= to_first
    states[:, each, b] ^= to_second
    states, waiting = states.swapaxes(0, 1), each
    lags = np.arange(-reach, reach + 1)[:, None, None]
    while len(waiting) and states.shape[1] > 1:
        some, changed = states[waiting], np.zeros(len(waiting), np.bool_)
        for own in range(states.shape[1]):
            others = _shifted(np.delete(some, own, axis=1)[:, :, None], lags)
            sums = some[:, own, None] ^ others.reshape(len(some), -1, *some.shape[2:])
            weights = _weights(sums).sum(axis=2)
            lighter = weights.min(axis=1) < _weights(some[:, own]).sum(axis=1)
            some[lighter, own] = sums[lighter, weights[lighter].argmin(axis=1)]
            changed |= lighter
        states[waiting], waiting = some, waiting[changed]
    return states


def _distinct(states: Array) -> Array:
    """The first of each kind, by marks that shifts and one-qubit gates do not change."""
    used = states[..., 0] | states[..., 1]
    marks = np.stack([np.bitwise_count(used & _shifted(used, lag)) for lag in range(4)], axis=-1)
    x, z = states[..., 0], states[..., 1]
    letters = np.sort(np.bitwise_count(np.stack([x & z, x & ~z, z & ~x], axis=-1)))
    rows = np.concatenate([marks, letters], axis=-1).reshape(len(states), -1)
    return np.sort(np.unique(rows.view(f"V{rows.shape[1]}").ravel(), return_index=True)[1])


def periodic_moves(seed: Seed, effort: float) -> Array:
    """Rows of (a, P, b, Q, lag), which undo the generators as far as the search got."""
    if (root := _state(seed)) is None:
        return np.zeros((0, 5), np.int64)
    reach = int(root.max()).bit_length() - _FIRST_FRAME
    moves, states, paths = _all_moves(seed.n, reach), root[None], np.zeros((1, 0), np.int64)
    width = max(1, min(int(effort * _WIDEST), int(effort * _WORK / len(moves) / len(root))))
    least, best = _costs(_weights(states).sum(axis=2))[0], paths[0]
    while least and paths.shape[1] < len(best) + _LEVELS_WITHOUT_GAIN:
        pieces = np.array_split(states, 1 + states[..., 0, 0].size * len(moves) // _AT_ONCE)
        scores = np.concatenate([_scores(piece, moves) for piece in pieces]).ravel()
        keys = np.sort(scores << 32 | np.arange(len(scores)))[: 4 * width]
        parents, chosen = np.divmod(keys & 0xFFFFFFFF, len(moves))
        states = _after(states[parents], moves[chosen], reach)
        costs, kept = _costs(_weights(states).sum(axis=2)), _distinct(states)
        kept = kept[np.argsort(costs[kept], kind="stable")[:width]]
        states, paths = states[kept], np.column_stack([paths[parents], chosen])[kept]
        if costs[kept[0]] < least:
            least, best = costs[kept[0]], paths[0]
    return moves[best]


def around_ring(moves: Array, qubits: int, frames: int) -> Array:
    """Periodic moves as moves on a ring of frames, each of so many qubits."""
    each = (
        (frame * qubits + a, p, (frame + lag) % frames * qubits + b, q)
        for a, p, b, q, lag in moves.tolist()
        for frame in range(frames)
    )
    return as_moves([move for move in each if move[0] != move[2]])
