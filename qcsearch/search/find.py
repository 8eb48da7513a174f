"""`find`: from a shape to a certified, validated catalog."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from qcsearch.catalog.checkpoints import Checkpoints
from qcsearch.catalog.labels import relabel
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.catalog.shipped import published_entry
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.noise_levels import validation_p
from qcsearch.distance.bounds import SOLVERS
from qcsearch.distance.trellis.engine import require_taken
from qcsearch.error_rates.simulation.monte_carlo import Stop
from qcsearch.search import validation
from qcsearch.search.design.pairs.exit_search import ExitSearch, require_designable
from qcsearch.search.design.pairs.forecast import Target
from qcsearch.search.find_stages import FindRun
from qcsearch.search.preparation import choose_rng_seed, compile_kernels, require_decodable
from qcsearch.search.sieve.distance_search import DistanceSearch
from qcsearch.search.sieve.families import require_family
from qcsearch.search.sieve.packed_paths import fits_sieve
from qcsearch.search.sieve.samplers import choose_sampler
from qcsearch.search.sieve.units import FILTERS
from qcsearch.seeds.shape import Shape, checked_shape, pair_ebit_rate, pair_rate
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice, require_positive
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import Deadline, Progress, no_progress
from qcsearch.support.textfiles import PathLike
from qcsearch.version import __version__

OBJECTIVES = ("balanced", "outer", "inner", "wer")
STRATEGIES = ("anneal", "random")
DEFAULT_SECONDS = 50.0

# Past these sizes a shot is too slow for a short stage of `find`. `validate` has no such limit.
_WER_STAGE_EDGE_BITS = 14
_VALIDATION_EDGE_BITS = 17
_LEAST_SEARCH_SECONDS = 0.5


@dataclass(frozen=True, kw_only=True)
class SearchReport:
    """What one run of `find` found.

    Attributes:
        catalog: The entries kept, the best first.
        published: The seed of this shape in arXiv:0712.2888, if it has one.
        counts: How many candidates were `sampled`, were removed by each filter of the sieve, and
            `passed`.
        wer_counts: The same for the search by EXIT curves.
        standings: The entries ranked by their simulated WER, if they were validated.
        notes: What the run left out or could not finish.
        rng_seed: The seed of the run's random streams.
        seconds: The time that the run took.
    """

    catalog: Catalog
    published: Entry | None
    counts: Mapping[str, int]
    wer_counts: Mapping[str, int]
    standings: tuple[validation.Standing, ...]
    notes: tuple[str, ...]
    rng_seed: int
    seconds: float

    def to_json(self) -> dict[str, Any]:
        """The catalog, with the rest of the report in its field `run`."""
        run = {
            "counts": dict(self.counts),
            "wer_counts": dict(self.wer_counts),
            "standings": [standing.to_json() for standing in self.standings],
            "notes": list(self.notes),
            "rng_seed": self.rng_seed,
            "seconds": round(self.seconds, 1),
        }
        return {**self.catalog.to_json(), "run": run}


def _self_target(shape: Shape, qubits: int, p: float | None) -> Target:
    rate, ebit_rate = pair_rate(shape, shape), pair_ebit_rate(shape, shape)
    channel = PauliChannel(validation_p(rate, PauliChannel(0), ebit_rate) if p is None else p)
    return Target(
        qubits=qubits,
        rate=rate,
        channel=channel,
        floor_channel=channel,
        floor_weight=0,
        iterations=8,
    )


def _wer_places(shape: Shape, objective: str, strategy: str, keep: int, asked: int | None) -> int:
    """How many of the entries are chosen for their decoding."""
    if objective == "wer":
        require_designable(shape)
        return keep
    if asked is not None:
        if not 0 <= asked < keep:
            raise InputError(
                f"WER seeds must be from 0 to {keep - 1}, fewer than keep, not {asked}"
            )
        if asked:
            require_designable(shape)
        return asked
    wanted = objective == "balanced" and strategy == "anneal" and shape.k < shape.n
    return min(3, (keep + 1) // 3) if wanted and shape.edge_bits <= _WER_STAGE_EDGE_BITS else 0


@normalized
def find(
    n: int,
    k: int,
    m: int,
    *,
    ebits: int = 0,
    objective: str = "balanced",
    strategy: str = "anneal",
    family: str | None = None,
    sampler: str | None = None,
    samples: int | None = None,
    time_limit: float | None = None,
    keep: int = 10,
    wer_seeds: int | None = None,
    solver: str = "sat",
    validate: bool = True,
    qubits: int = validation.QUBITS,
    p: float | None = None,
    output: PathLike | None = None,
    rng_seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> SearchReport:
    """Search for good seeds of one shape, and merge at most `keep` of them into `output`.

    Args:
        n: Physical qubits a step.
        k: Logical qubits a step.
        m: Memory qubits.
        ebits: How many of a step's n-k ancillas are halves of Bell pairs. Seeds may then be
            recursive. Those rank above all others as inner seeds, and among themselves by their
            lightest paths of logical weight 2.
        objective: `outer` keeps the least F, `inner` the least F1, `balanced` the Pareto front of
            both, and `wer` the least WER of a seed with itself.
        strategy: `anneal`, or `random` for the paper's uniform sampling.
        family: Search only `general`, GF(4)-`linear` or `css` seeds. By default, annealing gives
            a few chains to each of the last two.
        sampler: What draws general seeds: `galois`, or its compiled twin `packed`. The default is
            `galois`, but for the strategy `random` with m <= 10 and 2m+n+k <= 24.
        samples: Candidates to try. With no time limit, this and `rng_seed` fix the entries.
        time_limit: Seconds for the whole run, but for a first run's compiling. It is 50 if
            `samples` is not given either.
        keep: The most entries to keep.
        wer_seeds: How many of them to choose by their WER with themselves. By default up to 3, in
            a balanced annealing.
        solver: The engine that proves the entries' distances: `sat`, `ilp` or `trellis`.
        validate: Whether to end by simulating each entry with itself.
        qubits: The number K of logical qubits at which WER is judged.
        p: The depolarizing probability at which WER is judged. The default suits the rate.
        output: A catalog file to merge the entries into, also as the search goes.
        rng_seed: The seed of the random streams. By default a fresh one, which is recorded.
        workers: Threads to use. By default, one a core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with a line about the current stage, and the share of it that is done.

    >>> report = find(2, 1, 2, objective="outer", samples=5000, keep=1, rng_seed=0, validate=False)
    >>> print(report.catalog.entries[0].free_distance)
    3
    """
    began, shape = time.monotonic(), checked_shape(n, k, m, ebits)
    require_choice("objective", objective, OBJECTIVES)
    require_choice("strategy", strategy, STRATEGIES)
    require_choice("solver", solver, SOLVERS)
    require_positive(samples=samples, time_limit=time_limit, keep=keep, qubits=qubits)
    require_family(family, shape)
    sampler = choose_sampler(sampler, strategy, family, shape)
    if solver == "trellis":
        require_taken(shape)
    rng_seed, target = choose_rng_seed(rng_seed), _self_target(shape, qubits, p)
    if samples is None and time_limit is None:
        time_limit = DEFAULT_SECONDS
    provenance = {
        "command": "find",
        "objective": objective,
        "strategy": strategy,
        "sampler": sampler,
        "rng_seed": rng_seed,
        "samples": samples,
        "time_limit": time_limit,
        "keep": keep,
        "wer_seeds": wer_seeds,
        "only_family": family,
        "qubits": qubits,
        "p": target.channel.p,
        "qcsearch": __version__,
    }
    search = FindRun(
        DistanceSearch(shape, objective, strategy, family, keep, solver, rng_seed, sampler),
        ExitSearch(
            shape, None, target, family, rng_seed, anneal=strategy == "anneal", sampler=sampler
        ),
        target,
        provenance,
        _wer_places(shape, objective, strategy, keep, wer_seeds),
    )
    notes = []
    if validate and shape.edge_bits > _VALIDATION_EDGE_BITS:
        validate = False
        notes.append("Not validated: this shape is too slow to decode for a short validation.")
    if validate or search.wer_places:
        require_decodable(shape, shape, qubits)
    checkpoints = Checkpoints(output, search.snapshot)
    standings = []
    with open_pool(workers, scheduler) as pool:
        decoder = validate or search.wer_places > 0
        compiled = compile_kernels(pool, progress, decoder=decoder)
        # Loading the kernels counts against the limit, but compiling them does not.
        spent = 0 if compiled else time.monotonic() - began
        end = Deadline.after(time_limit and time_limit - spent).at_least(_LEAST_SEARCH_SECONDS)
        with checkpoints.saving_on_interrupt():
            search.run(pool, samples, end.share(0.86 if validate else 1), checkpoints, progress)
        catalog = Catalog.of(list(search.certified.values()))
        relabel(catalog.entries)
        checkpoints.finish(catalog)
        if validate and catalog.entries:
            seeds = [entry.seed for entry in catalog.entries]
            groups = validation.plan_trials(
                seeds, [qubits], [target.channel.p], target.channel, rng_seed=rng_seed
            )
            stop = Stop(min(2000, max(64, 2**23 >> shape.edge_bits)), 40, end, end)
            try:
                standings = validation.run_trials(
                    groups, stop, pool, partial(validation.record, catalog), progress
                )
            finally:
                checkpoints.finish(catalog)
            if skipped := sum(map(len, groups)) - len(standings):
                notes.append(f"Time ran out before {skipped} of the seeds could be validated.")
    if dropped := len(search.claims()) - len(catalog.entries):
        notes.append(f"Time ran out before {dropped} more seeds could be certified.")
    notes += [
        f"{entry.name}: {solver} ran out of time or effort, so the trellis's exact value stands."
        for entry in catalog.entries
        if any(
            bound and not (bound.timed_out or bound.infinite) and bound.method != solver
            for bound in (entry.free_distance, entry.d1)
        )
    ]
    if any(entry.recursive and entry.d2 is None for entry in catalog.entries):
        notes.append("Past the table d2 is not counted, so recursive seeds rank by F alone.")
    if not fits_sieve(shape):
        notes.append(
            "Past the sieve's limit: seeds were sampled at random and ranked by their bounds."
        )
    return SearchReport(
        catalog=catalog,
        published=published_entry(shape),
        counts={name: search.distance_search.counts[name] for name in FILTERS},
        wer_counts=dict(search.exit_search.counts),
        standings=tuple(standings),
        notes=tuple(notes),
        rng_seed=rng_seed,
        seconds=time.monotonic() - began,
    )
