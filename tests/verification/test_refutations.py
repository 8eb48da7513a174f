"""The proof checker, from the side on which it could be wrong."""

import random
from pathlib import Path

import pytest
from pysat.solvers import Solver

from qcsearch import InputError
from qcsearch.verification.refutations import require_refutation


def text_of(steps):
    return "".join(f"{' '.join(map(str, [*step, 0]))}\n" for step in steps)


def accepted(clauses, steps):
    try:
        require_refutation(clauses, text_of(steps))
    except InputError:
        return False
    return True


def random_clause(draw, variables, size):
    return [draw.choice((-1, 1)) * draw.randint(1, variables) for _ in range(size)]


def on_the_brink(draw, variables):
    """A satisfiable formula, one more clause that makes it not so, and the refutation of both."""
    clauses = []
    with Solver(name="glucose4") as solver:
        while solver.solve():
            clauses.append(random_clause(draw, variables, draw.choice((2, 3, 3, 3, 3))))
            solver.add_clause(clauses[-1])
    with Solver(name="glucose4", bootstrap_with=clauses, with_proof=True) as solver:
        solver.solve()
        steps = [line.split()[:-1] for line in solver.get_proof()]
    return clauses[:-1], clauses[-1], [*steps, []]


def mutated(draw, clauses, last, steps, variables):
    steps, fresh = list(steps), variables + draw.randint(1, 3)
    for _ in range(draw.randint(0, 6)):
        known = draw.choice([*clauses, *(s for s in steps if s[:1] != ["d"])])
        unit = random_clause(draw, fresh, 1)
        added = draw.choice(
            [
                [last],
                [["d", *known]],
                [random_clause(draw, fresh, draw.randint(0, 3))],
                [[fresh, *known], ["d", fresh, *known], [-fresh]],
                [[fresh], [fresh + 1, -fresh], ["d", fresh + 1, -fresh], [-fresh - 1]],
                [[*unit, *unit, -unit[0]], ["d", *unit], unit],
                [known[1:]],
            ]
        )
        place = draw.randrange(len(steps))
        steps[place : place + draw.randrange(2)] = added
    return steps


def test_ten_thousand_proofs_of_satisfiable_formulas_all_fail():
    draw = random.Random(0)
    for _ in range(100):
        variables = draw.randint(4, 25)
        clauses, last, steps = on_the_brink(draw, variables)
        assert accepted([*clauses, last], steps)
        for _ in range(100):
            assert not accepted(clauses, mutated(draw, clauses, last, steps, variables))


def propagates_to_a_conflict(clauses, true):
    while True:
        left = [{x for x in c if -x not in true} for c in clauses if not true.intersection(c)]
        if set() in left or any(-x in true for x in true):
            return True
        if not (units := {x for clause in left if len(clause) == 1 for x in clause}):
            return False
        true |= units


def test_a_step_passes_just_when_plain_propagation_says_so():
    draw, outcomes = random.Random(1), set()
    for _ in range(60):
        clauses, steps = on_the_brink(draw, 10)[0], []
        for _ in range(25):
            lemma = random_clause(draw, 10, draw.randint(1, 3))
            follows = propagates_to_a_conflict(clauses + steps, {-x for x in lemma})
            with pytest.raises(InputError, match="ends before" if follows else "does not follow"):
                require_refutation(clauses, text_of([*steps, lemma]))
            steps += [lemma] * follows
            outcomes.add(follows)
    assert outcomes == {False, True}


def test_a_literal_whose_reason_was_deleted_proves_nothing(cli):
    Path("bad").mkdir()
    cli("export pto-3-1-4 --max-weight 20 -o bad/free_distance.cnf")
    proof = Path("bad/free_distance.drat")
    proof.write_text("409 0\n410 -409 0\nd 410 -409 0\n-410 0\n0\n")
    shown = cli("verify pto-3-1-4 --proof bad", status=1).out
    assert "at least 21" not in shown and "line 1" in shown
    proof.write_bytes(b"a\x02\x05\x00d\x02\x05\x00a\x00")
    assert "binary form of DRAT" in cli("verify pto-3-1-4 --proof bad", status=1).out
