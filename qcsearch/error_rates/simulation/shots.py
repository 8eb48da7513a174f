"""The work unit of a simulation: sample a range of shots, decode them, and compare."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcdecoder import Decoded, streams
from qcdecoder.block import Circuit
from qcdecoder.extra_checks import NO_MASKS, strip, syndrome_word
from qcdecoder.probe import iteration_cost
from qcdecoder.turbo import never
from qcsearch.algebra.packed import derive_seed
from qcsearch.codes.finite import Code, TurboCode
from qcsearch.error_rates.simulation.drawing import NO_INTERLEAVERS, plain_errors
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.support.compiling import Array, compiled
from qcsearch.support.parallel.workers import NEVER, Deadline

# One shot's share of a vector multiply-add, on a recent core.
_SECONDS_A_COST = 3e-11


class ShotRange(NamedTuple):
    """Once the deadline has passed, only the first of the shots may be answered."""

    experiment: Experiment
    first: int
    shots: int
    scalar: bool = False
    deadline: Deadline = NEVER


class Outcomes(NamedTuple):
    """For each shot, the logical qubits decoded wrongly, and the fields of `Decoded`."""

    wrong_qubits: Array
    iterations: Array
    converged: Array
    flagged: Array
    confidences: Array
    seconds: float


class Sample(NamedTuple):
    """Shots, one a row. `truths` is the logical part of each error."""

    syndromes: Array
    truths: Array
    permutations: Array
    cliffords: Array


@compiled
def _measure(errors: Array, outer: Circuit, inner: Circuit, masks: Array, sample: Sample) -> None:
    """Where `sample` has no interleavers, the outer code stands alone."""
    checks = outer.logical_positions.size - sample.truths.shape[1]
    for shot in range(len(errors)):
        error, syndrome = errors[shot], sample.syndromes[shot]
        if len(sample.permutations):
            which = shot % len(sample.permutations)
            mixed, ancillas = streams.unencode(inner, error)
            streams.measure(inner, ancillas, syndrome[streams.syndrome_size(outer) :])
            error = streams.deinterleave(mixed, sample.permutations[which], sample.cliffords[which])
        logical, ancillas = streams.unencode(outer, error)
        streams.measure(outer, ancillas, syndrome)
        failed = syndrome_word(masks, logical)
        for check in range(checks):
            syndrome[syndrome.size - checks + check] = failed >> check & 1
        for index, pauli in enumerate(strip(masks, logical, checks)):
            sample.truths[shot, index] = pauli


def measured(code: Code, errors: Array, mixing: tuple[Array, Array] | None = None) -> Sample:
    """The shots that errors make, under these interleavers or else the code's own."""
    checks = code._extra_checks if isinstance(code, TurboCode) else None
    if not isinstance(code, TurboCode):
        mixing = NO_INTERLEAVERS
    elif mixing is None:
        mixing = code.interleaver.permutation[None], code.interleaver.cliffords[None]
    sample = Sample(
        np.empty((len(errors), code.syndrome_bits), np.uint8),
        np.empty((len(errors), code.qubits), np.uint8),
        *mixing,
    )
    masks = checks.masks if checks else NO_MASKS
    _measure(errors, code.stages[0].circuit, code.stages[-1].circuit, masks, sample)
    return sample


def draw_errors(experiment: Experiment, first: int, shots: int) -> tuple[Array, Sample]:
    """The physical errors of a range of shots, and the shots that they make."""
    code = experiment.code
    fresh = experiment.interleaver_seed is None and isinstance(code, TurboCode)
    shape = shots if fresh else 0, code.stages[0].length
    mixing = np.zeros(shape, np.int32), np.zeros(shape, np.uint8)
    start = derive_seed("shots", experiment.strong_id) // 2 + first
    errors = plain_errors(experiment.channel, code.length, start, shots, mixing)
    return errors, measured(code, errors, mixing if fresh else None)


def draw_shots(experiment: Experiment, first: int, shots: int) -> Sample:
    return draw_errors(experiment, first, shots)[1]


def decode_sample(
    experiment: Experiment,
    sample: Sample,
    *,
    scalar: bool = False,
    stop: Callable[[], bool] = never,
) -> tuple[Decoded, Array]:
    """What the decoder made of the shots that it answered, and each one's wrong qubits."""
    code = experiment.code
    if isinstance(code, TurboCode):
        priors, mixing = experiment.channel.priors(code.length), sample[2:]
        decoder = code._new_decoder(scalar=scalar)
        decoded = decoder.decode(sample.syndromes, priors, *mixing, posteriors=False, stop=stop)
    else:
        decoded = code.decode(sample.syndromes, experiment.channel)
    return decoded, (decoded.estimates != sample.truths[: len(decoded.estimates)]).sum(axis=1)


def run_shots(task: ShotRange) -> Outcomes:
    began = time.perf_counter()
    sample = draw_shots(task.experiment, task.first, task.shots)
    decoded, wrong = decode_sample(
        task.experiment, sample, scalar=task.scalar, stop=lambda: task.deadline.passed
    )
    details = decoded.iterations, decoded.converged, decoded.flagged, decoded.confidences
    return Outcomes(wrong, *details, time.perf_counter() - began)


def code_cost(code: Code) -> float:
    """About how many multiply-adds one iteration of one shot takes."""
    return sum(
        iteration_cost(block, as_outer=index == 0)
        for index, stage in enumerate(code.stages)
        for block in stage.blocks
    )


def code_seconds(code: Code) -> float:
    """A rough cost of one shot's iteration. It sizes batches and budgets, and is not measured."""
    return code_cost(code) * _SECONDS_A_COST


def seconds_per_iteration(experiment: Experiment) -> float:
    return code_seconds(experiment.code)
