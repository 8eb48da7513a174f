"""Chooses the cuts, their allowances and the units, by a model of the cost.

The choice decides the time of a search and nothing else. Costs are nanoseconds of one fast core.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qcsearch.support.compiling import Array

MAX_WEIGHT = 60
MAX_WINDOW_BITS = 56
# A far part is pruned, as it grows, by the checks that fit one word.
EARLY_CHECKS = 62
MAX_LIST = 10_000_000
MAX_UNIT = 1 << 22
_MAX_NULLITY, _MAX_BUCKET_BITS, _MOST_CHECKS = 4, 24, 600
_A_HALF, _A_LISTED_PART, _A_LOOK_UP, _A_RUN, _A_MATCH = 2.2, 40.0, 1.2, 4.0, 40.0
_A_UNIT, _A_WINDOW, _A_WINDOW_A_QUBIT = 300.0, 1.5e6, 1000.0
# A list up to this long stays in a core's own cache.
_CACHED = 1 << 17


class Profile(NamedTuple):
    """All that the cost depends on.

    Attributes:
        width: Bits to a qubit.
        rank: The number of independent checks.
        left: For each number of qubits, the checks that lie within that many of the left end.
        right: The same for the right end.
        nullities: For each first qubit, and size less one, a window's dependent columns. None
            rules windows out.
    """

    width: int
    rank: int
    left: Array
    right: Array
    nullities: Array | None


class Half(NamedTuple):
    """The errors on some qubits at one end of the block, as products of two listed parts.

    The far part is the errors nearest to that end, and the near part those nearest to the window.
    """

    qubits: int
    far_weight: int
    near_weight: int
    check_bits: int
    expected: float


class Window(NamedTuple):
    """The operators with more than `exceeded` errors up to the window's end, and these halves.

    In a long code, one pass whose halves both span the block can beat a pass for each window.
    """

    heads: Half
    tails: Half
    exceeded: int
    unit_bits: int
    cost: float
    overlapping: bool = False

    @property
    def units(self) -> int:
        return 1 << self.unit_bits


@dataclass(frozen=True)
class Plan:
    """How to list the operators up to a weight. There are no windows if memory does not allow."""

    weight: int
    windows: tuple[Window, ...]

    @property
    def seconds(self) -> float:
        return sum(window.cost for window in self.windows) / 1e9 if self.windows else math.inf

    @property
    def halves(self) -> float:
        return sum(window.heads.expected + window.tails.expected for window in self.windows)


def error_counts(length: int, weight: int, letters: int) -> Array:
    """Entry [w, n] is the number of errors of weight at most w on n qubits."""
    counts = np.ones((weight + 1, length + 1))
    for row in range(1, weight + 1):
        counts[row, 1:] += np.cumsum(letters * counts[row - 1, :-1]).clip(max=1e150)
    return counts


def _passing(checks: Array, weight: int, letters: int) -> tuple[Array, Array]:
    """As `error_counts`, for those that pass the checks ended by n, and by their own last qubit.

    An error passes those that end before its first qubit, and each of the others by chance.
    """
    odds = 2.0**checks
    so_far, on_the_way = np.zeros((2, weight + 1, len(checks)))
    for row in range(1, weight + 1):
        ending = letters * (so_far[row - 1, :-1] + odds[:-1])
        so_far[row, 1:], on_the_way[row, 1:] = np.cumsum(ending), np.cumsum(ending / odds[1:])
    return 1 + so_far / odds, 1 + on_the_way


def _doublings(size: Array) -> Array:
    return np.asarray(np.log2(np.maximum(1, size / _CACHED)))


class _End:
    """The sizes of the lists at one end of the block, by weight and number of qubits."""

    def __init__(self, checks: Array, weight: int, letters: int) -> None:
        self.checks, self.near = checks, error_counts(len(checks) - 1, weight, letters)
        self.halves = _passing(np.minimum(checks, _MOST_CHECKS), weight, letters)[0]
        self.far = _passing(np.minimum(checks, EARLY_CHECKS), weight, letters)[1]
        self.costs = np.full_like(self.halves, np.inf)
        for far_weight in range(weight + 1):
            far, near = self.far[far_weight], self.near[: weight + 1 - far_weight]
            listing = np.where(np.maximum(far, near) <= MAX_LIST, far + near, np.inf)
            self.costs[far_weight:] = np.minimum(self.costs[far_weight:], _A_LISTED_PART * listing)
        self.costs += _A_HALF * self.halves

    def options(self, qubits: int, weight: int, unit_bits: Array) -> tuple[Array, Array, Array]:
        """For each far weight and number of unit bits: the cost, check bits and halves."""
        far = self.far[: weight + 1, qubits, None]
        near = self.near[weight::-1, qubits, None]
        fewer, more = np.minimum(far, near), np.maximum(far, near)
        room = np.minimum(np.ceil(np.log2(more)), _MAX_BUCKET_BITS) - unit_bits
        check_bits = room.clip(0, self.checks[qubits])
        products = np.minimum(self.near[weight, qubits], far * near)
        halves = np.maximum(self.halves[weight, qubits], products / 2**check_bits)
        buckets, units = 2 ** (check_bits + unit_bits), 2.0**unit_bits
        costs = _A_LISTED_PART * (far + near + buckets / 2)
        costs += _A_HALF * halves * (1 + _doublings(halves / units) / 8)
        runs = np.minimum(fewer * units, halves / 2)
        costs += units * (_A_UNIT + _A_LOOK_UP * fewer) + _A_RUN * runs * (1 + _doublings(more))
        # A unit that overflows its buffer is met piece by piece, each against all the others.
        costs *= np.maximum(1, halves / units / MAX_UNIT)
        return np.where(more <= MAX_LIST, costs, np.inf), check_bits, halves


class _Planner:
    def __init__(self, profile: Profile, nullities: Array, weight: int) -> None:
        self.nullities = nullities
        self.profile, self.weight, self.length = profile, weight, len(profile.left) - 1
        letters = 2**profile.width - 1
        self.left = _End(profile.left, weight - 1, letters)
        self.right = _End(profile.right, weight - 1, letters)
        # A cut with an allowance of a has heads of weight a before it, and tails of w-1-a after.
        costs = self.left.costs + self.right.costs[::-1, ::-1]
        self.allowances = np.minimum.accumulate(np.r_[weight - 1, costs.argmin(axis=0)[1:-1], 0])
        cuts = np.arange(self.length + 1)
        self.cut_costs = costs[self.allowances, cuts]
        self.heads = self.left.halves[self.allowances, cuts]
        self.tails = self.right.halves[weight - 1 - self.allowances, cuts[::-1]]

    def matching_costs(self) -> Array:
        """By first qubit, and size less one: what a window costs besides its halves."""
        profile, first = self.profile, np.arange(self.length)[:, None]
        sizes = np.arange(1, self.nullities.shape[1] + 1)
        end = np.minimum(first + sizes, self.length)
        shared = profile.rank - profile.left[first] - profile.right[self.length - end]
        key_bits = np.maximum(shared - profile.width * sizes + self.nullities, 0)
        matches = self.heads[first] * self.tails[end] * 0.5 ** np.minimum(key_bits, 200)
        costs = _A_MATCH * matches * 2.0**self.nullities
        costs += _A_WINDOW + _A_WINDOW_A_QUBIT * self.length
        return np.where(self.nullities <= _MAX_NULLITY, costs, np.inf)

    def windows(self) -> tuple[Window, ...]:
        matching = self.matching_costs()
        onward, ends = np.zeros(self.length + 1), np.zeros(self.length, dtype=np.int64)
        for first in reversed(range(self.length)):
            later = onward[first + 1 : first + 1 + matching.shape[1]]
            totals = later + matching[first, : len(later)]
            size = int(totals.argmin())
            ends[first], onward[first] = first + 1 + size, totals[size] + self.cut_costs[first]
        windows, first = [], 0
        while first < self.length and onward[0] < np.inf:
            end = int(ends[first])
            windows.append(self.window(first, end, float(matching[first, end - first - 1])))
            first = end
        return tuple(windows)

    def window(self, first: int, end: int, matching: float) -> Window:
        exceeded = int(self.allowances[end])
        heads = self.left, first, int(self.allowances[first])
        tails = self.right, self.length - end, self.weight - 1 - exceeded
        return _window(heads, tails, exceeded, matching)


def _window(
    heads: tuple[_End, int, int], tails: tuple[_End, int, int], exceeded: int, matching: float
) -> Window:
    """Each side is an end of the block, a number of qubits, and a weight."""
    sides = [(end, qubits, min(qubits, weight)) for end, qubits, weight in (heads, tails)]
    unit_bits = np.arange(_MAX_BUCKET_BITS + 1)
    options = [end.options(qubits, weight, unit_bits) for end, qubits, weight in sides]
    totals = sum(costs.min(axis=0) for costs, _, _ in options)
    bits, halves = int(np.argmin(totals)), []
    for (_, qubits, weight), (costs, check_bits, counts) in zip(sides, options, strict=True):
        far = int(costs[:, bits].argmin())
        expected = float(counts[far, bits])
        halves.append(Half(qubits, far, weight - far, int(check_bits[far, bits]), expected))
    return Window(halves[0], halves[1], exceeded, bits, float(np.min(totals)) + matching)


def overlapping_plan(profile: Profile, weight: int) -> Plan:
    length, longer = len(profile.left) - 1, (weight + 1) // 2
    end = _End(0 * profile.left, longer, 2**profile.width - 1)
    heads, tails = end.halves[longer, -1], end.halves[weight // 2, -1]
    # Every tail meets itself among the heads, unless the two are one list.
    matching = _A_WINDOW + _A_MATCH * tails * (weight % 2)
    matching += _A_MATCH * (
        heads * tails * 0.5 ** min(profile.rank, 200) + math.comb(weight, longer)
    )
    window = _window((end, length, longer), (end, length, weight // 2), 0, float(matching))
    return Plan(weight, (window._replace(overlapping=True),))


def windowed_plan(profile: Profile, weight: int) -> Plan:
    if profile.nullities is None:
        return Plan(weight, ())
    return Plan(weight, _Planner(profile, profile.nullities, weight).windows())


def plan_search(profile: Profile, weight: int) -> Plan:
    """The cheapest way found to list the operators of weight 1 to `weight`."""
    if not 0 < weight <= MAX_WEIGHT:
        return Plan(weight, ())
    with np.errstate(over="ignore"):
        plans = [plan(profile, weight) for plan in (windowed_plan, overlapping_plan)]
    return min(plans, key=lambda plan: plan.seconds)
