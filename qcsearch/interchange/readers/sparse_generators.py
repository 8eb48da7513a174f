"""The generators of a block code as one sparse matrix, which is how long codes are read."""

from collections.abc import Sequence
from typing import Any, overload

import numpy as np

from qcsearch.codes.stabilizers import MAX_LENGTH
from qcsearch.seeds.generators.validity import Generator
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

MAX_ROWS = 2 * MAX_LENGTH
_PAULI_OF_HALF = {"x": 2, "z": 1}
_PAULIS_OF_BYTE = (np.arange(256)[:, None] >> np.array([6, 4, 2, 0]) & 3).astype(np.uint8)


def require_within_limits(rows: int = 0, qubits: int = 0) -> None:
    if qubits > MAX_LENGTH:
        raise InputError(
            f"{qubits:,} qubits are past the limit of {MAX_LENGTH:,} for a block code. Other "
            "commands take an export of ours as --code FILE"
        )
    if rows > MAX_ROWS:
        raise InputError(f"{rows:,} rows are past the limit of {MAX_ROWS:,} generators")


class SparseGenerators(Sequence[Generator]):
    """`paulis` has 1, 2 and 3 for Z, X and Y. `labels` name its rows as the user would."""

    def __init__(self, paulis: Any, labels: Sequence[str] = ()) -> None:
        require_within_limits(*paulis.shape)
        self.paulis = paulis.tocsr()
        self.labels = list(labels or map(str, range(1, len(self) + 1)))

    def __len__(self) -> int:
        return int(self.paulis.shape[0])

    @overload
    def __getitem__(self, index: int) -> Generator: ...

    @overload
    def __getitem__(self, index: slice) -> list[Generator]: ...

    def __getitem__(self, index: int | slice) -> Generator | list[Generator]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        row, length = range(len(self))[index], self.paulis.shape[1]
        own = slice(*self.paulis.indptr[row : row + 2])
        terms = zip(self.paulis.indices[own].tolist(), self.paulis.data[own].tolist(), strict=True)
        word = sum(pauli << 2 * (length - 1 - qubit) for qubit, pauli in terms)
        return Generator(self.labels[row], length, [word])


def is_block(generators: Sequence[Generator]) -> bool:
    """Whether there are generators, and each has one frame."""
    return len(generators) > 0 and (
        isinstance(generators, SparseGenerators)
        or all(len(each.frames) == 1 for each in generators)
    )


def sparse_rows(places: Sequence[Any], values: Sequence[Any] | None, length: int) -> Any:
    """The matrix whose row i has `values[i]`, or else ones, in the columns `places[i]`."""
    from scipy.sparse import csr_array

    columns = np.concatenate([np.zeros(0), *places]).astype(np.int32)
    entries = np.ones(len(columns)) if values is None else np.concatenate([[], *values])
    starts = np.cumsum([0, *map(len, places)])
    return csr_array((entries.astype(np.uint8), columns, starts), shape=(len(places), length))


def _letters(generator: Generator) -> Array:
    packed = np.frombuffer(generator.frames[0].to_bytes(-(-generator.n // 4)), np.uint8)
    return _PAULIS_OF_BYTE[packed].ravel()[-generator.n :]


def as_sparse(generators: Sequence[Generator]) -> SparseGenerators:
    """Of generators that have one frame each."""
    if isinstance(generators, SparseGenerators):
        return generators
    first, places, values = generators[0], [], []
    for each in generators:
        if each.n != first.n:
            raise InputError(
                f"generator {each.label} has {each.n:,} qubits, but generator {first.label} has "
                f"{first.n:,}"
            )
        letters = _letters(each)
        places.append(np.flatnonzero(letters).astype(np.int32))
        values.append(letters[places[-1]])
    labels = [each.label for each in generators]
    return SparseGenerators(sparse_rows(places, values, first.n), labels)


def as_bits(matrix: Any, what: str = "the matrix") -> Any:
    """A dense or sparse matrix as sparse rows, or an error that names an entry that is no bit."""
    from scipy import sparse

    if not sparse.issparse(matrix):
        matrix = np.atleast_2d(matrix)
        if matrix.ndim > 2 or matrix.dtype.kind not in "biuf":
            raise InputError(f"{what} is no matrix of 0 and 1")
        matrix = matrix.astype(np.float64)
    rows = sparse.csr_array(matrix)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    for at in np.flatnonzero(rows.data != 1)[:1]:
        row = np.searchsorted(rows.indptr, at, side="right")
        raise InputError(
            f"{what} has {rows.data[at]:g} in row {row}, column {rows.indices[at] + 1}, counting "
            "from 1, and may have only 0 and 1"
        )
    return rows.astype(np.uint8)


def of_half(bits: Any, half: str) -> SparseGenerators:
    """The rows of Hx or of Hz."""
    rows = as_bits(bits, f"H{half}")
    labels = [f"{number} of H{half}" for number in range(1, rows.shape[0] + 1)]
    return SparseGenerators(rows * _PAULI_OF_HALF[half], labels)


def of_matrix(bits: Any, layout: str) -> SparseGenerators:
    """The rows of a matrix that has two columns a qubit."""
    rows = as_bits(bits)
    length, odd = divmod(rows.shape[1], 2)
    if odd:
        raise InputError(
            f"a row needs n entries for X and n for Z, but these have {rows.shape[1]:,}. For a "
            "CSS code's two matrices, run `qcsearch import --hx FILE --hz FILE`"
        )
    left, right = slice(length), slice(length, None)
    alternating = slice(0, None, 2), slice(1, None, 2)
    x, z = {"xz": (left, right), "zx": (right, left)}.get(layout, alternating)
    return SparseGenerators(2 * rows[:, x] + rows[:, z])


def stacked(of_x: Sequence[Generator], of_z: Sequence[Generator]) -> Sequence[Generator]:
    """Hx over Hz. A classical code has no rows in one of them."""
    from scipy.sparse import vstack

    if not (of_x and of_z):
        return of_x or of_z
    if of_x[0].n != of_z[0].n:
        raise InputError(f"Hx has {of_x[0].n:,} columns and Hz has {of_z[0].n:,}, which do not fit")
    if not (is_block(of_x) and is_block(of_z)):
        return [*of_x, *of_z]
    first, second = as_sparse(of_x), as_sparse(of_z)
    return SparseGenerators(vstack([first.paulis, second.paulis]), first.labels + second.labels)
