"""The work unit of an estimate: numbered shots from one law, and what its failures weigh."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qcsearch.algebra.packed import derive_seed
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.tail_biting import TailBitingCode
from qcsearch.codes.turbo import TurboCode
from qcsearch.error_rates.estimation.planting import odds_of, plant, suspicion
from qcsearch.error_rates.estimation.suspects import NO_SUSPECTS, Suspects, find_suspects
from qcsearch.error_rates.simulation.drawing import plain_errors
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.shots import decode_sample
from qcsearch.seeds.seed import TINY_SEED
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import NEVER, Deadline


class Law(NamedTuple):
    """Noise of strength `p`. With `planted`, the digest of some suspects, one is planted in it."""

    p: float
    planted: str = ""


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


class Batch(NamedTuple):
    """The decoder is that of `experiment`, and assumes its channel whatever the law."""

    experiment: Experiment
    law: Law
    suspects: Suspects
    targets: tuple[float, ...]
    first: int
    shots: int
    deadline: Deadline


def _errors(batch: Batch, runs: list[tuple[int, int]]) -> tuple[Array, Array]:
    """The errors of some runs of shots, each a first shot and a count, and their factors."""
    length, channel = batch.experiment.code.length, batch.experiment.channel.at(batch.law.p)
    start = derive_seed("estimate", batch.experiment.strong_id, *batch.law) // 2
    if not batch.law.planted:
        errors = [plain_errors(channel, length, start + first, count) for first, count in runs]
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


def load_kernels(tail_biting: bool) -> None:
    """Compile or load all that an estimate runs, so that a first run's time is not spent on it."""
    seed, noise = TINY_SEED, PauliChannel(0.2)
    code = TailBitingCode(seed, 2, checks=4) if tail_biting else TurboCode(seed, seed, 2, checks=20)
    tiny, suspects = Experiment.of(code, noise), find_suspects(code, NEVER, 1e5) or NO_SUSPECTS
    for law in (Law(noise.p), Law(noise.p, suspects.digest)):
        run_batch(Batch(tiny, law, suspects, (noise.p,), 0, 16, NEVER))
