"""What a search does before its clock starts: it refuses what it cannot do, and compiles."""

import gc
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from numba.core import event

from qcdecoder.vectorized.sweep import sweep
from qcsearch.circuits import of_seeds
from qcsearch.codes.channel import PauliChannel
from qcsearch.distance.trellis.both_ends import compile_search
from qcsearch.error_rates.exit_charts.tunnel import headroom, logit_curve
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.shots import ShotRange, run_shots
from qcsearch.search.design.pairs.termination import protect_ends
from qcsearch.search.sieve.all_circuits import listings
from qcsearch.search.sieve.certification import Claim, certify
from qcsearch.search.sieve.filters import sift_annealed
from qcsearch.search.sieve.units import DistanceTask, run_distance_unit
from qcsearch.seeds.seed import TINY_SEED, Seed, seed_of
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import is_cached
from qcsearch.support.parallel.pools import available_cores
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
    shape, channel, seed = Shape(2, 1, 1), PauliChannel(0.05), TINY_SEED
    task = DistanceTask(shape, "balanced", "balanced", "general", 1, 20, (0, 0), "trellis", NEVER)
    if part == "annealing":
        leader = run_distance_unit(task).leaders[0]
        compile_search()
        certify(Claim(Seed(*shape, leader.rows), {}))
    elif part == "sampling":
        run_distance_unit(task._replace(aim=None))
    elif part == "circuits":
        run_distance_unit(task._replace(gates=1))
    elif part == "listing":
        run_distance_unit(task._replace(aim=None, gates=1, listing=listings(shape, 1)[0]))
    elif part == "costs":
        of_seeds.prepare()
    else:
        run_shots(ShotRange(Experiment(outer=seed, inner=seed, qubits=1, channel=channel), 0, 1))
        curve = logit_curve((0, 1), (0.4, 0.6))
        headroom(curve, curve, 1)
        protect_ends(seed)


@contextmanager
def _uncollected() -> Iterator[None]:
    """The compiler makes millions of objects, and collecting among them takes a tenth of it."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@contextmanager
def _compiling_beside(parts: Sequence[str]) -> Iterator[None]:
    """Fill the cache from a second process, for numba compiles one kernel at a time in each.

    If that process fails, the kernels are only compiled later, in this one.
    """
    helper = None
    if parts and sys.executable:
        with suppress(OSError):
            helper = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, *parts],
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
    try:
        yield
        if helper:
            helper.wait()
    finally:
        if helper:
            helper.kill()
            helper.wait()


def compile_kernels(pool: Pool, progress: Progress, *parts: str) -> bool:
    """Load the kernels of annealing, and of some parts more. Returns whether any were compiled."""
    progress("loading compiled code (the first run compiles it, in under a minute)", 0.0)
    later = [part for part in parts if part in ("decoder", "costs")]
    cold = "decoder" in parts and not (is_cached(sweep) or is_cached(sift_annealed))
    spare_core = type(pool) is Pool and min(pool.size, available_cores()) > 1
    with event.install_recorder("numba:compile") as recorder, _uncollected():
        with _compiling_beside(later if cold and spare_core else ()):
            list(pool.run(_compile, ["annealing", *(p for p in parts if p not in later)]))
        list(pool.run(_compile, later))
    modules = (each.data["dispatcher"].py_func.__module__ for _, each in recorder.buffer)
    return any(module.startswith(("qcsearch.", "qcdecoder.")) for module in modules)


if __name__ == "__main__":
    with _uncollected():
        for asked in sys.argv[1:]:
            _compile(asked)
    # The cache is written, and tearing the compiler down takes a second.
    os._exit(0)
