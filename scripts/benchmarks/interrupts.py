"""How soon each long command ends after Ctrl-C, after SIGTERM, and after its time limit."""

import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import qcsearch

# Half a million physical qubits, at a p where every shot takes all of its iterations.
_QUBITS, _ITERATIONS, _P = 55_000, 200, 0.2
_CODE = f"--outer pto-3-1-3 --inner pto-3-1-3 --qubits {_QUBITS} --p {_P}"
_SLOW = (Path(__file__).parents[2] / "tests" / "data" / "slow-to-stop.txt").read_text().strip()
# The trellis is done with that one in seconds, but not with a seed of the largest memory.
_LARGEST = next(
    seed.inline()
    for seed in qcsearch.sample_seeds(2, 1, 24, 8, rng_seed=0)
    if not qcsearch.classify(seed).catastrophic
)
_SOLVERS = {"sat": _SLOW, "ilp": _SLOW, "trellis": _LARGEST}
_FINDS = {
    f"find {n},{k},{m}": (n, k, m) for n, k, m in [(3, 1, 4), (3, 1, 8), (3, 1, 16), (6, 6, 5)]
}
_COMMANDS = {
    **{
        f"distance {solver}": f"distance {_SOLVERS[solver]} --solver {solver}"
        for solver in _SOLVERS
    },
    **{name: f"find --n {n} --k {k} --m {m} --workers 1" for name, (n, k, m) in _FINDS.items()},
    "simulate": f"simulate {_CODE} --iterations {_ITERATIONS} --workers 1",
    "validate": f"validate published --qubits {_QUBITS} --p {_P} --workers 1",
    "design": "design --outer 3,1,6 --inner 3,1,6 --workers 1",
    "design rate": "design --rate 0.4 --length 10000 --workers 1",
    "design long": "design --rate 0.4 --length 500000 --workers 1",
    "estimate": "estimate --code code-1-2-9k --p 0.04 --workers 1",
    "estimate long": "estimate --code code-1-2-524k --p 0.06 --workers 1",
    "verify": "verify turbo-1-9 --full --workers 1",
    "decode": f"decode syndromes.b8 {_CODE} --iterations {_ITERATIONS} --workers 1 -o found.b8",
    "inspect": "inspect best-5-1-6 --max-weight 500",
    "import": "import seeds.txt",
    "export": f"export {_CODE} -o experiment.stim",
    "export matrix": "export pto-3-1-3 --inner pto-3-1-3 --qubits 1300 -o stabilizers.mtx",
    "plot": "plot --outer best-3-1-6 --p 0.2 --qubits 55000",
}
_SIGNALS = {signal.SIGINT: 3.0, signal.SIGTERM: 5.0}
_LIMIT = 4.0


def _write_inputs(folder: Path) -> None:
    seed = qcsearch.load_seed("pto-3-1-3")
    bits = np.random.default_rng(0).integers(
        2, size=(32, qcsearch.TurboCode(seed, seed, _QUBITS).syndrome_bits), dtype=np.uint8
    )
    np.packbits(bits, axis=1, bitorder="little").tofile(folder / "syndromes.b8")
    seeds = qcsearch.sample_seeds(3, 1, 9, 200, rng_seed=0)
    (folder / "seeds.txt").write_text("\n".join(each.inline() for each in seeds))


def _after_signal(line: str, folder: Path, number: int, delay: float) -> str:
    command = [sys.executable, "-m", "qcsearch", *line.split()]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet) as run:
        try:
            return f"ended first, with status {run.wait(delay)}"
        except subprocess.TimeoutExpired:
            run.send_signal(number)
            began, status = time.perf_counter(), run.wait()
    return f"{time.perf_counter() - began:.2f} s" + f" (status {status})" * (status != 130)


def _timed_calls() -> dict[str, Callable[[float], object]]:
    seed, noise = qcsearch.load_seed("pto-3-1-3"), qcsearch.PauliChannel(_P)
    point = qcsearch.Experiment(
        outer=seed, inner=seed, qubits=_QUBITS, channel=noise, iterations=_ITERATIONS
    )

    def bound(solver: str, limit: float) -> object:
        return qcsearch.distances(
            qcsearch.load_seed(_SOLVERS[solver]), solver=solver, time_limit=limit
        )

    def find(shape: tuple[int, int, int], limit: float) -> object:
        return qcsearch.find(*shape, time_limit=limit, workers=1)

    def whole(length: int, limit: float) -> object:
        return qcsearch.design_code(0.4, length, time_limit=limit, workers=1)

    def low(name: str, limit: float) -> object:
        return qcsearch.estimate(qcsearch.load_code(name), [0.04], time_limit=limit, workers=1)

    return {
        "design rate": partial(whole, 10_000),
        "design long": partial(whole, 500_000),
        "estimate": partial(low, "code-1-2-9k"),
        "estimate long": partial(low, "code-1-2-524k"),
        **{f"distance {solver}": partial(bound, solver) for solver in _SOLVERS},
        **{name: partial(find, shape) for name, shape in _FINDS.items()},
        "simulate": lambda limit: qcsearch.simulate(point, time_limit=limit, workers=1),
        "validate": lambda limit: qcsearch.validate(
            "published", qubits=[_QUBITS], p=[_P], time_limit=limit, workers=1
        ),
        "design": lambda limit: qcsearch.design((3, 1, 6), (3, 1, 6), time_limit=limit, workers=1),
    }


def interrupts(*names: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        _write_inputs(Path(scratch))
        for name in names or _COMMANDS:
            times = (
                f"{number.name} {_after_signal(_COMMANDS[name], Path(scratch), number, delay)}"
                for number, delay in _SIGNALS.items()
            )
            print(f"{name}: {', '.join(times)}", flush=True)
    # A search that finishes has loaded every kernel, which no time limit covers.
    qcsearch.design((2, 1, 1), (2, 1, 1), qubits=10, samples=8, rng_seed=0)
    qcsearch.design_code(0.5, 200, samples=1)
    for name, call in _timed_calls().items():
        if name in (names or _COMMANDS):
            began = time.perf_counter()
            call(_LIMIT)
            print(f"{name}: {time.perf_counter() - began - _LIMIT:+.2f} s past its time limit")


if __name__ == "__main__":
    interrupts(*sys.argv[1:])
