"""Picks among finalists by simulation, dropping the worse half after each heat."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from qcsearch.algebra.packed import derive_seed
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.monte_carlo import Stop, measure
from qcsearch.support.parallel.workers import Pool


class Leg(NamedTuple):
    """A finalist's turn at one noise level: its share of the time left, and of the shots."""

    experiment: Experiment
    time_share: float = 1.0
    shot_share: float = 1.0


@dataclass(kw_only=True)
class Finalist:
    """`errors` and `shots` are counted by the number of the leg."""

    errors: Counter[int] = field(default_factory=Counter)
    shots: Counter[int] = field(default_factory=Counter)


Runner = TypeVar("Runner", bound=Finalist)


def race(
    finalists: list[Runner],
    legs: Callable[[Runner], Sequence[Leg]],
    cost: Callable[[Runner], float],
    pool: Pool,
    rng_seed: int,
    stop: Stop,
) -> Iterator[float]:
    """Sort the finalists in place, the least cost first, yielding the share done.

    The shots and the time of `stop` are shared evenly among the heats. Its errors end a leg.
    """
    heats, running = math.ceil(math.log2(max(1, len(finalists)))), len(finalists)
    for heat in range(heats):
        end, stream = stop.deadline.share(1 / (heats - heat)), derive_seed("race", rng_seed, heat)
        for place, finalist in enumerate(finalists[:running]):
            turn = end.share(1 / (running - place))
            for number, leg in enumerate(legs(finalist)):
                if stop.deadline.passed:
                    break
                shots = stop.shots and math.ceil(stop.shots * leg.shot_share / heats / running)
                own = Stop(shots, stop.errors, turn.share(leg.time_share), cutoff=stop.deadline)
                tally = measure(replace(leg.experiment, rng_seed=stream), own, pool)
                finalist.errors[number] += tally.errors
                finalist.shots[number] += tally.shots
            yield (heat + (place + 1) / running) / heats
        finalists[:running] = sorted(finalists[:running], key=cost)
        running = math.ceil(running / 2)
