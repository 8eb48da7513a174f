"""Runs a program on this checkout or on the first release, which comes from git's history."""

import functools
import io
import json
import os
import signal
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "ede2991"


@functools.cache
def release() -> Path:
    folder = ROOT / "build" / RELEASE
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def run_on(tree: Path, code: str, *arguments: object) -> Any:
    """What the code prints when run on a tree, or None if it used up its CPU time."""
    program = "import json, signal, sys, time, qcsearch\n" + code
    done = subprocess.run(
        [sys.executable, "-c", program, *map(str, arguments)],
        cwd=tree,
        env=os.environ | {"PYTHONPATH": f"{tree}{os.pathsep}{tree / 'decoder'}"},
        stdout=subprocess.PIPE,
    )
    if done.returncode == -signal.SIGPROF:
        return None
    done.check_returncode()
    return json.loads(done.stdout)
