"""Draws numbered errors. A shot's stream depends on its number alone, and not on its batch."""

import numpy as np

from qcdecoder.noise import Noise
from qcsearch.algebra.packed import random_unit, random_word
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.finite import NO_INTERLEAVERS
from qcsearch.codes.interleaver import draw_interleaver
from qcsearch.support.compiling import Array, compiled, compiled_leaf


@compiled_leaf
def start_shot(stream: Array, number: int) -> None:
    stream[0] = number
    stream[0] = random_word(stream)


@compiled_leaf
def draw_error(cumulative: Array, stream: Array, error: Array) -> None:
    for qubit in range(error.size):
        drawn, pauli = random_unit(stream), 0
        for boundary in range(3):
            pauli += drawn >= cumulative[qubit, boundary]
        error[qubit] = pauli


@compiled
def _fill(
    cumulative: Array, start: int, errors: Array, permutations: Array, cliffords: Array
) -> None:
    stream = np.zeros(1, dtype=np.uint64)
    for shot in range(len(errors)):
        start_shot(stream, start + shot)
        draw_error(cumulative, stream, errors[shot])
        if len(permutations):
            draw_interleaver(permutations[shot], cliffords[shot], stream)


def plain_errors(
    channel: PauliChannel,
    length: int,
    start: int,
    shots: int,
    interleavers: tuple[Array, Array] = NO_INTERLEAVERS,
) -> Array:
    """An error a row. If the interleavers have rows, each shot draws its own into them."""
    errors = np.empty((shots, length), np.uint8)
    _fill(channel.priors(length).cumsum(axis=1), start, errors, *interleavers)
    return errors


@compiled
def _fill_faded(
    cumulative: Array, noise: Noise, erasure: float, start: int, errors: Array, erased: Array
) -> None:
    """`cumulative` is by [state, qubit, Pauli]."""
    stream = np.zeros(1, dtype=np.uint64)
    for shot in range(len(errors)):
        # The complement names a stream that no shot's interleaver is drawn from.
        start_shot(stream, ~(start + shot))
        state = int(random_unit(stream) < noise.steady[1])
        for qubit in range(errors.shape[1]):
            draw_error(
                cumulative[state, qubit : qubit + 1], stream, errors[shot, qubit : qubit + 1]
            )
            if erasure and random_unit(stream) < erasure:
                erased[shot, qubit], errors[shot, qubit] = True, random_word(stream) & 3
            if len(noise.bursts):
                state = int(random_unit(stream) < noise.chain[state, 1])


def errors_and_erasures(
    channel: PauliChannel, length: int, start: int, shots: int, interleavers: tuple[Array, Array]
) -> tuple[Array, Array]:
    """As `plain_errors`, for any channel, and with the qubits that each shot has erased."""
    errors = plain_errors(channel, length, start, shots, interleavers)
    erased = np.zeros((shots * bool(channel.erasure), length), np.bool_)
    if channel.erasure or channel.burst_length:
        tables = [channel._table(p, length).cumsum(axis=1) for p in (channel.p, channel.burst_p)]
        _fill_faded(
            np.array(tables), channel._noise(length), channel.erasure, start, errors, erased
        )
    return errors, erased
