"""`estimate`: word error rates of one finite code, far below what shots can count."""

import math
import statistics
import time
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from qcsearch.codes.channel import PauliChannel, require_memoryless, require_qubits_alike
from qcsearch.codes.finite import Code
from qcsearch.error_rates.estimation.estimate_file import EstimateFile
from qcsearch.error_rates.estimation.figure import Estimate
from qcsearch.error_rates.estimation.sampling import HIGHEST_P, Sampler, sharing_decoders
from qcsearch.error_rates.estimation.strata import Law, Stratum, load_kernels
from qcsearch.error_rates.estimation.suspects import UNSOUGHT, Found, search_seconds, suspects_of
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import (
    lone_seeds,
    start_clock,
    warn_if_catastrophic,
)
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, reporting_reached, require_positive
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import (
    NEVER,
    Deadline,
    Pool,
    Progress,
    interruptibly,
    no_progress,
)
from qcsearch.support.textfiles import PathLike

DEFAULT_SECONDS = 60.0
MAX_POINTS = 50
# A decoder that is told a p this near the truth does all but as well as with the truth.
_SHARED_WIDTH = 1.25
_SAVE_SECONDS = 15.0
_LEAST_P = 1e-9
# The shares of the time that the search for light operators may take: always, and at the most.
_SEARCH_SHARE, _MOST_SEARCH_SHARE = 0.05, 0.5
# Likewise for a short code, whose list is of use wherever it ends.
_LISTING_SHARE = 0.1


def estimates_of(sampler: Sampler) -> list[Estimate]:
    found, experiment = [], sampler.experiment
    for target, p in enumerate(sampler.targets if sampler.shots else ()):
        whole, waterfall, floor = sampler.parts(target)
        low, high = whole.interval
        known = whole.rate >= whole.heaviest > 0
        lost, settled = (part.rate if known else part.interval[1] for part in (waterfall, floor))
        found.append(
            Estimate(
                metadata=replace(experiment, channel=experiment.channel.at(p)).metadata(),
                wer=min(1.0, whole.rate) if known else high,
                method="reweighted" if known else "upper limit",
                wer_interval=(low, high),
                waterfall=waterfall.rate,
                floor=floor.rate,
                dominant="waterfall" if lost > settled else "floor",
                union_bound=sampler.unions[target],
                assumed_p=experiment.channel.p,
                shots=sum(
                    s.shots for law, s in sampler.strata.items() if law.p == p or not law.planted
                ),
                failures=whole.failures,
            )
        )
    return found


def _lines(samplers: Sequence[Sampler]) -> list[str]:
    points = (point for sampler in samplers for point in estimates_of(sampler))
    return [f"p={point.metadata['p']:g}: WER {point}" for point in points]


def decoders_for(
    experiment: Experiment, levels: Sequence[float]
) -> dict[Experiment, tuple[float, ...]]:
    """Each decoder, as the experiment that it assumes, and the values of p that share it."""
    decoders = {}
    for targets in sharing_decoders(levels, _SHARED_WIDTH):
        assumed = targets[0] if len(targets) == 1 else math.sqrt(targets[0] * targets[-1])
        decoders[replace(experiment, channel=experiment.channel.at(assumed))] = targets
    return decoders


@dataclass
class _Run:
    """The samplers of one call, which are replaced once the suspects are found."""

    decoders: dict[Experiment, tuple[float, ...]]
    pool: Pool
    max_shots: float
    end: Deadline
    file: EstimateFile | None
    progress: Progress
    samplers: list[Sampler] = field(default_factory=list)

    def _begin(self, found: Found, strata: list[dict[Law, Stratum]]) -> None:
        samplers = [Sampler(each, targets, found) for each, targets in self.decoders.items()]
        for sampler, earlier in zip(samplers, strata, strict=True):
            sampler.adopt(earlier, self.pool)
        self.samplers = samplers

    def save(self) -> None:
        if self.file is not None and self.samplers:
            self.file.save(self.samplers, estimates_of)

    def _rounds(self) -> Iterator[None]:
        """Each sampler in turn, the one with the fewest iterations first. Yields before each."""
        running, used, saved_at = list(self.samplers), self.end.meter(), time.monotonic()
        while running and not self.end.passed:
            yield
            sampler = min(running, key=lambda each: each.iterations / len(each.targets))
            left = self.max_shots * len(sampler.targets) - sampler.shots
            if left <= 0 or not sampler.run_round(self.pool, left, self.end):
                running.remove(sampler)
            shots = statistics.mean(each.shots / len(each.targets) for each in self.samplers)
            done = max(shots / self.max_shots, used())
            self.progress(f"estimating: {'; '.join(_lines([sampler])[:2])}", done)
            if time.monotonic() - saved_at > _SAVE_SECONDS:
                self.save()
                saved_at = time.monotonic()

    def _can_spare(self, seconds: float, time_limit: float) -> bool:
        """Whether the run would still keep up with a plain count."""
        share = max(_SEARCH_SHARE, 1 - 1 / min(sampler.lead for sampler in self.samplers))
        return seconds <= min(share * time_limit, _MOST_SEARCH_SHARE * self.end.remaining)

    def sample(self, code: Code, time_limit: float | None) -> bool:
        """Run to the end, and say whether there was time to find the suspects."""
        strata = [self.file.strata(each.strong_id) if self.file else {} for each in self.decoders]
        # Stored shots were planted around the whole search's operators, whatever that takes now.
        resuming, until = any(law.planted for each in strata for law in each), NEVER
        if time_limit is not None and not resuming:
            self._begin(UNSOUGHT, strata)
            if not any(self._can_spare(search_seconds(code), time_limit) for _ in self._rounds()):
                return False
            strata = [sampler.strata for sampler in self.samplers]
            until = self.end.share(_MOST_SEARCH_SHARE if code.stages else _LISTING_SHARE)
        self.progress("finding light logical operators", 0.0)
        if found := interruptibly(lambda: suspects_of(code, until)):
            self._begin(found, strata)
        if time_limit is not None and resuming:
            self.end = self.end.at_least(time_limit / 2)
        for _ in self._rounds():
            pass
        return found is not None


