"""Checks that are given one by one, and not by a seed, and their form in files."""

import hashlib
import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

MAX_LENGTH = 20_000
# Up to here a file has every letter of a row, which is what other tools read.
_SPELLED_OUT_UP_TO = 256
_LETTERS = "IZXY"
_NO_PAULI = 4
_PAULI_OF_BYTE = np.full(256, _NO_PAULI, np.uint8)
_PAULI_OF_BYTE[list(b"IZXY_.")] = 0, 1, 2, 3, 0, 0
_TERMS = re.compile(r"[XYZ]\d{1,9}(?:[ *]+[XYZ]\d{1,9})*")
_ROWS_AT_ONCE = 512


def _require_length(length: int) -> None:
    if not 0 < length <= MAX_LENGTH:
        raise InputError(f"a block code has 1 to {MAX_LENGTH:,} qubits, not {length:,}")


def _sparse(name: str, values: Any, symbols: int) -> Any:
    """A matrix of the numbers below `symbols`, as sorted sparse rows."""
    from scipy import sparse

    fault = InputError(f"{name} must be rows of equal length, of the numbers 0 to {symbols - 1}")
    try:
        given = values if sparse.issparse(values) else np.atleast_2d(values).view(np.ndarray)
        matrix = sparse.csr_array(given, copy=True)
    except (ValueError, TypeError):
        raise fault from None
    matrix.sum_duplicates()
    if matrix.ndim != 2 or not np.isin(matrix.data, range(symbols)).all():
        raise fault
    matrix.eliminate_zeros()
    return matrix.astype(np.uint8)


def _read_row(number: int, text: str) -> tuple[Array, Array, int | None]:
    """The qubits and Paulis of a row, and its length if it has a letter for each qubit."""
    text = text.strip().lstrip("+-").upper()
    if _TERMS.fullmatch(text):
        terms = sorted((int(term[1:]), term[0]) for term in text.replace("*", " ").split())
        if len(dict(terms)) < len(terms):
            raise InputError(f"row {number} names a qubit twice")
        paulis = [_LETTERS.index(letter) for _, letter in terms]
        return np.array(list(dict(terms))), np.array(paulis, np.uint8), None
    row = _PAULI_OF_BYTE[list(text.replace(" ", "").encode())]
    if (row == _NO_PAULI).any():
        raise InputError(f"row {number} is not Paulis, such as XZZXI or X0 Z1 Z2 X3")
    return np.flatnonzero(row), row[row > 0], len(row) or None


