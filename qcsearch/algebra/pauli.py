"""Pauli operators, without phase, as integers.

A qubit takes two bits, x then z, so I, Z, X, Y are 0, 1, 2, 3. The first qubit is the most
significant. A matrix is a sequence of such words, one a row, and acts on the right.
"""

from collections.abc import Iterable, Sequence

LETTERS = "IZXY"
Z_BITS = 0x1555_5555_5555_5555


def weight(word: int) -> int:
    """The number of qubits that are not the identity."""
    return ((word | word >> 1) & Z_BITS).bit_count()


def swap_xz(word: int) -> int:
    return (word & Z_BITS) << 1 | (word >> 1) & Z_BITS


def anticommutes(left: int, right: int) -> int:
    """The symplectic product, 0 or 1."""
    return (left & swap_xz(right)).bit_count() & 1


def to_letters(word: int, qubits: int) -> str:
    """Spell a word.

    >>> to_letters(0b10_00_11, 3)
    'XIY'
    """
    return "".join(LETTERS[word >> 2 * shift & 3] for shift in reversed(range(qubits)))


def to_sparse_letters(qubits: Iterable[int], paulis: Iterable[int]) -> str:
    """
    >>> to_sparse_letters([12, 40], [2, 1])
    'X12 Z40'
    """
    return " ".join(f"{LETTERS[pauli]}{qubit}" for qubit, pauli in zip(qubits, paulis, strict=True))


def from_letters(letters: str) -> int:
    word = 0
    for letter in letters:
        word = word << 2 | LETTERS.index(letter)
    return word


def single_qubit_paulis(qubits: int) -> list[int]:
    return [pauli << 2 * shift for shift in reversed(range(qubits)) for pauli in (2, 3, 1)]


def apply(word: int, rows: Sequence[int]) -> int:
    """The product of a row vector and a matrix. The last row belongs to the lowest bit."""
    image = 0
    while word:
        lowest = word & -word
        image ^= rows[-lowest.bit_length()]
        word ^= lowest
    return image


def transpose(rows: Sequence[int], width: int) -> list[int]:
    return [
        sum((row >> bit & 1) << place for place, row in enumerate(reversed(rows)))
        for bit in reversed(range(width))
    ]


def symplectic_inverse(rows: Sequence[int]) -> list[int]:
    columns = transpose(rows, len(rows))
    return [swap_xz(columns[index ^ 1]) for index in range(len(rows))]


def symplectic_faults(rows: Sequence[int]) -> list[tuple[int, int]]:
    """The pairs of rows that commute where they should anticommute, or the reverse."""
    return [
        (first, second)
        for first in range(len(rows))
        for second in range(first + 1, len(rows))
        if anticommutes(rows[first], rows[second]) != (first ^ 1 == second)
    ]


def span(rows: Sequence[int]) -> list[int]:
    """The image of every word, in the order of the words."""
    images = [0]
    for row in reversed(rows):
        images += [image ^ row for image in images]
    return images
