"""The first `scripts/run find` of a fresh clone, here and at another commit, and what each finds.

Give the commit, and how many random seeds to compare (5 by default). Each tree has a new
environment and an empty cache of kernels, so only its first search is timed as a first run.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]


class Outcome(NamedTuple):
    """The best of each figure among the entries of a run. The WER is counted on fresh shots."""

    seconds: float
    cpu_seconds: float
    free_distance: int
    paths: int
    d1: int
    product: int
    wer: float


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(tree: Path, line: str) -> str:
    outside = ("PYTHONPATH", "QCSEARCH_EXTRA", "VIRTUAL_ENV")
    environment = {name: value for name, value in os.environ.items() if name not in outside}
    # `scripts/python` puts its own environment first, which a fresh clone would not have.
    own = str(Path(sys.prefix) / "bin") if sys.prefix != sys.base_prefix else None
    folders = [each for each in environment["PATH"].split(os.pathsep) if each != own]
    environment |= {"NUMBA_CACHE_DIR": str(tree / "kernels"), "PATH": os.pathsep.join(folders)}
    done = subprocess.run(
        ["scripts/run", *line.split()], cwd=tree, env=environment, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stderr)
    return done.stdout


def search(tree: Path, rng_seed: int) -> Outcome:
    file, began, cpu = f"{rng_seed}.json", time.monotonic(), cpu_seconds()
    run(tree, f"find --n 3 --k 1 --m 4 --rng-seed {rng_seed} -o {file}")
    times = time.monotonic() - began, cpu_seconds() - cpu
    figures = [
        (free := entry["free_distance"]["upper"], -entry["spectrum"][free], entry["d1"]["upper"])
        for entry in json.loads((tree / file).read_text())["entries"]
    ]
    pair = f"--outer {file}:wer --inner {file}:wer --qubits 200 --p 0.11"
    (point,) = json.loads(run(tree, f"simulate {pair} --max-shots 8000 --rng-seed 1000 --json"))
    best, d1 = max(figures), max(each[2] for each in figures)
    product = max(each[0] * each[2] for each in figures)
    return Outcome(*times, best[0], -best[1], d1, product, point["wer"])


def show(label: str, outcome: Outcome) -> None:
    print(
        "{}: {:.0f} s, {:.0f} of CPU; d* {:g} (x{:g}), d1 {:g}, d* x d1 {:g}, WER {:.4f}".format(
            label, *outcome
        ),
        flush=True,
    )


def compare(commit: str, rng_seeds: int) -> None:
    outcomes: dict[str, list[Outcome]] = {commit: [], "HEAD": []}
    with tempfile.TemporaryDirectory() as folder:
        trees = {name: Path(folder) / str(place) for place, name in enumerate(outcomes)}
        for name, tree in trees.items():
            tree.mkdir()
            archive = subprocess.check_output(["git", "archive", name], cwd=ROOT)
            subprocess.run(["tar", "-x"], cwd=tree, input=archive, check=True)
        for rng_seed in range(1, rng_seeds + 1):
            for name, tree in trees.items():
                outcomes[name].append(search(tree, rng_seed))
                show(f"{name}, random seed {rng_seed}", outcomes[name][-1])
    for name, each in outcomes.items():
        show(f"{name}, medians", Outcome._make(map(statistics.median, zip(*each, strict=True))))
    ratio = outcomes["HEAD"][0].seconds / outcomes[commit][0].seconds
    print(f"The first run takes {ratio:.2f} of {commit}'s time.")


if __name__ == "__main__":
    compare(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 5)
