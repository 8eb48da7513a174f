"""Measures word and qubit error rates.

Shots are numbered, and always counted in that order. A run therefore holds the first N shots of
its experiment, whichever finished first, and a later run goes on from N.
"""

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import tee

import numpy as np

from qcsearch.codes.block import BlockCode
from qcsearch.codes.channel import DEPOLARIZING
from qcsearch.codes.mixture import Mixture
from qcsearch.error_rates.exit_charts.pairing import warn_if_above_threshold
from qcsearch.error_rates.results.results_file import ResultsFile
from qcsearch.error_rates.results.rows import MAX_FAILED_SHOTS
from qcsearch.error_rates.results.tally import Tally, point_text
from qcsearch.error_rates.simulation import post_selection
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.shots import Outcomes, ShotRange, run_shots
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import TINY_SEED, Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import (
    CatastrophicSeedWarning,
    InputError,
    is_stopping,
    reporting_reached,
    require_non_negative,
    require_positive,
)
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import NEVER, Deadline, Pool, Progress, no_progress
from qcsearch.support.textfiles import PathLike

_BATCH_SECONDS = 2.0
_BATCH_QUBITS = 8_000_000
_VECTOR = 16
# Seconds past the cutoff at which the decoder hands in the shots that it has, and at which an
# iteration that is still running is left behind.
_HAND_IN, _GIVE_UP = 0.5, 1.2


@dataclass(frozen=True)
class Stop:
    """A point ends at whichever of these comes first.

    No batch of shots begins after `deadline`, but for the first. Those under way are given up
    soon after `cutoff`, which is the end of the whole run.
    """

    shots: int | None = None
    errors: int | None = None
    deadline: Deadline = NEVER
    cutoff: Deadline = NEVER

    def share_done(self, tally: Tally) -> float:
        errors, judged = post_selection.fewest_errors(tally), post_selection.least_judged(tally)
        share = max(tally.shots / (self.shots or math.inf), errors / (self.errors or math.inf))
        return share if judged == tally.shots else min(share, judged / tally.shots)


def _batches(experiment: Experiment, known: Tally, stop: Stop, workers: int) -> Iterator[ShotRange]:
    """Batches that grow: small ones stop soon, and large ones keep the lanes full."""
    usual = min(experiment.iterations, 8) if experiment.early_stop else experiment.iterations
    shot_seconds = experiment.code._seconds * usual
    largest = min(_BATCH_SECONDS / shot_seconds, _BATCH_QUBITS / experiment.code.length)
    first, last = post_selection.least_judged(known), max(stop.shots or math.inf, known.shots)
    done = 0
    while first < last and not (done and stop.deadline.passed):
        growing = max(2 * _VECTOR, done / workers / 2) if stop.errors else math.inf
        fair = (last - first) / workers if stop.shots else math.inf
        size = min(
            largest, growing, max(fair, 4 * _VECTOR), stop.deadline.remaining / 8 / shot_seconds
        )
        shots = int(min(max(1, math.ceil(size / _VECTOR)) * _VECTOR, last - first))
        yield ShotRange(experiment, first, shots, deadline=stop.cutoff.later(_HAND_IN))
        first, done = first + shots, done + shots


def _tally_outcomes(
    known: Tally, outcomes: Outcomes, start: int, end: int | None, failures: int
) -> Tally:
    """The shots that follow the known ones. Together they name at most `failures` failed shots."""
    wrong = outcomes.wrong_qubits[start:end]
    failed = np.flatnonzero(wrong)
    converged, room = outcomes.converged[start + failed], max(0, failures - len(known.failed_shots))
    return Tally(
        metadata=known.metadata,
        shots=len(wrong),
        errors=len(failed),
        qubit_errors=int(wrong.sum()),
        qubit_errors_squared=int((wrong**2).sum()),
        iterations=int(outcomes.iterations[start:end].sum()),
        seconds=outcomes.seconds * len(wrong) / max(1, len(outcomes.wrong_qubits)),
        unconverged_errors=int((~converged).sum()),
        converged_errors=int(converged.sum()),
        flagged_errors=int(outcomes.flagged[start + failed].sum()),
        failed_shots=tuple((known.shots + failed[:room]).tolist()),
    )


