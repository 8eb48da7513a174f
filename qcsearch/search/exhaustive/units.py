"""The work unit of an exhaustive search: one share of one profile's codes."""

import functools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from qcsearch.search.exhaustive.judging import judge, load, new_code
from qcsearch.search.exhaustive.profiles import Profile, profiles_of
from qcsearch.search.exhaustive.screen import screen, windows_of
from qcsearch.search.exhaustive.spaces import spaces_of
from qcsearch.search.exhaustive.tuples import Share, fill, new_cursor
from qcsearch.seeds.generators.streams import joined, minimal_span
from qcsearch.seeds.generators.trellis import StabilizerTrellis
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import NEVER, Deadline

MOST_TIES = 32
_CODES_A_UNIT = 5_000_000
_FIRST_BATCH, _LARGEST_BATCH = 16, 1 << 15


class Unit(NamedTuple):
    profile: Profile
    share: Share

    @property
    def work(self) -> float:
        return self.profile.work / self.share.orbits / self.share.seconds


@functools.lru_cache(maxsize=4)
def units_of(shape: Shape, family: str) -> list[Unit]:
    units: list[Unit] = []
    for profile in profiles_of(shape, family):
        count = -(-profile.work // _CODES_A_UNIT)
        orbits = min(count, 1 + profile.spaces // profile.symmetries // 8)
        seconds = -(-count // orbits) if shape.n > 2 else 1
        shares = (Share(i, orbits, j, seconds) for i in range(orbits) for j in range(seconds))
        units += (Unit(profile, share) for share in shares)
    return units


class Best(NamedTuple):
    """A free distance and its paths, and the first codes that have them, as minimal-span bases."""

    distance: int = 0
    paths: int = 0
    codes: tuple[tuple[int, ...], ...] = ()

    @property
    def rank(self) -> tuple[int, int]:
        return -self.distance, self.paths

    def joined(self, other: "Best") -> "Best":
        if self.rank != other.rank:
            return min(self, other, key=lambda each: each.rank)
        return self._replace(codes=tuple(dict.fromkeys(self.codes + other.codes))[:MOST_TIES])


class Task(NamedTuple):
    """Codes that are worse than `bar` are passed over."""

    unit: Unit
    m: int
    bar: Best
    deadline: Deadline = NEVER


class Result(NamedTuple):
    """`whole` is False if the unit was given up."""

    best: Best
    tried: int
    whole: bool


def batches(unit: Unit) -> Iterator[Array]:
    """A unit's codes. Batches start small, for at first there may be no bar to reject by."""
    spaces, cursor, size = (
        spaces_of(unit.profile),
        new_cursor(unit.profile.n, unit.share),
        _FIRST_BATCH,
    )
    while True:
        codes = np.empty((size, unit.profile.n), np.int32)
        yield codes[: fill(spaces, unit.share, cursor, codes)]
        if cursor[-2] < 0:
            return
        size = min(2 * size, _LARGEST_BATCH)


def _bases(profile: Profile, codes: Iterable[Array]) -> Iterator[tuple[int, ...] | None]:
    """Each code's minimal-span basis, or None if a shorter basis generates the code."""
    code, width = new_code(profile.n, profile.degrees), 2 * profile.n
    for chosen in codes:
        load(spaces_of(profile), chosen, code)
        rows = zip(code.generators.tolist(), profile.degrees, strict=True)
        basis = minimal_span((joined(frames[: 1 + last], width) for frames, last in rows), width)
        yield None if StabilizerTrellis(basis, profile.n).missing_operator() else tuple(basis)


def run_unit(task: Task) -> Result:
    profile, best, tried = task.unit.profile, task.bar._replace(codes=()), 0
    spaces, code = spaces_of(profile), new_code(profile.n, profile.degrees)
    for codes in batches(task.unit):
        tried += len(codes)
        for window in windows_of(profile):
            codes = codes[: screen(spaces, code.degrees, window, codes, best.distance, best.paths)]
        ranks = judge(spaces, code, codes, task.m, best.distance, best.paths)
        order = np.lexsort((ranks[:, 1], -ranks[:, 0]))[: np.count_nonzero(ranks[:, 0])]
        for index, basis in zip(order, _bases(profile, codes[order]), strict=True):
            found = Best(*ranks[index].tolist())
            if found.rank > best.rank or (found.rank == best.rank and len(best.codes) == MOST_TIES):
                break
            if basis:
                best = best.joined(found._replace(codes=(basis,)))
        if task.deadline.passed:
            return Result(best, tried, False)
    return Result(best, tried, True)
