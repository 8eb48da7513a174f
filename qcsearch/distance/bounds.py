"""Free distance and d1, each as a proved lower bound and a witnessed upper bound."""

import time

from qcsearch.distance.bracket import Bracket, Brackets, open_brackets
from qcsearch.distance.solvers.backend import Budget
from qcsearch.distance.solvers.ladder import Ladder
from qcsearch.distance.solvers.light_paths import lighten
from qcsearch.distance.solvers.query import state_problem
from qcsearch.distance.witness import Bound, Distances, read_witness
from qcsearch.seeds.kernel import non_catastrophic_kernel
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice, require_positive
from qcsearch.support.parallel.workers import Deadline, Progress, no_progress
from qcsearch.support.textfiles import PathLike

SOLVERS = ("sat", "ilp", "trellis")
MEMORY_LIMIT = 3.0

_SAT_FIRST_SECONDS = 3.0
_COMPILING_SECONDS = 8.0
_LIGHTENING_EFFORT = 20_000
_REPORT_SECONDS = 0.25


def _climb(bracket: Bracket, solver: str, budget: Budget, goal: int | None = None) -> None:
    if not (bracket.closed or budget.spent) and (
        problem := state_problem(bracket.kernel, bracket.weight_one, budget.deadline)
    ):
        Ladder(problem, bracket, solver).climb(budget, goal)


def _by_solver(brackets: Brackets, solver: str, deadline: Deadline, *, alone: bool = True) -> None:
    """If no other engine follows, some of the time goes to the search for lighter witnesses."""
    for bracket, share in zip(brackets.in_turn(), (0.5, 1.0), strict=True):
        own = deadline.share(share)
        _climb(bracket, solver, Budget(own.share(0.7) if alone else own))
        if alone:
            lighten(bracket, Budget(own))


def _by_trellis(brackets: Brackets, deadline: Deadline, memory_limit: float) -> None:
    from qcsearch.distance.trellis import engine as trellis

    for bracket, share in zip(brackets.in_turn(), (0.5, 0.9), strict=True):
        trellis.narrow(bracket, deadline.share(share), int(memory_limit * 2**30))
    for bracket, share in zip(brackets.in_turn(), (0.5, 1.0), strict=True):
        lighten(bracket, Budget(deadline.share(share), _LIGHTENING_EFFORT))


def _by_both(brackets: Brackets, deadline: Deadline, memory_limit: float) -> None:
    """SAT, whose proofs can be checked, and then the trellis if SAT is slow to close."""
    seconds = min(_SAT_FIRST_SECONDS, deadline.remaining / 4)
    _by_solver(brackets, "sat", Deadline.after(seconds), alone=False)
    if brackets.closed:
        return
    from qcsearch.distance.trellis import engine as trellis

    shape = brackets.free.kernel.seed.shape
    if trellis.takes(shape) and (
        deadline.remaining > _COMPILING_SECONDS or trellis.is_compiled(shape)
    ):
        _by_trellis(brackets, deadline, memory_limit)
    else:
        _by_solver(brackets, "sat", deadline)


def equal_effort_distances(seed: Seed, solver: str, budget: Budget, memory: int) -> Distances:
    """Bounds that depend on the effort and the memory alone, unless the deadline passes.

    They come from the trellis if it takes the shape, and else from the solver.
    """
    from qcsearch.distance.trellis import engine as trellis

    engine = "trellis" if trellis.takes(seed.shape) else solver
    brackets = open_brackets(non_catastrophic_kernel(seed), engine)
    for bracket in brackets.in_turn():
        if engine == "trellis":
            trellis.narrow(bracket, budget.deadline, memory)
        else:
            _climb(bracket, engine, Budget(budget.deadline, 0.35 * budget.effort))
        lighten(bracket, Budget(budget.deadline, 0.15 * budget.effort))
    return brackets.distances()


def prove_lower(seed: Seed, solver: str, claim: Bound, weight_one: bool, budget: Budget) -> bool:
    """Whether the solver proved a claimed lower bound in time. A counterexample is an error."""
    kernel = non_catastrophic_kernel(seed)
    witness = read_witness(kernel, claim.witness, weight_one=weight_one)
    bracket = Bracket(kernel, weight_one, witness, solver)
    _climb(bracket, solver, budget, claim.lower)
    Bracket(kernel, weight_one, witness, claim.method, claim.lower).offer(bracket.path, solver)
    return bracket.lower >= claim.lower


class _Reporter:
    """Passes the bounds on as they move, a few times a second at most."""

    def __init__(self, brackets: Brackets, deadline: Deadline, progress: Progress) -> None:
        self._brackets, self._used, self._progress = brackets, deadline.meter(), progress
        self._due = 0.0

    def __call__(self) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + _REPORT_SECONDS
            self._progress(str(self._brackets), self._used())


@normalized
def distances(
    seed: Seed,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    memory_limit: float = MEMORY_LIMIT,
    proof: PathLike | None = None,
    progress: Progress = no_progress,
) -> Distances:
    """The free distance and d1, each as a proved lower bound and a witnessed upper bound.

    The two bounds differ only if time or memory ran out. After Ctrl-C, the KeyboardInterrupt has
    the bounds reached in a note, and as `Distances` in its attribute `distances`.

    Args:
        seed: A non-catastrophic seed.
        solver: `sat`, `ilp` or `trellis`. By default SAT has a few seconds, and then the trellis
            takes over. Each bound's `method` names the engine that proved it.
        time_limit: Seconds after which the bounds reached are returned. By default, no limit.
        memory_limit: GiB that the trellis may fill when it searches from both ends.
        proof: A folder in which to write, for each lower bound, a formula and its DRAT refutation.
            `verify_proofs` checks them. They get half of the time at least, and a warning says
            so if one falls short of its bound.
        progress: Called with the bounds as they move, and the share of the time that is used.

    >>> import qcsearch
    >>> found = distances(qcsearch.load_seed("pto-3-1-3"))
    >>> found.free_distance.lower, found.d1.exact, found.d1.method
    (4, True, 'sat')
    """
    if solver is not None:
        require_choice("solver", solver, SOLVERS)
    require_positive(time_limit=time_limit, memory_limit=memory_limit)
    brackets = open_brackets(non_catastrophic_kernel(seed), solver or "sat")
    if proof is not None:
        from qcsearch.distance.solvers import proofs

        proofs.prepare_folder(proof)
    if solver == "ilp":
        from qcsearch.distance.solvers.ilp import cp_model

        cp_model()
    elif solver == "trellis":
        from qcsearch.distance.trellis import engine as trellis

        trellis.require_taken(seed.shape)
    try:
        if solver == "trellis":
            trellis.prepare(seed.shape)
        end = Deadline.after(time_limit)
        deadline = end if proof is None else end.share(0.5)
        brackets.free.tick = brackets.one.tick = _Reporter(brackets, end, progress)
        if solver is None:
            _by_both(brackets, deadline, memory_limit)
        elif solver == "trellis":
            _by_trellis(brackets, deadline, memory_limit)
        else:
            _by_solver(brackets, solver, deadline)
        if proof is not None:
            proofs.write_proofs(brackets, proof, end)
    except (KeyboardInterrupt, SystemExit, InputError, MemoryError) as error:
        vars(error)["distances"] = brackets.distances()
        error.add_note(f"bounds reached: {brackets}")
        raise
    return brackets.distances()
