"""The SAT back end: CaDiCaL, through python-sat."""

import threading
from collections.abc import Callable

from pysat.solvers import Solver

from qcsearch.distance.solvers.backend import Answer, Backend, Budget
from qcsearch.distance.solvers.cnf import Cnf
from qcsearch.support.parallel.stopping import watch

# Glucose is a little faster, but heeds a budget or an interrupt only when it next restarts.
_SOLVER = "cadical153"
# Most queries have no solution, and most bits of one are 0. These settings suit that.
_OPTIONS = {"phase": 0, "stabilize": 0, "inprocessing": 0, "chrono": 0, "walk": 0, "lucky": 0}
_CONFLICTS_A_CALL = 1500
# A conflict takes longer in a larger formula, so past this size a call gets fewer.
_CLAUSES_AT_FULL_CALLS = 200_000
_CLAUSES_AT_ONCE = 50_000
# CaDiCaL holds the interpreter lock. Taking turns here keeps other threads' wait to one call.
_turn = threading.Lock()


class SatBackend(Cnf, Backend):
    def __init__(self, limit: int, *, with_proof: bool = False) -> None:
        super().__init__(limit)
        self._solver = Solver(name=_SOLVER, with_proof=with_proof)
        self._solver.configure(_OPTIONS)
        self._given = 0
        self._model: set[int] = set()

    def _search(self, budget: Budget, stopped: threading.Event) -> Answer:
        share = min(1, _CLAUSES_AT_FULL_CALLS / max(1, self._given))
        while not (budget.spent or stopped.is_set()):
            with _turn:
                if stopped.is_set():
                    break
                before = self._solver.accum_stats()["conflicts"]
                self._solver.conf_budget(max(1, int(share * _CONFLICTS_A_CALL)))
                outcome = self._solver.solve_limited()
            budget.used += self._solver.accum_stats()["conflicts"] - before
            if outcome is not None:
                self._model = set(self._solver.get_model() or ())
                return Answer.FOUND if outcome else Answer.NONE
        return Answer.UNKNOWN

    def solve(self, budget: Budget, tick: Callable[[], object]) -> Answer:
        while self._given < len(self.clauses):
            if budget.deadline.passed:
                return Answer.UNKNOWN
            for clause in self.clauses[self._given : self._given + _CLAUSES_AT_ONCE]:
                self._solver.add_clause(clause)
                self._given += 1
        stopped = threading.Event()
        return watch(lambda: self._search(budget, stopped), stopped.set, budget.deadline, tick)

    def value(self, bit: int) -> bool:
        return bit in self._model

    def refutation(self) -> str:
        """The DRAT proof of the answer NONE."""
        lines = self._solver.get_proof() or []
        # A formula that propagation alone refutes leaves the last step unsaid.
        return "\n".join(lines if lines[-1:] == ["0"] else [*lines, "0"]) + "\n"

    def close(self) -> None:
        self._solver.delete()
