"""What it adds to the entropy of errors, not to know where the bursts are."""

import numpy as np

from qcsearch.support.compiling import Array

_BELIEFS = np.concatenate([[0], 1 / (1 + np.exp(-np.linspace(-14, 14, 159))), [1]])
# The chain restarts this seldom, so that it has one steady state whatever its numbers.
_RESTART = 1e-10


def _bits(chances: Array) -> Array:
    both = np.stack([chances, 1 - chances])
    return -(both * np.log2(both.clip(1e-300))).sum(axis=0)


def _on_grid(beliefs: Array) -> Array:
    """By [belief, point of the grid]: each is split between two points, which keeps its mean."""
    places = np.interp(beliefs, _BELIEFS, np.arange(len(_BELIEFS)))
    return (1 - np.abs(places[:, None] - np.arange(len(_BELIEFS)))).clip(0)


def unknown_bursts_bits(
    p: float, burst_p: float, length: float, gap: float, erasure: float
) -> float:
    """The entropy rate of which qubits have errors, less that given the bursts, per qubit unerased.

    The chance of a burst, given all the qubits so far, is itself a Markov chain. The entropy rate
    is the mean, over its steady state, of the entropy of the next qubit.

    >>> round(unknown_bursts_bits(0, 1, 2, 2, 0), 6)
    1.0
    """
    ahead = _BELIEFS * (1 - 1 / length) + (1 - _BELIEFS) / gap
    errs, moves = p + ahead * (burst_p - p), erasure * _on_grid(ahead)
    for chance, in_burst in (errs, ahead * burst_p), (1 - errs, ahead * (1 - burst_p)):
        moves += (1 - erasure) * chance[:, None] * _on_grid(in_burst / chance.clip(1e-300))
    share = length / (length + gap)
    start = _RESTART * _on_grid(np.array([share]))[0]
    steady = np.linalg.solve(np.eye(len(moves)) - (1 - _RESTART) * moves.T, start)
    told = _bits(np.array([p, burst_p])) @ [1 - share, share]
    return float(steady @ _bits(errs) / steady.sum() - told)
