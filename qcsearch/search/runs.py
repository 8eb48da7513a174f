"""What every search shares: its budget, its provenance, its workers and its checkpoints."""

import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, ClassVar

from qcsearch.catalog.checkpoints import Checkpoints
from qcsearch.catalog.model import Catalog
from qcsearch.support.errors import require_non_negative, require_positive
from qcsearch.support.parallel.pools import open_pool
from qcsearch.support.parallel.workers import Deadline, Pool, Progress
from qcsearch.support.textfiles import PathLike
from qcsearch.version import __version__


@dataclass(frozen=True)
class Run:
    """A search under way."""

    pool: Pool
    checkpoints: Checkpoints
    progress: Progress

    def follow(self, stage: Iterable[float], text: Callable[[], str], deadline: Deadline) -> None:
        """Run a stage that yields its share done, with progress and checkpoints on the way."""
        used = deadline.meter()
        self.progress(text(), 0.0)
        for share in stage:
            self.progress(text(), max(share, used()))
            self.checkpoints.save_if_due()


def given_or_fresh(rng_seed: int | None) -> int:
    """Without a random seed, each run explores anew. The one drawn is stored in its finds."""
    return secrets.randbits(32) if rng_seed is None else rng_seed


@dataclass(kw_only=True)
class Request:
    """The arguments of a search, under their names in its public call."""

    command: ClassVar[str]
    usual_seconds: ClassVar[float]

    samples: int | None
    time_limit: float | None
    output: PathLike | None
    rng_seed: int
    workers: int | None
    scheduler: str | None
    progress: Progress
    began: float = field(init=False, default_factory=time.monotonic)

    def __post_init__(self) -> None:
        require_positive(samples=self.samples, time_limit=self.time_limit)
        require_non_negative(rng_seed=self.rng_seed)
        if self.samples is None and self.time_limit is None:
            self.time_limit = self.usual_seconds

    @property
    def seconds(self) -> float:
        """The time since the search was asked for."""
        return time.monotonic() - self.began

    def provenance(self, **settings: Any) -> dict[str, Any]:
        """The field `found` of all that the search stores."""
        budget = {name: getattr(self, name) for name in ("rng_seed", "samples", "time_limit")}
        return {"command": self.command, **budget, **settings, "qcsearch": __version__}

    @contextmanager
    def running(self, snapshot: Callable[[], Catalog]) -> Iterator[Run]:
        """`snapshot` gives the best so far, for the checkpoints."""
        checkpoints = Checkpoints(self.output, snapshot)
        with open_pool(self.workers, self.scheduler) as pool:
            yield Run(pool, checkpoints, self.progress)
