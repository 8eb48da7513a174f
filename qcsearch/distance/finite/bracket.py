"""A finite code's distance while it is being found. The engines narrow it in turn."""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from qcdecoder.listing.trellis import Trellis
from qcsearch.codes.finite import Code
from qcsearch.codes.paths.steps import has_table
from qcsearch.codes.paths.words import Words
from qcsearch.codes.scattered import ScatteredCode
from qcsearch.distance.finite import information_sets, witness
from qcsearch.distance.finite.code_checks import ANY, MAX_DENSE_LENGTH
from qcsearch.distance.finite.enumeration import Enumeration
from qcsearch.distance.finite.exact.search import Listing
from qcsearch.distance.finite.formula import ask_solver
from qcsearch.distance.finite.light_operators import Collection
from qcsearch.distance.finite.listed import listed_operators
from qcsearch.distance.finite.result import CodeDistance
from qcsearch.distance.finite.viterbi import lightest_operator
from qcsearch.support.compiling import Array
from qcsearch.support.errors import EngineDisagreement, InputError
from qcsearch.support.parallel.workers import Deadline, Pool, Progress, no_progress

# Past this length, SAT does not reach the weight at which enumeration ends.
_SOLVER_PAYS_UP_TO = 500
_KEPT, _KEPT_A_QUBIT = 10_000, 10
_WEIGHTS_COUNTED = _LISTED = 5
_HEAVIEST_LISTED = 1000
# Information sets get this share of the time that a proof of their bound would take.
_SEARCH_SHARE = 0.05
# With no time limit, a weight is begun if it needs less than this, which is some 30 years.
_LONGEST_SECONDS = 1e9
_QUICK_SECONDS, _RING_SECONDS, _SHORT_RING = 0.3, 5.0, 300


@dataclass(frozen=True)
class Means:
    """What the brackets of one call share. A scattered code's qubits are shown at `places`."""

    pool: Pool
    deadline: Deadline
    progress: Progress = no_progress
    places: Array | None = None
    seed: int = 0
    used: Callable[[], float] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "used", self.deadline.meter())

    @classmethod
    def of(
        cls,
        code: Code,
        pool: Pool,
        deadline: Deadline,
        progress: Progress = no_progress,
        seed: int = 0,
    ) -> "Means":
        places = code._places if isinstance(code, ScatteredCode) else None
        return cls(pool, deadline, progress, places, seed)

    def within(self, words: Words) -> Words:
        """From the caller's numbering of the qubits to that of the unscattered code."""
        return words if self.places is None else witness.moved(words, np.argsort(self.places))


