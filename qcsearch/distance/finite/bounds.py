"""The distance of a finite code, between a proved lower bound and a witnessed upper bound."""

import functools
from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from qcdecoder.listing.trellis import Trellis
from qcsearch.codes.finite import Code
from qcsearch.codes.paths.steps import MAX_EDGES, has_table
from qcsearch.codes.paths.words import Words
from qcsearch.codes.tail_biting import TailBitingCode
from qcsearch.codes.turbo import TurboCode
from qcsearch.distance.finite import light_operators, witness
from qcsearch.distance.finite.cancelling import passing_products
from qcsearch.distance.finite.enumeration import Enumeration, within_reach
from qcsearch.distance.finite.fingerprints import without_checks
from qcsearch.distance.finite.formula import ask_solver
from qcsearch.distance.finite.light_operators import Collection
from qcsearch.distance.finite.listed import listed_operators
from qcsearch.distance.finite.viterbi import lightest_operator
from qcsearch.distance.witness import Bound
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import (
    EngineDisagreement,
    InputError,
    reporting_reached,
    require_choice,
    require_positive,
)
from qcsearch.support.parallel.workers import NEVER, Deadline, Progress, interruptibly, no_progress

SOLVERS = ("sat", "ilp", "trellis", "enumeration")
METHODS = (*SOLVERS, "trivial")
MAX_LENGTH = 1_000_000
MAX_SOLVER_LENGTH = 20_000
# Past this length, SAT does not reach the weight at which enumeration ends.
_SOLVER_PAYS_UP_TO = 500
_KEPT, _KEPT_A_QUBIT = 10_000, 10
_WEIGHTS_COUNTED = _LISTED = 5
_HEAVIEST_LISTED = 1000


@dataclass(frozen=True, kw_only=True)
class CodeDistance(Bound):
    """What is known of a finite code's distance. It is `exact` when the two bounds meet.

    Attributes:
        lower: No logical operator is lighter than this.
        upper: The weight of `witness`.
        method: What proved `lower`: `enumeration`, `sat`, `ilp` or `trellis`, or `trivial` for 1.
        witness: A logical operator, such as `X12 Z40`, with physical qubits counted from 0.
        found_by: What found the witness: `paths`, `products` of operators, the encoder applied to
            `one qubit`, or one of the methods above.
        lightest: The lightest few operators found, `witness` first.
        counts: For the lightest few weights, how many operators were found. Those that differ by a
            stabilizer count once. The search is not exhaustive, so there may be more.
        without_checks: For a code with extra checks, the distance of the code without them, which
            is what the iterative decoder sees. Otherwise None.
        operators: For a tail-biting code whose list was finished, the exact number of logical
            operators of the least weight. Otherwise None.
    """

    found_by: str
    lightest: tuple[str, ...]
    counts: dict[int, int]
    without_checks: "CodeDistance | None" = None
    operators: int | None = None

    def to_json(self) -> dict[str, Any]:
        """The fields, as `distance --json` prints them."""
        return asdict(self) | {
            "lightest": list(self.lightest),
            "counts": {str(weight): count for weight, count in self.counts.items()},
            "without_checks": self.without_checks and self.without_checks.to_json(),
        }


