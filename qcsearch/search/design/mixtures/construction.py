"""A turbo code of two mixtures, as a construction."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from qcsearch.catalog.merging import StoredNames
from qcsearch.catalog.model import Catalog
from qcsearch.catalog.stored_codes import to_code, to_stored
from qcsearch.codes.channel import PauliChannel
from qcsearch.error_rates.estimation.strata import load_kernels
from qcsearch.error_rates.results.tally import Tally
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import Stop
from qcsearch.search.design.mixtures.few_gates import load_breeding
from qcsearch.search.design.mixtures.finalists import (
    MixtureFinalist,
    below,
    race_mixtures,
    screen_interleavers,
)
from qcsearch.search.design.mixtures.library import library_sides
from qcsearch.search.design.mixtures.share_search import ShareSearch
from qcsearch.search.design.mixtures.sizing import for_erasures, goal_for, sized, within
from qcsearch.search.design.stages import Construction, DesignRequest
from qcsearch.search.runs import Run
from qcsearch.support.parallel.workers import Deadline

# The finalists' limits on the floor, as multiples of the usual one.
_FLOOR_SCALES = (1.0, 0.1, 8.0)
# Past this length a race would take minutes, and the interleaver hardly matters.
_LONGEST_RACED = 60_000
# Where the waterfall is judged by default, and where the race is run, in deviations of the error's
# weight below the threshold. A long code needs room for its iterations as well.
_USUAL_MARGIN, _RACED_MARGIN, _LEAST_MARGIN = 4.0, 1.3, 0.97
_USUAL_FLOOR = 0.85
# In ln p: the worth of stopping, repair and flags, and the penalty of a floor 20 times too high.
_WORTH_OF_CHECKS, _WORST_PENALTY = 0.04, 1.2
_GATES_A_QUBIT = (1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 10)
_FULL_SHOTS_UP_TO = 20_000


class Mixtures(Construction):
    targets = 0.02, 1e-3
    advice = (
        "Try a lower --p or --rate, a larger --length, or a longer --time-limit.",
        "Try a lower --floor-p, a larger --floor-weight or --length, or a longer --time-limit.",
    )

    def __init__(self, request: DesignRequest, rate: float, length: int) -> None:
        self._request, self._rate, self._goal = request, rate, goal_for(rate, length)
        if request.noise.erasure > request.noise.p:
            self._goal = for_erasures(self._goal)
        self._found = request.provenance(rate=rate, length=length)
        self._search: ShareSearch | None = None
        self._finalists: list[MixtureFinalist] = []
        self._levels: list[PauliChannel] = []

    def _finalist(self, floor_scale: float) -> list[MixtureFinalist]:
        goal = replace(self._goal, floor=floor_scale * self._goal.floor)
        found = self._search and sized(self._search, goal, self._request.iterations)
        if not found:
            return []
        code, threshold = found
        return [MixtureFinalist(code, threshold, below(threshold, _RACED_MARGIN, code.length))]

    def catalog(self, tallies: Sequence[Tally] = ()) -> Catalog:
        best = (self._finalists or self._finalist(1.0))[:1]
        store = partial(to_stored, name=self._request.name, found=self._found, tallies=tallies)
        return Catalog.of([], codes=[store(finalist.code) for finalist in best])

    def load(self, run: Run) -> None:
        run.progress("loading the library and compiled code", 0.0)
        list(run.pool.run(load_kernels, [False]))
        noise = self._request.noise
        lean = bool(self._request.max_gates)
        library_sides(noise._at_level(noise._level_bound(self._rate)), lean=lean)
        if lean:
            load_breeding()

    def _begin(self) -> ShareSearch | None:
        """Under a limit, the extra checks are kept unless their gates are badly needed."""
        goal, request = self._goal, self._request
        if not (max_gates := request.max_gates):
            return ShareSearch(goal, request.noise, request.rng_seed)
        bare, checked = (within(goal, max_gates, checked=each) for each in (False, True))
        search = ShareSearch(bare, request.noise, request.rng_seed)
        if goal.checks:
            solution = search.solve(checked)
            if solution.merit > search.solution.merit - _WORTH_OF_CHECKS:
                search.adopt(checked, solution)
        if search.solution.penalty < _WORST_PENALTY:
            return search

        def penalty(gates: int) -> float:
            return search.solve(within(goal, gates, checked=False)).penalty

        # A very short code may miss its limits with any number of gates.
        *tried, ample = (math.ceil(each * goal.length) for each in _GATES_A_QUBIT)
        if search.solution.penalty < (anyway := penalty(ample)) + _WORST_PENALTY:
            return search
        enough = (gates for gates in tried if gates > max_gates and penalty(gates) < anyway + 0.1)
        self._shortfall = f"a turbo code needs about {next(enough, ample):,}"
        return None

    def choose(self, run: Run, end: Deadline) -> bool:
        request, until = self._request, end.share(0.4)
        self._search = search = self._begin()
        if search is None:
            return False
        self._goal = search.goal
        run.follow(search.run(run.pool, request.samples, until), search.status, until)
        began = time.monotonic()
        self._finalists = self._finalist(1.0)
        if not self._finalists:
            return False
        self._levels = request.levels(self._usual_level, _USUAL_FLOOR)
        if self._goal.length <= _LONGEST_RACED:
            self._refine(run, end.share(0.7), time.monotonic() - began)
        return True

    def _usual_level(self) -> float:
        threshold = self._finalists[0].threshold
        usual = below(threshold, _USUAL_MARGIN, self._goal.length)
        return float(f"{min(usual, _LEAST_MARGIN * threshold):.3g}")

    def _refine(self, run: Run, end: Deadline, sizing: float) -> None:
        """Leave the best of some finished codes alone among the finalists, with its interleaver.

        `sizing` is the seconds that it takes to finish one.
        """
        request, finalists, (waterfall, floor) = self._request, self._finalists, self._levels
        for scale in _FLOOR_SCALES[1:]:
            known = [finalist.code for finalist in finalists]
            if end.remaining > 3 * sizing:
                finalists += [each for each in self._finalist(scale) if each.code not in known]
        samples = request.samples
        first, last = (2, 10_000) if samples is None else (1, 1 + samples // 300)
        if len(finalists) > 1:
            until = end.share(0.35)
            screening = screen_interleavers(finalists, range(first), floor, run.pool, until)
            run.follow(screening, lambda: "comparing floors", until)
            stop = Stop(samples, 100, end.share(0.55))
            racing = race_mixtures(
                finalists, waterfall, request.floor_weight, run.pool, request.rng_seed, stop
            )
            run.follow(racing, lambda: "racing", stop.deadline)
            del finalists[1:]
        seeds = range(0 if finalists[0].union is None else first, last)
        screening = screen_interleavers(finalists, seeds, floor, run.pool, end)
        run.follow(screening, lambda: "choosing the interleaver", end)

    def experiments(self) -> list[Experiment]:
        code, name = self._finalists[0].code, self._request.name
        return [Experiment.of(code, level, name=name) for level in self._levels]

    def shots(self, samples: int) -> int:
        return math.ceil(samples / 4 * min(1, _FULL_SHOTS_UP_TO / self._goal.length))

    def findings(self, catalog: Catalog, names: StoredNames) -> dict[str, Any]:
        (stored,), winner = catalog.codes, self._finalists[0]
        stored.name = names.codes.get(stored.name, stored.name)
        return {
            "code": to_code(stored),
            "construction": "turbo",
            "exit_threshold": winner.threshold,
            "counts": dict(self._search.counts if self._search else ()),
        }
