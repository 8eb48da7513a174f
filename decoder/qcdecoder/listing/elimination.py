"""Erasures alone, where every error that fits is as likely as another, need no list."""

from collections.abc import Sequence

import numpy as np

from qcdecoder.block import Array


def _word(bits: Array) -> int:
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def _paulis(word: int, qubits: int) -> Array:
    raw = np.frombuffer(word.to_bytes(qubits // 4 + 1, "little"), np.uint8)
    x_parts, z_parts = np.unpackbits(raw, count=2 * qubits, bitorder="little").reshape(2, qubits)
    return 2 * x_parts + z_parts


def effects_of(inverse: Array, qubits: int) -> list[int]:
    """For Z and X on each qubit, a word of the logical error's bits, with the syndrome above."""
    rows = inverse.reshape(-1, len(inverse))
    parts = rows[:, :qubits] >> 1, rows[:, :qubits] & 1, rows[:, qubits:] >> 1
    return list(map(_word, np.hstack(parts)))


def solve(
    effects: Sequence[int], syndrome: Array, priors: Array, estimate: Array, posteriors: Array
) -> float:
    """Fill in a shot's answer, and return its probability: 0 if no error fits.

    Each qubit's prior is either even or certain.
    """
    qubits, pivots = len(estimate), dict[int, int]()

    def reduced(word: int) -> int:
        while pivot := pivots.get(word.bit_length()):
            word ^= pivot
        return word

    erased, certain, word = (
        priors[:, 0] == 0.25,
        priors.argmax(axis=1),
        _word(syndrome) << 2 * qubits,
    )
    for qubit in np.flatnonzero(erased).tolist():
        for effect in effects[2 * qubit : 2 * qubit + 2]:
            if effect := reduced(effect):
                pivots[effect.bit_length()] = effect
    for qubit in np.flatnonzero(certain).tolist():
        word ^= effects[2 * qubit] * int(certain[qubit] & 1)
        word ^= effects[2 * qubit + 1] * int(certain[qubit] >> 1)
    if (word := reduced(word)) >> 2 * qubits:
        posteriors[:] = 0.25
        return 0.0
    estimate[:] = _paulis(word, qubits)
    free = [_paulis(pivot, qubits) for top, pivot in pivots.items() if top <= 2 * qubits]
    if len(posteriors):
        possible = np.arange(4) == estimate[:, None]
        for paulis in free:
            possible |= np.take_along_axis(possible, np.arange(4) ^ paulis[:, None], axis=1)
        posteriors[:] = possible / possible.sum(axis=1, keepdims=True)
    return 0.5 ** len(free)
