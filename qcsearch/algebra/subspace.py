"""Subspaces and linear systems over GF(2), on integers. Nothing here needs compiling."""

from collections.abc import Iterable, Sequence

from qcsearch.algebra import pauli


class Subspace:
    """The span of some words, held as an echelon basis."""

    def __init__(self, words: Iterable[int] = ()) -> None:
        self.basis: list[int] = []
        for word in words:
            self.add(word)

    def reduce(self, word: int) -> int:
        """The smallest word in the same coset."""
        for vector in self.basis:
            word = min(word, word ^ vector)
        return word

    def add(self, word: int) -> bool:
        """Take in a word, and say whether the span grew."""
        word = self.reduce(word)
        if word:
            self.basis.append(word)
            self.basis.sort(reverse=True)
        return word != 0

    def __contains__(self, word: int) -> bool:
        return self.reduce(word) == 0

    @property
    def dimension(self) -> int:
        return len(self.basis)

    def commutant(self, qubits: int) -> "Subspace":
        """All words that commute with this subspace."""
        checks = [pauli.swap_xz(vector) for vector in self.basis]
        return Subspace(LinearSystem(pauli.transpose(checks, 2 * qubits)).null_space)


class LinearSystem:
    """Solves x * rows = target."""

    def __init__(self, rows: Sequence[int]) -> None:
        self._size = len(rows)
        # Each row carries a tag in its low bits, which records how the rows were combined.
        self._tagged = Subspace(
            row << self._size | 1 << place for place, row in enumerate(reversed(rows))
        )
        self.null_space = [word for word in self._tagged.basis if word >> self._size == 0]

    def solve(self, target: int) -> int | None:
        rest = self._tagged.reduce(target << self._size)
        return None if rest >> self._size else rest


def invariant_closure(words: Iterable[int], matrix: Sequence[int]) -> Subspace:
    """The smallest subspace that holds the words and that the matrix maps into itself."""
    closure = Subspace()
    for word in words:
        while closure.add(word):
            word = pauli.apply(word, matrix)
    return closure


def settled_power(matrix: Sequence[int]) -> list[int]:
    """A power of a square matrix so high that its null space no longer grows."""
    power = list(matrix)
    for _ in range(len(matrix).bit_length()):
        power = [pauli.apply(row, power) for row in power]
    return power


def eliminated(words: list[int], order: list[int]) -> list[int]:
    """Gauss-Jordan elimination, with pivots sought in the given order of bits."""
    done: list[int] = []
    for bit in order:
        pivot = next((word for word in words if word >> bit & 1), 0)
        if pivot:
            words = [word ^ pivot * (word >> bit & 1) for word in words if word != pivot]
            done = [word ^ pivot * (word >> bit & 1) for word in done] + [pivot]
    return done
