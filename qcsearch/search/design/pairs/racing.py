"""Picks among finalists by simulation, dropping the worse half after each heat."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qcsearch.algebra.packed import derive_seed
from qcsearch.codes.channel import PauliChannel
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import Stop, measure
from qcsearch.search.design.pairs.exit_search import RankedPair
from qcsearch.search.design.pairs.forecast import Target
from qcsearch.search.design.pairs.termination import protect_ends
from qcsearch.seeds.seed import Seed
from qcsearch.support.parallel.workers import NEVER, Deadline, Pool, interruptibly

# A forecast counts as much as a measurement with this many errors.
_FORECAST_ERRORS = 3
_USES_OF_A_SEED = 3


@dataclass
class Finalist:
    """`errors` and `shots` have an entry for the waterfall and one for the floor."""

    outer: Seed
    inner: Seed
    forecasts: tuple[float, float]
    errors: list[int]
    shots: list[int]

    def cost(self, target: Target) -> float:
        waterfall, floor = (
            (errors + _FORECAST_ERRORS) / (shots + _FORECAST_ERRORS / min(1, max(forecast, 1e-9)))
            for errors, shots, forecast in zip(self.errors, self.shots, self.forecasts, strict=True)
        )
        return waterfall + target.floor_weight * floor

    def experiment(self, target: Target, channel: PauliChannel, rng_seed: int) -> Experiment:
        return Experiment(
            outer=self.outer,
            inner=self.inner,
            qubits=target.qubits,
            channel=channel,
            iterations=target.iterations,
            rng_seed=rng_seed,
        )


def choose_finalists(
    ranked: Sequence[RankedPair], count: int, deadline: Deadline = NEVER
) -> list[Finalist]:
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
        Finalist(
            protected[pair.outer],
            protected[pair.outer] if pair.outer == pair.inner else pair.inner,
            pair.forecasts,
            [0, 0],
            [0, 0],
        )
        for pair in chosen
    ]


def race(
    finalists: list[Finalist],
    target: Target,
    pool: Pool,
    rng_seed: int,
    shots: int | None,
    deadline: Deadline,
) -> Iterator[float]:
    """Sort the finalists in place, best first, yielding the share done.

    `shots` is shared evenly among the heats, as the time is.
    """
    heats, running = math.ceil(math.log2(max(1, len(finalists)))), len(finalists)
    # Shots at the floor are quicker, and many more are needed to see an error.
    points = [(target.channel, 0.4, 0.1), (target.floor_channel, 1.0, 0.9)]
    for heat in range(heats):
        end = deadline.share(1 / (heats - heat))
        for place, finalist in enumerate(finalists[:running]):
            turn = end.share(1 / (running - place))
            for point, (channel, time_share, shot_share) in enumerate(
                points if target.floor_weight else [(target.channel, 1.0, 1.0)]
            ):
                if deadline.passed:
                    break
                experiment = finalist.experiment(
                    target, channel, derive_seed("race", rng_seed, heat)
                )
                allowed = shots and math.ceil(shots * shot_share / heats / running)
                stop = Stop(allowed, None, turn.share(time_share), cutoff=deadline)
                tally = measure(experiment, stop, pool)
                finalist.errors[point] += tally.errors
                finalist.shots[point] += tally.shots
            yield (heat + (place + 1) / running) / heats
        finalists[:running] = sorted(finalists[:running], key=lambda f: f.cost(target))
        running = math.ceil(running / 2)
