"""The distance of a finite code, between a proved lower bound and a witnessed upper bound."""

import functools
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from qcsearch.codes.block import BlockCode
from qcsearch.codes.finite import Code
from qcsearch.codes.paths.steps import MAX_EDGES, has_table
from qcsearch.codes.paths.words import Words
from qcsearch.codes.tail_biting import TailBitingCode
from qcsearch.codes.turbo import TurboCode
from qcsearch.distance.finite import light_operators, witness
from qcsearch.distance.finite.bracket import Bracket, Means
from qcsearch.distance.finite.cancelling import passing_products
from qcsearch.distance.finite.fingerprints import without_checks
from qcsearch.distance.finite.parts import Parts
from qcsearch.distance.finite.result import CodeDistance
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import (
    InputError,
    reporting_reached,
    require_choice,
    require_positive,
)
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import (
    NEVER,
    Deadline,
    Pool,
    Progress,
    interruptibly,
    no_progress,
)

SOLVERS = ("sat", "ilp", "trellis", "enumeration")
METHODS = (*SOLVERS, "trivial")
MAX_LENGTH = 1_000_000
MAX_SOLVER_LENGTH = 20_000
# `design` hashes with the seeds below this one.
CHECKING_SEED = 2
_LEADERS = 5


@functools.cache
def _load_kernels(kind: str) -> None:
    wire = Seed(1, 1, 0, (2, 1))
    if kind == "ring":
        light_operators.light_operators(TailBitingCode(wire, qubits=1, checks=1))
    elif kind == "staged":
        code = TurboCode(wire, wire, qubits=1, padding=0, checks=1)
        light_operators.light_operators(code)
        code.syndrome(np.zeros(code.length))
    else:
        with open_pool(1) as pool:
            bracket = Bracket(BlockCode(["XX"]), Means(pool, NEVER))
            if kind == "information sets":
                bracket.search(NEVER, 0.0)
            else:
                bracket.encode_last_qubit()
                bracket.enumerate(NEVER, counting=True)


def prepare(code: Code, solver: str | None = None) -> None:
    """Compiling cannot be stopped, so it is done before the clock starts."""
    kinds = ["staged" if code.stages else "information sets"]
    kinds += ["ring"] * bool(code._list_trellis and solver != "enumeration")
    kinds += ["enumeration"] * (solver in (None, "enumeration"))
    interruptibly(lambda: list(map(_load_kernels, kinds)))


def _require_suitable(code: Code, solver: str | None) -> None:
    if solver is not None:
        require_choice("solver", solver, SOLVERS)
    if code._list_trellis:
        if solver in ("sat", "ilp"):
            raise InputError(
                f"a tail-biting code's distance comes from its trellis or by enumeration, not by "
                f"{solver}"
            )
    elif not code.stages:
        if solver not in (None, "enumeration"):
            raise InputError(f"a block code's distance comes by enumeration, not by {solver}")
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


def _reached(*brackets: Bracket) -> list[str]:
    return [
        f"{each.name} {each}, by the operator {witness.spell(each.spelled(), 0)}"
        for each in dict.fromkeys(brackets)
        if len(each.kept.lightest())
    ]


def _of_stages(code: Code, solver: str | None, means: Means) -> CodeDistance:
    deadline = means.deadline
    bare = whole = Bracket(without_checks(code), means)
    if bare.code is not code:
        whole, bare.name = Bracket(code, means), "distance without the extra checks"
    with reporting_reached(lambda: _reached(whole, bare)):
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
        light_operators.improve(whole.kept, stabilizers, cancelling, leaders=_LEADERS)
        bare.prove(solver, deadline)
        # An operator of the code is one of the code without its checks too.
        whole.lower, whole.method = bare.lower, bare.method
        if bare.lower == bare.upper:
            whole.prove(solver, deadline)
        return replace(whole.result(), without_checks=bare.result())


@contextmanager
def _saving(parts: Parts, save: Callable[[CodeDistance], object] | None) -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        if save:
            save(parts.result())
        raise


@normalized
def code_distance(
    code: Code,
    *,
    solver: str | None = None,
    time_limit: float | None = 45.0,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: Mapping[str, Any] | None = None,
    checkpoint: Callable[[CodeDistance], object] | None = None,
    progress: Progress = no_progress,
) -> CodeDistance:
    """The least weight of a finite code's logical operators, or the bounds reached in the time.

    Args:
        code: Any finite code, of up to a million physical qubits. If it has no logical qubit, the
            distance is the least weight of its stabilizers.
        solver: The one engine to prove the lower bound: `sat`, `ilp`, `enumeration` or, for a
            convolutional code, `trellis`. By default each is used where it is fastest. A block
            code takes only `enumeration`, and a tail-biting code that or `trellis`.
        time_limit: Seconds, or None for no limit. The call ends sooner if no engine can do more.
        workers: Threads for enumeration, by default one a core.
        scheduler: The address of a Dask scheduler to enumerate on.
        resume: The `unfinished` of an earlier result for this block or tail-biting code.
        checkpoint: For such a code, called with the result so far every 15 s, and at Ctrl-C. With
            it, a weight is begun even if it cannot end within the time limit.
        progress: Called with the bounds so far, and the share of the time that is used.

    >>> import qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> found = code_distance(qcsearch.ConvolutionalCode(seed, qubits=20))
    >>> found.exact, found.upper, len(found.witness.split())
    (True, 2, 2)
    >>> found = code_distance(qcsearch.BlockCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]))
    >>> found.upper, found.operators, found.pure
    (3, 30, True)
    """
    if not isinstance(code, Code):
        raise InputError(
            f"a finite code is needed, not {type(code).__name__}: for a seed, use distances"
        )
    within = code._unscattered
    _require_suitable(within, solver)
    require_positive(time_limit=time_limit)
    with open_pool(workers, scheduler) as pool:
        prepare(within, solver)
        means = Means.of(code, pool, Deadline.after(time_limit), progress)
        if within.stages:
            return _of_stages(within, solver, means)
        parts = Parts(within, means, checkpoint)
        parts.resume(resume)
        with reporting_reached(lambda: _reached(*parts.brackets)), _saving(parts, checkpoint):
            parts.settle(solver)
        return parts.result()


def prove_lower(
    code: Code, goal: int, method: str, known: Words, seconds: float, pool: Pool
) -> tuple[int, Words]:
    """Prove a lower bound again, by the fastest engines and then by the `method` that first did.

    `known` is a logical operator. Returns the bound reached, and the operators now known.
    """
    _require_suitable(code._unscattered, None)
    prepare(code._unscattered)
    lower, means = 1, Means.of(code, pool, Deadline.after(seconds), seed=CHECKING_SEED)
    code, known = code._unscattered, means.within(known)
    slow = method in ("sat", "ilp") and bool(code.stages) and code.length <= MAX_SOLVER_LENGTH
    # The dense checks slow a solver down, and a bound that holds without them holds with them.
    for each in dict.fromkeys([without_checks(code), code]):
        bracket = Bracket(each, means)
        bracket.offer(known, "the witness")
        bracket.lower = lower
        for solver in (None, method) if slow else (None,):
            bracket.prove(solver, means.deadline, goal)
        lower = bracket.lower
    return lower, bracket.spelled()
