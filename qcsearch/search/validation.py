"""Ranks the entries of a catalog by simulated word error rate."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any

from qcsearch.catalog.labels import relabel
from qcsearch.catalog.merging import merged_simulations
from qcsearch.catalog.model import Catalog
from qcsearch.catalog.shipped import load_catalog, published_entry
from qcsearch.catalog.simulations import to_simulation
from qcsearch.catalog.store import editing
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.noise_levels import validation_p
from qcsearch.error_rates.results.tally import Tally
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import (
    Stop,
    measure,
    start_clock,
    summary,
    warn_if_catastrophic,
    warn_if_unmeasured,
)
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import pair_ebit_rate, pair_rate
from qcsearch.support import outputs
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, reporting_reached, require_choice, require_positive
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import Pool, Progress, no_progress
from qcsearch.support.textfiles import PathLike

QUBITS = 200
ROLES = ("outer", "inner")


@dataclass(frozen=True, kw_only=True)
class Standing:
    """A seed's place among those of its rate and its ebits, measured under the same conditions.

    Attributes:
        name: The seed's name.
        tally: Its measured rates.
        published: Whether it is a seed of arXiv:0712.2888.
        rank: Its place by WER, from 1.
        overlaps: The others whose interval meets its own, so that their order is not established.
    """

    name: str
    tally: Tally
    published: bool
    rank: int = 0
    overlaps: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Standing {self.rank}: {self.name[:100]}, WER {self.tally}>"

    def to_json(self) -> dict[str, Any]:
        """The standing and its tally, as `validate --json` prints them."""
        return {
            "name": self.name,
            "rank": self.rank,
            "published": self.published,
            "overlaps": list(self.overlaps),
            **self.tally.to_json(),
        }


@dataclass(frozen=True)
class Trial:
    seed: Seed
    experiment: Experiment
    published: bool


def plan_trials(
    seeds: Sequence[Seed],
    qubits: Sequence[int],
    p: Sequence[float],
    channel: PauliChannel,
    partner: Seed | None = None,
    partner_role: str = "inner",
    erasure: Sequence[float] = (),
    **settings: Any,
) -> list[list[Trial]]:
    """Groups of trials to rank together, each with the published seeds of its shapes."""
    published = [
        entry.seed
        for shape in dict.fromkeys(s.shape for s in seeds)
        if (entry := published_entry(shape))
    ]
    groups: dict[tuple[float, float, int, PauliChannel], list[Trial]] = {}
    kinds = [replace(channel, erasure=each) for each in erasure] or [channel]
    for seed in dict.fromkeys([*seeds, *published]):
        outer, inner = seed, partner or seed
        if partner_role == "outer":
            outer, inner = inner, outer
        rate = pair_rate(outer.shape, inner.shape)
        ebit_rate = pair_ebit_rate(outer.shape, inner.shape)
        levels = p or [
            0 if any(k.erasure for k in kinds) else validation_p(rate, channel, ebit_rate)
        ]
        for size in dict.fromkeys(qubits):
            for noise in dict.fromkeys(kind.at(level) for kind in kinds for level in levels):
                experiment = Experiment(
                    outer=outer, inner=inner, qubits=size, channel=noise, **settings
                )
                trial = Trial(seed, experiment, seed in published)
                groups.setdefault((rate, ebit_rate, size, noise), []).append(trial)
    return list(groups.values())


def _ranked(standings: list[Standing]) -> list[Standing]:
    ordered = sorted(standings, key=lambda standing: standing.tally.wer)
    return [
        replace(
            standing,
            rank=rank,
            overlaps=tuple(
                other.name
                for other in ordered
                if other is not standing and other.tally.overlaps(standing.tally)
            ),
        )
        for rank, standing in enumerate(ordered, start=1)
    ]


def store_tally(catalog: Catalog, seed: Seed, tally: Tally) -> None:
    for entry in catalog.entries:
        if entry.inline == seed.inline():
            entry.simulations = merged_simulations(entry.simulations, [to_simulation(tally)])
    relabel(catalog.entries)


def run_trials(
    groups: list[list[Trial]],
    stop: Stop,
    pool: Pool,
    keep: Callable[[Seed, Tally], None],
    progress: Progress,
) -> list[Standing]:
    """Measure every trial, and pass each seed and its tally to `keep` as soon as it is done.

    A trial for which no time is left gets no standing.
    """
    total, done, standings = sum(map(len, groups)), 0, []
    for group in groups:
        measured = []
        for trial in group:
            progress(f"validating: {trial.seed.name}", done / total)
            share = replace(stop, deadline=stop.deadline.share(1 / (total - done)))
            tally = measure(trial.experiment, share, pool)
            if tally.shots:
                keep(trial.seed, tally)
                name, published = trial.seed.name, trial.published
                measured.append(Standing(name=name, tally=tally, published=published))
            done += 1
        standings += _ranked(measured)
    return standings


@normalized
def validate(
    catalog: Catalog | PathLike,
    *,
    qubits: Sequence[int] = (QUBITS,),
    p: Sequence[float] = (),
    channel: PauliChannel | None = None,
    erasure: Sequence[float] = (),
    partner: Seed | None = None,
    partner_role: str = "inner",
    iterations: int = 8,
    messages: str = "extrinsic",
    max_shots: int = 2000,
    max_errors: int = 100,
    time_limit: float | None = None,
    rng_seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> list[Standing]:
    """Simulate each entry with itself or with a partner, store the results in it, and rank.

    Args:
        catalog: A Catalog, which is updated; a file, which is updated as each result arrives; or a
            shipped name, whose catalog is left as it is.
        qubits: The logical qubits K of each block length to try.
        p: The error probabilities. By default each rate gets one that suits it, or 0 if
            there are erasures.
        channel: The kind of noise, depolarizing by default. Its own p is not used.
        erasure: Erasure probabilities to try, in place of the channel's own.
        partner: A seed to pair each entry with, in place of itself.
        partner_role: The partner's place, `inner` or `outer`.
        iterations: The most turbo iterations a shot.
        messages: `extrinsic`, or `posterior` as in arXiv:0712.2888.
        max_shots: The most shots a point.
        max_errors: The word errors that end a point.
        time_limit: Seconds, shared among the points. One for which no time is left gets no
            standing, and a warning.
        rng_seed: Names the stream of shots.
        workers: Threads to use, by default one a core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with a line of text, and the share of the points that is done.

    >>> [standing.rank for standing in validate("published", qubits=5, max_shots=16)]
    [1, 2, 1]
    """
    require_positive(max_shots=max_shots, max_errors=max_errors, time_limit=time_limit)
    require_choice("partner role", partner_role, ROLES)
    loaded = catalog if isinstance(catalog, Catalog) else load_catalog(catalog)
    path = catalog if not isinstance(catalog, Catalog) and os.path.isfile(catalog) else None
    if path is not None:
        outputs.require_writable(path)
    seeds = [entry.seed for entry in loaded.entries]
    if not seeds:
        raise InputError("the catalog has no entries to validate")
    settings: dict[str, Any] = {
        "iterations": iterations,
        "messages": messages,
        "rng_seed": rng_seed,
    }
    groups = plan_trials(
        seeds, qubits, p, channel or PauliChannel(0), partner, partner_role, erasure, **settings
    )
    warn_if_catastrophic([*seeds, partner])

    tallies: list[Tally] = []

    def keep(seed: Seed, tally: Tally) -> None:
        tallies.append(tally)
        with nullcontext(loaded) if path is None else editing(path) as stored:
            store_tally(stored, seed, tally)

    points = [trial.experiment for group in groups for trial in group]
    with reporting_reached(lambda: map(summary, tallies)), open_pool(workers, scheduler) as pool:
        end = start_clock(time_limit, points, pool)
        standings = run_trials(groups, Stop(max_shots, max_errors, end, end), pool, keep, progress)
    warn_if_unmeasured(tallies, len(points))
    return standings
