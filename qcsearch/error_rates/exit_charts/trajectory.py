"""The path that a real decoding takes through the EXIT chart."""

import numpy as np

from qcdecoder import CLIFFORDS, Marginals, siso, streams
from qcdecoder.block import Stage
from qcsearch.algebra.packed import new_stream
from qcsearch.codes.channel import PauliChannel, require_memoryless
from qcsearch.codes.finite import decoder_faults
from qcsearch.codes.turbo import TurboCode
from qcsearch.error_rates.simulation.drawing import draw_error
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError, require_positive
from qcsearch.support.parallel.workers import interruptibly


def _information(messages: Array, truth: Array) -> float:
    """What the messages tell of the true Paulis, in units of two bits."""
    return max(0.0, 1 + float(np.log2(messages[np.arange(len(truth)), truth]).mean()) / 2)


def _extrinsic(stage: Stage, syndrome: Array, *priors: Array) -> Marginals:
    return interruptibly(lambda: siso(stage, syndrome, *priors, extrinsic=True))


@normalized
def decoding_trajectory(
    code: TurboCode, channel: PauliChannel, *, iterations: int = 32, rng_seed: int = 0
) -> list[tuple[float, float]]:
    """For each iteration on one random error, the inner and the outer extrinsic information.

    Args:
        code: The turbo code.
        channel: The noise.
        iterations: The most iterations. The path ends earlier once the outer stage is sure.
        rng_seed: Names the error.

    >>> from qcsearch import load_seed
    >>> seed = load_seed("pto-3-1-3")
    >>> decoding_trajectory(TurboCode(seed, seed, 100), PauliChannel(0.05))[-1][1] > 0.99
    True
    """
    require_positive(iterations=iterations)
    if not isinstance(code, TurboCode):
        raise InputError("a decoding trajectory needs a turbo code")
    require_memoryless(channel, "a decoding trajectory", erasures=True)
    (outer, inner), mixing = code.stages, code.interleaver
    priors, images = channel.priors(code.length), CLIFFORDS[mixing.cliffords]
    error = np.empty(code.length, dtype=np.uint8)
    draw_error(priors.cumsum(axis=1), new_stream("trajectory", int(rng_seed)), error)
    erased = np.random.default_rng(rng_seed).random(code.length) < channel.erasure
    priors[erased], error[erased] = (
        0.25,
        np.random.default_rng([rng_seed, 1]).integers(4, size=erased.sum()),
    )
    truth = streams.unencode(inner.circuit, error)[0]
    ends = outer.syndrome_bits, outer.syndrome_bits + inner.syndrome_bits
    of_outer, of_inner, _ = np.split(code.syndrome(error), ends)
    to_inner, to_outer, path = np.ones((inner.qubits, 4)), np.ones((inner.qubits, 4)), []
    with decoder_faults():
        for _ in range(iterations):
            from_inner = _extrinsic(inner, of_inner, priors, to_inner).logical[0]
            to_outer[mixing.permutation] = np.take_along_axis(from_inner, images, axis=1)
            from_outer = _extrinsic(outer, of_outer, to_outer).physical[0]
            np.put_along_axis(to_inner, images, from_outer[mixing.permutation], axis=1)
            path.append((_information(from_inner, truth), _information(to_inner, truth)))
            if path[-1][1] > 0.999:
                break
    return path
