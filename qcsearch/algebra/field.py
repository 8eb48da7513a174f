"""GF(2) matrices from galois, which is loaded on first use because it is slow to start."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from qcsearch.support.errors import InputError


@functools.cache
def gf2() -> Any:
    """The class `galois.GF2`."""
    from qcsearch.support.compiling import caching_in

    # galois caches kernels beside its source, which fails in a read-only install.
    with caching_in("galois"):
        import galois
    return galois.GF2


def unpack(rows: Sequence[int], width: int) -> Any:
    """Words as a NumPy matrix of bits."""
    shifts = np.arange(width - 1, -1, -1)
    return (np.array(rows, dtype=np.int64).reshape(-1, 1) >> shifts & 1).astype(np.uint8)


def pack(bits: Any) -> list[int]:
    """The rows of a matrix of bits, as words."""
    matrix = np.asarray(bits).astype(np.int64)
    return (matrix @ (1 << np.arange(matrix.shape[-1] - 1, -1, -1))).tolist()


def swap_xz_columns(matrix: Any) -> Any:
    """The product with the symplectic form."""
    return matrix[..., np.arange(matrix.shape[-1]) ^ 1]


def checked_bits(matrix: Any, size: int) -> Any:
    """A size x size NumPy matrix of bits, or an error that says what was given instead."""
    try:
        bits = np.asarray(matrix)
    except ValueError:
        raise InputError("the rows of the matrix differ in length") from None
    if bits.shape != (size, size):
        found = " x ".join(map(str, bits.shape)) or "a scalar"
        raise InputError(f"the matrix must be {size} x {size} for this shape, but it is {found}")
    if bits.dtype.kind not in "biuf" or not np.isin(bits, (0, 1)).all():
        raise InputError("the matrix must hold only 0 and 1")
    return bits.astype(np.uint8)
