"""Opens the pool that a caller asked for."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from qcsearch.support.errors import InputError, require_positive
from qcsearch.support.parallel.workers import Pool

MAX_WORKERS = 1024


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def open_pool(workers: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    require_positive(workers=workers)
    if (workers or 0) > MAX_WORKERS:
        raise InputError(f"{workers} workers is past the limit of {MAX_WORKERS}")
    size = workers or available_cores()
    executor = ThreadPoolExecutor(size, thread_name_prefix="qcsearch")
    try:
        if scheduler is None:
            yield Pool(executor, size)
        else:
            from qcsearch.support.parallel.cluster import ClusterPool, connect

            with connect(scheduler) as client:
                yield ClusterPool(executor, client, workers)
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
