"""What a search does before its clock starts: it refuses what it cannot do, and compiles."""

from numba.core import event

from qcsearch.codes.channel import PauliChannel
from qcsearch.distance.trellis.both_ends import compile_search
from qcsearch.error_rates.exit_charts.tunnel import headroom, logit_curve
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.shots import ShotRange, run_shots
from qcsearch.search.design.pairs.termination import protect_ends
from qcsearch.search.sieve.certification import Claim, certify
from qcsearch.search.sieve.units import DistanceTask, run_distance_unit
from qcsearch.seeds.seed import TINY_SEED, Seed, seed_of
from qcsearch.seeds.shape import Shape
from qcsearch.support.parallel.workers import NEVER, Pool, Progress


def require_decodable(outer: Shape, inner: Shape, qubits: int) -> None:
    """Refuse at once a block that the decoder would refuse after the search."""
    Experiment(
        outer=_identity(outer), inner=_identity(inner), qubits=qubits, channel=PauliChannel(0)
    )


def _identity(shape: Shape) -> Seed:
    return seed_of(shape, (1 << bit for bit in reversed(range(2 * (shape.n + shape.m)))))


def _compile(part: str) -> None:
    """Run each kernel of a part once, on a tiny seed."""
    shape, channel = Shape(2, 1, 1), PauliChannel(0.05)
    seed = TINY_SEED
    if part == "decoder":
        run_shots(ShotRange(Experiment(outer=seed, inner=seed, qubits=1, channel=channel), 0, 1))
        curve = logit_curve((0, 1), (0.4, 0.6))
        headroom(curve, curve, 1)
        return
    for aim in (None, "balanced"):
        task = DistanceTask(shape, "balanced", aim, "general", 1, 20, (0, 0), "trellis", NEVER)
        leader = run_distance_unit(task).leaders[0]
    compile_search()
    certify(Claim(protect_ends(Seed(*shape, leader.rows)), {}))


def compile_kernels(pool: Pool, progress: Progress, *, decoder: bool) -> bool:
    """Load the kernels before the search starts. Returns whether any had to be compiled."""
    progress("loading compiled code (the first run compiles it, in about a minute)", 0.0)
    with event.install_recorder("numba:compile") as recorder:
        list(pool.run(_compile, ["sieve", "decoder"] if decoder else ["sieve"]))
    modules = (each.data["dispatcher"].py_func.__module__ for _, each in recorder.buffer)
    return any(module.startswith(("qcsearch.", "qcdecoder.")) for module in modules)
