"""Checks stored proofs of lower bounds: their formulas, their refutations and their witnesses."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from qcsearch.distance.solvers.cnf import Cnf
from qcsearch.distance.solvers.proofs import DISTANCES, proof_paths
from qcsearch.distance.solvers.query import PathQuery, state_problem
from qcsearch.distance.solvers.query_files import Statement, read_statement
from qcsearch.distance.witness import physical_weight, read_witness
from qcsearch.seeds.kernel import KernelGraph, non_catastrophic_kernel
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, reporting_reached, require_positive
from qcsearch.support.parallel.workers import Deadline, Progress, interruptibly, no_progress
from qcsearch.support.textfiles import PathLike, read_text
from qcsearch.verification.catalogs import Verification
from qcsearch.verification.refutations import read_refutation, require_refutation


class _OutOfTime(Exception):
    pass


def _require_formula(kernel: KernelGraph, stated: Statement, text: str, deadline: Deadline) -> Cnf:
    """The formula of the statement, which the file must hold."""
    words = re.sub(r"(?m)^\s*[cp].*$", "", text).split()
    problem, formula = state_problem(kernel, stated.weight_one, deadline), Cnf(stated.max_weight)
    if problem is None:
        raise _OutOfTime
    query = PathQuery(problem, formula)
    while query.steps < stated.steps and len(formula.clauses) <= len(words):
        if not query.grow(query.steps + 1, deadline):
            raise _OutOfTime
    if words != [str(literal) for clause in formula.clauses for literal in (*clause, 0)]:
        raise InputError("its clauses are not those of the seed, weight and steps that it states")
    return formula


def _require_refutation(formula: Cnf, path: Path, deadline: Deadline, progress: Progress) -> None:
    text = read_refutation(path)
    lines = 1 + text.count("\n")

    def tick(line: int) -> None:
        if deadline.passed:
            raise _OutOfTime
        progress(f"checking {path.name}: line {line:,}", line / lines)

    require_refutation(formula.clauses, text, tick)


def _checked_claim(
    folder: PathLike, distance: str, seeds: list[Seed], seconds: float, progress: Progress
) -> str:
    """What a formula and its refutation prove. The seed becomes the only one in `seeds`."""
    (path, refutation), deadline = proof_paths(folder, distance), Deadline.after(seconds)
    try:
        text = read_text(path)
        stated = read_statement(text)
        if stated.distance != distance:
            raise InputError(f"it is about {stated.distance}")
        if seeds and stated.seed not in seeds:
            raise InputError(f"it is about another seed, {stated.seed.inline()}")
        seeds[:] = [seed for seed in seeds if seed == stated.seed][:1] or [stated.seed]
        kernel, lower = non_catastrophic_kernel(stated.seed), stated.max_weight + 1
        formula, relation = _require_formula(kernel, stated, text, deadline), "at least"
        if witness := re.search(r"(?m)^\s*c\s+witness\s(.*)$", text):
            found = read_witness(kernel, witness[1], weight_one=stated.weight_one)
            relation = "exactly" if physical_weight(found) == lower else relation
        path = refutation
        _require_refutation(formula, path, deadline, progress)
    except _OutOfTime:
        raise InputError(f"{path.name}: not checked within {seconds:g} s") from None
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    name = distance.replace("_", " ")
    return f"proved: {name} {relation} {lower}, for {seeds[0].name} = {seeds[0].inline()}"


@normalized
def verify_proofs(
    folder: PathLike,
    seeds: Sequence[Seed] = (),
    *,
    time_limit: float = 120.0,
    progress: Progress = no_progress,
) -> Verification:
    """Check the proofs that `distances` wrote. The notes of the result say what they prove.

    Each formula is built again from its seed and compared with the file. Its refutation is then
    checked line by line, and its witness replayed.

    Args:
        folder: The folder of the proofs.
        seeds: The seed that they must be about, or several of which it must be one. By default,
            the seed that they name.
        time_limit: Seconds for each proof. One that is not checked in time is a failure.
        progress: Called with a line of text, and the share of the current proof that is checked.

    >>> import qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> found = qcsearch.distances(seed, proof="proofs")
    >>> [note.partition(",")[0] for note in verify_proofs("proofs", seed).notes]
    ['proved: free distance exactly 4', 'proved: d1 exactly 6']
    """
    require_positive(time_limit=time_limit)
    present = [name for name in DISTANCES if any(map(os.path.exists, proof_paths(folder, name)))]
    if not present:
        raise InputError(
            f"{folder} holds no proofs: `qcsearch distance SEED --proof DIR` writes them"
        )
    # Compiling the checker is not charged to the first proof.
    interruptibly(lambda: require_refutation([[]], ""))
    allowed = list(seeds)
    failures: list[str] = []
    notes = [f"there is no proof for {name}" for name in DISTANCES if name not in present]
    with reporting_reached(lambda: notes + failures):
        for distance in present:
            try:
                notes.append(_checked_claim(folder, distance, allowed, time_limit, progress))
            except InputError as error:
                failures.append(str(error))
    return Verification(tuple(failures), tuple(notes))
