"""The work unit of a simulation: sample a range of shots, decode them, and compare."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcdecoder import Decoded
from qcdecoder.decoded import never
from qcsearch.algebra.packed import derive_seed
from qcsearch.codes.finite import Sample
from qcsearch.error_rates.simulation.drawing import errors_and_erasures
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import NEVER, Deadline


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


def draw_errors(experiment: Experiment, first: int, shots: int) -> tuple[Array, Sample]:
    """The physical errors of a range of shots, and the shots that they make."""
    code = experiment.code
    fresh = experiment.interleaver_seed is None and code._interleaved
    shape = shots if fresh else 0, code._interleaved
    mixing = np.zeros(shape, np.int32), np.zeros(shape, np.uint8)
    start = derive_seed("shots", experiment.strong_id) // 2 + first
    errors, erased = errors_and_erasures(experiment.channel, code.length, start, shots, mixing)
    return errors, code._sample(errors, mixing if fresh else None)._replace(erased=erased)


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
    noise = sample.noise(experiment.channel, experiment.code.length)
    decoded = experiment.code._decode_sample(sample, noise, stop, scalar=scalar)
    return decoded, (decoded.estimates != sample.truths[: len(decoded.estimates)]).sum(axis=1)


def run_shots(task: ShotRange) -> Outcomes:
    began = time.perf_counter()
    sample = draw_shots(task.experiment, task.first, task.shots)
    decoded, wrong = decode_sample(
        task.experiment, sample, scalar=task.scalar, stop=lambda: task.deadline.passed
    )
    details = decoded.iterations, decoded.converged, decoded.flagged, decoded.confidences
    return Outcomes(wrong, *details, time.perf_counter() - began)
