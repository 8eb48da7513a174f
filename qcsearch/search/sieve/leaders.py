"""Ranks seeds by the first terms of their spectra, and keeps the best for an objective."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from qcsearch.distance.pareto import pareto_front
from qcsearch.distance.witness import Distances
from qcsearch.support.compiling import Array

_COUNTS = 64
# A d1 that no seed has, recursive or not.
UNMET = 1 << 62

Rank = tuple[int, ...]
"""Minus the distance, then the first counts. A smaller rank is a smaller spectrum."""


def spectrum_rank(spectrum: Sequence[int], terms: int) -> Rank:
    distance = next(weight for weight, count in enumerate(spectrum) if count)
    return (-distance, *spectrum[distance : distance + terms])


class Candidate(NamedTuple):
    outer: Rank
    inner: Rank
    rows: tuple[int, ...]
    family: str
    bounds: Distances | None = None
    """Past the sieve's limit, what the engines proved. The ranks are then the two bounds."""
    gates: tuple[int, ...] = ()
    """In a search by gates, the words that `gate_lists` holds behind the rows."""

    @property
    def free_distance(self) -> int:
        return -self.outer[0]

    @property
    def d1(self) -> int:
        return -self.inner[0]


def _in_keeping_order(front: list[Candidate]) -> list[Candidate]:
    """The front, in the order in which to keep it: the best d* x d1, both ends, then corners."""
    corners: list[Candidate] = []
    for candidate in sorted(front, key=lambda c: (-c.free_distance, -c.d1, c.outer)):
        if not corners or candidate.d1 > corners[-1].d1:
            corners.append(candidate)
    corners.sort(key=lambda c: -c.free_distance * c.d1)
    return list(dict.fromkeys([*corners[:1], *front[:1], *front[-1:], *corners, *front]))


def select(candidates: Iterable[Candidate], objective: str, keep: int) -> list[Candidate]:
    """The best first. Seeds of equal ranks count as equivalent, and the first one met stays."""
    distinct: dict[tuple[Rank, Rank], Candidate] = {}
    for candidate in candidates:
        distinct.setdefault((candidate.outer, candidate.inner), candidate)
    if objective == "inner":
        return sorted(distinct.values(), key=lambda c: (c.inner, c.outer))[:keep]
    if objective == "outer":
        return sorted(distinct.values())[:keep]
    return _in_keeping_order(pareto_front(distinct.values()))[:keep]


def least_d1(leaders: list[Candidate], objective: str, keep: int, distances: int) -> Array:
    """By free distance and its count, the d1 without which a seed cannot join the leaders.

    The last column serves all larger counts.
    """
    needed = np.zeros((distances, _COUNTS), dtype=np.int64)

    def require(d1: int, behind: Candidate) -> None:
        """Of the seeds whose F is surely larger than a leader's."""
        needed[: behind.free_distance] = d1
        needed[behind.free_distance, behind.outer[1] + 1 :] = d1

    if objective == "balanced":
        for leader in sorted(leaders, key=lambda c: c.d1):
            require(leader.d1, leader)
    elif len(leaders) == keep and objective == "outer":
        require(UNMET, leaders[-1])
    elif len(leaders) == keep:
        needed[:] = leaders[-1].d1
    return needed
