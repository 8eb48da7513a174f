"""Stabilizers of a finite code whose weight does not grow with its length.

A stabilizer of the outer stage is a logical operator of the inner one. It stays light if each of
its Paulis has a short logical operator there, which only a non-catastrophic seed promises.
"""

import warnings
from typing import Any

import numpy as np
from scipy import sparse

from qcdecoder import CLIFFORDS
from qcsearch.codes.finite import Code, TurboCode
from qcsearch.interchange.writers.short_rows import ShortRows
from qcsearch.support.errors import InputError

MAX_LENGTH = 1_000_000


def _bits(paulis: Any) -> Any:
    """Rows of Paulis as rows of [X|Z]."""
    parts = (paulis.data >> 1, paulis.data & 1)
    halves = [
        sparse.csr_array((part, paulis.indices, paulis.indptr), paulis.shape) for part in parts
    ]
    matrix = sparse.hstack(halves, format="csr")
    matrix.eliminate_zeros()
    return matrix


def _side_by_side(matrices: list[Any]) -> Any:
    return sparse.csr_array(sparse.block_diag(matrices, format="csr"))


def _carried(outer: Any, code: TurboCode, inner: list[ShortRows]) -> Any:
    """The outer stage's rows, through the interleaver and the inner stage."""
    slots = np.argsort(code.interleaver.permutation)[outer.indices]
    choices = 3 * slots + CLIFFORDS[code.interleaver.cliffords[slots], outer.data] - 1
    shape = outer.shape[0], 3 * outer.shape[1]
    chosen = sparse.csr_array((np.ones_like(outer.data), choices, outer.indptr), shape)
    # The sums are bytes, and may wrap around, which keeps their parity.
    product = chosen @ _bits(_side_by_side([block.logicals() for block in inner]))
    product.data &= 1
    product.eliminate_zeros()
    return product


def _extra_checks(code: TurboCode) -> Any:
    ancillas = np.eye(code.checks, code.length - code.qubits, dtype=np.uint8)[::-1, ::-1]
    return _bits(sparse.csr_array([code.encode(np.zeros(code.qubits), row) for row in ancillas]))


def _require_short_logicals(code: TurboCode, inner: list[ShortRows]) -> None:
    for seed, block in zip(code.mixtures[1].seeds, inner, strict=True):
        if block.kernel.catastrophic:
            raise InputError(
                f"this code has no sparse form: its inner seed {seed.name} is catastrophic, so no "
                "stabilizer brings the memory to rest after some logical Pauli, and the outer "
                "stabilizers stay as long as the block"
            )


def sparse_stabilizers(code: Code) -> Any:
    """The outer stage's rows, then the inner stage's, and then any extra checks."""
    if code.length > MAX_LENGTH:
        raise InputError(
            f"sparse stabilizers are limited to {MAX_LENGTH:,} physical qubits, not {code.length:,}"
        )
    stages = [[ShortRows(block) for block in stage.blocks] for stage in code.stages]
    if isinstance(code, TurboCode):
        _require_short_logicals(code, stages[1])
    own = [_side_by_side([block.stabilizers() for block in stage]) for stage in stages]
    rows, long_rows = [_bits(own[-1])], sum(block.long_rows for stage in stages for block in stage)
    if isinstance(code, TurboCode):
        rows.insert(0, _carried(own[0], code, stages[1]))
        rows += [_extra_checks(code)] if code.checks else []
        long_rows += code.checks
    if long_rows:
        warnings.warn(
            f"{long_rows} of the {code.syndrome_bits:,} rows may be as long as the code: extra "
            "checks are, and so is a check on a first memory that no stabilizer brings to rest",
            stacklevel=3,
        )
    matrix = sparse.vstack(rows, format="csr")
    matrix.sort_indices()
    return matrix
