"""Shares a search by distance among workers, and gathers its leaders."""

import itertools
import math
import sys
from collections import Counter
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field

from qcsearch.search.sieve.all_circuits import listings
from qcsearch.search.sieve.families import has_family
from qcsearch.search.sieve.leaders import Candidate, select
from qcsearch.search.sieve.packed_paths import fits_sieve
from qcsearch.search.sieve.samplers import galois_starts
from qcsearch.search.sieve.units import DistanceTask, run_distance_unit, unit_samples
from qcsearch.seeds.generators.encoders import free_axes
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape
from qcsearch.support.parallel.workers import Deadline, Pool

# Most chains of a balanced search anneal both spectra. The others stretch the ends of the front.
_BALANCED_AIMS = ("balanced", "balanced", "outer", "balanced", "inner")
# The special families are small, so a short chain now and then is enough for each.
_FAMILY_TURNS = ("general", "general", "linear", "general", "general", "general", "css")
# Seeds with a repeated qubit have the largest d1 at low rates, so they get full chains.
_REPEATED_EVERY = 5
_SPECIAL_SHARE = 5
_RANDOM_LENGTH = 4


@dataclass
class DistanceSearch:
    shape: Shape
    objective: str
    strategy: str
    family: str | None
    keep: int
    solver: str
    rng_seed: int
    sampler: str = "packed"
    encoder: Seed | None = None
    """If given, only the encoders of its code are searched, from it."""
    gates: int = 0
    """If any, circuits of this many gates are searched."""
    leaders: list[Candidate] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    tried_all: bool = False

    def sampler_of(self, family: str) -> str:
        return self.sampler if family == "general" else "packed"

    def _repeats(self, number: int, aim: str) -> bool:
        return aim != "outer" and self.shape.ancillas > 1 and number % _REPEATED_EVERY == 3

    def _tasks(self, samples: int | None, deadline: Deadline) -> Iterator[DistanceTask]:
        left, starts = samples or math.inf, galois_starts(self.shape, self.rng_seed)
        for number in itertools.count():
            if left <= 0 or (number and deadline.passed):
                return
            aim, family, size = None, self.family or "general", unit_samples(self.shape)
            if self.strategy == "random" and size > 1:
                # A long run rejects earlier, as its leaders improve, but all workers need a share.
                size = int(min(_RANDOM_LENGTH * size, max(size, (samples or math.inf) / 8)))
            elif self.strategy == "anneal":
                aims = _BALANCED_AIMS if self.objective == "balanced" else (self.objective,)
                aim, turn = aims[number % len(aims)], _FAMILY_TURNS[number % len(_FAMILY_TURNS)]
                mixed = self.family is None and self.encoder is None and not self.gates
                if mixed and turn != "general" and has_family(self.shape, turn):
                    family, size = turn, -(-size // _SPECIAL_SHARE)
                elif mixed and self._repeats(number, aim):
                    family = "repeated"
            size = int(min(size, left))
            left -= size
            label, sampler = (self.rng_seed, number), self.sampler_of(family)
            single = aim is not None or not fits_sieve(self.shape)
            start = self.encoder.rows if self.encoder else None
            yield DistanceTask(
                self.shape,
                self.objective,
                aim,
                family,
                self.keep,
                size,
                label,
                self.solver,
                deadline,
                sampler,
                start or (next(starts) if single and sampler == "galois" else None),
                free_axes(self.encoder) if self.encoder else (),
                self.gates,
            )

    def sift(
        self, pool: Pool, samples: int | None, deadline: Deadline
    ) -> Generator[float, None, None]:
        """Run until the samples or the time are used, yielding the share of samples done."""
        last_resort: Candidate | None = None
        with closing(pool.run(run_distance_unit, self._tasks(samples, deadline))) as results:
            for result in results:
                self.leaders = select(self.leaders + result.leaders, self.objective, self.keep)
                self.counts.update(result.counts)
                last_resort = last_resort or result.cut_short
                yield self.counts["sampled"] / samples if samples else 0.0
        if last_resort and not self.leaders:
            self.leaders = [last_resort]
            self.counts.update(sampled=1, passed=1)

    def sift_all(self, pool: Pool, deadline: Deadline) -> Generator[float, None, None]:
        """Try every circuit, while there is time, yielding the share of the listings done."""
        # A front keeps both of its ends only if it has three places.
        keep = max(self.keep, 3) if self.objective == "balanced" else self.keep
        parts = listings(self.shape, self.gates)
        task = DistanceTask(
            self.shape, self.objective, None, "general", keep, sys.maxsize, (0, 0), "", deadline
        )
        # The last register has no loop, so a run that is cut short has something to show.
        tasks = (
            task._replace(label=(0, number), gates=self.gates, listing=listing)
            for number, listing in enumerate(reversed(parts))
        )
        with closing(pool.run(run_distance_unit, tasks)) as results:
            for done, result in enumerate(results, start=1):
                self.leaders = select(self.leaders + result.leaders, self.objective, keep)
                self.counts.update(result.counts)
                if not result.whole:
                    return
                self.tried_all = done == len(parts)
                yield done / len(parts)
