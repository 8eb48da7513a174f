"""Checks of the arrays that callers pass in. The kernels check no bounds of their own."""

from typing import Any

import numpy as np

from qcdecoder.block import Array, DecoderError
from qcjit import compiled_leaf

_PRIORS_AT_ONCE = 1 << 16
# What 1 - pZ - pX - pY may fall short of 0 by, in single precision.
_ROUNDING = 1e-6


def checked_syndromes(syndromes: Any, bits: int) -> Array:
    array = np.atleast_2d(syndromes)
    if array.ndim != 2 or array.shape[1] != bits:
        raise DecoderError(
            f"a syndrome of this code has {bits} bits, but an array of shape "
            f"{np.shape(syndromes)} was given"
        )
    if not _holds_integers_below(array, 2):
        raise DecoderError("a syndrome must hold only 0 and 1")
    return np.require(array, np.uint8, ["C", "W"])


def _holds_integers_below(array: Array, bound: int) -> bool:
    if array.dtype.kind == "f":
        return bool(np.isin(array, range(bound)).all())
    return array.dtype.kind in "biu" and array.min(initial=0) >= 0 and array.max(initial=0) < bound


def checked_priors(priors: Any, qubits: int, shots: int = 1, first_shot: int = 0) -> Array:
    """Normalised priors by [1 or shot, qubit, Pauli]. An error counts shots from `first_shot`."""
    try:
        array = np.asarray(priors)
    except ValueError:
        raise DecoderError("priors must be an array, with rows of one length") from None
    if array.dtype.kind not in "biuf":
        raise DecoderError(f"priors must be real numbers, not {array.dtype}")
    if array.shape not in ((4,), (qubits, 4), (1, qubits, 4), (shots, qubits, 4)):
        raise DecoderError(
            f"priors must have shape (4,), ({qubits}, 4) or ({shots}, {qubits}, 4), for shots, "
            f"qubits and I, Z, X, Y, but they have shape {array.shape}"
        )
    by_shot = array if array.ndim == 3 else np.broadcast_to(array, (1, qubits, 4))
    checked = np.empty(by_shot.shape, np.float32)
    some = 1 + _PRIORS_AT_ONCE // qubits
    for first in range(0, len(checked), some):
        part = np.ascontiguousarray(by_shot[first : first + some], np.float64)
        if (bad := _normalise(part.reshape(-1, 4), checked[first:].reshape(-1, 4))) >= 0:
            shot, qubit = divmod(bad, qubits)
            where = f"shot {first_shot + first + shot}, " * (array.ndim == 3) + f"qubit {qubit}"
            hint = ". If they are logarithms, give exp(x)" * bool((part <= 0).all())
            raise DecoderError(
                "priors must be finite and 0 or more, and not all 0 on any qubit, but "
                f"{where} has {part[shot, qubit].tolist()}{hint}"
            )
    return checked


@compiled_leaf
def _normalise(rows: Array, out: Array) -> int:
    """The first row that is no distribution, or -1."""
    for row in range(len(rows)):
        i, z, x, y = rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3]
        total = i + z + x + y
        if not (0 < total < np.inf and min(min(i, z), min(x, y)) >= -_ROUNDING * total):
            return row
        for pauli in range(4):
            out[row, pauli] = max(0.0, rows[row, pauli]) / total
    return -1


def checked_erasures(erased: Any, qubits: int, shots: int) -> Array:
    """Flags by [shot, qubit], or no rows."""
    if erased is None:
        return np.zeros((0, qubits), np.bool_)
    array = np.atleast_2d(erased)
    if array.shape != (shots, qubits):
        raise DecoderError(
            f"erased must have shape ({shots}, {qubits}), for shots and qubits, but it has shape "
            f"{np.shape(erased)}"
        )
    if not _holds_integers_below(array, 2):
        shot, qubit = np.argwhere(~np.isin(array, (0, 1)))[0]
        raise DecoderError(
            f"erased must hold true or false, but shot {shot}, qubit {qubit} has "
            f"{array[shot, qubit]}"
        )
    return np.require(array, np.bool_, ["C", "W"])


def checked_interleavers(
    permutations: Any, cliffords: Any, size: int, shots: int
) -> tuple[Array, Array]:
    permutations, cliffords = np.atleast_2d(permutations), np.atleast_2d(cliffords)
    if {permutations.shape, cliffords.shape} - {(1, size), (shots, size)}:
        raise DecoderError(f"an interleaver must have {size} entries: one, or one for each shot")
    if not _holds_integers_below(cliffords, 6):
        raise DecoderError("the interleaver's Cliffords must be numbers from 0 to 5")
    if not _holds_integers_below(permutations, size):
        raise DecoderError(f"the interleaver's permutation must hold the numbers 0 to {size - 1}")
    permutations = np.require(permutations, np.int32, ["C", "W"])
    if not all(np.bincount(row, minlength=size).all() for row in permutations):
        raise DecoderError("the interleaver's permutation repeats a number")
    return permutations, np.require(cliffords, np.uint8, ["C", "W"])
