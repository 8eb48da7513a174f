"""`design`: the pair of seeds with the lowest word error rate."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from qcsearch.catalog.checkpoints import Checkpoints, follow
from qcsearch.catalog.labels import relabel
from qcsearch.catalog.model import Catalog, Entry, Pair
from qcsearch.catalog.simulations import to_record
from qcsearch.codes.channel import PauliChannel, require_qubits_alike
from qcsearch.codes.noise_levels import validation_p, waterfall_p
from qcsearch.error_rates.exit_charts.tunnel import exit_threshold
from qcsearch.error_rates.results.tally import Tally
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import Stop, measure, warn_if_unmeasured
from qcsearch.error_rates.simulation.shots import seconds_per_iteration
from qcsearch.search.design.pairs.exit_search import ExitSearch, require_designable
from qcsearch.search.design.pairs.forecast import Target
from qcsearch.search.design.pairs.racing import Finalist, choose_finalists, race
from qcsearch.search.design.reporting import is_file, missed_targets, run_fields, simulate_line
from qcsearch.search.preparation import choose_rng_seed, compile_kernels, require_decodable
from qcsearch.search.sieve.certification import Claim, certify, describe
from qcsearch.search.sieve.families import require_family
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import as_shape, pair_ebit_rate, pair_rate
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import require_non_negative, require_positive
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import Deadline, Progress, no_progress
from qcsearch.support.textfiles import PathLike
from qcsearch.version import __version__

DEFAULT_SECONDS = 300.0
ERRORS_REPORTED = 200
_TARGETS = 0.2, 0.01
_ADVICE = (
    "Try a lower --p or other shapes, or --rate and --length, which need no shapes.",
    "Try a lower --floor-p, more --floor-weight or more outer memory, or --rate and --length.",
)
_FINALISTS = 8
_THRESHOLD_STEPS = 60_000
_LEAST_SHOT_SECONDS = 0.3


@dataclass(frozen=True, kw_only=True)
class DesignReport:
    """The winning pair of a `design`.

    Attributes:
        catalog: Its entries, and the pair with its simulations.
        outer: The outer seed, under its name in the output.
        inner: The inner seed, likewise.
        tallies: Its rates at the waterfall and the floor, on shots that took no part in the choice.
        exit_threshold: The threshold that its EXIT curves predict.
        counts: How many seeds were sampled, rejected and measured.
        rng_seed: The seed of the search.
        seconds: How long the run took.
        misses: A sentence, with what to try, for each target that those rates miss: a WER of 0.2
            at the waterfall, and 0.01 at the floor.
    """

    catalog: Catalog
    outer: Seed
    inner: Seed
    tallies: tuple[Tally, ...]
    exit_threshold: float
    counts: Mapping[str, int]
    rng_seed: int
    seconds: float
    misses: tuple[str, ...] = ()

    def check_command(self, output: PathLike) -> str:
        """The `simulate` line that measures the pair, as stored in `output`, on other shots.

        Args:
            output: The catalog file.
        """
        seeds = {"outer": self.outer, "inner": self.inner}
        code = {
            role: f"{output}:{seed.name}" if is_file(output) else seed.inline()
            for role, seed in seeds.items()
        }
        qubits = self.tallies[0].metadata["qubits"]
        return simulate_line({**code, "qubits": qubits}, self.tallies, self.rng_seed)

    def to_json(self, output: PathLike) -> dict[str, Any]:
        """The catalog, with the rest of the report in its field `run`.

        Args:
            output: The catalog file, which the `check` command names.
        """
        return run_fields(self, output)


@dataclass
class _Design:
    exit_search: ExitSearch
    name: str | None
    provenance: dict[str, Any]
    finalists: list[Finalist] = field(default_factory=list)
    described: dict[tuple[Seed, str], Entry] = field(default_factory=dict)

    def claims(self) -> list[Claim]:
        """The outer and the inner seed of the best pair so far."""
        for pair in self.finalists or self.exit_search.ranked:
            return [
                Claim(
                    replace(seed, name=f"{self.name}-{role}") if self.name else seed,
                    {**self.provenance, "role": role},
                )
                for role, seed in (("outer", pair.outer), ("inner", pair.inner))
            ]
        return []

    def catalog(self, entries: list[Entry]) -> Catalog:
        if not entries:
            return Catalog.of([])
        outer, inner = entries
        if outer.inline == inner.inline:
            entries, inner = [outer], outer
        relabel(entries)
        name = self.name or f"pair-{outer.name[-8:]}-{inner.name[-8:]}"
        pair = Pair(
            name=name, outer=outer.name, inner=inner.name, found=self.provenance, simulations=[]
        )
        return Catalog.of(entries, [pair])

    def entry(self, claim: Claim) -> Entry:
        """A seed's spectra are counted once, however often it is saved."""
        key = claim.seed, claim.found["role"]
        if key not in self.described:
            self.described[key] = describe(claim)
        return self.described[key]

    def snapshot(self) -> Catalog:
        return self.catalog([self.entry(claim).model_copy() for claim in self.claims()])


def _threshold_steps(experiment: Experiment, until: Deadline) -> int:
    """As many trellis steps for each EXIT curve as there is time for."""
    # A curve fills the decoder's sixteen lanes, and a threshold takes about two of each stage.
    seconds = 32 * seconds_per_iteration(experiment) / experiment.code.blocks[0].steps
    return int(max(1, min(_THRESHOLD_STEPS, until.remaining / seconds)))


