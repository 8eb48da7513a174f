"""Whether a change has slowed plain batches down. Give the commit to compare with."""

import io
import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from benchmarks.subprocesses import ROOT, run_alone

_TURNS = 3
_BATCH = """
code = qcsearch.load_code("code-1-2-9k")
point = qcsearch.Experiment.of(code, qcsearch.PauliChannel(0.05))
for shots in (16, 320):
    began = time.process_time()
    qcsearch.simulate(point, max_shots=shots, workers=1)
print(1e3 * (time.process_time() - began) / shots)
"""

if __name__ == "__main__":
    (commit,) = sys.argv[1:]
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with (
        tempfile.TemporaryDirectory() as folder,
        tarfile.open(fileobj=io.BytesIO(archive)) as files,
    ):
        files.extractall(folder, filter="data")
        trees = ROOT, Path(folder)
        turns = [[run_alone(_BATCH, tree=tree) for tree in trees] for _ in range(_TURNS)]
    here, there = map(statistics.median, zip(*turns, strict=True))
    print(f"code-1-2-9k at p = 0.05: {here:.2f} ms a shot, {here / there:.2f} times {commit}'s")
