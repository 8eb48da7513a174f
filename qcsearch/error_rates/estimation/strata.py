"""The work unit of an estimate: numbered shots from one law, and what its failures weigh."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from qcsearch.algebra.packed import derive_seed, random_unit
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.tail_biting import TailBitingCode
from qcsearch.codes.turbo import TurboCode
from qcsearch.error_rates.estimation.planting import odds_of, plant, suspicion
from qcsearch.error_rates.estimation.suspects import UNSOUGHT, Suspects, suspects_of
from qcsearch.error_rates.simulation.drawing import draw_error, plain_errors, start_shot
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.shots import decode_sample
from qcsearch.seeds.seed import TINY_SEED
from qcsearch.support.compiling import Array, compiled
from qcsearch.support.parallel.workers import NEVER, Deadline


class Law(NamedTuple):
    """Noise of strength `p`, or else errors of just one `weight`.

    With `planted`, the digest of some suspects, one of them is planted in the noise.
    """

    p: float = 0.0
    planted: str = ""
    weight: int = 0

    def mean_weight(self, length: int) -> float:
        return self.weight or self.p * length


class Failure(NamedTuple):
    """`suspicions` has S at each of the p asked for. `factor` is that of `plant`."""

    shot: int
    converged: bool
    weight: int = 0
    factor: float = 1.0
    suspicions: tuple[float, ...] = ()


@dataclass
class Stratum:
    """The first `shots` shots of a law."""

    shots: int = 0
    iterations: int = 0
    failures: list[Failure] = field(default_factory=list)

    def __add__(self, more: "Stratum") -> "Stratum":
        return Stratum(
            self.shots + more.shots,
            self.iterations + more.iterations,
            self.failures + more.failures,
        )


class Batch(NamedTuple):
    """The decoder is that of `experiment`, and assumes its channel whatever the law."""

    experiment: Experiment
    law: Law
    suspects: Suspects
    targets: tuple[float, ...]
    first: int
    shots: int
    deadline: Deadline


@compiled
def _fill_of_weight(cumulative: Array, weight: int, start: int, errors: Array) -> None:
    stream, length = np.zeros(1, dtype=np.uint64), errors.shape[1]
    for shot in range(len(errors)):
        start_shot(stream, start + shot)
        # Floyd's way to draw a subset.
        for last in range(length - weight, length):
            qubit = int(random_unit(stream) * (last + 1))
            qubit = last if errors[shot, qubit] else qubit
            draw_error(cumulative, stream, errors[shot, qubit : qubit + 1])


def errors_of_weight(
    channel: PauliChannel, weight: int, length: int, start: int, shots: int
) -> Array:
    """An error a row, as the channel draws them once it is known that they have this weight."""
    errors, paulis = np.zeros((shots, length), np.uint8), np.append(0, channel._unit_errors)
    _fill_of_weight(paulis.cumsum()[None] / paulis.sum(), weight, start, errors)
    return errors


def _errors(batch: Batch, runs: list[tuple[int, int]]) -> tuple[Array, Array]:
    """The errors of some runs of shots, each a first shot and a count, and their factors."""
    law, experiment = batch.law, batch.experiment
    length, channel = experiment.code.length, experiment.channel.at(law.p)
    start = derive_seed("estimate", experiment.strong_id, *(law if law.weight else law[:2])) // 2
    if not law.planted:
        draw = (
            partial(errors_of_weight, channel, law.weight)
            if law.weight
            else partial(plain_errors, channel)
        )
        errors = [draw(length, start + first, count) for first, count in runs]
        return np.concatenate(errors), np.ones(sum(count for _, count in runs))
    odds, cumulative = (
        odds_of(batch.suspects, channel, length),
        channel.priors(length).cumsum(axis=1),
    )
    errors = [np.empty((count, length), dtype=np.uint8) for _, count in runs]
    factors = [
        plant(batch.suspects, odds, cumulative, start + first, rows)
        for (first, _), rows in zip(runs, errors, strict=True)
    ]
    return np.concatenate(errors), np.concatenate(factors)


def weigh(task: tuple[Batch, list[Failure]]) -> list[Failure] | None:
    """Draw failed shots again, and fill in what they weigh. None if time ran out."""
    batch, failures = task
    if not failures:
        return []
    errors, factors = _errors(batch, [(failure.shot, 1) for failure in failures])
    channel, weighed = batch.experiment.channel, []
    odds = [odds_of(batch.suspects, channel.at(p), errors.shape[1]) for p in batch.targets]
    for failure, error, factor in zip(failures, errors, factors.tolist(), strict=True):
        if batch.deadline.passed:
            return None
        suspicions = tuple(suspicion(batch.suspects, each, error) for each in odds)
        weight = int(np.count_nonzero(error))
        weighed.append(Failure(failure.shot, failure.converged, weight, factor, suspicions))
    return weighed


def run_batch(batch: Batch) -> Stratum | None:
    """None if time ran out: the shots that end first are the easy ones, so a part would mislead."""
    errors, _ = _errors(batch, [(batch.first, batch.shots)])
    sample = batch.experiment.code._sample(errors)
    decoded, wrong = decode_sample(batch.experiment, sample, stop=lambda: batch.deadline.passed)
    failed = [
        Failure(batch.first + int(i), bool(decoded.converged[i])) for i in np.flatnonzero(wrong)
    ]
    failures = weigh((batch, failed)) if len(wrong) == batch.shots else None
    return (
        None if failures is None else Stratum(len(wrong), int(decoded.iterations.sum()), failures)
    )


def load_kernels(staged: bool) -> None:
    """Compile or load all that an estimate runs, so that a first run's time is not spent on it."""
    seed, noise = TINY_SEED, PauliChannel(0.2)
    code = TurboCode(seed, seed, 2, checks=20) if staged else TailBitingCode(seed, 2, checks=4)
    tiny, (suspects, _) = Experiment.of(code, noise), suspects_of(code, NEVER, 1e5) or UNSOUGHT
    for law in (Law(noise.p), Law(noise.p, suspects.digest), *[Law(weight=2)] * (not staged)):
        run_batch(Batch(tiny, law, suspects, (noise.p,), 0, 16, NEVER))
