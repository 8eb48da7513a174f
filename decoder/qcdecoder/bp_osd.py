"""Belief propagation and ordered statistics (arXiv:1904.02703), by the optional package `ldpc`.

X, Y and Z on a qubit are three columns, so that a Y counts as one error and not as two.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from qcdecoder.block import Array, DecoderError
from qcdecoder.noise import Noise

_SCALING, _ORDER, _ITERATIONS = 0.8, 20, 300
# The sweep tries every column, so past this length it would take seconds a shot.
_SWEPT_UP_TO = 1000
_LEAST_CHANCE = 1e-12


def require_ldpc() -> Any:
    try:
        from ldpc import BpOsdDecoder
    except ImportError:
        raise DecoderError(
            "BP-OSD needs the package ldpc: install it, or qcsearch with its extra [ldpc]"
        ) from None
    return BpOsdDecoder


def _chances(priors: Array) -> Array:
    """Of each Z, X and Y, against no error on its qubit."""
    errors = priors[:, 1:].astype(np.float64)
    chances = errors / (errors + priors[:, :1] + _LEAST_CHANCE**2)
    return chances[:, [1, 2, 0]].T.ravel().clip(_LEAST_CHANCE, 1 - _LEAST_CHANCE)


def corrections(
    failed_by: Any, rank: int, syndromes: Array, noise: Noise, stop: Callable[[], bool]
) -> tuple[Array, Array]:
    """A physical error that fits each syndrome, and the iterations that it took.

    `failed_by` has the checks as sparse rows of [Z|X], of which `rank` are independent. Bursts are
    not looked for. Once `stop` returns True, only the first shots are answered.
    """
    from scipy import sparse

    length, noise = failed_by.shape[1] // 2, noise.averaged()
    of_x, of_z = failed_by[:, :length], failed_by[:, length:]
    columns = sparse.csr_matrix(sparse.hstack([of_x, of_x != of_z, of_z]), dtype=np.uint8)
    order = min(_ORDER, 3 * length - rank) if length <= _SWEPT_UP_TO else 0
    decoder = require_ldpc()(
        columns,
        error_rate=0.1,
        max_iter=min(_ITERATIONS, 3 * length),
        bp_method="minimum_sum",
        ms_scaling_factor=_SCALING,
        osd_method="osd_cs" if order else "osd_0",
        osd_order=order,
        input_vector_type="syndrome",
    )
    errors, iterations = np.zeros((len(syndromes), length), np.uint8), list[int]()
    for shot, syndrome in enumerate(syndromes):
        if shot and stop():
            break
        if not (shot and noise.is_shared):
            decoder.update_channel_probs(_chances(noise.tables(shot, shot + 1)[0, 0]))
        x, y, z = decoder.decode(syndrome).reshape(3, length)
        errors[shot] = 2 * (x ^ y) + (z ^ y)
        # For a syndrome of zeros, ldpc keeps the count of the shot before.
        iterations.append(decoder.iter if syndrome.any() else 1)
    return errors[: len(iterations)], np.array(iterations, np.int64)
