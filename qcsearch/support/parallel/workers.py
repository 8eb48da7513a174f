"""Runs independent work units on local threads or a Dask cluster, and yields results in order.

A unit's result depends on its task alone, so the order of results fixes every outcome.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from qcsearch.support.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

Progress = Callable[[str, float], None]
"""Called with a line about the current stage, and the share of that stage that is done."""

_thread = threading.local()


def no_progress(text: str, share: float) -> None:
    """Report nothing."""


@dataclass(frozen=True)
class Deadline:
    """A moment on the wall clock, which other machines can read too. None is never."""

    moment: float | None = None

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        return cls(None if seconds is None else time.time() + seconds)

    @property
    def remaining(self) -> float:
        return float("inf") if self.moment is None else max(0.0, self.moment - time.time())

    @property
    def passed(self) -> bool:
        """Whether time is up, or the caller has given up on this unit."""
        abandoned = getattr(_thread, "abandoned", None)
        return self.remaining == 0 or (abandoned is not None and abandoned.is_set())

    def share(self, fraction: float) -> "Deadline":
        """The moment at which this fraction of the remaining time is used."""
        return self if self.moment is None else Deadline.after(fraction * self.remaining)

    def meter(self) -> Callable[[], float]:
        """A function for the share of the time from now on that is used: 0 with no limit."""
        allowed = self.remaining
        return lambda: 1 - self.remaining / allowed if 0 < allowed < float("inf") else 0.0

    def later(self, seconds: float) -> "Deadline":
        return self if self.moment is None else Deadline(self.moment + seconds)

    def at_least(self, seconds: float) -> "Deadline":
        return self if self.remaining >= seconds else Deadline.after(seconds)


NEVER = Deadline()


def _run_local(unit: Callable[[Task], Result], task: Task, abandoned: threading.Event) -> Result:
    _thread.abandoned = abandoned
    return unit(task)


def start_thread(name: str, work: Callable[[], Result], outcome: "Future[Result]") -> None:
    """The work does not begin if its outcome has been cancelled by then."""

    def run() -> None:
        if outcome.set_running_or_notify_cancel():
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

    threading.Thread(target=run, name=name, daemon=True).start()


def interruptibly(work: Callable[[], Result]) -> Result:
    """Run a long call beside the main thread, which compiled code would keep from hearing Ctrl-C.

    Once interrupted, the call is abandoned: every `Deadline` that it asks has passed.
    """
    if threading.current_thread() is not threading.main_thread():
        return work()
    future: Future[Result] = Future()
    abandoned = threading.Event()

    def run() -> Result:
        _thread.abandoned = abandoned
        return work()

    try:
        start_thread("qcsearch", run, future)
        _ends_before(NEVER, future)
        return future.result()
    finally:
        abandoned.set()


def _ends_before(cutoff: Deadline, future: "Future[Any]") -> bool:
    # Waiting in slices lets Ctrl-C through on every platform.
    while not future.done() and cutoff.remaining:
        wait([future], timeout=min(0.2, cutoff.remaining))
    return future.done()


class Pool:
    def __init__(self, executor: ThreadPoolExecutor, size: int) -> None:
        self._executor, self._size = executor, size

    @property
    def size(self) -> int:
        return self._size

    def _submit(self, unit: Callable[[Task], Result], task: Task, stop: threading.Event) -> Any:
        try:
            return self._executor.submit(_run_local, unit, task, stop)
        except RuntimeError as error:
            if "start new thread" not in str(error):
                raise
            raise InputError(
                f"the system has no memory or threads left for {self._size} workers: ask for fewer"
            ) from None

    def _wait(self, future: Any, cutoff: Deadline) -> list[Any]:
        """The unit's result, or nothing if the cutoff comes first."""
        return [future.result()] if _ends_before(cutoff, future) else []

    def run(
        self, unit: Callable[[Task], Result], tasks: Iterable[Task], cutoff: Deadline = NEVER
    ) -> Generator[Result, None, None]:
        """Draw tasks as needed, with at most two a worker under way.

        The results end early at the first unit that is not done by the cutoff.
        """
        under_way: deque[Any] = deque()
        abandoned, waiting = threading.Event(), iter(tasks)
        try:
            while True:
                for task in islice(waiting, max(0, 2 * self.size - len(under_way))):
                    under_way.append(self._submit(unit, task, abandoned))
                if not under_way or not (ended := self._wait(under_way[0], cutoff)):
                    return
                under_way.popleft()
                yield ended[0]
        finally:
            abandoned.set()
            for future in under_way:
                future.cancel()
