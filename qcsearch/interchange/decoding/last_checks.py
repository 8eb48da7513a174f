"""The exact chance of part of a syndrome, by which shots are held to the noise that is assumed."""

from functools import cached_property

import numpy as np

from qcsearch.codes.finite import Code
from qcsearch.support.compiling import Array

_MOST_CHECKS, _MOST_QUBITS, _MOST_ENCODED_QUBITS = 400, 600, 20_000_000
_WIDEST_TRELLIS = 14


def _word(bits: Array) -> int:
    return int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")


def _added(basis: dict[int, int], word: int) -> int:
    """Reduce a word by a basis that is kept by highest bits, and take in what is left."""
    while word.bit_length() in basis:
        word ^= basis[word.bit_length()]
    if word:
        basis[word.bit_length()] = word
    return word


class LastChecks:
    """The checks of a short code. Of a long one, the last, which meet few of its qubits.

    `rows` is by check and qubit. `bits` and `qubits` give their places in the code.
    """

    def __init__(self, code: Code) -> None:
        ancillas, reads_z = code._syndrome_sources
        most = min(_MOST_CHECKS, 1 + _MOST_ENCODED_QUBITS // code.length)
        met, rows, bits = np.zeros(code.length, np.bool_), list[Array](), list[int]()
        for bit in range(len(ancillas))[: -most - 1 : -1]:
            inputs = np.zeros(code.length, np.uint8)
            inputs[code.qubits + ancillas[bit]] = 1 + reads_z[bit]
            row = code._encode(inputs[: code.qubits], inputs[code.qubits :])
            if np.count_nonzero(wider := met | (row > 0)) <= _MOST_QUBITS:
                met, rows, bits = wider, [*rows, row], [*bits, bit]
        self.bits, self.qubits = np.array(bits, int), np.flatnonzero(met)
        self.rows = np.array([row[met] for row in rows], np.uint8).reshape(len(bits), met.sum())

    @cached_property
    def _effects(self) -> list[tuple[int, ...]]:
        """By qubit, the checks that I, Z, X and Y fail."""
        pairs = ((_word(column >> 1), _word(column & 1)) for column in self.rows.T)
        return [(0, of_z, of_x, of_z ^ of_x) for of_z, of_x in pairs]

    def is_possible(self, syndrome: Array, priors: Array) -> bool:
        """False only if no error that the priors allow has this syndrome."""
        target, basis = _word(syndrome[self.bits]), dict[int, int]()
        for effects, allowed in zip(self._effects, (priors[self.qubits] > 0).tolist(), strict=True):
            first, *others = (effect for effect, may in zip(effects, allowed, strict=True) if may)
            target ^= first
            for effect in others[:2]:
                _added(basis, first ^ effect)
        return not _added(basis, target)

    def likely_error(self, syndrome: Array, scores: Array) -> Array:
        """An error with this syndrome, of the Paulis that score highest, by [qubit, Pauli]."""
        size, basis = 4 * len(self.qubits), dict[int, int]()
        # The low bits of a word record the Paulis that it is made of.
        left = _word(syndrome[self.bits]) << size
        for place in np.argsort(-scores[self.qubits], axis=None).tolist():
            while left >> size and left.bit_length() in basis:
                left ^= basis[left.bit_length()]
            if not left >> size:
                break
            _added(basis, self._effects[place // 4][place % 4] << size | 1 << place)
        error = np.zeros(len(scores), np.uint8)
        for place in (place for place in range(size) if left >> place & 1):
            error[self.qubits[place // 4]] ^= place % 4
        return error

    @cached_property
    def _short_products(self) -> list[tuple[int, int]]:
        """A basis of least spans: each product's Paulis, from the low bits up, and its factors."""
        size, by_end = len(self.rows), dict[int, int]()
        for index, row in enumerate(self.rows):
            paulis = _word(np.column_stack([row & 1, row >> 1]).ravel())
            _added(by_end, paulis << size | 1 << index)
        by_start: dict[int, tuple[int, int]] = {}
        for end in sorted(by_end):
            paulis, factors = divmod(by_end[end], 1 << size)
            while earlier := by_start.get(paulis & -paulis):
                paulis, factors = paulis ^ earlier[0], factors ^ earlier[1]
            by_start[paulis & -paulis] = paulis, factors
        return list(by_start.values())

    @cached_property
    def _trellis(self) -> list[tuple[int, int, int, int]]:
        """The shortest products, as many as fit: first and last qubit, Paulis, and factors."""
        spans = [
            (
                ((paulis & -paulis).bit_length() - 1) // 2,
                (paulis.bit_length() - 1) // 2,
                paulis,
                own,
            )
            for paulis, own in self._short_products
        ]
        widths, kept = np.zeros(len(self.qubits), int), []
        for span in sorted(spans, key=lambda each: each[1] - each[0]):
            if (crossed := widths[span[0] : span[1] + 1]).max() < _WIDEST_TRELLIS:
                crossed += 1
                kept.append(span)
        return kept

    def log_chances(self, syndrome: Array, priors: Array) -> tuple[Array, int]:
        """Of the outcomes of the trellis's checks, for priors by [hypothesis, qubit, Pauli].

        Also gives the number of states that it took.
        """
        outcomes, tables = _word(syndrome[self.bits]), priors[:, self.qubits, :, None]
        chances, logs = np.ones((len(priors), 1)), np.zeros(len(priors))
        waiting, under_way, work = sorted(self._trellis, reverse=True), [], 0
        for qubit in range(len(self.qubits)):
            while waiting and waiting[-1][0] == qubit:
                under_way.append(waiting.pop())
                chances = np.hstack([chances, np.zeros_like(chances)])
            letters = [span[2] >> 2 * qubit & 3 for span in under_way]
            of_z = sum((letter >> 1) << place for place, letter in enumerate(letters))
            of_x = sum((letter & 1) << place for place, letter in enumerate(letters))
            states, before = np.arange(chances.shape[1]), chances
            chances, work = before * tables[:, qubit, 0], work + len(states)
            for pauli, flips in enumerate((of_z, of_x, of_z ^ of_x), start=1):
                chances += before.take(states ^ flips, axis=1) * tables[:, qubit, pauli]
            for place in reversed(range(len(under_way))):
                if under_way[place][1] == qubit:
                    parity = (under_way.pop(place)[3] & outcomes).bit_count() & 1
                    halves = chances.reshape(len(priors), -1, 2, 1 << place)
                    chances = halves[:, :, parity].reshape(len(priors), -1)
            totals = chances.sum(axis=1).clip(1e-300)
            chances, logs = chances / totals[:, None], logs + np.log(totals)
        return logs, work
