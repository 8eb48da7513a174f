"""Designs a code in both constructions, and keeps the one that loses fewer words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qcsearch.catalog.merging import StoredNames
from qcsearch.catalog.model import Catalog
from qcsearch.error_rates.results.tally import Tally
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import Stop
from qcsearch.search.design.mixtures.construction import Mixtures
from qcsearch.search.design.racing import Finalist, Leg, race
from qcsearch.search.design.rings.construction import Rings
from qcsearch.search.design.stages import Construction, DesignRequest
from qcsearch.search.runs import Run
from qcsearch.support.parallel.workers import Deadline

RINGS_ALONE_UP_TO = 200
_ERRORS_A_LEG = 40
# Up to here a ring is usually the better, so it wins a race that is too short to tell.
_RINGS_FAVOURED_UP_TO = 500


@dataclass
class _Entrant(Finalist):
    construction: Construction


class Contest(Construction):
    targets, advice = Mixtures.targets, Mixtures.advice

    def __init__(self, request: DesignRequest, mixtures: Mixtures, rings: Rings) -> None:
        self._request, self._mixtures, self._rings = request, mixtures, rings
        self._entrants = [_Entrant(mixtures), _Entrant(rings)]

    @property
    def _leader(self) -> Construction:
        return self._entrants[0].construction

    def shortfall(self) -> str:
        return ", and ".join(filter(None, (self._mixtures.shortfall(), self._rings.shortfall())))

    def load(self, run: Run) -> None:
        for entrant in self._entrants:
            entrant.construction.load(run)

    def _cost(self, entrant: _Entrant) -> float:
        """The design's aim. A floor that showed no error counts as a tenth of the waterfall."""
        high = (entrant.errors[0] + 0.5) / (entrant.shots[0] + 0.5)
        low = (entrant.errors[1] + 1) / (entrant.shots[1] + 10 / high)
        is_ring = entrant.construction is self._rings
        favoured = is_ring == (self._rings.length <= _RINGS_FAVOURED_UP_TO)
        doubt = 1 if favoured else 1 + 2 / math.sqrt(1 + entrant.errors.total())
        return doubt * (high + self._request.floor_weight * low)

    def choose(self, run: Run, end: Deadline) -> bool:
        if self._rings.length <= RINGS_ALONE_UP_TO:
            # A turbo code this short is only for a limit on gates that no ring keeps.
            self._entrants.reverse()
            while self._entrants and not self._leader.choose(run, end):
                del self._entrants[0]
            return bool(self._entrants)
        # Each leaves a third of its share unused, for a measurement that only the winner gets.
        if self._mixtures.choose(run, end.share(0.6)):
            self._rings.levels = [point.channel for point in self._mixtures.experiments()]
        else:
            del self._entrants[0]
        if not self._rings.choose(run, end.share(0.5)):
            del self._entrants[-1]

        def legs(entrant: _Entrant) -> list[Leg]:
            waterfall, floor = entrant.construction.experiments()
            return [Leg(waterfall, 0.4), Leg(floor)]

        samples = self._request.samples
        stop = Stop(samples and 2 * samples, _ERRORS_A_LEG, end.share(0.45))
        racing = race(self._entrants, legs, self._cost, run.pool, self._request.rng_seed + 1, stop)
        run.follow(racing, lambda: "racing the two constructions", stop.deadline)
        return bool(self._entrants)

    def experiments(self) -> Sequence[Experiment]:
        return self._leader.experiments()

    def catalog(self, tallies: Sequence[Tally] = ()) -> Catalog:
        return self._leader.catalog(tallies) if self._entrants else Catalog.of([])

    def findings(self, catalog: Catalog, names: StoredNames) -> dict[str, Any]:
        return self._leader.findings(catalog, names)

    def shots(self, samples: int) -> int:
        return self._leader.shots(samples)
