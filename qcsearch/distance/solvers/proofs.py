"""Writes a DRAT refutation for each lower bound, which needs no trust in our solvers."""

import warnings
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from qcsearch.distance.bracket import Bracket, Brackets
from qcsearch.distance.solvers.backend import Answer, Budget
from qcsearch.distance.solvers.query import PathQuery, Problem, state_problem
from qcsearch.distance.solvers.query_files import MEANING, Statement
from qcsearch.distance.solvers.sat import SatBackend
from qcsearch.support.errors import InputError
from qcsearch.support.outputs import require_replaceable, write_text
from qcsearch.support.parallel.workers import Deadline
from qcsearch.support.textfiles import PathLike, naming_faults

DISTANCES = ("free_distance", "d1")
NOTE = "about-the-proofs.txt"
# Spelling a proof out takes about half as long again as finding it.
_SOLVING_SHARE = 0.6


class _Proof(NamedTuple):
    statement: Statement
    formula: str
    refutation: str


def proof_paths(folder: PathLike, distance: str) -> tuple[Path, Path]:
    return Path(folder, f"{distance}.cnf"), Path(folder, f"{distance}.drat")


def prepare_folder(folder: PathLike) -> None:
    """Make the folder, or refuse it before any work is done."""
    if Path(folder).exists() and not Path(folder).is_dir():
        raise InputError(f"cannot write proofs into {folder}: it is not a folder")
    with naming_faults("make the folder", folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
    for path in [Path(folder, NOTE), *(p for name in DISTANCES for p in proof_paths(folder, name))]:
        require_replaceable(path)


def _refute(problem: Problem, bracket: Bracket, limit: int, deadline: Deadline) -> _Proof | None:
    """One formula, without lemmas, so that its refutation stands alone."""
    steps, budget = 2 * limit + 4, Budget(deadline.share(_SOLVING_SHARE))
    while True:
        with closing(SatBackend(limit, with_proof=True)) as backend:
            query = PathQuery(problem, backend)
            grown = query.grow(steps, budget.deadline)
            answer = backend.solve(budget, bracket.tick) if grown else Answer.UNKNOWN
            if answer is Answer.UNKNOWN:
                return None
            if answer is Answer.NONE:
                statement = Statement(problem.kernel.seed, problem.weight_one, limit, steps)
                comments = statement.comments(query, f"witness {bracket.bound().witness}")
                return _Proof(statement, backend.text(comments), backend.refutation())
            if not backend.value(query.open_bit):
                # This raises the disagreement, for the path is below the lower bound.
                bracket.offer(query.path(backend.value), "sat")
        steps += steps // 2


def _best_proof(bracket: Bracket, deadline: Deadline) -> _Proof | None:
    """A proof of the lower bound or, if that takes too long, of the highest bound in reach."""
    problem = state_problem(bracket.kernel, bracket.weight_one, deadline)
    if problem is None:
        return None
    best = _refute(problem, bracket, bracket.lower - 1, deadline)
    for limit in () if best else range(bracket.lower - 1):
        if (proof := _refute(problem, bracket, limit, deadline)) is None:
            break
        best = proof
    return best


def _note(brackets: Brackets, claims: list[str]) -> str:
    return "\n".join(
        [
            f"Lower bounds on the distances of the seed {brackets.free.kernel.seed.inline()}",
            "(pto layout; the definitions are those of arXiv:0712.2888)",
            "",
            *claims,
            "",
            "Each .drat file refutes the .cnf file of its name, whose first line gives",
            "`max_weight` and `steps`.",
            "",
            MEANING,
            "",
            "Any DRAT checker can check a refutation: drat-trim d1.cnf d1.drat",
            "`qcsearch verify FOLDER` does so too. It also builds each formula again from",
            "the seed, to check that it is the one described, and replays its witness.",
            "",
        ]
    )


def write_proofs(brackets: Brackets, folder: PathLike, deadline: Deadline) -> None:
    claims: list[str] = []
    # Files of an earlier run must not pass for this one's if it is stopped.
    with naming_faults("write", folder):
        for path in (path for distance in DISTANCES for path in proof_paths(folder, distance)):
            path.unlink(missing_ok=True)
    write_text(Path(folder, NOTE), _note(brackets, claims))
    for bracket, distance, share in zip(brackets.in_turn(), DISTANCES, (0.5, 1.0), strict=True):
        if not bracket.path:
            claims.append("d1 is infinite, by linear algebra: no one formula can show that")
            write_text(Path(folder, NOTE), _note(brackets, claims))
            continue
        proof, proved = _best_proof(bracket, deadline.share(share)), 0
        if proof is not None:
            formula_path, refutation_path = proof_paths(folder, distance)
            write_text(refutation_path, proof.refutation)
            write_text(formula_path, proof.formula)
            proved = proof.statement.max_weight + 1
            claims.append(f"{formula_path.name} has no solution: {bracket.name} >= {proved}")
            write_text(Path(folder, NOTE), _note(brackets, claims))
        if proved < bracket.lower:
            reached = f"shows only {bracket.name} >= {proved}" if proof else "was not written"
            warnings.warn(
                f"time ran out, so the proof of {bracket.name} >= {bracket.lower} {reached}",
                stacklevel=4,
            )
