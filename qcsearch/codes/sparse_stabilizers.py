"""Stabilizers of a finite code whose weight does not grow with its length.

A stabilizer of the outer stage is a logical operator of the inner one. It stays light if each of
its Paulis has a short logical operator there, which only a non-catastrophic seed promises.
"""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from qcdecoder import CLIFFORDS
from qcdecoder.block import Stage
from qcsearch.codes.interleaver import Interleaver
from qcsearch.codes.short_rows import ShortRows
from qcsearch.seeds.seed import Seed
from qcsearch.support.compiling import Array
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


def _carried(outer: Any, interleaver: Interleaver, inner: list[ShortRows]) -> Any:
    """The outer stage's rows, through the interleaver and the inner stage."""
    slots = np.argsort(interleaver.permutation)[outer.indices]
    choices = 3 * slots + CLIFFORDS[interleaver.cliffords[slots], outer.data] - 1
    shape = outer.shape[0], 3 * outer.shape[1]
    chosen = sparse.csr_array((np.ones_like(outer.data), choices, outer.indptr), shape)
    # The sums are bytes, and may wrap around, which keeps their parity.
    product = chosen @ _bits(_side_by_side([block.logicals() for block in inner]))
    product.data &= 1
    product.eliminate_zeros()
    return product


def _require_short_logicals(seeds: Sequence[Seed], inner: list[ShortRows]) -> None:
    for seed, block in zip(seeds, inner, strict=True):
        if block.kernel.catastrophic:
            raise InputError(
                f"this code has no sparse form: its inner seed {seed.name} is catastrophic, so no "
                "stabilizer brings the memory to rest after some logical Pauli, and the outer "
                "stabilizers stay as long as the block"
            )


def _short_rows(stage: Stage) -> list[ShortRows]:
    if (length := stage.length) > MAX_LENGTH:
        raise InputError(
            f"sparse stabilizers are limited to {MAX_LENGTH:,} physical qubits, not {length:,}"
        )
    return [ShortRows(block) for block in stage.blocks]


def _stabilizers(blocks: list[ShortRows]) -> Any:
    return _side_by_side([block.stabilizers() for block in blocks])


def _stacked(rows: list[Any], long_rows: int) -> Any:
    matrix = sparse.vstack(rows, format="csr")
    matrix.sort_indices()
    if long_rows:
        warnings.warn(
            f"{long_rows} of the {matrix.shape[0]:,} rows may be as long as the code: extra "
            "checks are, and so is a check on a first memory that no stabilizer brings to rest",
            stacklevel=6,
        )
    return matrix


def of_rows(paulis: Array, long_rows: int) -> Any:
    return _stacked([_bits(sparse.csr_array(paulis))], long_rows)


def of_one_stage(stage: Stage) -> Any:
    blocks = _short_rows(stage)
    return _stacked([_bits(_stabilizers(blocks))], sum(block.long_rows for block in blocks))


def of_two_stages(
    stages: Sequence[Stage],
    inner_seeds: Sequence[Seed],
    interleaver: Interleaver,
    checks: Iterable[Array],
) -> Any:
    """The outer stage's rows, then the inner stage's, and then the Paulis of any extra checks."""
    inner, outer = map(_short_rows, reversed(stages))
    _require_short_logicals(inner_seeds, inner)
    rows = [_carried(_stabilizers(outer), interleaver, inner), _bits(_stabilizers(inner))]
    if dense := list(checks):
        rows.append(_bits(sparse.csr_array(dense)))
    return _stacked(rows, len(dense) + sum(block.long_rows for block in outer + inner))
