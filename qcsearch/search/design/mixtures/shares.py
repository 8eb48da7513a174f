"""Solves for the shares of both stages, by a sequence of linear programs.

A stage's EXIT curve, rate, gates, cost and floor are linear in its shares. The tunnel is open if,
at each level x, the inner curve exceeds the level y(x) that the outer stage needs to return more
than x. With y(x) and the floor linearised about the present shares, the highest noise at which the
tunnel stays open is a linear program in both stages at once. Its steps are bounded, and shrink.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from qcsearch.codes.mixture import Mixture
from qcsearch.search.design.mixtures.testbed import FLOOR_WEIGHTS, Profile
from qcsearch.support.compiling import Array

# The logit of an inner curve falls by about this much for each unit of ln p.
_LOGIT_SLOPE = 3.0
_TUNNEL = np.array([0, 0.003, 0.01, 0.02, *np.linspace(0.04, 0.92, 23), 0.95, 0.97, 0.98, 0.99])
_GRID = np.linspace(0, 1, 401)
_MOST_STEPS, _LEAST_STEP = 40, 0.002
_LEAST_SHARE = 1e-4
# A recursive inner seed confuses no lone input, but a finite interleaver brings inputs together in
# pairs. That is worth about this much of a Bhattacharyya parameter.
_PAIRED = 0.0015
# What it costs in ln p to miss the rate by 1, the floor by a factor of e, and the gates by about
# their own number. These are the program's last rows, and to miss one should never pay.
_PENALTIES = np.array([20, 0.05, 20])
# Few gates make a low floor dear.
_LEAN_PENALTIES = np.array([20, 0.4, 20])
_LIMITS = len(_PENALTIES)


@dataclass(frozen=True, kw_only=True)
class Goal:
    """What the shares must give.

    `gap` is the least progress an iteration at the middle of the tunnel, and `start` is more at its
    mouth. `floor` limits the union bound on wrong outer paths a word. Twice the cost of decoding
    must gain `cost_weight` in ln p. `max_gates` limits those of the whole code, and `gates` those
    of its seeds, for each logical qubit of the outer stage.
    """

    length: int
    qubits: int
    checks: int
    padding: int
    gap: float
    start: float
    floor: float
    cost_weight: float
    max_gates: float = math.inf
    gates: float = math.inf

    @property
    def lean(self) -> bool:
        return self.max_gates < math.inf


class Side(NamedTuple):
    """The candidates for one stage, and the a priori levels at which they were measured."""

    profiles: Sequence[Profile]
    levels: Array


class Prices(NamedTuple):
    """What a share of a new seed would add to ln p, term by term of its profile."""

    curve: Array
    qubits: float
    cost: float
    gates: float
    floor: Array
    constant: float

    def gain(self, profile: Profile) -> float:
        linear = self.curve @ profile.curve + self.floor @ profile.floor
        sizes = self.qubits * profile.qubits + self.cost * profile.cost + self.gates * profile.gates
        return float(linear + sizes + self.constant)


class Solution(NamedTuple):
    """`headroom` is by how much ln p may exceed the inner curves' own. Pairs are outer, inner.

    `penalty` is what the merit loses by the limits that are missed.
    """

    mixtures: tuple[Mixture, Mixture]
    headroom: float
    merit: float
    penalty: float
    cost: float
    prices: tuple[Prices, Prices]


class _Model(NamedTuple):
    """Some shares, what they achieve, and the rows of the linear program about them."""

    shares: Array
    headroom: float
    merit: float
    penalty: float
    cost: float
    rows: Array
    limits: Array
    noise: Array
    needed: Array
    slopes: Array
    rate: float
    of_spectrum: Array
    of_confusion: float


def _fine_curves(side: Side, *, as_outer: bool) -> Array:
    """Each curve on the grid. An outer curve is carried on to (1, 1), and straight back to 0."""
    from scipy.interpolate import PchipInterpolator

    rising = side.levels > np.maximum.accumulate([-1, *side.levels[:-1]]) + 1e-4
    levels = side.levels[rising]
    curves = np.array([profile.curve[rising] for profile in side.profiles])
    if as_outer and levels[0] > 0:
        slopes = (curves[:, 1] - curves[:, 0]) / (levels[1] - levels[0])
        start = (curves[:, 0] - slopes * levels[0]).clip(0, curves[:, 0])
        levels, curves = np.append(0, levels), np.column_stack([start, curves])
    if as_outer and levels[-1] < 1:
        levels, curves = np.append(levels, 1), np.column_stack([curves, np.ones(len(curves))])
    return PchipInterpolator(levels, curves, axis=1)(_GRID.clip(levels[0], levels[-1]))


def _reading(at: Array, levels: Array) -> Array:
    """The matrix that interpolates a curve given at `levels`."""
    levels = np.maximum.accumulate(levels)
    return np.array([np.interp(at, levels, unit) for unit in np.eye(len(levels))]).T


def _at(curves: Array, points: Array) -> Array:
    """Curves on the grid, by [point, curve]."""
    place = points.clip(0, 1 - 1e-9) * (len(_GRID) - 1)
    left = place.astype(int)
    return (curves[:, left] * (left + 1 - place) + curves[:, left + 1] * (place - left)).T


class Chart:
    """The linear programs of one set of candidates. Shares are one vector, the outer ones first."""

    def __init__(self, outer: Side, inner: Side, goal: Goal) -> None:
        self._sides, self._goal, self._split = (outer, inner), goal, len(outer.profiles)
        self._profiles = [*outer.profiles, *inner.profiles]
        self._outer_curves = _fine_curves(outer, as_outer=True)
        self._inner_curves = _at(_fine_curves(inner, as_outer=False), _TUNNEL)
        self._qubits = np.array([profile.qubits for profile in self._profiles])
        self._costs = np.array([profile.cost for profile in self._profiles])
        self._spectra = np.array([profile.floor for profile in outer.profiles])
        self._confusions = np.array([profile.floor[0] for profile in inner.profiles]) + _PAIRED
        self._is_outer = np.arange(len(self._profiles)) < self._split
        self._penalties = _LEAN_PENALTIES if goal.lean else _PENALTIES
        gates = np.array([profile.gates for profile in self._profiles])
        self._excess_gates = gates / goal.gates - self._is_outer * self._qubits
        n, k, m = np.array([profile.seed.shape for profile in self._profiles]).T
        # The logical qubits that the end of each block costs.
        rates = np.where(self._is_outer, k / n, goal.qubits / goal.length)
        self._overheads = (goal.padding * n + m) * rates

    def shares_of(self, mixtures: tuple[Mixture, Mixture]) -> Array:
        shares: list[float] = []
        for side, mixture in zip(self._sides, mixtures, strict=True):
            known = dict(zip(mixture.seeds, mixture.shares, strict=True))
            shares += (known.get(profile.seed, 0.0) for profile in side.profiles)
        return np.array(shares)

    def _linearised(self, shares: Array) -> _Model:
        goal, (a, b) = self._goal, np.split(shares, [self._split])
        outer = np.maximum.accumulate(a @ self._outer_curves) + 1e-6 * _GRID
        wanted = _TUNNEL + goal.gap * (2 * np.sqrt(_TUNNEL) * (1 - _TUNNEL) ** 0.6 + 0.02)
        wanted += goal.start * (1 - _TUNNEL) ** 8
        needed = np.interp(wanted, outer, _GRID)
        slopes = np.interp(needed, _GRID, np.gradient(outer, _GRID)).clip(0.05)
        tunnel = np.hstack([_at(self._outer_curves, needed) / slopes[:, None], self._inner_curves])
        passed = self._inner_curves @ b

        overhead = self._overheads[shares > _LEAST_SHARE].sum()
        rate = (goal.qubits + goal.checks + overhead) / goal.length
        spare = np.where(self._is_outer, 1, -rate) * self._qubits

        confusion, weights = b @ self._confusions, np.arange(FLOOR_WEIGHTS)
        powers = confusion**weights * goal.length / (b @ self._qubits[self._split :])
        floor = max(a @ self._spectra @ powers, goal.floor / 3)
        order = a @ self._spectra @ (powers * weights) / floor
        of_spectrum, of_confusion = powers / floor, order / confusion
        floors = np.concatenate([self._spectra @ of_spectrum, of_confusion * self._confusions])

        rows = np.vstack([-tunnel, -spare, floors.clip(max=1e4), self._excess_gates])
        room = 1 + order + np.log(goal.floor / floor)
        limits = np.array([*(-needed - wanted / slopes), 0, room, 0])
        noise = _LOGIT_SLOPE * np.maximum(passed * (1 - passed), 0.01)
        slack, cost = limits - rows @ shares, shares @ self._costs
        headroom = (slack[:-_LIMITS] / noise).min()
        penalty = -slack[-_LIMITS:].clip(max=0) @ self._penalties
        merit = headroom - penalty - goal.cost_weight * np.log2(cost)
        terms = needed, slopes, rate, of_spectrum, of_confusion
        return _Model(shares, headroom, merit, penalty, cost, rows, limits, noise, *terms)

    def _step(self, model: _Model, low: Array, high: Array) -> Any:
        """The variables are the shares, the headroom, and by how much each limit is missed."""
        from scipy.optimize import linprog

        more = np.zeros((len(model.rows), 1 + _LIMITS))
        more[:-_LIMITS, 0], more[-_LIMITS:, 1:] = model.noise, -np.eye(_LIMITS)
        return linprog(
            [*(self._cost_price(model) * self._costs), -1, *self._penalties],
            np.hstack([model.rows, more]),
            model.limits,
            np.pad([self._is_outer, ~self._is_outer], ((0, 0), (0, 1 + _LIMITS))),
            [1, 1],
            [*zip(low, high, strict=True), (None, None), *[(0, None)] * _LIMITS],
        )

    def _cost_price(self, model: _Model) -> float:
        return self._goal.cost_weight / math.log(2) / model.cost

    def _solution(self, model: _Model, program: Any) -> Solution:
        *duals, of_rate, of_floor, of_gates = -program.ineqlin.marginals
        (outer, inner), constants = self._sides, program.eqlin.marginals
        prices = (
            Prices(
                (duals / model.slopes) @ _reading(model.needed, outer.levels),
                of_rate + of_gates,
                -self._cost_price(model),
                -of_gates / self._goal.gates,
                -of_floor * model.of_spectrum,
                constants[0],
            ),
            Prices(
                duals @ _reading(_TUNNEL, inner.levels),
                -of_rate * model.rate,
                -self._cost_price(model),
                -of_gates / self._goal.gates,
                np.array([-of_floor * model.of_confusion]),
                constants[1],
            ),
        )
        mixtures = self._mixtures(model.shares)
        return Solution(mixtures, model.headroom, model.merit, model.penalty, model.cost, prices)

    def _mixtures(self, shares: Array) -> tuple[Mixture, Mixture]:
        outer, inner = (
            Mixture(
                (side.profiles[index].seed, round(part[index], 4))
                for index in np.argsort(-part, kind="stable")[:16]
                if part[index] > _LEAST_SHARE
            )
            for side, part in zip(self._sides, np.split(shares, [self._split]), strict=True)
        )
        return outer, inner

    def _improved(self, shares: Array, step: float, allowed: Array) -> tuple[_Model, Any]:
        """The best shares met, and the last program. A step that fails makes the next shorter."""
        best = model = self._linearised(shares)
        for _ in range(_MOST_STEPS):
            high = np.minimum(allowed, model.shares + step)
            program = self._step(model, np.minimum(high, model.shares - step).clip(0), high)
            if not program.success:
                raise ArithmeticError(f"the shares could not be solved for: {program.message}")
            # Every step is taken, for the next often mends what this one's linearisation missed.
            model = self._linearised(program.x[: len(shares)].clip(0))
            if model.merit > best.merit + 1e-4:
                best = model
            elif (step := step * 0.6) < _LEAST_STEP:
                break
        return max(best, model, key=lambda each: each.merit), program

    def solve(self, shares: Array, step: float, *, prune: bool = False) -> Solution:
        """Improve some shares, moving each by at most `step` at a time.

        With `prune`, parts are dropped for as long as one gains less than its block's end costs.
        """
        best, program = self._improved(shares, step, np.ones(len(shares)))
        for index in np.argsort(best.shares) if prune else ():
            if _LEAST_SHARE < best.shares[index] < 0.15:
                allowed = (best.shares > _LEAST_SHARE) & (np.arange(len(shares)) != index)
                rest = np.split(best.shares * allowed, [self._split])
                start = np.concatenate([part / part.sum() for part in rest])
                fewer, _ = self._improved(start, 0.05, allowed)
                best = fewer if fewer.merit > best.merit - 3e-4 else best
        return self._solution(best, program)
