"""Lower bounds by listing every light operator, one weight after another."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from pydantic import BaseModel, NonNegativeFloat, NonNegativeInt

from qcsearch.codes.finite import Code
from qcsearch.codes.paths.words import Words
from qcsearch.distance.finite.code_checks import ANY, checks_of
from qcsearch.distance.finite.exact.checks import Checks
from qcsearch.distance.finite.exact.halves import OutOfRoom
from qcsearch.distance.finite.exact.search import Listing, Search
from qcsearch.support.parallel.workers import Deadline, Pool, interruptibly

MOST_KEPT = 50_000
# A weight is passed over if the next costs no more than this, or than so many times as much.
_MOMENT, _LITTLE_MORE = 0.03, 3.0


class Stopped(BaseModel):
    """How far the search for one weight had come."""

    search: str
    tasks: NonNegativeInt
    seconds: NonNegativeFloat
    harmful: list[NonNegativeInt]
    harmless: list[NonNegativeInt]


class Enumeration:
    """The searches of one code, for errors of one Pauli or of any."""

    def __init__(self, code: Code, pauli: int = ANY, seed: int = 0) -> None:
        self._code, self._pauli, self._seed = code, pauli, seed
        self._searches: dict[int, Search] = {}
        self._too_heavy = math.inf
        self.stopped: Stopped | None = None

    @cached_property
    def checks(self) -> Checks:
        return interruptibly(lambda: checks_of(self._code, self._pauli))

    def as_paulis(self, words: Words) -> Words:
        """A search for one Pauli calls it 1."""
        return replace(words, letters=words.letters + max(0, self._pauli - 1))

    def search(self, weight: int) -> Search:
        if weight not in self._searches:
            self._searches[weight] = Search.up_to(self.checks, weight, self._seed)
        return self._searches[weight]

    def seconds(self, weight: int) -> float:
        """The forecast for listing the operators up to a weight, on one fast core."""
        if not 0 < weight < self._too_heavy:
            return math.inf if weight else 0.0
        search = self.search(weight)
        return search.plan.seconds * (1 - search.share_done(self._resumed(search).tasks))

    def next_weight(self, least: int, most: int, seconds: float) -> int | None:
        """The weight to list next, or None if even the least would take longer than this."""
        if self.seconds(most) < min(_MOMENT, seconds):
            return most
        if self.stopped and least <= (weight := len(self.stopped.harmful) - 1) <= most:
            least = weight if self.seconds(weight) < seconds else least
        if (first := self.seconds(least)) >= seconds:
            return None
        allowed = min(seconds / _LITTLE_MORE, max(_MOMENT, _LITTLE_MORE * first))
        while least < most and self.seconds(least + 1) <= allowed:
            least += 1
        return least

    def _resumed(self, search: Search) -> Listing:
        none, stopped = Listing.empty(search.plan.weight), self.stopped
        if stopped is None or not len(stopped.harmful) == len(stopped.harmless) == len(
            none.harmful
        ):
            return none
        if search.plan.seconds == math.inf or stopped.search != search.digest:
            return none
        if stopped.tasks >= len(search.tasks):
            return none
        counts = np.array(stopped.harmful), np.array(stopped.harmless)
        return Listing(none.operators, *counts, tasks=stopped.tasks, seconds=stopped.seconds)

    def run(self, weight: int, pool: Pool, deadline: Deadline) -> Iterator[tuple[Listing, bool]]:
        """After each task, all that is found so far, and whether that is all that there is."""
        search = self.search(weight)
        try:
            for found in search.run(pool, MOST_KEPT, deadline, self._resumed(search)):
                whole = found.tasks == len(search.tasks)
                self.stopped = (
                    None
                    if whole
                    else Stopped(
                        search=search.digest,
                        tasks=found.tasks,
                        seconds=round(found.seconds, 1),
                        harmful=found.harmful.tolist(),
                        harmless=found.harmless.tolist(),
                    )
                )
                yield replace(found, operators=self.as_paulis(found.operators)), whole
        except OutOfRoom:
            self._too_heavy, self.stopped = weight, None
