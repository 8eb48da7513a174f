"""The integer-programming back end: OR-Tools CP-SAT."""

import functools
import sys
from collections.abc import Callable, Sequence
from typing import Any

from qcsearch.distance.solvers.backend import Answer, Backend, Budget
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.stopping import watch

_EFFORT_A_DETERMINISTIC_SECOND = 20_000


@functools.cache
def cp_model() -> Any:
    """The module of CP-SAT, or an error of one line that says why it cannot be loaded."""
    try:
        from ortools.sat.python import cp_model
    except ImportError as error:
        if "highspy" in sys.modules:
            raise InputError(
                "the ilp solver cannot be loaded after highspy, whose HiGHS library clashes with "
                "that of OR-Tools: use the sat solver, or a process that does not import highspy"
            ) from None
        cause = str(error).partition("\n")[0]
        raise InputError(f"the ilp solver needs OR-Tools, which did not load: {cause}") from None
    return cp_model


class IlpBackend(Backend):
    """0/1 variables, and an integer for the cost up to each step."""

    def __init__(self, limit: int) -> None:
        super().__init__(limit)
        self._model, self._solver = cp_model().CpModel(), cp_model().CpSolver()
        self._literals: dict[int, Any] = {}
        self._costs: list[Any] = []

    def new_bit(self) -> int:
        bit, variable = super().new_bit(), self._model.new_bool_var("")
        self._literals[bit], self._literals[-bit] = variable, ~variable
        return bit

    def add_clause(self, literals: Sequence[int]) -> None:
        self._model.add_bool_or([self._literals[number] for number in literals])

    def add_parity(self, bits: Sequence[int]) -> None:
        self._model.add_bool_xor([self._literals[bit] for bit in (-bits[0], *bits[1:])])

    def add_costs(self, bits: Sequence[int]) -> None:
        cost = self._model.new_int_var(0, self.limit, "")
        self._model.add(cost == sum(self._costs[-1:] + [self._literals[bit] for bit in bits]))
        self._costs.append(cost)

    def reserve(self, step: int, cost: int, condition: int) -> None:
        within = self._model.add(self._costs[step] <= self.limit - cost)
        within.only_enforce_if(self._literals[condition])

    def solve(self, budget: Budget, tick: Callable[[], object]) -> Answer:
        if budget.spent:
            return Answer.UNKNOWN
        solver, parameters = self._solver, self._solver.parameters
        parameters.num_workers = 1
        # The linear relaxation of parity constraints bounds nothing.
        parameters.linearization_level = 0
        # These cost more than they save, and presolve is slow to stop.
        parameters.cp_model_presolve = False
        parameters.cp_model_probing_level = parameters.symmetry_level = 0
        parameters.catch_sigint_signal = False
        left = budget.effort - budget.used
        parameters.max_deterministic_time = left / _EFFORT_A_DETERMINISTIC_SECOND
        status = watch(lambda: solver.solve(self._model), solver.stop_search, budget.deadline, tick)
        budget.used += solver.response_proto.deterministic_time * _EFFORT_A_DETERMINISTIC_SECOND
        if status in (cp_model().OPTIMAL, cp_model().FEASIBLE):
            return Answer.FOUND
        # With no objective, only a finished proof is reported as infeasible.
        return Answer.NONE if status == cp_model().INFEASIBLE else Answer.UNKNOWN

    def value(self, bit: int) -> bool:
        return self._solver.boolean_value(self._literals[bit])
