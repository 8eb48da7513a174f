"""Whether a change has slowed plain batches down.

usage: scripts/python -m benchmarks.against_commit COMMIT [CODE ...]
"""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.subprocesses import ROOT, run_alone

_TURNS = 3
# Each code's values of p, with their shots.
_POINTS = {
    "code-1-2-9k": {0.05: 320},
    "short-48-6": {0.01: 50_000, 0.05: 10_000},
    "short-72-12": {0.01: 20_000, 0.05: 6000},
    "short-126-28": {0.06: 400},
    "short-144-12": {0.1: 100},
    "short-254-28": {0.1: 64},
}
_BATCH = """
results = []
for name, p, shots in json.loads(sys.argv[1]):
    point = qcsearch.Experiment.of(qcsearch.load_code(name), qcsearch.PauliChannel(p))
    for some in (16, shots):
        began = time.process_time()
        (tally,) = qcsearch.simulate(point, max_shots=some, max_errors=some, workers=1)
    results.append([1e3 * (time.process_time() - began) / shots, tally.errors, tally.iterations])
print(json.dumps(results))
"""

if __name__ == "__main__":
    commit, *names = sys.argv[1:]
    points = [(name, *each) for name in names or _POINTS for each in _POINTS[name].items()]
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with (
        tempfile.TemporaryDirectory() as folder,
        tarfile.open(fileobj=io.BytesIO(archive)) as files,
    ):
        files.extractall(folder, filter="data")
        trees = ROOT, Path(folder)
        turns = [
            [run_alone(_BATCH, json.dumps(points), tree=tree) for tree in trees]
            for _ in range(_TURNS)
        ]
    for (name, p, _), here, there in zip(points, *np.median(turns, axis=0), strict=True):
        counts = "the same" if (here[1:] == there[1:]).all() else "other"
        print(
            f"{name} at p = {p}: {here[0]:.3g} ms a shot, {here[0] / there[0]:.2f} times "
            f"{commit}'s, with {counts} errors and iterations"
        )