@normalized
def design(
    outer: tuple[int, ...],
    inner: tuple[int, ...],
    *,
    qubits: int = 1000,
    p: float | None = None,
    floor_p: float | None = None,
    floor_weight: float = 200.0,
    channel: PauliChannel | None = None,
    iterations: int = 32,
    family: str | None = None,
    samples: int | None = None,
    time_limit: float | None = None,
    name: str | None = None,
    output: PathLike | None = None,
    rng_seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> DesignReport | None:
    """Search for the pair of these shapes with the least WER(p) + floor_weight * WER(floor_p).

    Returns None if no valid pair was met.

    Args:
        outer: The outer seed's shape (n, k, m), or (n, k, m, ebits).
        inner: The inner seed's.
        qubits: The logical qubits of the block.
        p: Where the waterfall is judged. By default it suits the rate.
        floor_p: Where the floor is judged, by default about 0.8 p.
        floor_weight: How much more a word lost on the floor counts.
        channel: The kind of noise, depolarizing by default. Its own p is not used.
        iterations: The most turbo iterations a shot.
        family: `general`, `linear` or `css`, to search that family alone.
        samples: The seeds to measure. With no time limit, this and `rng_seed` fix the result.
        time_limit: Seconds for the whole run: 300 if `samples` is not given either.
        name: The pair's name. Its seeds are then NAME-outer and NAME-inner.
        output: A catalog file to merge into, during the search and at its end.
        rng_seed: Seeds the search. By default a fresh one is drawn, and recorded.
        workers: Threads to use, by default one a core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with a line of text, and the share of the current stage that is done.

    >>> design((2, 1, 1), (2, 1, 1), qubits=10, samples=8, rng_seed=0).outer.shape
    Shape(n=2, k=1, m=1)
    """
    shapes = as_shape(outer), as_shape(inner)
    require_positive(samples=samples, time_limit=time_limit, qubits=qubits, iterations=iterations)
    require_non_negative(floor_weight=floor_weight)
    require_family(family, *shapes)
    require_designable(*shapes)
    require_decodable(*shapes, qubits)
    noise, rate = channel or PauliChannel(0), pair_rate(*shapes)
    require_qubits_alike(noise, "a design needs")
    ebit_rate = pair_ebit_rate(*shapes)
    usual_p, usual_floor_p = (
        level(rate, noise, ebit_rate) for level in (waterfall_p, validation_p)
    )
    p = usual_p if p is None else p
    floor_p = round(p * usual_floor_p / usual_p, 4) if floor_p is None else floor_p
    target = Target(
        qubits=qubits,
        rate=rate,
        channel=noise.at(p),
        floor_channel=noise.at(floor_p),
        floor_weight=floor_weight,
        iterations=iterations,
    )
    rng_seed = choose_rng_seed(rng_seed)
    if samples is None and time_limit is None:
        time_limit = DEFAULT_SECONDS
    provenance = {
        "command": "design",
        "rng_seed": rng_seed,
        "samples": samples,
        "time_limit": time_limit,
        "qubits": qubits,
        "channel": noise.describe(),
        "p": p,
        "floor_p": floor_p,
        "floor_weight": floor_weight,
        "iterations": iterations,
        "only_family": family,
        "qcsearch": __version__,
    }
    state = _Design(ExitSearch(*shapes, target, family, rng_seed), name, provenance)
    checkpoints, began = Checkpoints(output, state.snapshot), time.monotonic()
    run = partial(follow, checkpoints=checkpoints, progress=progress)
    with open_pool(workers, scheduler) as pool, checkpoints.saving_on_interrupt():
        compile_kernels(pool, progress, decoder=True)
        end = Deadline.after(time_limit)
        until = end.share(0.6)
        run(state.exit_search.run(pool, samples, until), state.exit_search.status, until)
        count = min(_FINALISTS, 2 + int(samples / 200 if samples else end.remaining / 8))
        state.finalists = choose_finalists(state.exit_search.ranked, count, end.share(0.3))
        until = end.share(0.65)
        if not state.finalists:
            return None
        run(
            race(state.finalists, target, pool, rng_seed, samples, until),
            lambda: "racing the finalists",
            until,
        )
        checkpoints.save()
        claims = [
            claim._replace(solver="sat", deadline=end.share(0.25), described=state.entry(claim))
            for claim in state.claims()
        ]
        catalog = state.catalog(list(pool.run(certify, claims)))
        winner = replace(state.finalists[0], outer=claims[0].seed, inner=claims[1].seed)
        steps = _threshold_steps(winner.experiment(target, noise, rng_seed), end.share(0.3))
        threshold = exit_threshold(
            winner.outer, winner.inner, channel=noise, iterations=iterations, steps=steps
        )
        tallies, most_shots = [], samples and -(-samples // 4)
        end = end.at_least(_LEAST_SHOT_SECONDS)
        for level, share in ((target.channel, 0.4), (target.floor_channel, 1.0)):
            stop = Stop(most_shots, ERRORS_REPORTED, end.share(share), cutoff=end)
            tallies.append(
                measure(winner.experiment(target, level, rng_seed), stop, pool, progress=progress)
            )
    warn_if_unmeasured(tallies)
    catalog.pairs[0].simulations = [to_record(tally) for tally in tallies]
    names = checkpoints.finish(catalog)
    pair = catalog.pairs[0]
    return DesignReport(
        catalog=catalog,
        outer=replace(winner.outer, name=names.get(pair.outer, pair.outer)),
        inner=replace(winner.inner, name=names.get(pair.inner, pair.inner)),
        tallies=tuple(tallies),
        exit_threshold=threshold,
        counts=dict(state.exit_search.counts),
        rng_seed=rng_seed,
        seconds=time.monotonic() - began,
        misses=missed_targets(tallies, _TARGETS, _ADVICE),
    )
