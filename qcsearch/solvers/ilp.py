"""The integer-programming back end: OR-Tools CP-SAT."""

import threading
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from qcsearch.solvers.query import Answer, Backend, Budget

_EFFORT_A_DETERMINISTIC_SECOND = 20_000


class IlpBackend(Backend):
    """0/1 variables, with the cost as one linear constraint."""

    def __init__(self) -> None:
        self._model = cp_model.CpModel()
        self._bits: list[Any] = []
        self._costs: list[Any] = []
        self._solver = cp_model.CpSolver()

    def _literal(self, number: int) -> Any:
        return self._bits[number - 1] if number > 0 else ~self._bits[-number - 1]

    def new_bit(self) -> int:
        self._bits.append(self._model.new_bool_var(""))
        return len(self._bits)

    def add_clause(self, literals: Sequence[int]) -> None:
        self._model.add_bool_or([self._literal(number) for number in literals])

    def add_parity(self, bits: Sequence[int]) -> None:
        self._model.add_bool_xor([self._literal(bit) for bit in (-bits[0], *bits[1:])])

    def add_costs(self, bits: Sequence[int]) -> None:
        self._costs += [self._literal(bit) for bit in bits]

    def solve(self, limit: int, extra_cost: int, budget: Budget) -> Answer:
        if budget.spent:
            return Answer.UNKNOWN
        # CP-SAT is not incremental, so each question goes on a copy of the model.
        model = self._model.clone()
        model.add(sum(self._costs) + self._literal(extra_cost) <= limit)
        parameters = self._solver.parameters
        parameters.num_workers = 1
        # The linear relaxation of parity constraints bounds nothing.
        parameters.linearization_level = 0
        parameters.catch_sigint_signal = False
        parameters.max_time_in_seconds = budget.deadline.remaining
        parameters.max_deterministic_time = budget.effort / _EFFORT_A_DETERMINISTIC_SECOND
        status = self._solve_interruptibly(model, budget)
        used = self._solver.response_proto.deterministic_time
        budget.effort -= used * _EFFORT_A_DETERMINISTIC_SECOND
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Answer.FOUND
        # With no objective, only a finished proof is reported as infeasible.
        return Answer.NONE if status == cp_model.INFEASIBLE else Answer.UNKNOWN

    def _solve_interruptibly(self, model: Any, budget: Budget) -> Any:
        """Solve in a thread, for the call itself would hold back Ctrl-C until it returned."""
        statuses: list[Any] = []
        thread = threading.Thread(target=lambda: statuses.append(self._solver.solve(model)))
        thread.start()
        try:
            while thread.is_alive() and not budget.deadline.passed:
                thread.join(0.1)
        finally:
            while thread.is_alive():
                self._solver.stop_search()
                thread.join(0.1)
        return statuses[0]

    def value(self, bit: int) -> bool:
        return self._solver.boolean_value(self._literal(bit))
