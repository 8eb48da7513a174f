"""An encoder for any commuting checks, by the measurement rule of quant-ph/0406196."""

import numpy as np

from qcsearch.support.compiling import Array


class Tableau:
    """The images of Z and X on each input. An input is logical until a check takes it."""

    def __init__(self, length: int) -> None:
        self._length, self.ancillas = length, list[int]()
        units = np.eye(length, dtype=np.uint8)
        self._rows = self._packed(np.stack([units, 2 * units], axis=1).reshape(-1, length))
        self._logical = np.ones(2 * length, np.bool_)

    def _packed(self, paulis: Array) -> Array:
        """By [..., X or Z part, word]."""
        parts = np.zeros((*paulis.shape[:-1], 2, -(-self._length // 64) * 64), np.uint8)
        parts[..., 0, : self._length], parts[..., 1, : self._length] = paulis >> 1, paulis & 1
        return np.packbits(parts, axis=-1).view(np.uint64)

    def _paulis(self, rows: Array) -> Array:
        parts = np.unpackbits(rows.view(np.uint8), axis=-1, count=self._length)
        return 2 * parts[..., 0, :] + parts[..., 1, :]

    @property
    def qubits(self) -> int:
        return self._length - len(self.ancillas)

    def logical_operator(self, chosen: Array) -> Array:
        """The product of those logical rows, of 2 * qubits, whose bit is set."""
        rows = self._rows[np.flatnonzero(self._logical)[chosen > 0]]
        return self._paulis(np.bitwise_xor.reduce(rows, axis=0))

    def add(self, check: Array) -> bool:
        """Make a Pauli that commutes with the checks so far one of them. False if it follows."""
        packed = self._packed(check)
        words = np.flatnonzero(packed.any(axis=0))
        overlaps = np.bitwise_count(self._rows[:, :, words] & packed[::-1, words])
        clashing = overlaps.sum(axis=(1, 2)) % 2 == 1
        pivots = np.flatnonzero(clashing & self._logical)
        if not len(pivots):
            return False
        pivot, qubit = self._rows[pivots[0]].copy(), int(pivots[0]) // 2
        self._rows[clashing] ^= pivot
        self._rows[2 * qubit], self._rows[2 * qubit + 1] = packed, pivot
        self._logical[2 * qubit : 2 * qubit + 2] = False
        self.ancillas.append(qubit)
        return True

    def images(self) -> Array:
        """By [input, Z or X, qubit]: the logical inputs, and then the ancillas in their order."""
        order = [*np.flatnonzero(self._logical[::2]), *self.ancillas]
        return self._paulis(self._rows).reshape(self._length, 2, self._length)[order]