class _Bracket:
    """One code's distance while it is being found."""

    def __init__(self, code: Code, progress: Progress, deadline: Deadline) -> None:
        kept = min(_KEPT, _KEPT_A_QUBIT * code.length)
        self.code, self.kept = code, Collection(code, kept)
        self.lower, self.method, self.found_by = 1, "trivial", "one qubit"
        self._progress, self._used = progress, deadline.meter()
        self.operators: int | None = None
        self.name, self.kept.tick = "distance", self.tick

    @property
    def upper(self) -> int:
        return int(self.kept.lightest().weights.min(initial=self.code.length + 1))

    def __str__(self) -> str:
        return "..".join(map(str, dict.fromkeys([self.lower, min(self.upper, self.code.length)])))

    def tick(self) -> None:
        self._progress(f"{self.name} {self}", self._used())

    def offer(self, words: Words, finder: str) -> None:
        before = self.upper
        self.kept.add(words)
        if self.upper < before:
            self.found_by = finder

    def encode_last_qubit(self) -> None:
        """Any code has these. The last qubit's operators have the fewest steps to spread in."""
        logical = np.zeros((3, self.code.qubits), dtype=np.uint8)
        logical[:, -1] = 1, 2, 3
        self.offer(Words.of_rows(np.array(list(map(self.code.encode, logical)))), "one qubit")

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

    def list_lightest(self, trellis: Trellis, deadline: Deadline, goal: int | None) -> None:
        for weight, words, whole in listed_operators(self.code, trellis, deadline):
            if len(words):
                self.kept.max_weight = weight
                self.offer(words, "trellis")
                self.found_by, self.operators = "trellis", len(words) if whole else None
                return
            if whole:
                self.lower, self.method = max(self.lower, weight + 1), "trellis"
            if goal and self.lower >= goal:
                return
            self.tick()

    def prove(self, solver: str | None, deadline: Deadline, goal: int | None = None) -> None:
        """Raise the lower bound until it meets the upper one or `goal`, or nothing more can."""
        if trellis := self.code._list_trellis:
            self.list_lightest(trellis, deadline, goal)
            return
        code, block = self.code, self.code.blocks[0]

        def heaviest() -> int:
            return min(goal or self.upper, self.upper) - 1

        def unproved() -> bool:
            return self.lower <= heaviest() and not deadline.passed

        tabled = len(code.stages) == 1 and has_table(block)
        if solver in (None, "trellis") and tabled and unproved():
            limit = heaviest()
            if self._learn(limit, lightest_operator(block, limit, deadline), "trellis"):
                self.lower, self.method = min(limit + 1, self.upper), "trellis"
        if solver in (None, "enumeration") and unproved():
            enumeration = Enumeration(code)
            # An even weight costs no more than the odd one below it.
            while unproved():
                limit = min(self.lower + self.lower % 2, heaviest())
                if not within_reach(
                    code.length, limit, deadline if solver else deadline.share(0.7)
                ):
                    break
                self._learn(limit, enumeration.ask(limit, deadline, self.tick), "enumeration")
        if solver is None and code.length <= _SOLVER_PAYS_UP_TO:
            solver = "sat"
        while solver in ("sat", "ilp") and unproved():
            answer = ask_solver(code, solver, self.lower, deadline, self.tick)
            self._learn(self.lower, answer, solver)

    def result(self, unchecked: CodeDistance | None = None) -> CodeDistance:
        words = self.kept.lightest()
        listed = range(max(1, int(np.sum(words.weights[:_LISTED] <= _HEAVIEST_LISTED))))
        lightest = tuple(witness.spell(words, at) for at in listed)
        try:
            for at in listed:
                witness.require_logical(self.code, words.dense(at, self.code.length))
        except InputError as error:
            raise EngineDisagreement(f"the encoder refutes the search: {error}") from None
        if self.upper < self.lower:
            raise EngineDisagreement(
                f"{self.method} gives a distance of at least {self.lower}, but {lightest[0]} is "
                "a logical operator"
            )
        return CodeDistance(
            lower=self.lower,
            upper=self.upper,
            method=self.method,
            witness=lightest[0],
            found_by=self.found_by,
            lightest=lightest,
            counts=dict(list(Counter(words.weights.tolist()).items())[:_WEIGHTS_COUNTED]),
            without_checks=unchecked,
            operators=self.operators,
        )


@functools.cache
def _load_kernels(listing: bool) -> None:
    """Compiling cannot be stopped, so it is done before the clock starts."""
    wire = Seed(1, 1, 0, (2, 1))
    if listing:
        light_operators.light_operators(TailBitingCode(wire, qubits=1, checks=1))
        return
    code = TurboCode(wire, wire, qubits=1, padding=0, checks=1)
    light_operators.light_operators(code)
    Enumeration(code).ask(1, NEVER, lambda: None)
    code.syndrome(np.zeros(code.length))