@normalized
def estimate(
    code: Code,
    p: Sequence[float],
    *,
    channel: PauliChannel | None = None,
    max_shots: int | None = None,
    time_limit: float | None = None,
    output: PathLike | None = None,
    rng_seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
    **settings: Any,
) -> list[Estimate]:
    """Estimate one code's word error rate at each p, by decoding shots that are likely to fail.

    For the waterfall, shots are drawn from stronger noise, or for a short code weight by weight.
    For the floor, half of a light logical operator is planted in each. Where neither helps, they
    are plain shots. The real decoder runs on all of them, and each failure is reweighted. Where
    too little is known, the figure is an upper limit. A point is left out, with a warning, if no
    shot ended in time.

    Args:
        code: A finite code, with its fixed interleaver.
        p: One error probability, or up to 50.
        channel: The kind of noise, depolarizing by default. It must treat all qubits alike, and its
            own p is not used.
        max_shots: The most shots for each p. With no time limit, `rng_seed` then fixes the result.
        time_limit: Seconds for the whole run: 60 if `max_shots` is not given either.
        output: A file of estimates to add to. A run goes on from the shots that are there, even
            if taking them up uses more than half of the time limit.
        rng_seed: Names the streams of shots.
        workers: Threads to use, by default one a core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with a line of text, and the share of the run that is done.
        settings: Any of `iterations`, `messages`, `early_stop`, `patience` and `list_size`, to
            take the place of the code's own.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-4"), qubits=20)
    >>> (point,) = estimate(code, 0.0005, max_shots=2000)
    >>> point.method, point.dominant, point.wer < 1e-5
    ('reweighted', 'floor', True)
    """
    require_positive(max_shots=max_shots, time_limit=time_limit)
    noise, levels = channel or PauliChannel(0), list(dict.fromkeys(p))
    require_qubits_alike(noise, "an estimate needs")
    require_memoryless(noise, "an estimate")
    if not 1 <= len(levels) <= MAX_POINTS:
        raise InputError(f"an estimate takes 1 to {MAX_POINTS} values of p, not {len(levels)}")
    for level in levels:
        if not _LEAST_P <= level < HIGHEST_P:
            raise InputError(
                f"an estimate needs p from {_LEAST_P} to below {HIGHEST_P}, not {level}"
            )
    experiment = Experiment.of(code, noise, rng_seed=rng_seed, **settings)
    if experiment.scatter:
        warnings.warn(
            "a scatter has no effect on noise without bursts, and is left out", stacklevel=3
        )
        experiment = replace(experiment, scatter=False)
    code = experiment.code
    warn_if_catastrophic(lone_seeds(experiment))
    file = None if output is None else EstimateFile(output)
    if max_shots is None and time_limit is None:
        time_limit = DEFAULT_SECONDS
    with open_pool(workers, scheduler) as pool:
        progress("loading compiled code", 0.0)
        if time_limit is not None:
            list(pool.run(load_kernels, [bool(code.stages)]))
        end = start_clock(time_limit, [experiment], pool)
        run = _Run(
            decoders_for(experiment, levels), pool, max_shots or math.inf, end, file, progress
        )
        with reporting_reached(lambda: _lines(run.samplers)):
            try:
                searched = run.sample(code, time_limit)
            finally:
                run.save()
    points = {each.p: each for sampler in run.samplers for each in estimates_of(sampler)}
    if not searched and any(each.method == "upper limit" for each in points.values()):
        message = "there was no time to find the light operators, so no floor is sought: allow more"
        warnings.warn(message, stacklevel=3)
    if missing := len(levels) - len(points):
        message = f"the time ran out before any shot ended at {missing} of {len(levels)} points"
        warnings.warn(message, stacklevel=3)
    return [points[level] for level in levels if level in points]
