"""The encoder of any commuting checks, by the standard form of quant-ph/9705052.

Elimination gives each independent check a *pivot*: an X or a Z, on a qubit of its own. The other
qubits carry the data. Stabilizers can clear an operator's pivots in just one way, and what is then
left on the data qubits is its logical class. Stored results depend on this choice of basis.
"""

from typing import Any

import numpy as np

from qcsearch.support.compiling import Array, compiled_leaf
from qcsearch.support.parallel.workers import interruptibly

_ROWS_AT_ONCE = 256


@compiled_leaf
def _has(row: Array, column: int) -> bool:
    return bool(row[column >> 6] >> (column & 63) & 1)


@compiled_leaf
def _add(row: Array, other: Array) -> None:
    for word in range(row.size):
        row[word] ^= other[word]


@compiled_leaf
def _eliminate(
    starts: Array, qubits: Array, paulis: Array, rows: Array, pivots: Array, kept: Array
) -> int:
    """Fill `rows` with the reduced checks, and return the rank. `kept` numbers those that count.

    Column 2q is X on qubit q, and 2q + 1 is Z. After them come the kept checks that a row is the
    product of.
    """
    length, rank = kept.size, 0
    for check in range(starts.size - 1):
        if rank == length:
            break
        row = rows[rank]
        row[:] = 0
        for at in range(starts[check], starts[check + 1]):
            pair = (paulis[at] >> 1) | (paulis[at] & 1) << 1
            row[qubits[at] >> 5] |= np.int64(pair) << 2 * (qubits[at] & 31)
        for earlier in range(rank):
            if _has(row, pivots[earlier]):
                _add(row, rows[earlier])
        for column in range(2 * length):
            if _has(row, column) and pivots[length + column // 2] == 0:
                own = 2 * length + rank
                row[own >> 6] |= np.int64(1) << (own & 63)
                pivots[rank], pivots[length + column // 2], kept[rank] = column, 1, check
                rank += 1
                break
    for index in range(rank - 1, -1, -1):
        for later in range(index + 1, rank):
            if _has(rows[index], pivots[later]):
                _add(rows[index], rows[later])
    return rank


@compiled_leaf
def _sums(rows: Array, chosen: Array, out: Array) -> None:
    for word in range(len(chosen)):
        for index in range(len(rows)):
            if chosen[word, index]:
                _add(out[word], rows[index])


def _unpacked(words: Array) -> Array:
    return np.unpackbits(words.view(np.uint8), axis=-1, bitorder="little")


def _packed(bits: Array) -> Array:
    padded = np.zeros((len(bits), -(-bits.shape[1] // 64) * 64), np.uint8)
    padded[:, : bits.shape[1]] = bits
    return np.packbits(padded, axis=1, bitorder="little").view(np.int64)


def _columns(paulis: Array) -> Array:
    """Rows of Paulis as x1 z1 x2 z2 ..."""
    return np.stack([paulis >> 1, paulis & 1], axis=-1).reshape(len(paulis), 2 * paulis.shape[1])


def _paulis(columns: Array) -> Array:
    return 2 * columns[:, ::2] + columns[:, 1::2]


class StandardForm:
    """Z on ancilla j becomes check `kept[j]`. Every method takes and gives a word a row.

    The checks are a sparse matrix of Paulis, and must commute.
    """

    def __init__(self, checks: Any) -> None:
        count, length = checks.shape
        most = min(count, length)
        rows = np.empty((most, (2 * length + most) // 64 + 1), np.int64)
        pivots, kept = np.zeros(2 * length, np.int64), np.zeros(length, np.int64)
        parts = checks.indptr, checks.indices, checks.data
        starts, qubits, paulis = (part.astype(np.int64) for part in parts)
        rank = interruptibly(lambda: _eliminate(starts, qubits, paulis, rows, pivots, kept))
        self.length, self.kept, self._pivots = length, kept[:rank], pivots[:rank]
        self.data = np.flatnonzero(pivots[length:] == 0)
        wanted = [*(2 * self.data[:, None] + (0, 1)).ravel(), *range(2 * length, 2 * length + rank)]
        pieces = np.array_split(rows[:rank], 1 + rank // _ROWS_AT_ONCE)
        # Of each reduced check: its part on the data qubits, and the checks that make it.
        self._table = np.concatenate([_packed(_unpacked(each)[:, wanted]) for each in pieces])
        own = checks[self.kept].T.tocsr()
        self._x_parts, self._z_parts = own.copy(), own.copy()
        self._x_parts.data, self._z_parts.data = own.data >> 1, own.data & 1

    def syndromes(self, physical: Array) -> Array:
        return ((physical & 1) @ self._x_parts ^ (physical >> 1) @ self._z_parts) & 1

    def unencode(self, physical: Array) -> tuple[Array, Array]:
        """The logical part, and the ancillas' part."""
        sums = np.zeros((len(physical), self._table.shape[1]), np.int64)
        _sums(self._table, np.ascontiguousarray(_columns(physical)[:, self._pivots]), sums)
        bits, cut = _unpacked(sums), 2 * len(self.data)
        logical = physical[:, self.data] ^ _paulis(bits[:, :cut])
        return logical, 2 * self.syndromes(physical) + bits[:, cut : cut + len(self.kept)]

    def encode(self, logical: Array, ancillas: Array) -> Array:
        swapped = _columns(logical >> 1 | (logical & 1) << 1)
        columns = np.zeros((len(logical), 2 * self.length), np.uint8)
        # Opposite each pivot goes what gives its reduced check the wanted outcome.
        for row, inputs in zip(columns, _packed(np.hstack([swapped, ancillas >> 1])), strict=True):
            used = np.flatnonzero(inputs)
            overlaps = np.bitwise_xor.reduce(self._table[:, used] & inputs[used], axis=1)
            row[self._pivots ^ 1] = np.bitwise_count(overlaps.view(np.uint64)) & 1
        physical, chosen = _paulis(columns), (ancillas & 1).T
        physical[:, self.data] = logical
        return physical ^ (2 * (self._x_parts @ chosen & 1) + (self._z_parts @ chosen & 1)).T

    def images(self) -> Array:
        """By [input, Z or X, qubit]: the logical inputs, and then the ancillas."""
        units = np.eye(self.length, dtype=np.uint8)
        words = np.stack([units, 2 * units], axis=1).reshape(-1, self.length)
        return self.encode(*np.hsplit(words, [len(self.data)])).reshape(self.length, 2, -1)
