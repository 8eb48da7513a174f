"""`estimate`: word error rates of one finite code, far below what shots can count."""

import math
import time
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qcsearch.codes.channel import PauliChannel, require_memoryless, require_qubits_alike
from qcsearch.codes.finite import Code
from qcsearch.error_rates.estimation.estimate_file import EstimateFile
from qcsearch.error_rates.estimation.figure import Estimate
from qcsearch.error_rates.estimation.sampling import HIGHEST_P, Sampler, sharing_decoders
from qcsearch.error_rates.estimation.strata import load_kernels
from qcsearch.error_rates.estimation.suspects import NO_SUSPECTS, Suspects, find_suspects
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import lone_seeds, warn_if_catastrophic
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


def _suspects(code: Code, deadline: Deadline) -> Suspects:
    """None at all if the search is cut short, for no later run could find the same ones."""
    suspects = interruptibly(lambda: find_suspects(code, deadline))
    if suspects is None:
        warnings.warn(
            "there was no time to find the light operators, so no floor is sought, and the "
            "interval is wider: allow more time",
            stacklevel=4,
        )
    return suspects or NO_SUSPECTS


def _sample(
    samplers: list[Sampler],
    pool: Pool,
    max_shots: float,
    end: Deadline,
    file: EstimateFile | None,
    progress: Progress,
) -> None:
    """Give each sampler a round in turn, the one with the fewest iterations first."""
    running, used, saved_at = list(samplers), end.meter(), time.monotonic()
    while running and not end.passed:
        sampler = min(running, key=lambda each: each.iterations / len(each.targets))
        left = max_shots * len(sampler.targets) - sampler.shots
        if left <= 0 or not sampler.run_round(pool, left, end):
            running.remove(sampler)
        done = sum(each.shots / len(each.targets) for each in samplers) / max_shots / len(samplers)
        done = max(done, used())
        progress(f"estimating: {'; '.join(_lines([sampler])[:2])}", done)
        if file is not None and time.monotonic() - saved_at > _SAVE_SECONDS:
            file.save(samplers, estimates_of)
            saved_at = time.monotonic()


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

    For the waterfall, shots are drawn from stronger noise. For the floor, half of a light logical
    operator is planted in each. The real decoder runs on all of them, and each failure is
    reweighted. Where too little is known, the figure is an upper limit, which may be weak. A point
    is left out, with a warning, if no shot ended in time.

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
    warn_if_catastrophic(lone_seeds(experiment))
    file = None if output is None else EstimateFile(output)
    if max_shots is None and time_limit is None:
        time_limit = DEFAULT_SECONDS
    samplers: list[Sampler] = []
    with reporting_reached(lambda: _lines(samplers)), open_pool(workers, scheduler) as pool:
        progress("loading compiled code", 0.0)
        if time_limit is not None:
            list(pool.run(load_kernels, [not code.stages]))
        end = Deadline.after(time_limit)
        progress("finding light logical operators", 0.0)
        told = decoders_for(experiment, levels)
        stored = [file.strata(each.strong_id) if file else {} for each in told]
        # Stored shots were planted around the whole search's operators, whatever that takes now.
        resuming = any(law.planted for strata in stored for law in strata)
        suspects = _suspects(code, NEVER if resuming else end.share(0.5))
        for (each, targets), strata in zip(told.items(), stored, strict=True):
            samplers.append(Sampler(each, targets, suspects))
            samplers[-1].adopt(strata, pool)
        if resuming and time_limit is not None:
            end = end.at_least(time_limit / 2)
        try:
            _sample(samplers, pool, max_shots or math.inf, end, file, progress)
        finally:
            if file is not None:
                file.save(samplers, estimates_of)
    found = {each.metadata["p"]: each for sampler in samplers for each in estimates_of(sampler)}
    if missing := len(levels) - len(found):
        message = f"the time ran out before any shot ended at {missing} of {len(levels)} points"
        warnings.warn(message, stacklevel=3)
    return [found[level] for level in levels if level in found]
