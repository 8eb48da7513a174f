"""Runs the units in order, so that a search's whole state is a count of them and its best codes."""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import timedelta

from qcsearch.search.exhaustive.units import Best, Task, Unit, run_unit, units_of
from qcsearch.seeds.shape import Shape
from qcsearch.support.parallel.workers import Deadline, Pool

PLAN = 1
"""Names the way in which codes are cut into units. A stopped search resumes only under its own."""


@dataclass
class ExhaustiveSearch:
    """`done` units are finished, in which `tried` codes were tried."""

    shape: Shape
    family: str
    done: int = 0
    tried: int = 0
    best: Best = field(default_factory=Best)
    seconds_left: float | None = None

    @property
    def units(self) -> list[Unit]:
        return units_of(self.shape, self.family)

    @property
    def finished(self) -> bool:
        return self.done == len(self.units)

    def status(self) -> str:
        parts = [f"{self.done:,} of {len(self.units):,} units"]
        if self.best.distance:
            parts.append(f"best {self.best.distance} (x{self.best.paths})")
        if self.seconds_left is not None:
            parts.append(f"about {timedelta(seconds=round(self.seconds_left))} left")
        return f"trying every code: {', '.join(parts)}"

    def run(self, pool: Pool, deadline: Deadline) -> Iterator[float]:
        """Go on until the end or the deadline, yielding the share done."""
        whole, waiting = sum(unit.work for unit in self.units), self.units[self.done :]
        at_first = left = sum(unit.work for unit in waiting)
        tasks = (Task(unit, self.shape.m, self.best, deadline) for unit in waiting)
        began = time.monotonic()
        with closing(pool.run(run_unit, tasks)) as results:
            for unit, result in zip(waiting, results, strict=True):
                self.best = self.best.joined(result.best)
                if not result.whole:
                    return
                self.done, self.tried, left = (
                    self.done + 1,
                    self.tried + result.tried,
                    left - unit.work,
                )
                self.seconds_left = max(0, (time.monotonic() - began) * left / (at_first - left))
                yield 1 - left / whole
