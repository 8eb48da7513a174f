"""The one way in which a solver or a long kernel is stopped.

Python handles a signal only between the instructions of its main thread. So the work runs in a
thread of its own, while the caller watches the clock and stays open to Ctrl-C.
"""

from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from qcsearch.support.parallel.workers import Deadline, start_thread

Result = TypeVar("Result")

_POLL_SECONDS = 0.05


def new_halt() -> NDArray[Any]:
    """A flag that compiled code reads as it goes: it gives up once `halt[0]` is set."""
    return np.zeros(1, dtype=np.int64)


def watch(
    work: Callable[[], Result],
    stop: Callable[[], object],
    deadline: Deadline,
    tick: Callable[[], object] = lambda: None,
) -> Result:
    """The result of `work`, which `stop` must bring to an early end from another thread.

    It is stopped when the deadline passes, or an exception such as KeyboardInterrupt reaches the
    caller. It has ended by the time that this returns or raises. `tick` is called meanwhile.
    """
    outcome: Future[Result] = Future()
    # The wait is on the future, for an interrupted `Thread.join` takes the thread for dead.
    try:
        start_thread("qcsearch-engine", work, outcome)
        while wait([outcome], _POLL_SECONDS).not_done and not deadline.passed:
            tick()
    finally:
        outcome.cancel()
        # A solver that has not yet begun would miss a single request.
        while not outcome.done():
            stop()
            wait([outcome], _POLL_SECONDS)
    return outcome.result()


def watch_kernel(
    work: Callable[[], Result],
    halt: NDArray[Any],
    deadline: Deadline,
    tick: Callable[[], object] = lambda: None,
) -> Result:
    """As `watch`, for compiled code that reads a flag from `new_halt`."""
    return watch(work, lambda: halt.fill(1), deadline, tick)
