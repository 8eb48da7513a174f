"""Ends a timed stage early, once it has stopped gaining."""

import math
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing

from qcsearch.support.parallel.workers import Deadline

# A stage waits this many times as long as its last gain took, and at least this share of its time.
_WAITS, _LEAST_SHARE = 10, 0.1


class Patience:
    """`longest` is the share of its time for which a stage waits at most.

    `reached` gives what the stage has so far, or None while it must go on whatever it gains.
    """

    def __init__(self, deadline: Deadline, reached: Callable[[], object], longest: float) -> None:
        self._allowed, self._reached, self._longest = deadline.remaining, reached, longest
        self.share_used = 1.0
        """Of the stage's time. It is less than 1 only if the stage was ended here."""

    def watching(self, stage: Generator[float, None, None]) -> Iterator[float]:
        began, gained, best = time.monotonic(), 0.0, None
        with closing(stage):
            for share in stage:
                yield share
                now, reached = time.monotonic() - began, self._reached()
                if reached is None or reached != best:
                    gained, best = now, reached
                wait = max(_WAITS * gained, _LEAST_SHARE * self._allowed)
                idle = now - gained > min(wait, self._longest * self._allowed)
                if idle and now < self._allowed < math.inf:
                    self.share_used = now / self._allowed
                    return