def _require_suitable(code: Code, solver: str | None) -> None:
    if not isinstance(code, Code):
        raise InputError(
            f"a finite code is needed, not {type(code).__name__}: for a seed, use distances"
        )
    if solver is not None:
        require_choice("solver", solver, SOLVERS)
    if code._list_trellis:
        if solver not in (None, "trellis"):
            raise InputError(
                f"a tail-biting code's distance comes from its trellis, not by {solver}"
            )
    elif solver == "trellis" and (len(code.stages) > 1 or not has_table(code.blocks[0])):
        raise InputError(
            f"the trellis solver takes a convolutional code of at most {MAX_EDGES:,} edges a step: "
            "choose sat, ilp or enumeration"
        )
    most = MAX_SOLVER_LENGTH if solver in ("sat", "ilp") else MAX_LENGTH
    if code.length > most:
        raise InputError(
            f"{code.length:,} physical qubits is past the limit of {most:,} for "
            + (f"the {solver} solver" if most == MAX_SOLVER_LENGTH else "a distance")
        )


@normalized
def code_distance(
    code: Code,
    *,
    solver: str | None = None,
    time_limit: float | None = 45.0,
    progress: Progress = no_progress,
) -> CodeDistance:
    """The least weight of a finite code's logical operators, or the bounds reached in the time.

    Args:
        code: Any finite code, of up to a million physical qubits.
        solver: The one engine to prove the lower bound: `sat`, `ilp`, `enumeration` or, for a
            convolutional code, `trellis`. By default each is used where it is fastest. A
            tail-biting code takes only `trellis`.
        time_limit: Seconds, or None for no limit. The call ends sooner if no engine can do more.
        progress: Called with the bounds so far, and the share of the time that is used.

    >>> import qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> found = code_distance(qcsearch.ConvolutionalCode(seed, qubits=20))
    >>> found.exact, found.upper, len(found.witness.split())
    (True, 2, 2)
    """
    _require_suitable(code, solver)
    require_positive(time_limit=time_limit)
    interruptibly(lambda: _load_kernels(not code.stages))
    deadline = Deadline.after(time_limit)
    bare = whole = _Bracket(without_checks(code), progress, deadline)
    if bare.code is not code:
        whole, bare.name = _Bracket(code, progress, deadline), "distance without the extra checks"

    def reached() -> list[str]:
        return [
            f"{each.name} {each}, by the operator {witness.spell(each.kept.lightest(), 0)}"
            for each in dict.fromkeys([whole, bare])
            if len(each.kept.lightest())
        ]

    with reporting_reached(reached):
        if code._list_trellis:
            whole.encode_last_qubit()
            whole.prove(solver, deadline)
            return whole.result()
        stabilizers = light_operators.search(bare.code, bare.kept, deadline.share(0.35))
        bare.found_by = "paths"
        bare.encode_last_qubit()
        if whole is bare:
            bare.prove(solver, deadline)
            return bare.result()
        assert isinstance(code, TurboCode)
        cancelling = deadline.share(0.35)
        whole.encode_last_qubit()
        for products in passing_products(code, bare.kept.lightest(), cancelling.share(0.9)):
            whole.offer(products, "products")
            whole.tick()
        # Products of far heavier operators would take long, and lead nowhere.
        whole.kept.max_weight = whole.upper * 3 // 2
        whole.kept.add(Words.joined([]))
        light_operators.improve(whole.kept, stabilizers, cancelling, leaders=_LISTED)
        bare.prove(solver, deadline)
        # An operator of the code is one of the code without its checks too.
        whole.lower, whole.method = bare.lower, bare.method
        if bare.lower == bare.upper:
            whole.prove(solver, deadline)
        return whole.result(bare.result())


def prove_lower(
    code: Code, goal: int, method: str, known: Words, seconds: float
) -> tuple[int, Words]:
    """Prove a lower bound again, by the fastest engines and then by the `method` that first did.

    `known` is a logical operator. Returns the bound reached, and the operators now known.
    """
    _require_suitable(code, None)
    interruptibly(lambda: _load_kernels(not code.stages))
    lower, deadline = 1, Deadline.after(seconds)
    slow = method in ("sat", "ilp") and bool(code.stages) and code.length <= MAX_SOLVER_LENGTH
    # The dense checks slow a solver down, and a bound that holds without them holds with them.
    for each in dict.fromkeys([without_checks(code), code]):
        bracket = _Bracket(each, no_progress, deadline)
        bracket.offer(known, "the witness")
        bracket.lower = lower
        for solver in (None, method) if slow else (None,):
            bracket.prove(solver, deadline, goal)
        lower = bracket.lower
    return lower, bracket.kept.lightest()
