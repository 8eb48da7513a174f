"""Rivals take turns within one run, and each figure is a median of the turns."""

import resource
import statistics
import sys
import time
from collections.abc import Callable

TURNS = 5


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def rates(
    jobs: dict[str, tuple[Callable[[], object], float]], turns: int = TURNS
) -> dict[str, float]:
    """Units a second for each (job, units). A first turn, which may compile, is not counted."""
    timings = [
        {name: units / seconds(job) for name, (job, units) in jobs.items()}
        for _ in range(turns + 1)
    ]
    return {name: statistics.median(turn[name] for turn in timings[1:]) for name in jobs}


def peak_megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
