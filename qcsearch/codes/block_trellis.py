"""Fits the list decoder to any checks: those of short span make its trellis."""

from functools import cached_property
from typing import cast

import numpy as np

from qcdecoder import ListDecoder
from qcsearch.algebra.standard_form import StandardForm
from qcsearch.algebra.subspace import LinearSystem
from qcsearch.support.compiling import Array

# The checks under way at one qubit. More are hidden, for the decoder to fold in as it needs them.
_WIDEST = 12


def _minimal_span(checks: Array) -> list[tuple[int, int]]:
    """A basis in which no two rows start, or end, in one column.

    Each is a number with two bits a qubit, the first qubit lowest, and then the set of checks that
    it is the product of.
    """
    bits = np.stack([checks & 1, checks >> 1], axis=-1).reshape(len(checks), 2 * checks.shape[1])
    by_start: dict[int, tuple[int, int]] = {}
    for index, packed in enumerate(np.packbits(bits, axis=1, bitorder="little")):
        row, made = int.from_bytes(packed.tobytes(), "little"), 1 << index
        while other := by_start.get(row & -row):
            row, made = row ^ other[0], made ^ other[1]
        by_start[row & -row] = row, made
    by_end: dict[int, tuple[int, int]] = {}
    for _, (row, made) in sorted(by_start.items(), reverse=True):
        while other := by_end.get(row.bit_length()):
            row, made = row ^ other[0], made ^ other[1]
        by_end[row.bit_length()] = row, made
    return list(by_end.values())


def _fitting(spans: list[slice], length: int, width: int) -> list[int]:
    """Checks of which at most `width` are under way at once: as many as can be."""
    under_way, taken = np.zeros(length, int), []
    for index in sorted(range(len(spans)), key=lambda index: spans[index].stop):
        if under_way[spans[index]].max(initial=0) < width:
            under_way[spans[index]] += 1
            taken.append(index)
    return taken


class BlockTrellis:
    """`bits` is its state bits plus its hidden checks, by which a list's work grows."""

    def __init__(self, form: StandardForm, checks: Array) -> None:
        self._form, self._basis = form, _minimal_span(checks)
        spans = [
            slice(((row & -row).bit_length() - 1) // 2, (row.bit_length() - 1) // 2)
            for row, _ in self._basis
        ]
        options = (_fitting(spans, form.length, width) for width in range(_WIDEST + 1))
        # Of trellises that tie, the widest leaves the least to the list.
        self.bits, _, self._local = min(
            (width + len(spans) - len(local), -len(local), local)
            for width, local in enumerate(options)
        )

    @cached_property
    def _products(self) -> Array:
        """By [row of the decoder, check], whether the one has the other as a factor."""
        count = len(self._basis)
        order = [*self._local, *sorted(set(range(count)) - set(self._local))]
        factors = [[self._basis[row][1] >> check & 1 for check in range(count)] for row in order]
        return np.array(factors, np.uint8).reshape(count, count)

    def syndromes(self, syndromes: Array) -> Array:
        """The outcomes of the decoder's rows, from those of the code's checks."""
        return (syndromes.astype(np.float32) @ self._products.T % 2).astype(np.uint8)

    def decoder(self, list_size: int) -> ListDecoder:
        """It answers in the code's own logical basis."""
        form, products = self._form, self._products
        images, qubits = form.images(), len(form.data)
        idle = np.zeros((len(products), qubits), np.uint8)
        images[qubits:, 0] = form.encode(idle, products)
        images[qubits:, 1] = form.encode(idle, 2 * _dual(products))
        return ListDecoder(images, qubits, len(self._local), list_size=list_size)


def _dual(matrix: Array) -> Array:
    """Row j has an odd product with row j of an invertible matrix, and with no other."""
    system = LinearSystem([int("".join(map(str, column)), 2) for column in matrix.T])
    places = range(len(matrix))[::-1]
    solutions = (cast(int, system.solve(1 << place)) for place in places)
    rows = [[solution >> place & 1 for place in places] for solution in solutions]
    return np.array(rows, np.uint8).reshape(matrix.shape)