class Stabilizers:
    """Rows of Paulis, as a sparse matrix of 1, 2 and 3 for Z, X and Y. Signs are not kept."""

    def __init__(self, paulis: Any) -> None:
        self.paulis = _sparse("stabilizers", paulis, 4)
        _require_length(self.length)

    @classmethod
    def of(cls, rows: Any) -> Self:
        """From numbers or from text."""
        if isinstance(rows, cls):
            return rows
        rows = re.split(r"[\s,]+", rows.strip()) if isinstance(rows, str) else rows
        if isinstance(rows, Sequence) and any(hasattr(row, "pauli_indices") for row in rows):
            rows = list(map(str, rows))
        is_text = isinstance(rows, Sequence) and all(isinstance(row, str) for row in rows)
        return cls.read(rows) if is_text else cls(rows)

    @classmethod
    def from_bits(cls, bits: Any) -> Self:
        """From rows of [X|Z]."""
        matrix = _sparse("the matrix [X|Z]", bits, 2)
        length, odd = divmod(matrix.shape[1], 2)
        if odd:
            raise InputError(f"a matrix [X|Z] has an even number of columns, not {2 * length + 1}")
        return cls(2 * matrix[:, :length] + matrix[:, length:])

    @classmethod
    def from_css(cls, hx: Any, hz: Any) -> Self:
        from scipy import sparse

        of_x, of_z = _sparse("Hx", hx, 2), _sparse("Hz", hz, 2)
        if of_x.shape[1] != of_z.shape[1]:
            raise InputError(f"Hx has {of_x.shape[1]} columns, but Hz has {of_z.shape[1]}")
        return cls(sparse.vstack([2 * of_x, of_z]))

    @classmethod
    def read(cls, rows: Sequence[str], length: int = 0) -> Self:
        """The inverse of `written`. With no length, the code ends at the last qubit named."""
        from scipy import sparse

        if not rows or not all(isinstance(row, str) for row in rows):
            raise InputError("the stabilizers must be a list of one or more rows of text")
        places, paulis, sizes = zip(*map(_read_row, range(1, len(rows) + 1), rows), strict=True)
        qubits = np.concatenate(places)
        length = length or next(filter(None, sizes), int(qubits.max(initial=-1)) + 1)
        _require_length(length)
        for number, (size, own) in enumerate(zip(sizes, places, strict=True), start=1):
            if size not in (None, length) or own.max(initial=0) >= length:
                raise InputError(f"row {number} has {size or own.max() + 1} qubits, not {length}")
        parts = np.concatenate(paulis), qubits, np.cumsum([0, *map(len, places)])
        return cls(sparse.csr_array(parts, shape=(len(rows), length)))

    def written(self) -> list[str]:
        """Each row as `XZZXI`, or as `X0 Z1 Z2 X3` where that is far shorter."""
        rows, cuts = [], self.paulis.indptr[1:-1]
        parts = (np.split(part, cuts) for part in (self.paulis.indices, self.paulis.data))
        for qubits, paulis in zip(*parts, strict=True):
            if self.length > max(_SPELLED_OUT_UP_TO, 6 * len(qubits)):
                terms = zip(paulis.tolist(), qubits.tolist(), strict=True)
                rows.append(" ".join(f"{_LETTERS[pauli]}{qubit}" for pauli, qubit in terms))
            else:
                letters = np.full(self.length, ord("I"), np.uint8)
                letters[qubits] = np.frombuffer(_LETTERS.encode(), np.uint8)[paulis]
                rows.append(letters.tobytes().decode())
        return rows

    @property
    def length(self) -> int:
        return int(self.paulis.shape[1])

    def _stacked(self, first: int, second: int) -> Any:
        from scipy import sparse

        halves = [self.paulis.copy(), self.paulis.copy()]
        for half, shift in zip(halves, (first, second), strict=True):
            half.data = half.data >> shift & 1
            half.eliminate_zeros()
        return sparse.hstack(halves, format="csr")

    @cached_property
    def bits(self) -> Any:
        """The rows as [X|Z]."""
        return self._stacked(1, 0)

    @cached_property
    def failed_by(self) -> Any:
        """The rows as [Z|X], whose product with an error's [X|Z] is its syndrome."""
        return self._stacked(0, 1)

    def clash(self) -> tuple[int, int] | None:
        """The first two rows, counted from 0, that do not commute."""
        others = self.failed_by.T.tocsr()
        for first in range(0, len(self), _ROWS_AT_ONCE):
            # The sums are bytes, and may wrap around, which keeps their parity.
            products = (self.bits[first : first + _ROWS_AT_ONCE] @ others).tocoo()
            if (odd := products.data % 2 == 1).any():
                row, other = min(zip(products.row[odd], products.col[odd], strict=True))
                return first + int(row), int(other)
        return None

    @cached_property
    def _digest(self) -> str:
        """What stands for the rows in the settings of an experiment."""
        parts = self.paulis.shape, self.paulis.indptr, self.paulis.indices, self.paulis.data
        contents = b"".join(np.asarray(part, "<i8").tobytes() for part in parts)
        return hashlib.sha256(contents).hexdigest()[:16]

    def __len__(self) -> int:
        return int(self.paulis.shape[0])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stabilizers) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        return f"<{len(self):,} checks on {self.length:,} qubits>"
