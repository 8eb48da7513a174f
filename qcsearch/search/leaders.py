"""Ranks seeds by the first terms of their spectra, and keeps the best for an objective."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qcsearch.analysis.witness import Distances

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
    """Past the trellis limit, what the solver proved. The ranks are then upper and lower bounds."""

    @property
    def free_distance(self) -> int:
        return -self.outer[0]

    @property
    def d1(self) -> int:
        return -self.inner[0]


def _pareto_front(by_outer: list[Candidate]) -> list[Candidate]:
    """The front, in the order in which to keep it: the best d* x d1, both ends, then corners."""
    front: list[Candidate] = []
    for candidate in by_outer:
        if not front or candidate.inner < front[-1].inner:
            front.append(candidate)
    corners: list[Candidate] = []
    for candidate in sorted(front, key=lambda c: (-c.free_distance, -c.d1, c.outer)):
        if not corners or candidate.d1 > corners[-1].d1:
            corners.append(candidate)
    corners.sort(key=lambda c: -c.free_distance * c.d1)
    return list(dict.fromkeys([*corners[:1], *front[:1], *front[-1:], *corners, *front]))


def select(candidates: Iterable[Candidate], objective: str, keep: int | None) -> list[Candidate]:
    """The best first. Seeds of equal ranks count as equivalent, and the first one met stays."""
    distinct: dict[tuple[Rank, Rank], Candidate] = {}
    for candidate in candidates:
        distinct.setdefault((candidate.outer, candidate.inner), candidate)
    if objective == "inner":
        return sorted(distinct.values(), key=lambda c: (c.inner, c.outer))[:keep]
    by_outer = sorted(distinct.values())
    return (by_outer if objective == "outer" else _pareto_front(by_outer))[:keep]


def least_d1(leaders: list[Candidate], objective: str, keep: int, never: int) -> list[int]:
    """For each free distance below `never`, the d1 without which a seed cannot join the leaders."""
    if objective == "balanced":
        needed = [0] * never
        for leader in sorted(leaders, key=lambda c: c.d1):
            needed[: leader.free_distance] = [leader.d1] * leader.free_distance
        return needed
    if len(leaders) < keep:
        return [0] * never
    if objective == "inner":
        return [leaders[-1].d1] * never
    return [never if d < leaders[-1].free_distance else 0 for d in range(never)]
