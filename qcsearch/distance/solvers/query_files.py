"""The path query as a file for another solver, with comments that say what it asks."""

import re
from typing import NamedTuple

from qcsearch.distance.bracket import Bracket, open_brackets
from qcsearch.distance.solvers.backend import Budget
from qcsearch.distance.solvers.cnf import Cnf
from qcsearch.distance.solvers.ladder import Ladder
from qcsearch.distance.solvers.mps import Mps
from qcsearch.distance.solvers.query import ENCODING, PathQuery, Problem, state_problem
from qcsearch.seeds.inline import parse_inline
from qcsearch.seeds.kernel import non_catastrophic_kernel
from qcsearch.seeds.seed import Seed
from qcsearch.support.errors import InputError

QUERY_FORMS = ("dimacs", "mps")
MAX_WEIGHT = 1000
# A second or two, to show that a path far shorter than the worst case is enough.
_SHORTENING_EFFORT = 50_000

_HEADING = re.compile(
    r"qcsearch query encoding=(\d{1,9}) distance=(free_distance|d1) max_weight=(\d{1,9}) "
    r"steps=(\d{1,9}) seed=(\S+)"
)

MEANING = """\
The formula describes the first `steps` steps of a path, by the Pauli on each physical qubit and,
for d1, on each logical qubit too. The first step is not the identity. The Paulis satisfy every
parity check of the code that ends within these steps. Either the path closes, with every check
under way even and a logical input behind it, and then rests; or it is still open at the last step,
and must pay a weight of at least 1 more. For d1 the logical weight is at most 1. The physical
weight, with that 1 for an open path, is at most `max_weight`.

A harmful path of weight at most `max_weight`, cut or padded to `steps` steps, is a solution. So a
formula with no solution shows that the distance is above `max_weight`."""


class Statement(NamedTuple):
    """All that a formula depends on."""

    seed: Seed
    weight_one: bool
    max_weight: int
    steps: int

    @property
    def distance(self) -> str:
        return "d1" if self.weight_one else "free_distance"

    def comments(self, query: PathQuery, *more: str) -> list[str]:
        """The statement, its meaning, and where to read a solution."""
        lines = [
            f"qcsearch query encoding={ENCODING} distance={self.distance} "
            f"max_weight={self.max_weight} steps={self.steps} seed={self.seed.inline()}",
            "",
            *MEANING.splitlines(),
            *more,
            "",
            f"Bit {query.open_bit} holds if the path is open. Each qubit has the bits x,z:",
        ]
        for step, signal in enumerate(query.signals):
            pairs = [f"{x},{z}" for _, z, x, _ in reversed(signal)]
            logical, physical = pairs[: -self.seed.n], pairs[-self.seed.n :]
            words = ["physical", *physical, *(["logical", *logical] if logical else [])]
            lines.append(f"step {step}: {' '.join(words)}")
        return lines


def read_statement(text: str) -> Statement:
    heading = _HEADING.search(text)
    if heading is None:
        raise InputError("it has no `qcsearch query` line that says what the formula is about")
    if int(heading[1]) != ENCODING:
        raise InputError(f"it is in encoding {heading[1]}, and this release knows {ENCODING}")
    return Statement(parse_inline(heading[5]), heading[2] == "d1", int(heading[3]), int(heading[4]))


def _enough_steps(problem: Problem, bracket: Bracket, max_weight: int) -> int:
    """A length at which no open path is both within the weight and lighter than the distance."""
    # A path closes once it has rested for as many steps as the longest check looks back.
    rest = max((len(check) - 1 for check in problem.checks), default=0)
    worst = max(1, (min(max_weight, bracket.upper) - 1 + problem.weight_one) * rest + 1)
    # An infinite d1 has no witness, and leaves the solver nothing to prove.
    if not bracket.path:
        return worst
    ladder = Ladder(problem, bracket, "sat", lemmas=False)
    ladder.climb(Budget(effort=_SHORTENING_EFFORT), max_weight + 1)
    return min(worst, ladder.steps) if bracket.closed or bracket.lower > max_weight else worst


def query_text(seed: Seed, form: str, max_weight: int | None, weight_one: bool) -> str:
    """A formula that has a solution if and only if the distance is at most `max_weight`."""
    if max_weight is None:
        raise InputError(
            f"the format {form} asks whether a distance is at most W: give --max-weight"
        )
    if not 0 <= max_weight <= MAX_WEIGHT:
        raise InputError(f"max weight must be from 0 to {MAX_WEIGHT}, not {max_weight}")
    bracket = open_brackets(non_catastrophic_kernel(seed), "sat")[weight_one]
    problem = state_problem(bracket.kernel, weight_one)
    assert problem is not None
    statement = Statement(seed, weight_one, max_weight, _enough_steps(problem, bracket, max_weight))
    formula = Cnf(max_weight) if form == "dimacs" else Mps(max_weight)
    query = PathQuery(problem, formula)
    query.grow(statement.steps)
    converse = "These steps are enough for the converse: if it is above, there is no solution."
    if isinstance(formula, Cnf):
        return formula.text(statement.comments(query, converse))
    least = "If there is one, the least WEIGHT is the distance. Bit i is the column Bi."
    return formula.text(statement.comments(query, converse, least), query.open_bit)
