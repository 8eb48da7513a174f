"""Rounds of measuring, solving for shares and breeding, from the library to the best mixtures."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from qcsearch.algebra.packed import derive_seed
from qcsearch.codes.channel import PauliChannel
from qcsearch.search.design.mixtures.breeding import (
    BreedTask,
    MeasureTask,
    run_breeding,
    run_measurement,
)
from qcsearch.search.design.mixtures.library import library_sides
from qcsearch.search.design.mixtures.shares import Chart, Goal, Side, Solution
from qcsearch.search.design.mixtures.testbed import (
    LEAST_QUBITS,
    MOST_QUBITS,
    Conditions,
    Profile,
    testbed_of,
)
from qcsearch.seeds.seed import Seed
from qcsearch.support.parallel.workers import Deadline, Pool

ROLES = (True, False)
"""Whether a stage is the outer one, in the order of every pair here."""

_FROM_LIBRARY, _KEPT, _PARENTS = 6, 6, 6
_STARTS = 4
_CHAINS_A_ROUND, _CHAIN_SAMPLES = 4, 150


def _leaders(profiles: list[Profile], solution: Solution, role: int, count: int) -> list[Seed]:
    """The seeds in use, and then the `count` others that come nearest to it."""
    used = solution.mixtures[role].seeds
    ranked = sorted(profiles, key=solution.prices[role].gain, reverse=True)
    return [*used, *[profile.seed for profile in ranked if profile.seed not in used][:count]]


class ShareSearch:
    """`sides` has the latest curves, whose inner ones hold at `_measured_p`."""

    def __init__(self, goal: Goal, noise: PauliChannel, rng_seed: int) -> None:
        self.goal, self._noise, self._rng_seed = goal, noise, rng_seed
        self._bound = noise._level_bound(goal.qubits / goal.length)
        self._measured_p, self._rounds = 0.88 * self._bound, 0
        self.counts: Counter[str] = Counter()
        self.sides = library_sides(noise._at_level(self._measured_p), lean=goal.lean)
        self.solution = self._solve_cold()
        self._measured_p = self.threshold
        self.sides = library_sides(noise._at_level(self._measured_p), lean=goal.lean)
        self.adopt(goal, self.solve(goal))

    def adopt(self, goal: Goal, solution: Solution) -> None:
        """Set out from this solution, on the library's curves."""
        self.goal, self.solution = goal, solution
        self._shortlist = [
            _leaders(list(side.profiles), self.solution, role, 2 * _FROM_LIBRARY)
            for role, side in enumerate(self.sides)
        ]
        self._reserve = [
            _leaders(list(side.profiles), self.solution, role, 10 * _FROM_LIBRARY)
            for role, side in enumerate(self.sides)
        ]

    def status(self) -> str:
        return f"solving for shares: threshold {self.threshold:.4f}, {self.counts['bred']:,} bred"

    def threshold_of(self, solution: Solution) -> float:
        """The p up to which the latest curves let a solution through, with its goal's gap."""
        return min(self._bound, self._measured_p * math.exp(np.clip(solution.headroom, -0.5, 0.2)))

    @property
    def threshold(self) -> float:
        return self.threshold_of(self.solution)

    def _solve_cold(self) -> Solution:
        """The problem is not convex, so it is solved from inner stages of several rates."""
        chart, (outer, inner) = Chart(*self.sides, self.goal), self.sides
        expansions, solutions = np.array([profile.qubits for profile in inner.profiles]), []
        for expansion in np.linspace(1, min(3, self.goal.length / self.goal.qubits), _STARTS + 1)[
            :-1
        ]:
            near = np.exp(-8 * np.abs(expansions - expansion))
            even = np.full(len(outer.profiles), 1 / len(outer.profiles))
            solutions.append(chart.solve(np.concatenate([even, near / near.sum()]), 0.4))
        return max(solutions, key=lambda solution: solution.merit)

    def solve(self, goal: Goal, *, prune: bool = False) -> Solution:
        """The best shares for a goal, from the present ones and the latest curves."""
        chart = Chart(*self.sides, goal)
        return chart.solve(chart.shares_of(self.solution.mixtures), 0.1, prune=prune)

    def _measure(self, pool: Pool, conditions: Conditions, deadline: Deadline) -> Iterator[None]:
        """Measure the shortlist. If time runs out first, the earlier curves stand."""
        tasks = [
            MeasureTask(conditions, as_outer, seed)
            for as_outer, seeds in zip(ROLES, self._shortlist, strict=True)
            for seed in dict.fromkeys(seeds)
        ]
        profiles: dict[bool, list[Profile]] = {as_outer: [] for as_outer in ROLES}
        with closing(pool.run(run_measurement, tasks)) as results:
            for task, profile in zip(tasks, results, strict=True):
                profiles[task.as_outer].append(profile)
                self.counts["measured"] += 1
                yield
                if deadline.passed:
                    return
        levels, self._measured_p = testbed_of(conditions).levels, conditions.channel._level
        self.sides = Side(profiles[True], levels[True]), Side(profiles[False], levels[False])
        self.solution, self._rounds = self.solve(self.goal), self._rounds + 1

    def _breed(
        self, pool: Pool, conditions: Conditions, samples: int, deadline: Deadline
    ) -> Iterator[None]:
        tasks = [
            BreedTask(
                conditions,
                ROLES[role],
                self.solution.prices[role],
                tuple(_leaders(list(self.sides[role].profiles), self.solution, role, _PARENTS)),
                -(-samples // _CHAINS_A_ROUND),
                (self._rng_seed, self._rounds * _CHAINS_A_ROUND + chain),
                deadline,
                self.goal.lean,
            )
            for chain in range(_CHAINS_A_ROUND)
            for role in [chain % 2]
        ]
        found = [{profile.seed: profile for profile in side.profiles} for side in self.sides]
        for task, (profiles, bred) in zip(tasks, pool.run(run_breeding, tasks), strict=True):
            found[ROLES.index(task.as_outer)].update({each.seed: each for each in profiles})
            self.counts["bred"] += bred
            yield
        self.sides = (
            Side(list(found[0].values()), self.sides[0].levels),
            Side(list(found[1].values()), self.sides[1].levels),
        )
        self.solution = self.solve(self.goal)

    def run(self, pool: Pool, samples: int | None, deadline: Deadline) -> Iterator[float]:
        """Run rounds until `samples` new seeds are tried or time is up, yielding the share done."""
        left = math.inf if samples is None else samples
        # A short code's own noise hides what finer curves would tell.
        qubits = min(MOST_QUBITS, LEAST_QUBITS << (self.goal.length // 1024).bit_length())
        while not deadline.passed:
            rounds, seed = self._rounds, derive_seed("testbed", self._rng_seed, self._rounds)
            conditions = Conditions(
                self._noise._at_level(self.threshold), self.solution.mixtures, seed, qubits
            )
            done = 1 - left / samples if samples else 0.0
            yield from (done for _ in self._measure(pool, conditions, deadline))
            if self._rounds == rounds:
                return
            batch = int(min(left, _CHAINS_A_ROUND * _CHAIN_SAMPLES))
            if batch:
                yield from (done for _ in self._breed(pool, conditions, batch, deadline))
            if not batch:
                return
            left -= batch
            for role, side in enumerate(self.sides):
                reserve = self._reserve[role]
                kept = _leaders(list(side.profiles), self.solution, role, _KEPT)
                self._shortlist[role] = kept + reserve[:_FROM_LIBRARY]
                self._reserve[role] = reserve[_FROM_LIBRARY:]
