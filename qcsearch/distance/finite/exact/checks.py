"""A code's checks, in the forms that the search reads.

An error is a row of bits, `width` to a qubit. With two, they are its Z part and then its X part.
With one, the search is for errors of one type, as in a CSS code.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from qcsearch.algebra.packed import derive_seed
from qcsearch.distance.finite import bit_rows
from qcsearch.distance.finite.exact.plan import EARLY_CHECKS, MAX_WINDOW_BITS, Profile
from qcsearch.support.compiling import Array, compiled_leaf


def random_words(shape: int | tuple[int, ...], *labels: object) -> Array:
    return np.random.default_rng(derive_seed(*labels)).integers(1 << 64, size=shape, dtype="u8")


def _hashed(table: Array, *labels: object) -> Array:
    hashes, octets = np.zeros(len(table), dtype=np.uint64), table.view(np.uint8).T
    for octet, words in zip(octets, random_words((len(octets), 8), *labels), strict=True):
        hashes ^= bit_rows.span(words)[octet]
    return hashes


def column_sums(rows: sparse.csr_array, words: Array) -> Array:
    """For each bit, the sum of the words of the rows that hold it."""
    sums = np.zeros((rows.shape[1], *words.shape[1:]), dtype=np.uint64)
    np.bitwise_xor.at(sums, rows.indices, np.repeat(words, np.diff(rows.indptr), axis=0))
    return sums


def _if_sparse(rows: sparse.coo_array | None) -> sparse.coo_array | None:
    return rows if rows is not None and 0 < rows.nnz < math.prod(rows.shape) / 10 else None


@dataclass(frozen=True, eq=False)
class EndChecks:
    """Checks by how far they reach from one end of the block, the shortest first."""

    rows: sparse.csr_array
    reaches: Array

    @classmethod
    def of(cls, rows: sparse.csr_array, width: int, *, from_right: bool) -> "EndChecks":
        rows = rows[np.diff(rows.indptr) > 0]
        bits = rows.shape[1] - 1 - rows.indices if from_right else rows.indices
        reaches = np.maximum.reduceat(bits, rows.indptr[:-1]) // width + 1
        order = np.argsort(reaches, kind="stable")
        return cls(rows[order], reaches[order])

    @classmethod
    def none(cls, bits: int) -> "EndChecks":
        return cls(sparse.csr_array((0, bits), dtype=np.uint8), np.zeros(0, dtype=np.int64))

    def within(self, qubits: Array | int) -> Array:
        """How many checks lie within this many qubits of the end."""
        return np.asarray(np.searchsorted(self.reaches, qubits, side="right"))

    @cached_property
    def early(self) -> Array:
        """For each bit, a word of which of the shortest checks it fails."""
        rows = self.rows[:EARLY_CHECKS]
        return column_sums(rows, np.uint64(1) << np.arange(rows.shape[0], dtype=np.uint64))

    def early_masks(self, qubits: int) -> Array:
        """For each of the first qubits, the checks of `early` that end there or before."""
        counts = np.minimum(self.within(np.arange(1, qubits + 1)), EARLY_CHECKS)
        return np.asarray((1 << counts) - 1, dtype=np.uint64)

    def hashed(self, qubits: int, seed: int) -> Array:
        """For each bit, a hash of the checks within `qubits`. Its lowest bits are independent."""
        count = int(self.within(qubits))
        own = np.uint64(1) << np.minimum(np.arange(count), 32).astype(np.uint64)
        words = own | random_words(count, "staircase", seed) & own - np.uint64(1)
        return column_sums(self.rows[:count], words)


@compiled_leaf
def _count_dependent(columns: Array, width: int, basis: Array, nullities: Array) -> None:
    for first in range(nullities.shape[0]):
        rank = 0
        for taken in range(min(basis.size, columns.size - width * first)):
            column = columns[width * first + taken]
            for index in range(rank):
                column = min(column, column ^ basis[index])
            if column:
                basis[rank] = column
                rank += 1
            nullities[first, taken // width] = taken + 1 - rank


@dataclass(frozen=True, eq=False)
class Checks:
    """
    Attributes:
        width: Bits to a qubit.
        syndromes: For each bit, words that sum to 0 over just the errors that pass every check.
        classes: For each bit, words that then sum to 0 over just the harmless errors.
        rank: The number of independent checks.
        left: Checks that end early.
        right: Checks that start late.
        sparse_rows: The checks as they were given, if they are sparse.
        windowed: Whether a plan may use windows.
    """

    width: int
    syndromes: Array
    classes: Array
    rank: int
    left: EndChecks
    right: EndChecks
    sparse_rows: sparse.coo_array | None
    windowed: bool = True

    @classmethod
    def of_bits(cls, parities: Array, classes: Array, width: int) -> "Checks":
        """From two binary matrices: the checks, and parities that a harmless error passes too."""
        ending_early = bit_rows.echelon(parities[:, ::-1])[0][:, ::-1]
        starting_late = bit_rows.echelon(parities)[0]
        return cls(
            width,
            bit_rows.packed(starting_late.T),
            bit_rows.packed(classes.T),
            len(starting_late),
            EndChecks.of(sparse.csr_array(ending_early), width, from_right=False),
            EndChecks.of(sparse.csr_array(starting_late), width, from_right=True),
            _if_sparse(sparse.coo_array(parities)),
        )

    @classmethod
    def of_stabilizers(cls, stabilizers: Array) -> "Checks":
        """From rows of Paulis, which may be dependent."""
        classes = bit_rows.null_space(bit_rows.of_paulis(stabilizers))
        return cls.of_bits(bit_rows.commutation_checks(stabilizers), classes, 2)

    @classmethod
    def of_long_code(
        cls, syndromes: Array, classes: Array, width: int, rows: sparse.coo_array | None = None
    ) -> "Checks":
        """Without the elimination that finds short checks, and so without windows."""
        none, rank = EndChecks.none(len(syndromes)), 63 * syndromes.shape[1]
        rank = rank if rows is None else rows.shape[0]
        return cls(width, syndromes, classes, rank, none, none, _if_sparse(rows), windowed=False)

    @property
    def length(self) -> int:
        return len(self.syndromes) // self.width

    def hashed(self, *labels: object) -> Array:
        """For each bit, one word that is a random linear function of its syndrome."""
        return _hashed(self.syndromes, *labels)

    def hashed_classes(self) -> Array:
        return _hashed(self.classes, "class")

    @cached_property
    def window_hash(self) -> Array:
        """What tells the columns of a window apart."""
        return self.hashed("window")

    @cached_property
    def profile(self) -> Profile:
        nullities, basis = None, np.zeros(MAX_WINDOW_BITS, dtype=np.uint64)
        if self.windowed:
            nullities = np.zeros((self.length, MAX_WINDOW_BITS // self.width), dtype=np.int64)
            _count_dependent(self.window_hash, self.width, basis, nullities)
        qubits = np.arange(self.length + 1)
        return Profile(
            self.width, self.rank, self.left.within(qubits), self.right.within(qubits), nullities
        )
