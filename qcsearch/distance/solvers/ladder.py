"""Raises a lower bound with a solver, by queries of growing weight."""

import math
from contextlib import closing

from qcsearch.distance.bracket import Bracket
from qcsearch.distance.solvers.backend import Answer, Backend, Budget
from qcsearch.distance.solvers.query import PathQuery, Problem

_FIRST_STEPS = 6
# A query of less effort than this is over before it is built.
_SLIGHT_EFFORT = 150
_EFFORT_WORTH_LEMMAS = 1500
# The next weight is chosen to take about this many times the effort of the last.
_EFFORT_GROWTH = 12


def new_backend(solver: str, limit: int) -> Backend:
    if solver == "sat":
        from qcsearch.distance.solvers.sat import SatBackend

        return SatBackend(limit)
    from qcsearch.distance.solvers.ilp import IlpBackend

    return IlpBackend(limit)


class Ladder:
    """`steps` is a path length that sufficed for every bound proved so far."""

    def __init__(
        self, problem: Problem, bracket: Bracket, solver: str, *, lemmas: bool = True
    ) -> None:
        self._problem, self._bracket, self._solver, self._lemmas = problem, bracket, solver, lemmas
        self._tails: list[int] = []
        self.steps = _FIRST_STEPS

    def _prove_tails(self, count: int, budget: Budget) -> None:
        """Lemmas on a path's last steps, each from a small query on the paths reversed.

        They let a query drop a prefix that leaves too little weight for the path to end.
        """
        while len(self._tails) < count:
            # Below the lower bound, every solution is open and costs 1 more than it weighs.
            with closing(new_backend(self._solver, len(self._tails) + 1)) as backend:
                query, answer = PathQuery(self._problem.reversed(), backend), Answer.FOUND
                steps = max(self._tails, default=1)
                while answer is Answer.FOUND and query.grow(steps, budget.deadline):
                    answer, steps = backend.solve(budget, self._bracket.tick), steps + 1
            if answer is not Answer.NONE:
                return
            self._tails.append(query.steps)

    def _ask(self, limit: int, budget: Budget) -> bool:
        """Rule out the weights up to `limit`, or close the bracket. False if the budget ran out."""
        bracket = self._bracket
        with closing(new_backend(self._solver, limit)) as backend:
            query = PathQuery(self._problem, backend, self._tails)
            while not bracket.closed and query.grow(self.steps, budget.deadline):
                answer = backend.solve(budget, bracket.tick)
                if answer is Answer.UNKNOWN:
                    break
                if answer is Answer.NONE:
                    bracket.raise_to(query.limit + 1, self._solver)
                    return True
                if backend.value(query.open_bit):
                    self.steps += self.steps // 3
                else:
                    bracket.offer(query.path(backend.value), self._solver)
                    query.lower_limit(bracket.upper - 1)
        return bracket.closed

    def climb(self, budget: Budget, goal: int | None = None) -> None:
        """Narrow the bracket until it closes, its lower bound is `goal`, or the budget is spent."""
        bracket, stride, effort = self._bracket, 2, float(_SLIGHT_EFFORT)
        while bracket.lower < (top := min(goal or bracket.upper, bracket.upper)):
            if self._lemmas and effort > _EFFORT_WORTH_LEMMAS:
                self._prove_tails(min((bracket.lower + stride) // 2, bracket.lower - 1), budget)
            lower, used = bracket.lower, budget.used
            # A short last stride would repeat most of the work before it.
            target = top if lower + stride + stride // 2 >= top else lower + stride
            if not self._ask(target - 1, budget):
                return
            bracket.tick()
            before, effort = effort, max(_SLIGHT_EFFORT, budget.used - used)
            growth = math.log(max(effort / before, 1.1)) / (target - lower)
            stride = max(1, min(stride + 1, int(math.log(_EFFORT_GROWTH) / growth)))
