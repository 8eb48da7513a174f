"""`find`: from a shape to a certified, validated catalog."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from qcsearch.catalog.model import Catalog, Entry
from qcsearch.catalog.optima import optimum_sentence
from qcsearch.catalog.shipped import published_entry
from qcsearch.error_rates.simulation.monte_carlo import Stop
from qcsearch.search import validation
from qcsearch.search.exhaustive.stages import ExhaustiveStages
from qcsearch.search.find_request import FindRequest
from qcsearch.search.find_stages import FindStages
from qcsearch.search.preparation import compile_kernels
from qcsearch.search.runs import Run, given_or_fresh
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import checked_shape
from qcsearch.support.arguments import normalized
from qcsearch.support.outputs import is_named_file
from qcsearch.support.parallel.workers import Deadline, Progress, no_progress
from qcsearch.support.textfiles import PathLike

_LEAST_SEARCH_SECONDS = 0.5


@dataclass(frozen=True, kw_only=True)
class SearchReport:
    """What one run of `find` found.

    Attributes:
        catalog: The entries kept, the best first.
        published: The seed of this shape in arXiv:0712.2888, if it has one.
        counts: How many candidates were `sampled`, were removed by each filter of the sieve, and
            `passed`. An exhaustive search counts its `codes`.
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

    def next_commands(self, output: PathLike) -> dict[str, str]:
        """What to run next on the entries as stored in `output`, each under what it is for.

        Args:
            output: The catalog file.
        """
        if not (self.catalog.entries and is_named_file(output)):
            return {}
        labels = {label for entry in self.catalog.entries for label in entry.best_for}
        file, entry = shlex.quote(str(output)), self.catalog.entries[0]
        best = f"{file}:{'wer' if 'wer' in labels else 'outer'}"
        qubits, p = entry.found["qubits"], entry.found["p"]
        levels = ",".join(f"{min(0.75, scale * p):.3g}" for scale in (0.9, 1, 1.1))
        steps = {
            "look at the best seed": f"inspect {best}",
            "rank the seeds by WER" if not self.standings else "rank them more sharply": (
                f"validate {file} --max-shots 10000"
            ),
            "measure its turbo code": (
                f"simulate --outer {best} --inner {best} --qubits {qubits} --p {levels}"
            ),
        }
        return {purpose: f"qcsearch {line}" for purpose, line in steps.items()}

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


def _validated(
    catalog: Catalog, request: FindRequest, run: Run, end: Deadline
) -> tuple[list[validation.Standing], list[str]]:
    """The entries' standings, each with itself, and a note on any that are missing."""
    if request.validate and not request.validates:
        return [], ["Not validated: this shape is too slow to decode for a short validation."]
    if not (request.validate and catalog.entries):
        return [], []
    seeds, channel = [entry.seed for entry in catalog.entries], request.target.channel
    groups = validation.plan_trials(
        seeds, [request.qubits], [channel.p], channel, rng_seed=request.rng_seed
    )
    stop = Stop(min(2000, max(64, 2**23 >> request.shape.edge_bits)), 40, end, end)
    try:
        keep = partial(validation.store_tally, catalog)
        standings = validation.run_trials(groups, stop, run.pool, keep, run.progress)
    finally:
        run.checkpoints.finish(catalog)
    skipped = sum(map(len, groups)) - len(standings)
    note = f"Time ran out before {skipped} of the seeds could be validated."
    return standings, [note] if skipped else []


def _start_clock(request: FindRequest, run: Run) -> Deadline:
    """Loading the kernels counts against the limit, but compiling them does not."""
    compiled = compile_kernels(run.pool, run.progress, decoder=request.decodes)
    left = request.time_limit and request.time_limit - (0 if compiled else request.seconds)
    return Deadline.after(left).at_least(_LEAST_SEARCH_SECONDS)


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
    encoders_of: Seed | None = None,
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
        strategy: `anneal`, `random` for the paper's uniform sampling, or `exhaustive` to try every
            code, and prove the greatest free distance and its fewest paths. That has no time limit
            by default, and goes on from what a stopped run left in `output`.
        family: Search only `general`, GF(4)-`linear`, `css` or `repeated` seeds. By default,
            annealing gives a few chains to each of the last three.
        encoders_of: Search only the encoders of this seed's code, for their d1.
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
    shape = checked_shape(n, k, m, ebits)
    request = FindRequest(
        shape=shape,
        objective=objective,
        strategy=strategy,
        family=family,
        encoders_of=encoders_of,
        sampler=sampler,
        keep=keep,
        wer_seeds=wer_seeds,
        solver=solver,
        validate=validate,
        qubits=qubits,
        p=p,
        samples=samples,
        time_limit=time_limit,
        output=output,
        rng_seed=given_or_fresh(rng_seed),
        workers=workers,
        scheduler=scheduler,
        progress=progress,
    )
    stages = (ExhaustiveStages if request.exhaustive else FindStages)(request)
    with request.running(stages.snapshot) as run:
        end = _start_clock(request, run)
        with run.checkpoints.saving_on_interrupt():
            catalog = stages.search(run, end.share(0.86 if request.validates else 1))
        stages.store(run, catalog)
        settled = not request.exhaustive or any(entry.optimal for entry in catalog.entries)
        standings, notes = _validated(catalog, request, run, end) if settled else ([], [])
    if catalog.entries and not request.exhaustive:
        leader = min(catalog.entries, key=lambda entry: "outer" not in entry.best_for)
        notes += filter(None, [optimum_sentence(leader)])
    return SearchReport(
        catalog=catalog,
        published=published_entry(shape),
        counts=stages.counts(),
        wer_counts=dict(stages.exit_search.counts),
        standings=tuple(standings),
        notes=(*notes, *stages.notes()),
        rng_seed=request.rng_seed,
        seconds=request.seconds,
    )
