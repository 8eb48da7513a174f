import subprocess
import sys
import tomllib

import pytest

from qcsearch.search import preparation
from samples import ROOT

FIND = """import sys
sys.modules.update(dict.fromkeys(sys.argv[1:]))
from qcsearch.cli import run
sys.exit(run("find --n 2 --k 1 --m 1 --samples 500 --keep 3 --qubits 5".split()))
"""


def test_find_runs_without_the_packages_that_its_first_run_leaves_out(tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    left_out = project["tool"]["qcsearch"]["not-for-find"]
    assert all(f"'{name}>=" in str(project["project"]["dependencies"]) for name in left_out)
    command = [sys.executable, "-c", FIND, *left_out, "pandas"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)


def test_the_second_compiler_runs_and_never_outlives_a_stop(monkeypatch):
    helpers, start = [], subprocess.Popen

    def recorded(*words, **settings):
        helpers.append(start(*words, **settings))
        return helpers[-1]

    monkeypatch.setattr(subprocess, "Popen", recorded)
    with preparation._compiling_beside(["costs"]):
        pass
    with pytest.raises(KeyboardInterrupt), preparation._compiling_beside(["costs"]):
        raise KeyboardInterrupt
    assert helpers[0].returncode == 0 and helpers[1].returncode not in (0, None)
