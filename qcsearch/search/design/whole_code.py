"""`design --rate`: a whole code of a given rate and length."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from qcsearch.catalog.checkpoints import Checkpoints, follow
from qcsearch.catalog.model import Catalog
from qcsearch.catalog.stored_codes import to_stored
from qcsearch.codes.channel import PauliChannel, require_qubits_alike
from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.finite import TurboCode
from qcsearch.error_rates.estimation.strata import load_kernels
from qcsearch.error_rates.results.tally import Tally
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import Stop, measure, warn_if_unmeasured
from qcsearch.search.design.mixtures.finalists import Finalist, below, race, screen_interleavers
from qcsearch.search.design.mixtures.library import library_sides
from qcsearch.search.design.mixtures.share_search import ShareSearch
from qcsearch.search.design.mixtures.shares import Goal
from qcsearch.search.design.mixtures.sizing import goal_for, sized
from qcsearch.search.design.pairs.design import DEFAULT_SECONDS, ERRORS_REPORTED
from qcsearch.search.design.reporting import is_file, missed_targets, run_fields, simulate_line
from qcsearch.search.preparation import choose_rng_seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_non_negative, require_positive
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import Deadline, Pool, Progress, no_progress
from qcsearch.support.textfiles import PathLike
from qcsearch.version import __version__

TARGETS = 0.02, 1e-3
_ADVICE = (
    "Try a lower --p or --rate, a larger --length, or a longer --time-limit.",
    "Try a lower --floor-p, a larger --floor-weight or --length, or a longer --time-limit.",
)
# The finalists' limits on the floor, as multiples of the usual one.
_FLOOR_SCALES = (1.0, 0.1, 8.0)
# Past this length a race would take minutes, and the interleaver hardly matters.
_LONGEST_RACED = 60_000
# Where the waterfall is judged by default, and where the race is run, in deviations of the error's
# weight below the threshold. A long code needs room for its iterations as well.
_USUAL_MARGIN, _RACED_MARGIN, _LEAST_MARGIN = 4.0, 1.3, 0.97
_USUAL_FLOOR = 0.85
_FULL_SHOTS_UP_TO = 20_000


@dataclass(frozen=True, kw_only=True)
class CodeReport:
    """The code that `design_code` made.

    Attributes:
        catalog: The code as it is stored, with its simulations.
        code: The code itself, under its name in the output.
        tallies: Its rates at the waterfall and the floor, on shots that took no part in the choice.
        misses: A sentence, with what to try, for each target that those rates miss.
        exit_threshold: The threshold that its EXIT curves predict.
        counts: How many seeds were measured in full, and how many were bred.
        rng_seed: The seed of the search.
        seconds: How long the run took.
    """

    catalog: Catalog
    code: TurboCode
    tallies: tuple[Tally, ...]
    misses: tuple[str, ...]
    exit_threshold: float
    counts: Mapping[str, int]
    rng_seed: int
    seconds: float

    def check_command(self, output: PathLike) -> str:
        """The `simulate` line that measures the code, as stored in `output`, on other shots.

        Args:
            output: The catalog file.
        """
        source = output if is_file(output) else "CATALOG"
        return simulate_line({"code": f"{source}:{self.code.name}"}, self.tallies, self.rng_seed)

    def to_json(self, output: PathLike) -> dict[str, Any]:
        """The catalog, with the rest of the report in its field `run`.

        Args:
            output: The catalog file, which the `check` command names.
        """
        return run_fields(self, output)


@dataclass
class _Design:
    goal: Goal
    noise: PauliChannel
    iterations: int
    name: str | None
    provenance: dict[str, Any]
    search: ShareSearch | None = None
    finalists: list[Finalist] = field(default_factory=list)

    def finalist(self, floor_scale: float) -> list[Finalist]:
        goal = replace(self.goal, floor=floor_scale * self.goal.floor)
        found = self.search and sized(self.search, goal, self.iterations)
        if not found:
            return []
        code, threshold = found
        return [Finalist(code, threshold, below(threshold, _RACED_MARGIN, code.length))]

    def catalog(self, tallies: tuple[Tally, ...] = ()) -> Catalog:
        """The best code so far."""
        best = (self.finalists or self.finalist(1.0))[:1]
        store = partial(to_stored, name=self.name, found=self.provenance, tallies=tallies)
        return Catalog.of([], codes=[store(finalist.code) for finalist in best])

    def choose(
        self,
        levels: tuple[float, float],
        floor_weight: float,
        samples: int | None,
        pool: Pool,
        end: Deadline,
        run: Any,
    ) -> None:
        """Leave the best of some finished codes alone among the finalists, with its interleaver."""
        finalists, floor_noise = self.finalists, self.noise.at(levels[1])
        for scale in _FLOOR_SCALES[1:]:
            known = [finalist.code for finalist in finalists]
            if not end.passed:
                finalists += [each for each in self.finalist(scale) if each.code not in known]
        first, last = (2, 10_000) if samples is None else (1, 1 + samples // 300)
        if len(finalists) > 1:
            until = end.share(0.35)
            screening = screen_interleavers(finalists, range(first), floor_noise, pool, until)
            run(screening, lambda: "comparing floors", until)
            until, rng_seed = end.share(0.55), self.provenance["rng_seed"]
            shots = samples and -(-samples // 4)
            run(race(finalists, self.noise, shots, pool, rng_seed, until), lambda: "racing", until)
            # A floor that was not looked at is taken to be the worst of those that were.
            worst = max(finalist.floor for finalist in finalists)
            finalists.sort(
                key=lambda each: (
                    each.waterfall(levels[0])
                    + floor_weight * (worst if each.union is None else each.floor)
                )
            )
            del finalists[1:]
        seeds = range(0 if finalists[0].union is None else first, last)
        screening = screen_interleavers(finalists, seeds, floor_noise, pool, end)
        run(screening, lambda: "choosing the interleaver", end)


def _require_reachable(noise: PauliChannel, rate: float, **levels: float | None) -> None:
    require_qubits_alike(noise, "a design needs")
    bound = noise.hashing_bound(rate)
    for name, level in levels.items():
        if level is not None and not 0 < level < bound:
            raise InputError(
                f"{name.replace('_', ' ')} must be above 0 and below the hashing bound, which is "
                f"{bound:.5f} at rate {rate:g}, but it is {level:g}"
            )


@normalized
def design_code(
    rate: float,
    length: int,
    *,
    p: float | None = None,
    floor_p: float | None = None,
    floor_weight: float = 200.0,
    channel: PauliChannel | None = None,
    iterations: int = 200,
    samples: int | None = None,
    time_limit: float | None = None,
    name: str | None = None,
    output: PathLike | None = None,
    rng_seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> CodeReport:
    """Design a code from mixtures of seeds, for the least WER(p) + floor_weight * WER(floor_p).

    Args:
        rate: The least true rate, up to 0.8.
        length: The most physical qubits, up to a million.
        p: Where the waterfall is judged, and where the target is a WER of 0.02. By default it lies
            just below the threshold that the search reaches.
        floor_p: Where the floor is judged, and where the target is 0.001. By default 0.85 p.
        floor_weight: How much more a word lost on the floor counts.
        channel: The kind of noise, depolarizing by default. Its own p is not used.
        iterations: The most turbo iterations a shot.
        samples: The new seeds to breed, which also sets the shots. With no time limit, this and
            `rng_seed` fix the result.
        time_limit: Seconds for the whole run: 300 if `samples` is not given either.
        name: The code's name.
        output: A catalog file to merge into, during the search and at its end.
        rng_seed: Seeds the search. By default a fresh one is drawn, and recorded.
        workers: Threads to use, by default one a core.
        scheduler: The address of a Dask scheduler to run on.
        progress: Called with a line of text, and the share of the current stage that is done.

    >>> code = design_code(0.5, 200, samples=1).code
    >>> code.length <= 300 and code.rate >= 0.5
    True
    """
    require_positive(length=length, samples=samples, time_limit=time_limit)
    require_non_negative(floor_weight=floor_weight)
    goal, noise, rng_seed = (
        goal_for(rate, length),
        channel or PauliChannel(0),
        choose_rng_seed(rng_seed),
    )
    _require_reachable(noise, rate, p=p, floor_p=floor_p)
    DecoderSettings(iterations=iterations)
    if samples is None and time_limit is None:
        time_limit = DEFAULT_SECONDS
    provenance = {
        "command": "design",
        "rate": rate,
        "length": length,
        "rng_seed": rng_seed,
        "samples": samples,
        "time_limit": time_limit,
        "channel": noise.describe(),
        "p": p,
        "floor_p": floor_p,
        "floor_weight": floor_weight,
        "qcsearch": __version__,
    }
    state = _Design(goal, noise, iterations, name, provenance)
    checkpoints, began = Checkpoints(output, state.catalog), time.monotonic()
    run = partial(follow, checkpoints=checkpoints, progress=progress)
    with open_pool(workers, scheduler) as pool, checkpoints.saving_on_interrupt():
        progress("loading the library and compiled code", 0.0)
        list(pool.run(load_kernels, [None]))
        library_sides(noise.at(noise.hashing_bound(rate)))
        end, raced = Deadline.after(time_limit), length <= _LONGEST_RACED
        until, state.search = end.share(0.4), (search := ShareSearch(goal, noise, rng_seed))
        run(search.run(pool, samples, until), search.status, until)
        state.finalists = state.finalist(1.0)
        if not state.finalists:
            raise InputError(
                f"no mixture of rate {rate:g} fits {length:,} qubits: try a larger length"
            )
        if p is None:
            usual = below(state.finalists[0].threshold, _USUAL_MARGIN, length)
            p = float(f"{min(usual, _LEAST_MARGIN * state.finalists[0].threshold):.3g}")
        floor_p = float(f"{_USUAL_FLOOR * p:.3g}") if floor_p is None else floor_p
        if raced:
            state.choose((p, floor_p), floor_weight, samples, pool, end.share(0.7), run)
        checkpoints.save()
        winner, measured = state.finalists[0], []
        for level, share in ((p, 0.5), (floor_p, 1.0)):
            most = samples and math.ceil(samples / 4 * min(1, _FULL_SHOTS_UP_TO / length))
            stop = Stop(most, ERRORS_REPORTED, end.share(share), cutoff=end)
            experiment = Experiment.of(winner.code, noise.at(level), rng_seed=rng_seed, name=name)
            measured.append(measure(experiment, stop, pool, progress=progress))
    warn_if_unmeasured(measured)
    catalog = state.catalog(tuple(measured))
    stored = catalog.codes[0].name
    catalog.codes[0].name = checkpoints.finish(catalog).codes.get(stored, stored)
    return CodeReport(
        catalog=catalog,
        code=replace(winner.code, name=catalog.codes[0].name),
        tallies=tuple(measured),
        misses=missed_targets(measured, TARGETS, _ADVICE),
        exit_threshold=winner.threshold,
        counts=dict(search.counts),
        rng_seed=rng_seed,
        seconds=time.monotonic() - began,
    )
