"""The stages of `find --strategy exhaustive`. Its provisional entries say where to go on from."""

import os
from collections.abc import Iterator
from typing import Any

from qcsearch.catalog.merging import PROVISIONAL
from qcsearch.catalog.model import Catalog, Entry, Optimum
from qcsearch.catalog.optima import lightest, record_optimum
from qcsearch.catalog.store import read_catalog
from qcsearch.distance.spectrum import spectra
from qcsearch.search.exhaustive.search import PLAN, ExhaustiveSearch
from qcsearch.search.exhaustive.units import Best
from qcsearch.search.find_request import FindRequest
from qcsearch.search.find_stages import FindStages
from qcsearch.search.runs import Run
from qcsearch.search.sieve.certification import Claim
from qcsearch.search.sieve.packed_paths import TERMS
from qcsearch.search.sieve.units import DistanceTask, run_distance_unit
from qcsearch.seeds.closed_paths import minimal_basis
from qcsearch.seeds.generators.encoders import free_axes, least_encoder, with_memory
from qcsearch.seeds.seed import Seed, seed_of
from qcsearch.support.errors import EngineDisagreement
from qcsearch.support.parallel.workers import NEVER, Deadline

_ENCODERS_TRIED = 2000


def _with_best_d1(seed: Seed) -> Seed:
    task = DistanceTask(
        seed.shape, "inner", "inner", "general", 1, _ENCODERS_TRIED, (0, 0), "trellis", NEVER
    )
    leaders = run_distance_unit(task._replace(start=seed.rows, axes=free_axes(seed))).leaders
    return seed_of(seed.shape, leaders[0].rows) if leaders else seed


class ExhaustiveStages(FindStages):
    def __init__(self, request: FindRequest) -> None:
        super().__init__(request)
        self._search = ExhaustiveSearch(request.shape, request.family or "general")
        self._resumed, self._encoders = 0, dict[Seed, Seed]()

    def _seeds(self) -> list[Seed]:
        """An encoder of each best code, the least F first, and one of those with equal spectra."""
        best, (n, _, m) = self._search.best, self.request.shape
        distinct: dict[Any, Seed] = {}
        for seed in (with_memory(least_encoder(list(basis), n), m) for basis in best.codes):
            counted = spectra(seed, best.distance + TERMS - 1)
            if counted.spectrum[: best.distance + 1] != (*[0] * best.distance, best.paths):
                raise EngineDisagreement(
                    f"the exhaustive search and the trellis disagree on seed {seed.inline()}"
                )
            distinct.setdefault((counted.spectrum, counted.spectrum_one), seed)
        return [distinct[key] for key in sorted(distinct)][: self.request.keep]

    def claims(self) -> list[Claim]:
        found = self.request.found | {"family": self._search.family}
        return [Claim(self._encoders.get(seed, seed), found) for seed in self._seeds()]

    def snapshot(self) -> Catalog:
        catalog, search = super().snapshot(), self._search
        for entry in catalog.entries:
            reached = {"plan": PLAN, "units": search.done, "codes": search.tried}
            entry.found, entry.optimal = entry.found | {"reached": reached}, None
            entry.model_fields_set.discard("optimal")
        return catalog

    def _is_own(self, entry: Entry) -> bool:
        found, search = entry.found, self._search
        reached = found.get("reached")
        return (
            (entry.shape, found.get("family")) == (search.shape, search.family)
            and isinstance(found.get(PROVISIONAL), str)
            and isinstance(reached, dict)
            and reached.get("plan") == PLAN
            and reached.get("units") in range(len(search.units) + 1)
            and isinstance(reached.get("codes"), int)
            and lightest(entry) is not None
        )

    def _resume(self, run: Run) -> None:
        output, search = self.request.output, self._search
        if output is None or not (os.path.isfile(output) and os.path.getsize(output)):
            return
        own = list(filter(self._is_own, read_catalog(output).entries))
        for entry in own:
            distance, paths = lightest(entry) or (0, 0)
            search.best = search.best.joined(
                Best(distance, paths, (tuple(minimal_basis(entry.seed)),))
            )
        if own:
            found = max((entry.found for entry in own), key=lambda each: each["reached"]["units"])
            search.done, search.tried = int(found["reached"]["units"]), found["reached"]["codes"]
            run.checkpoints.continue_from(found[PROVISIONAL])
            self._resumed = search.done

    def search(self, run: Run, end: Deadline) -> Catalog:
        search = self._search
        self._resume(run)
        run.follow(search.run(run.pool, end.share(0.9)), search.status, NEVER)
        if not search.finished:
            return self.snapshot()
        seeds = self._seeds()
        record_optimum(search.shape, search.family, search.best[:2])
        self._encoders = dict(zip(seeds, run.pool.run(_with_best_d1, seeds), strict=True))
        catalog = self.certified_catalog(run, end)
        for entry in catalog.entries:
            entry.found = entry.found | {"codes_tried": search.tried}
            entry.optimal = Optimum(free_distance=True, paths=True, among=search.family)
        return catalog

    def counts(self) -> dict[str, int]:
        return super().counts() | {"codes": self._search.tried}

    def store(self, run: Run, catalog: Catalog) -> None:
        if self._search.finished:
            super().store(run, catalog)
        else:
            run.checkpoints.save()

    def notes(self) -> Iterator[str]:
        search, units = self._search, len(self._search.units)
        if self._resumed:
            yield f"It went on from unit {self._resumed:,} of {units:,}."
        if not search.finished:
            again = " Run the same command again to go on." * (self.request.output is not None)
            yield f"Time ran out at {search.done:,} of {units:,} units: nothing is proved.{again}"
            return
        yield from super().notes()
        seeds = "seed" if search.family == "general" else f"{search.family} seed"
        yield (
            f"Proved, by trying {search.tried:,} codes: no {search.shape} {seeds} has a free "
            f"distance above {search.best.distance}, or that one with fewer than "
            f"{search.best.paths} path{'s' * (search.best.paths > 1)}."
        )