def _unseen_part(
    outcomes: Outcomes,
    first: int,
    stop: Stop,
    failures: int,
    thresholds: Sequence[float],
    known: Tally,
) -> Tally:
    """The shots of a batch that follow the known ones, up to the error that ends the point."""
    start, asked = known.shots - first, known._at_thresholds(thresholds)
    if post_selection.least_judged(asked) < first:
        raise InputError("the result file lost rows while new ones were being added")
    end = None
    if stop.errors:
        errors = post_selection.running_fewest_errors(asked, outcomes, first)
        ends = start + np.flatnonzero(errors[start:] >= stop.errors)
        end = int(ends[0]) if len(ends) else None
    selected = post_selection.selected(known, thresholds, outcomes, first, end)
    return replace(_tally_outcomes(known, outcomes, start, end, failures), post_selection=selected)


def measure(
    experiment: Experiment,
    stop: Stop,
    pool: Pool,
    *,
    file: ResultsFile | None = None,
    failures: int = 0,
    thresholds: Sequence[float] = (),
    progress: Progress = no_progress,
) -> Tally:
    """Run one point, going on from what the file holds."""
    total = blank = Tally(metadata=experiment.metadata())
    if file is not None:
        total = blank + file.totals.get(experiment.strong_id, blank)
    total = total._at_thresholds(thresholds)
    if stop.share_done(total) >= 1 or stop.cutoff.later(_HAND_IN).passed:
        return total
    progress(label(total), stop.share_done(total))
    batches, asked = tee(_batches(experiment, total, stop, pool.size))
    with (
        reporting_reached(lambda: [summary(total)] if total.shots or is_stopping() else []),
        closing(pool.run(run_shots, batches, stop.cutoff.later(_GIVE_UP))) as results,
    ):
        for outcomes, batch in zip(results, asked, strict=False):
            unseen = partial(_unseen_part, outcomes, batch.first, stop, failures, thresholds)
            # Counted before it is written, so that a full disk still leaves it to report.
            total += unseen(total)
            if file is not None:
                total = blank + file.extend(experiment.strong_id, blank, unseen)
                total = total._at_thresholds(thresholds)
            progress(summary(total), stop.share_done(total))
            if stop.share_done(total) >= 1 or len(outcomes.wrong_qubits) < batch.shots:
                break
    return total


def label(tally: Tally) -> str:
    return point_text(tally.metadata)


def summary(tally: Tally) -> str:
    if not tally.shots:
        return f"{label(tally)}: no shot had ended"
    selections = (
        f"; at confidence {each.min_confidence!r}, {each.errors:,} errors in {each.kept:,} kept"
        f" of {each.shots:,}"
        for each in sorted(tally.post_selection, key=lambda each: -each.min_confidence)
    )
    return f"{label(tally)}: WER {tally}{''.join(selections)}"


def _in_miniature(point: Experiment) -> Experiment:
    """An experiment that runs the same kernels."""
    channel = replace(point.channel, p=0.3, ratios=DEPOLARIZING)
    if point.outer is None:
        return Experiment.of(BlockCode(["XXXX", "ZZZZ"]), channel, algorithm=point.algorithm)
    return Experiment(
        outer=TINY_SEED,
        inner=point.inner and TINY_SEED,
        qubits=4,
        checks=min(point.checks, 4),
        lean_checks=point.lean_checks,
        tail_biting=point.tail_biting,
        channel=channel,
    )


def start_clock(time_limit: float | None, points: Sequence[Experiment], pool: Pool) -> Deadline:
    """Compile or load the decoder first, so that a first run does not spend its time on that."""
    if time_limit is not None:
        tiny = dict.fromkeys(map(_in_miniature, points))
        list(pool.run(run_shots, (ShotRange(experiment, 0, 4) for experiment in tiny)))
    return Deadline.after(time_limit)


def warn_if_unmeasured(tallies: Sequence[Tally], points: int | None = None) -> None:
    """`points` is how many were asked for, if some have no tally at all."""
    points = points or len(tallies)
    if count := points - sum(tally.shots > 0 for tally in tallies):
        message = f"the time ran out before any shot ended at {count} of {points} points"
        warnings.warn(message, stacklevel=4)


