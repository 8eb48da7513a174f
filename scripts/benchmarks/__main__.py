"""Speed and memory. Arguments name the parts to run; by default, all."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import qcsearch
from benchmarks.code_distances import code_distances, interleavers
from benchmarks.distances import annealing, distances, exhaustive
from benchmarks.generators import generators
from benchmarks.interrupts import interrupts
from benchmarks.link_noise import bursts, erasures, lone_shots, own_priors
from benchmarks.long_exports import codes
from benchmarks.mixtures import designs, long_codes, short_designs
from benchmarks.peak_rate import CHAINS, multiply_adds
from benchmarks.plain_search import PlainSearch, random_symplectic
from benchmarks.timing import TURNS, peak_megabytes, rates, seconds
from qcdecoder.vectorized.program import AS_INNER, AS_OUTER, build_program
from qcdecoder.vectorized.tiling import TERM_COUNT, TILE_COUNT
from qcdecoder.vectorized.vectors import LANES
from qcsearch.error_rates.simulation.shots import ShotRange, run_shots
from qcsearch.search.sieve.distance_search import DistanceSearch
from qcsearch.seeds.shape import Shape
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import NEVER

PAPER = qcsearch.load_seed("pto-3-1-4")


def command(*words: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of a qcsearch command."""
    began, quiet = time.perf_counter(), subprocess.DEVNULL
    child = subprocess.Popen([sys.executable, "-m", "qcsearch", *words], stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"qcsearch {' '.join(words)} failed")
    return time.perf_counter() - began, peak_megabytes(usage)


def sieve() -> None:
    plain, generator = PlainSearch(3, 1, 4), np.random.default_rng(0)

    def plainly() -> None:
        for _ in range(300):
            plain.distances(random_symplectic(7, generator))

    def sift(objective: str, strategy: str, samples: int, workers: int) -> None:
        with open_pool(workers) as pool:
            distance_search = DistanceSearch(
                Shape(3, 1, 4), objective, strategy, None, 10, "trellis", 0
            )
            list(distance_search.sift(pool, samples, NEVER))

    jobs: dict[str, tuple[Callable[[], object], float]] = {"plain script": (plainly, 300)}
    for objective, strategy, samples, workers in [
        ("balanced", "random", 3_200_000, 1),
        ("balanced", "random", 3_200_000, 2),
        ("outer", "random", 800_000, 1),
        ("balanced", "anneal", 200_000, 1),
    ]:
        job = partial(sift, objective, strategy, samples, workers)
        jobs[f"{objective}, {strategy}" + ", 2 workers" * (workers == 2)] = job, samples
    found = rates(jobs)
    print("Sieve at (3,1,4), candidates a second")
    for name in jobs:
        print(f"  {name:28} {found[name]:10,.0f}  {found[name] / found['plain script']:6.0f}x")
    speed_up = found["balanced, random, 2 workers"] / found["balanced, random"]
    print(f"  two workers over one: {speed_up:.2f}x")
    with tempfile.TemporaryDirectory() as folder:
        for samples in (100_000, 5_000_000):
            words = f"find --n 3 --k 1 --m 4 --strategy random --no-validate --samples {samples}"
            peak = command(*words.split(), "-o", f"{folder}/{samples}.json")[1]
            print(f"  peak memory at {samples:,} samples: {peak:.0f} MB")


def fixed_iterations(qubits: int) -> Any:
    channel = qcsearch.PauliChannel(0.1)
    return qcsearch.Experiment(
        outer=PAPER, inner=PAPER, qubits=qubits, channel=channel, early_stop=False
    )


def decoder() -> None:
    experiment = fixed_iterations(1000)
    jobs: dict[str, tuple[Callable[[], object], float]] = {
        "scalar": (partial(run_shots, ShotRange(experiment, 0, 2, scalar=True)), 2 * 8),
        "vector": (partial(run_shots, ShotRange(experiment, 0, 96)), 96 * 8),
        "peak": (partial(multiply_adds, 100_000_000), 100_000_000 * CHAINS),
    }
    for workers in (1, 2):
        jobs[f"{workers}"] = (
            partial(qcsearch.simulate, experiment, max_shots=384, workers=workers),
            1,
        )
    found = rates(jobs)
    print(f"Decoder, pto-3-1-4 with itself, K = 1000, 8 iterations, {LANES} lanes")
    print(f"  scalar loops {found['scalar']:8.1f} shot-iterations a second")
    print(f"  vector path  {found['vector']:8.1f}  {found['vector'] / found['scalar']:.1f}x")
    print(f"  two workers over one: {found['2'] / found['1']:.2f}x")
    share = found["vector"] / LANES * vector_operations(experiment) / found["peak"]
    print(f"  {share:.0%} of the core's peak of {found['peak'] / 1e9:.1f}e9 vector FMAs a second")


def vector_operations(experiment: Any) -> int:
    """The multiply-adds of one iteration, with those that are done again from checkpoints."""
    total = 0
    for block, needs in zip(experiment.code.blocks, (AS_OUTER, AS_INNER), strict=True):
        program = build_program(block, needs)
        for start in [*program.backward[:, 0], *program.backward[:, 0], *program.forward[:, 0]]:
            layout = program.layouts[start // 8 :]
            rows, columns = divmod(int(layout[0]), 10)
            total += block.steps * rows * columns * int(layout[TILE_COUNT] * layout[TERM_COUNT])
    return total


def solvers() -> None:
    print("Seconds for the `distance` command to close both distances")
    for name in ("pto-3-1-3", "pto-3-1-4", "pto-2-1-4", "best-3-1-5"):
        times = (
            f"{solver} {command('distance', name, '--solver', solver)[0]:.1f}"
            for solver in ("sat", "ilp")
        )
        print(f"  {name}: {', '.join(times)}")
    large = next(
        s
        for s in qcsearch.sample_seeds(3, 1, 16, 9, rng_seed=0)
        if not qcsearch.classify(s).catastrophic
    )
    print(f"  (3,1,16): classified in {seconds(lambda: qcsearch.classify(large)) * 1e3:.0f} ms")
    for solver in ("sat", "ilp"):
        began, found = time.perf_counter(), qcsearch.distances(large, solver=solver, time_limit=20)
        taken = time.perf_counter() - began
        print(
            f"  (3,1,16), {solver}, limit 20 s: {found.free_distance}, {found.d1} in {taken:.1f} s"
        )


def start() -> None:
    print(f"--help: {statistics.median(command('--help')[0] for _ in range(TURNS)):.2f} s")


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (
            sieve,
            decoder,
            own_priors,
            lone_shots,
            bursts,
            erasures,
            long_codes,
            designs,
            short_designs,
            exhaustive,
            solvers,
            distances,
            annealing,
            codes,
            code_distances,
            interleavers,
            generators,
            interrupts,
            start,
        )
    }
    if unknown := set(sys.argv[1:]) - set(parts):
        raise SystemExit(f"unknown part {min(unknown)!r}: choose from {', '.join(parts)}")
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
