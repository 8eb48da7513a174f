"""Runs a program in a process of its own, so that its time and its memory are its own too."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
_PRELUDE = """
import json, resource, sys, time, qcsearch
def peak():
    shift = 20 if sys.platform == "darwin" else 10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> shift
"""


def run_alone(code: str, *arguments: object, tree: Path = ROOT) -> Any:
    """The JSON that the code prints. It may call `peak()` for its megabytes."""
    printed = subprocess.check_output(
        [sys.executable, "-c", _PRELUDE + code, *map(str, arguments)],
        cwd=tree,
        env=os.environ | {"PYTHONPATH": f"{tree}{os.pathsep}{tree / 'decoder'}"},
    )
    return json.loads(printed)
