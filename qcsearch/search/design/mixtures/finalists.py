"""Chooses among finished codes: each one's interleaver by its light operators, and then a race."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import tee
from typing import NamedTuple

from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.turbo import TurboCode
from qcsearch.error_rates.estimation.planting import odds_of
from qcsearch.error_rates.estimation.reweighting import angle
from qcsearch.error_rates.estimation.suspects import find_suspects
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import Stop
from qcsearch.search.design.racing import Finalist, Leg, race
from qcsearch.support.parallel.workers import Deadline, Pool

# The probit of a good code's WER rises by about this much a deviation of the error's weight.
_PROBIT_SLOPE = 0.75
# A forecast of the waterfall counts as much as this many shots.
_FORECAST_SHOTS = 30
# The floor is about this part of the union bound, and repair leaves about this part of that.
_UNION_SLACK, _UNREPAIRED = 0.1, 0.05
_SCREENING_EFFORT = 1e7


def below(threshold: float, deviations: float, length: int) -> float:
    """The p at which an error's weight is some deviations short of that at the threshold."""
    turned = max(angle(threshold, length) - deviations, angle(threshold, length) / 3)
    return math.sin(turned / 2 / math.sqrt(length)) ** 2


@dataclass
class MixtureFinalist(Finalist):
    """`union` is the Bhattacharyya sum over its light operators. The counts are at `raced_p`."""

    code: TurboCode
    threshold: float
    raced_p: float
    union: float | None = None

    def waterfall(self, p: float) -> float:
        """A forecast of the WER, which steers the choice and is never reported."""
        from scipy.special import ndtr, ndtri

        threshold, raced, asked = (
            angle(x, self.code.length) for x in (self.threshold, self.raced_p, p)
        )
        expected = ndtr(_PROBIT_SLOPE * (raced - threshold))
        rate = (self.errors[0] + _FORECAST_SHOTS * expected) / (self.shots[0] + _FORECAST_SHOTS)
        return float(ndtr(ndtri(rate) + _PROBIT_SLOPE * (asked - raced)))

    @property
    def floor(self) -> float:
        return (self.union or 0) * _UNION_SLACK * (_UNREPAIRED if self.code.checks else 1)


class _Screening(NamedTuple):
    place: int
    code: TurboCode
    channel: PauliChannel
    deadline: Deadline


def _union(task: _Screening) -> float | None:
    suspects = find_suspects(task.code, task.deadline, _SCREENING_EFFORT)
    return suspects and odds_of(suspects, task.channel, task.code.length).union


def screen_interleavers(
    finalists: list[MixtureFinalist],
    seeds: range,
    channel: PauliChannel,
    pool: Pool,
    deadline: Deadline,
) -> Iterator[float]:
    """Give each finalist the interleaver, among these seeds, whose light operators matter least."""
    tasks, asked = tee(
        _Screening(place, replace(finalist.code, interleaver_seed=seed), channel, deadline)
        for seed in seeds
        for place, finalist in enumerate(finalists)
    )
    with closing(pool.run(_union, tasks, deadline)) as unions:
        for done, (union, task) in enumerate(zip(unions, asked, strict=False), start=1):
            finalist = finalists[task.place]
            if union is None:
                return
            if finalist.union is None or union < finalist.union:
                finalist.code, finalist.union = task.code, union
            yield done / len(seeds) / len(finalists)


def race_mixtures(
    finalists: list[MixtureFinalist],
    waterfall: PauliChannel,
    floor_weight: float,
    pool: Pool,
    rng_seed: int,
    stop: Stop,
) -> Iterator[float]:
    """Each runs high on its own waterfall, where a few hundred shots tell much."""
    # A floor that was not looked at is taken to be the worst of those that were.
    worst = max(finalist.floor for finalist in finalists)

    def cost(each: MixtureFinalist) -> float:
        floor = worst if each.union is None else each.floor
        return each.waterfall(waterfall._level) + floor_weight * floor

    def legs(each: MixtureFinalist) -> list[Leg]:
        return [Leg(Experiment.of(each.code, waterfall._at_level(each.raced_p)))]

    return race(finalists, legs, cost, pool, rng_seed, stop)
