"""What `find` and `design` share: their random seed, their clock and their progress reports."""

import secrets
from collections.abc import Callable, Iterable

from qcsearch.errors import InputError, require_choice, require_non_negative
from qcsearch.search.certification import Claim, certify
from qcsearch.search.checkpoints import Checkpoints
from qcsearch.search.distance_units import DistanceTask, run_distance_unit
from qcsearch.search.families import FAMILIES, has_family
from qcsearch.search.termination import protect_ends
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape
from qcsearch.simulation.channel import PauliChannel
from qcsearch.simulation.experiment import Experiment
from qcsearch.simulation.shots import ShotRange, run_shots
from qcsearch.simulation.tunnel import headroom, logit_curve
from qcsearch.workers import NEVER, Deadline, Pool, Progress


def choose_rng_seed(rng_seed: int | None) -> int:
    """Without a seed, each run explores anew. The seed drawn is recorded in what it finds."""
    require_non_negative(rng_seed=rng_seed)
    return secrets.randbits(32) if rng_seed is None else int(rng_seed)


def require_family(family: str | None, *shapes: Shape) -> None:
    if family is not None:
        require_choice("family", family, FAMILIES)
        for shape in shapes:
            if not has_family(shape, family):
                raise InputError(f"{family} seeds need n-k even, which {shape} has not")


def require_decodable(outer: Shape, inner: Shape, qubits: int) -> None:
    """Refuse at once a block that the decoder would refuse after the search."""
    Experiment(
        outer=_identity(outer), inner=_identity(inner), qubits=qubits, channel=PauliChannel(0)
    )


def _identity(shape: Shape) -> Seed:
    return Seed(*shape, tuple(1 << bit for bit in reversed(range(2 * (shape.n + shape.m)))))


def _compile(part: str) -> None:
    """Run each kernel of a part once, on a tiny seed."""
    shape, channel = Shape(2, 1, 1), PauliChannel(0.05)
    seed = Seed(*shape, (34, 5, 32, 17, 42, 4))
    if part == "decoder":
        run_shots(ShotRange(Experiment(outer=seed, inner=seed, qubits=1, channel=channel), 0, 1))
        curve = logit_curve((0, 1), (0.4, 0.6))
        headroom(curve, curve, 1)
        return
    for aim in (None, "balanced"):
        task = DistanceTask(shape, "balanced", aim, "general", 1, 20, (0, 0), "trellis", NEVER)
        leader = run_distance_unit(task).leaders[0]
    certify(Claim(protect_ends(Seed(*shape, leader.rows)), {}))


def compile_kernels(pool: Pool, progress: Progress, *, decoder: bool) -> None:
    """Compile or load the kernels before the clock starts, so a first run searches no less."""
    progress("loading compiled code (the first run compiles it, in about a minute)", 0.0)
    list(pool.run(_compile, ["sieve", "decoder"] if decoder else ["sieve"]))


def follow(
    stage: Iterable[float],
    text: Callable[[], str],
    deadline: Deadline,
    checkpoints: Checkpoints,
    progress: Progress,
) -> None:
    """Run a stage that yields its share done, with progress and checkpoints on the way."""
    allowed = deadline.remaining
    progress(text(), 0.0)
    for share in stage:
        if deadline.moment is not None and allowed > 0:
            share = max(share, 1 - deadline.remaining / allowed)
        progress(text(), share)
        checkpoints.save_if_due()
