"""The stabilizers and logical operators of a finite code, as sparse matrices.

A row is a Pauli on N qubits, with its X part in columns 0 to N-1 and its Z part in N to 2N-1.
Rows are the encoder's images of single Paulis. An encoder with feedback gives rows that run on to
the end of the block, so the number of entries can grow as the square of its length.
With ebits, rows are given on the N qubits that meet the noise, where they need not commute.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from qcsearch.codes.finite import Code
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError

MAX_LENGTH = 12_000
_Z, _X = 1, 2


def _images(code: Code, inputs: Iterable[tuple[int, int]]) -> Any:
    """A row for each (position, Pauli), counting the logical qubits and then the ancillas."""
    if code.length > MAX_LENGTH:
        raise InputError(
            f"matrices are limited to {MAX_LENGTH:,} physical qubits, not {code.length:,}: "
            "only the stabilizers have a form for longer codes, which is --sparse"
        )
    rows = []
    for position, pauli in inputs:
        stream = np.zeros(code.length, dtype=np.uint8)
        stream[position] = pauli
        image = code.encode(stream[: code.qubits], stream[code.qubits :])
        rows.append(np.flatnonzero(np.concatenate([image >> 1, image & 1])).astype(np.int32))
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    columns = np.concatenate([np.zeros(0, np.int32), *rows])
    shape = len(rows), 2 * code.length
    return csr_array((np.ones(len(columns), np.uint8), columns, starts), shape=shape)


@normalized
def stabilizer_matrix(code: Code, *, sparse: bool = False) -> Any:
    """A `scipy.sparse.csr_array`. Row j anticommutes with the errors that set syndrome bit j.

    Args:
        code: A finite code.
        sparse: Give other rows, which generate the same group, and whose weight does not grow
            with the code. A turbo code with a catastrophic inner seed is refused. A warning counts
            any rows that must stay long.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=1000)
    >>> int(stabilizer_matrix(code, sparse=True).sum(axis=1).max()) < 20
    True
    """
    if sparse:
        return code._sparse_stabilizers()
    ancillas, reads_z = code._syndrome_sources
    return _images(code, zip(code.qubits + ancillas, np.where(reads_z, _X, _Z), strict=True))


@normalized
def logical_matrix(code: Code) -> Any:
    """A `scipy.sparse.csr_array`. Rows 2i and 2i+1 are X and Z of logical qubit i.

    Args:
        code: A finite code of at most 12,000 physical qubits.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=2, padding=1)
    >>> logical_matrix(code).shape
    (4, 24)
    """
    return _images(code, ((qubit, pauli) for qubit in range(code.qubits) for pauli in (_X, _Z)))
