"""The pairs of seeds that go from the forecast to a race."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qcsearch.codes.channel import PauliChannel
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import Stop
from qcsearch.search.design.pairs.exit_search import RankedPair
from qcsearch.search.design.pairs.forecast import Target
from qcsearch.search.design.pairs.termination import protect_ends
from qcsearch.search.design.racing import Finalist, Leg, race
from qcsearch.seeds.seed import Seed
from qcsearch.support.parallel.workers import NEVER, Deadline, Pool, interruptibly

# A forecast counts as much as a measurement with this many errors.
_FORECAST_ERRORS = 3
_USES_OF_A_SEED = 3


@dataclass
class PairFinalist(Finalist):
    """The first leg and forecast are at the waterfall, and the second at the floor."""

    outer: Seed
    inner: Seed
    forecasts: tuple[float, float]

    def cost(self, target: Target) -> float:
        waterfall, floor = (
            (self.errors[leg] + _FORECAST_ERRORS)
            / (self.shots[leg] + _FORECAST_ERRORS / min(1, max(forecast, 1e-9)))
            for leg, forecast in enumerate(self.forecasts)
        )
        return waterfall + target.floor_weight * floor

    def experiment(self, target: Target, channel: PauliChannel) -> Experiment:
        return Experiment(
            outer=self.outer,
            inner=self.inner,
            qubits=target.qubits,
            channel=channel,
            iterations=target.iterations,
        )


def choose_finalists(
    ranked: Sequence[RankedPair], count: int, deadline: Deadline = NEVER
) -> list[PairFinalist]:
    """The best pairs by forecast, with no seed in more than a few of them."""
    chosen: list[RankedPair] = []
    for pair in ranked:
        uses = (
            sum(pair.outer == c.outer for c in chosen),
            sum(pair.inner == c.inner for c in chosen),
        )
        if len(chosen) < count and max(uses) < _USES_OF_A_SEED:
            chosen.append(pair)
    outers = dict.fromkeys(pair.outer for pair in chosen)
    protected = interruptibly(lambda: {seed: protect_ends(seed, deadline) for seed in outers})
    return [
        PairFinalist(
            protected[pair.outer],
            protected[pair.outer] if pair.outer == pair.inner else pair.inner,
            pair.forecasts,
        )
        for pair in chosen
    ]


def race_pairs(
    finalists: list[PairFinalist], target: Target, pool: Pool, rng_seed: int, stop: Stop
) -> Iterator[float]:
    def legs(pair: PairFinalist) -> list[Leg]:
        waterfall = pair.experiment(target, target.channel)
        if not target.floor_weight:
            return [Leg(waterfall)]
        # Shots at the floor are quicker, and many more are needed to see an error.
        return [
            Leg(waterfall, 0.4, 0.1),
            Leg(pair.experiment(target, target.floor_channel), 1, 0.9),
        ]

    return race(finalists, legs, lambda pair: pair.cost(target), pool, rng_seed, stop)