def warn_if_capped(tallies: Sequence[Tally]) -> None:
    """A block code has no list size that was chosen for it."""
    for tally in tallies:
        if tally.metadata.get("algorithm") == "list" and 2 * tally.flagged_errors > tally.errors:
            warnings.warn(
                f"{label(tally)}: {tally.flagged_errors:,} of the {tally.errors:,} errors are of "
                "lists that were cut short, so this WER is the decoder's, and the code's own may "
                "be far lower",
                stacklevel=4,
            )


def lone_seeds(experiment: Experiment) -> list[Seed]:
    """Those of a plain pair. Beside a mixture, a catastrophic seed is a valid stage.

    A tail-biting code uses no encoder of its seed.
    """
    stages = experiment.outer, experiment.inner
    mixed = experiment.tail_biting or any(isinstance(stage, Mixture) for stage in stages)
    return [stage for stage in stages if isinstance(stage, Seed) and not mixed]


def warn_if_catastrophic(seeds: Iterable[Seed | None]) -> None:
    for seed in dict.fromkeys(seeds):
        if seed is not None and KernelGraph(seed).catastrophic:
            message = f"seed {seed.name} is catastrophic: a few errors can ruin a whole block"
            warnings.warn(message, CatastrophicSeedWarning, stacklevel=4)


@normalized
def simulate(
    experiments: Experiment | Iterable[Experiment],
    *,
    max_shots: int | None = None,
    max_errors: int | None = None,
    time_limit: float | None = None,
    min_confidence: Sequence[float] = (),
    output: PathLike | None = None,
    failures: int = 100,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> list[Tally]:
    """Measure each experiment until it has `max_shots` shots or `max_errors` word errors.

    With no limit at all, each stops at 10,000 shots or 100 errors. If the run is interrupted, the
    notes of the exception give the counts reached.

    Args:
        experiments: One experiment, or several to run in turn.
        max_shots: The most shots of each.
        max_errors: The word errors at which each ends. With thresholds, they are counted among the
            shots that the strictest keeps, which may take very long: give another limit too.
        time_limit: Seconds, shared among the experiments. One for which no time is left has no
            shots, and gets a warning.
        min_confidence: Up to 100 thresholds. Each tally's `post_selection` then counts the shots
            whose confidence is that or more. Stored shots are decoded again for a new threshold.
        output: A result file to append to. The counts already there count toward the limits.
        failures: How many failed shots of each have their numbers recorded, up to 4,000.
        workers: Threads to use, by default one a core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with a line of text, and the share of the current point that is done.

    >>> import qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> point = Experiment(outer=seed, qubits=4, channel=qcsearch.PauliChannel(0.05))
    >>> [(tally.errors, tally.shots) for tally in simulate(point, max_shots=4000)]
    [(320, 4000)]
    >>> (tally,) = simulate(point, max_shots=4000, min_confidence=[2, 4])
    >>> [(each.errors, each.kept) for each in tally.post_selection]
    [(32, 3390), (6, 2666)]
    """
    require_positive(max_shots=max_shots, max_errors=max_errors, time_limit=time_limit)
    require_non_negative(failures=failures)
    if failures > MAX_FAILED_SHOTS:
        raise InputError(f"{failures:,} failures is past the limit of {MAX_FAILED_SHOTS:,} a point")
    if max_shots is None and max_errors is None and time_limit is None:
        max_shots, max_errors = 10_000, 100
    points = [experiments] if isinstance(experiments, Experiment) else list(experiments)
    thresholds = post_selection.checked_thresholds(min_confidence or (), points)
    warn_if_catastrophic(seed for point in points for seed in lone_seeds(point))
    file = None
    if output is not None:
        file = ResultsFile(output)
        file.open_to_append(point.strong_id for point in points)
    warn_if_above_threshold(points, max_shots, max_errors, time_limit)
    tallies: list[Tally] = []
    with reporting_reached(lambda: map(summary, tallies)), open_pool(workers, scheduler) as pool:
        end = start_clock(time_limit, points, pool)
        for index, point in enumerate(points):
            stop = Stop(max_shots, max_errors, end.share(1 / (len(points) - index)), end)
            tally = measure(
                point,
                stop,
                pool,
                file=file,
                failures=failures,
                thresholds=thresholds,
                progress=progress,
            )
            tallies.append(tally)
    warn_if_unmeasured(tallies)
    warn_if_capped(tallies)
    post_selection.warn_if_behind(tallies)
    return tallies