class Bracket:
    """The distance of a code, or that of its operators of one Pauli."""

    def __init__(self, code: Code, means: Means, pauli: int = ANY) -> None:
        self.code, self.means, self.pauli = code, means, pauli
        self.kept = Collection(code, min(_KEPT, _KEPT_A_QUBIT * code.length))
        self.lower, self.method, self.found_by = 1, "trivial", "one qubit"
        self.name, self.kept.tick = ("distance", "distance Z", "distance X")[pauli], self.tick
        self.enumeration = Enumeration(code, pauli, means.seed)
        self.operators: int | None = None
        # All the lightest operators, if they are few. No stabilizer is lighter than `pure_below`.
        self.all_lightest: Words | None = None
        self.pure_below = 1
        self.lightest_stabilizer: int | None = None
        self.after_task: Callable[[], object] = lambda: None

    @property
    def upper(self) -> int:
        return int(self.kept.lightest().weights.min(initial=self.code.length + 1))

    def __str__(self) -> str:
        return "..".join(map(str, dict.fromkeys([self.lower, min(self.upper, self.code.length)])))

    def tick(self, note: str = "") -> None:
        self.means.progress(f"{self.name} {self}{note}", self.means.used())

    def offer(self, words: Words, finder: str) -> None:
        before = self.upper
        self.kept.add(words)
        if self.upper < before:
            self.found_by = finder

    def encode_last_qubit(self) -> None:
        """Any code has these. The last qubit's operators have the fewest steps to spread in."""
        code = self.code
        logical = np.zeros((3, code.qubits), dtype=np.uint8)
        logical[:, -1:] = [[1], [2], [3]]
        if code.qubits:
            operators = np.array(list(map(code.encode, logical)))
        else:
            rows = code._sparse_stabilizers()
            parts = [rows[:, : code.length], rows[:, code.length :]]
            first = [np.diff(part.indptr).argmax() for part in parts]
            operators = (2 * parts[0] + parts[1])[first].toarray()
        # In a CSS code, the part of one Pauli passes the checks too.
        self.offer(Words.of_rows(operators & (self.pauli or 3)), "one qubit")

    @cached_property
    def _sets(self) -> information_sets.InformationSets:
        return information_sets.InformationSets(self.enumeration.checks)

    def search(self, deadline: Deadline, seconds: float) -> None:
        """Try information sets: one at least, and more for these seconds, while they can pay."""
        began = time.monotonic()
        while self.lower < self.upper and not deadline.passed:
            found = self._sets.lightest(self.upper, deadline)
            self.offer(self.enumeration.as_paulis(found), "information sets")
            self.tick()
            worth = _SEARCH_SHARE * self.enumeration.seconds(self.upper - 1)
            if time.monotonic() - began >= min(seconds, worth):
                return

    def _learn(self, limit: int, answer: Words | None, method: str) -> bool:
        """Take the answer to a query, and say whether there was one."""
        if answer is not None and len(answer):
            before = self.upper
            self.offer(answer, method)
            if not self.lower <= self.upper < before:
                raise EngineDisagreement(
                    f"{self.method} gives a distance of at least {self.lower}, but {method} gave "
                    f"the operator {witness.spell(answer, 0)}"
                )
        elif answer is not None:
            self.lower, self.method = limit + 1, method
        return answer is not None

    def _conclude(self, weight: int, found: Listing) -> None:
        least = int(np.append(found.harmful, 1).nonzero()[0][0])
        if least < self.lower or (least <= weight) != (self.upper <= weight) or self.upper < least:
            raise EngineDisagreement(
                f"enumeration gives a distance of {'over ' * (least > weight)}{min(least, weight)}"
                f", but the bounds were {self}"
            )
        if least > self.lower:
            self.lower, self.method = least, "enumeration"
        self.pure_below = int(np.append(found.harmless, 1).nonzero()[0][0])
        if self.pure_below <= weight:
            self.lightest_stabilizer = self.pure_below
        if least <= weight:
            self.operators = int(found.harmful[least])
            lightest = found.operators.take(np.flatnonzero(found.operators.weights == least))
            self.all_lightest = lightest if len(lightest) == self.operators else None
            self.offer(lightest, "enumeration")

    def enumerate(
        self, deadline: Deadline, goal: int | None = None, *, counting: bool, reach: float = 1.0
    ) -> None:
        """List one weight after another, until `goal` or the upper bound is proved.

        With `counting`, the lightest operators are listed too. A weight is not begun if its
        forecast is over `reach` times the time that is left.
        """
        pool, enumeration = self.means.pool, self.enumeration

        def heaviest() -> int:
            return min((goal or self.upper + 1) - 1, self.upper - (not counting))

        while self.operators is None and self.lower <= heaviest() and not deadline.passed:
            seconds = min(_LONGEST_SECONDS, reach * pool.size * deadline.remaining)
            if (weight := enumeration.next_weight(self.lower, heaviest(), seconds)) is None:
                return
            for found, whole in enumeration.run(weight, pool, deadline):
                if found.operators.weights.min(initial=self.upper) < self.upper:
                    self.offer(found.operators, "enumeration")
                if whole:
                    self._conclude(weight, found)
                elif heaviest() < max(weight, self.lower):
                    enumeration.stopped = None
                    break
                left = enumeration.search(weight).forecast(found, pool.size)
                self.tick(f": listing weight {weight}{left}")
                self.after_task()

    def list_lightest(self, trellis: Trellis, deadline: Deadline, goal: int | None) -> None:
        for weight, words, whole in listed_operators(self.code, trellis, deadline):
            if len(words):
                self.kept.max_weight = weight
                self.offer(words, "trellis")
                self.found_by, self.operators = "trellis", len(words) if whole else None
                return
            if whole and weight >= self.lower:
                self.lower, self.method = weight + 1, "trellis"
            if goal and self.lower >= goal:
                return
            self.tick()

    def _prove_ring(self, solver: str | None, deadline: Deadline, goal: int | None) -> None:
        """A long ring's trellis is narrow, and then it beats enumeration."""
        trellis = self.code._list_trellis
        assert trellis is not None
        slow = self.enumeration.seconds(min(goal or self.upper + 1, self.upper + 1) - 1)
        if solver == "trellis" or slow > _RING_SECONDS or self.code.length > _SHORT_RING:
            alone = solver == "trellis" or slow > self.means.pool.size * deadline.remaining
            self.list_lightest(trellis, deadline if alone else deadline.share(0.5), goal)

    def prove(
        self,
        solver: str | None,
        deadline: Deadline,
        goal: int | None = None,
        *,
        counting: bool = False,
    ) -> None:
        """Raise the lower bound until it meets the upper one or `goal`, or nothing more can."""
        code = self.code
        if not code.stages:
            if code._list_trellis and solver != "enumeration":
                self._prove_ring(solver, deadline, goal)
            if solver != "trellis":
                self.enumerate(deadline, goal, counting=counting)
            return

        def heaviest() -> int:
            return min(goal or self.upper, self.upper) - 1

        def unproved() -> bool:
            return self.lower <= heaviest() and not deadline.passed

        tabled = len(code.stages) == 1 and has_table(code.blocks[0])
        if solver in (None, "trellis") and tabled and unproved():
            limit = heaviest()
            if self._learn(limit, lightest_operator(code.blocks[0], limit, deadline), "trellis"):
                self.lower, self.method = min(limit + 1, self.upper), "trellis"
        if solver in (None, "enumeration") and unproved():
            self.enumerate(deadline, goal, counting=False, reach=1.0 if solver else 0.5)
            short = goal is None and code.length <= MAX_DENSE_LENGTH and self.lower == self.upper
            if short and self.enumeration.seconds(self.upper) < _QUICK_SECONDS:
                self.enumerate(deadline, counting=True)
        if solver is None and code.length <= _SOLVER_PAYS_UP_TO:
            solver = "sat"
        while solver in ("sat", "ilp") and unproved():
            answer = ask_solver(code, solver, self.lower, deadline, self.tick)
            self._learn(self.lower, answer, solver)

    def spelled(self) -> Words:
        """The lightest few operators, with the qubits as the caller numbers them."""
        words = self.kept.lightest()
        short = int(np.sum(words.weights[:_LISTED] <= _HEAVIEST_LISTED))
        words = words.take(np.arange(max(1, short)))
        return words if self.means.places is None else witness.moved(words, self.means.places)

    def pure_up_to(self, distance: int) -> bool | None:
        """Whether no stabilizer is lighter than this, if that is known."""
        if (self.lightest_stabilizer or distance) < distance:
            return False
        return True if self.pure_below >= distance else None

    def result(self) -> CodeDistance:
        words, shown = self.kept.lightest(), self.spelled()
        lightest = tuple(witness.spell(shown, at) for at in range(len(shown)))
        try:
            for at in range(len(shown)):
                witness.require_logical(self.code, words.dense(at, self.code.length))
        except InputError as error:
            raise EngineDisagreement(f"the encoder refutes the search: {error}") from None
        if self.upper < self.lower:
            raise EngineDisagreement(
                f"{self.method} gives a distance of at least {self.lower}, but {lightest[0]} is "
                "a logical operator"
            )
        exact = self.lower == self.upper
        left = math.inf if exact or self.code.stages else self.enumeration.seconds(self.upper - 1)
        return CodeDistance(
            lower=self.lower,
            upper=self.upper,
            method=self.method,
            witness=lightest[0],
            found_by=self.found_by,
            lightest=lightest,
            counts=dict(list(Counter(words.weights.tolist()).items())[:_WEIGHTS_COUNTED]),
            operators=self.operators,
            pure=self.pure_up_to(self.lower) if exact and not self.code.stages else None,
            seconds_left=float(f"{left:.2g}") if left < _LONGEST_SECONDS else None,
        )
