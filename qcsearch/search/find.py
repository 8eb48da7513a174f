"""`find`: from a shape to a certified, validated catalog."""

import os
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from qcsearch.catalog.labels import FREE_DISTANCE, leaders
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.catalog.optima import optimum_sentence
from qcsearch.catalog.shipped import published_entry
from qcsearch.catalog.store import read_catalog
from qcsearch.search import validation
from qcsearch.search.exhaustive.stages import ExhaustiveStages
from qcsearch.search.find_advice import Advice
from qcsearch.search.find_request import FindRequest
from qcsearch.search.find_stages import FindStages
from qcsearch.search.find_validation import Validation, validate_finds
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
            `passed`. An exhaustive search counts its `codes`, or once it is done its `circuits`.
        wer_counts: The same for the search by EXIT curves.
        standings: The entries ranked by their simulated WER, if they were validated.
        notes: What the run left out or could not finish.
        rng_seed: The seed of the run's random streams.
        seconds: The time that the run took.
        ranking: The entries in the order in which to use them. That is by WER, unless the
            objective is a distance or the search is exhaustive.
        shipped_pairs: The shipped pairs of this shape, measured as the entries were.
        advice: Which seed to use for what, and which shipped ones are better.
    """

    catalog: Catalog
    published: Entry | None
    counts: Mapping[str, int]
    wer_counts: Mapping[str, int]
    standings: tuple[validation.Standing, ...]
    notes: tuple[str, ...]
    rng_seed: int
    seconds: float
    ranking: tuple[Entry, ...] = ()
    shipped_pairs: tuple[validation.Standing, ...] = ()
    advice: tuple[str, ...] = ()

    def __repr__(self) -> str:
        if not self.ranking:
            return f"<SearchReport of {len(self.catalog.entries)} seeds>"
        best = self.ranking[0]
        wer = "".join(f", WER {each.tally}" for each in self.standings if each.name == best.name)
        return (
            f"<SearchReport of {len(self.ranking)} {best.shape} seeds: use {best.name}, with "
            f"free distance {best.free_distance}, d1 {best.d1}{wer}>"
        )

    def next_commands(self, output: PathLike) -> dict[str, str]:
        """What to run next on the entries as stored in `output`, each under what it is for.

        Args:
            output: The catalog file.
        """
        if not (self.catalog.entries and is_named_file(output)):
            return {}
        stored = read_catalog(output) if os.path.isfile(output) else self.catalog
        first = (self.ranking or self.catalog.entries)[0]
        measured = (e for s in self.standings for e in self.catalog.entries if e.name == s.name)
        best, turbo = (_spec(entry, stored, output) for entry in (first, next(measured, first)))
        steps = {
            "measure its turbo code": (
                f"simulate --outer {turbo} --inner {turbo} --qubits {first.found['qubits']} "
                f"--p {first.found['p']:g}"
            ),
            "look at the best seed": f"inspect {best}",
            "write its circuit": f"export {best} -o {first.name}.stim",
            "rank the seeds by WER" if not self.standings else "rank them more sharply": (
                f"validate {shlex.quote(str(output))} --max-shots 10000"
            ),
        }
        if best != turbo or not (self.standings or first.found.get("objective") == "wer"):
            # The first seed was not chosen for a turbo code.
            measuring = steps.pop("measure its turbo code")
            steps |= {"measure the best turbo code": measuring} if self.standings else {}
        return {purpose: f"qcsearch {line}" for purpose, line in steps.items()}

    def to_json(self) -> dict[str, Any]:
        """The catalog, with the rest of the report in its field `run`."""
        run = {
            "counts": dict(self.counts),
            "wer_counts": dict(self.wer_counts),
            "standings": [standing.to_json() for standing in self.standings],
            "ranking": [entry.name for entry in self.ranking],
            "shipped_pairs": [standing.to_json() for standing in self.shipped_pairs],
            "advice": list(self.advice),
            "notes": list(self.notes),
            "rng_seed": self.rng_seed,
            "seconds": round(self.seconds, 1),
        }
        return {**self.catalog.to_json(), "run": run}


def _spec(entry: Entry, stored: Catalog, output: PathLike) -> str:
    """What names a seed to a command. The file may hold the finds of other runs too."""
    twins = [each for each in stored.entries if each.inline == entry.inline]
    if not twins:
        return entry.inline
    by_wer = [each for each in stored.entries if "wer" in each.best_for or each.name == "wer"]
    return shlex.quote(f"{output}:{'wer' if by_wer == twins else twins[0].name}")


def _start_clock(request: FindRequest, run: Run) -> Deadline:
    """Loading the kernels counts against the limit, but compiling them does not."""
    compiled = compile_kernels(run.pool, run.progress, *request.kernels)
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
    max_gates: int | None = None,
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
        max_gates: Search circuits of at most this many two-qubit gates, and store each entry's.
            An exhaustive search then tries every circuit, for any objective but `wer`.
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
        max_gates=max_gates,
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
    all_codes = request.exhaustive and not request.gates
    stages = (ExhaustiveStages if all_codes else FindStages)(request)
    with request.running(stages.snapshot) as run:
        end = _start_clock(request, run)
        with run.checkpoints.saving_on_interrupt():
            catalog = stages.search(run, end.share(0.86 if request.validates else 1))
        stages.store(run, catalog)
        settled = not all_codes or any(entry.optimal for entry in catalog.entries)
        validated = validate_finds(catalog, request, run, end) if settled else Validation()
    best = None if all_codes else leaders(catalog.entries).get(FREE_DISTANCE)
    optimum = filter(None, [optimum_sentence(best)] if best else [])
    advice = Advice(request, catalog.entries, validated.standings, validated.shipped_pairs)
    return SearchReport(
        catalog=catalog,
        published=published_entry(shape),
        counts=stages.counts(),
        wer_counts=dict(stages.exit_search.counts),
        standings=validated.standings,
        notes=(*validated.notes, *optimum, *stages.notes()),
        ranking=tuple(advice.ranking),
        shipped_pairs=validated.shipped_pairs,
        advice=tuple(advice.sentences()),
        rng_seed=request.rng_seed,
        seconds=request.seconds,
    )
