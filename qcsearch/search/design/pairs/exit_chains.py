"""The work unit of a search by decoding: one annealing chain on the forecast."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from qcsearch.algebra.packed import new_stream, random_unit
from qcsearch.error_rates.exit_charts.curves import Probe, outer_points
from qcsearch.error_rates.exit_charts.tunnel import logit_curve
from qcsearch.search.design.pairs.forecast import (
    INNER_LEVELS,
    OUTER_OFFSETS,
    InnerProfile,
    OuterProfile,
    Target,
    floors,
    forecast,
)
from qcsearch.search.sieve.families import draw_seed, move_seed, new_rows
from qcsearch.search.sieve.gate_lists import with_gates
from qcsearch.search.sieve.packed_paths import (
    MAX_WEIGHT,
    RECURSIVE,
    count_lightest,
    load_seed,
    new_counter,
)
from qcsearch.search.sieve.samplers import galois_starts
from qcsearch.seeds.seed import Seed, seed_of
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import NEVER, Deadline

# Chunks of EXIT measurement, and how far above the bar a seed may then be and still go on.
_STAGES = ((1, 0.2), (2, 0.1), (6, 0.0), (16, 0.0))
_CONFIRMING_CHUNKS = 60
_TEMPERATURE = 0.08
_TERMS = 4
_MOVES_A_SAMPLE = 200
_DEAD_ENDS = 10
_NO_COSTS = np.zeros(MAX_WEIGHT)


class ExitTask(NamedTuple):
    """A chain for the `outer` role, the `inner` role or `both`, scored with its best partner."""

    shape: Shape
    role: str
    target: Target
    outers: tuple[OuterProfile, ...]
    inners: tuple[InnerProfile, ...]
    start: tuple[int, ...] | None
    family: str
    samples: int
    anneal: bool
    """If not, every sample is drawn anew."""
    label: tuple[int, int]
    deadline: Deadline
    sampler: str = "packed"
    cutoff: Deadline = NEVER
    """No seed is begun after `deadline`, and one under way is measured no further after this."""
    gates: int = 0
    """If any, seeds are circuits of this many gates, which follow their rows in `start` too."""


class Finding(NamedTuple):
    """A seed, measured in the roles of its chain. Equivalent seeds share `key`."""

    key: tuple[float, ...]
    seed: Seed
    outer: OuterProfile | None
    inner: InnerProfile | None

    def distance(self, role: str) -> float:
        """The free distance or d1, in which all recursive seeds are alike."""
        return min(RECURSIVE, self.key[1 + _TERMS if role == "inner" else 0])


class _Trial:
    """One seed under measurement."""

    def __init__(self, task: ExitTask, rows: Array, key: tuple[float, ...]) -> None:
        self.task, self.key, self.rows = task, key, tuple(rows.tolist())
        size = rows.size - 2 * task.gates
        self.seed = seed = with_gates(seed_of(task.shape, self.rows[:size]), self.rows[size:])
        self._points = outer_points(seed, OUTER_OFFSETS)
        self._as_outer = self._as_inner = None
        self._chunks = 0
        if task.role != "inner":
            self._as_outer = Probe(seed, [(level, None) for level in self._points])
        if task.role != "outer":
            self._as_inner = Probe(seed, task.target.inner_lanes())

    def measure(self, chunks: int, *, afresh: bool = False) -> Finding:
        while self._chunks < chunks and not (self._chunks and self.task.cutoff.passed):
            self._chunks += 1
            for each in filter(None, (self._as_outer, self._as_inner)):
                each.run_to(self._chunks, afresh=afresh)
            afresh = False
        outer = inner = None
        if probe := self._as_outer:
            distance, terms = int(self.key[0]), self.key[1 : 1 + _TERMS]
            curve = logit_curve(self._points, probe.extrinsic)
            outer = OuterProfile(self.seed, curve, distance, terms)
        if probe := self._as_inner:
            gain = self.task.target.recursion_gain if self.key[1 + _TERMS] >= RECURSIVE else 1
            waterfall, floor = (gain * probe.confusion[-2:]).tolist()
            curve = logit_curve(INNER_LEVELS, probe.extrinsic[:-1])
            inner = InnerProfile(self.seed, curve, (waterfall, floor))
        return Finding(self.key, self.seed, outer, inner)

    def costs(self, bars: list[float]) -> list[float]:
        """The seed's cost at each stage, or nothing as soon as it is above that stage's bar."""
        task, costs = self.task, []
        for (chunks, slack), bar in zip(_STAGES, bars, strict=True):
            found = self.measure(chunks)
            outers = [found.outer] if found.outer else task.outers
            inners = [found.inner] if found.inner else task.inners
            rates = (forecast(task.target, outer, inner) for outer in outers for inner in inners)
            costs.append(min(map(task.target.log_cost, rates), default=0.0))
            if costs[-1] > bar + slack:
                return []
        return costs


class _Proposer:
    """Makes moves until one passes the kernel graph and the spectra, which cost microseconds."""

    def __init__(self, task: ExitTask) -> None:
        self.task, self.stream = task, new_stream("exit", *task.label)
        self.counts: Counter[str] = Counter()
        self.dead_ends = 0
        self._counter = new_counter(task.shape)
        self._fresh = galois_starts(task.shape, "exit", *task.label)
        self._seen: set[tuple[float, ...]] = set()

    def _spectrum(self, one: bool) -> tuple[float, ...]:
        terms = np.zeros(_TERMS)
        return (count_lightest(self._counter, one, terms, 0, _NO_COSTS, math.inf), *terms.tolist())

    def screen(
        self, rows: Array, bar: float, inners: tuple[InnerProfile, ...]
    ) -> tuple[float, ...]:
        """The seed's key, or nothing if it is not worth measuring."""
        self.counts["sampled"] += 1
        if not load_seed(self._counter, rows):
            self.counts["catastrophic"] += 1
            return ()
        free, target, k = self._spectrum(False), self.task.target, self.task.shape.k
        least = [floors(target, k, int(free[0]), free[1:], inner) for inner in inners]
        if least and min(map(target.log_cost, least)) > bar:
            self.counts["floor"] += 1
            return ()
        key = free + self._spectrum(True)
        if key in self._seen:
            self.counts["repeated"] += 1
            return ()
        self._seen.add(key)
        self.counts["measured"] += 1
        return key

    def propose(
        self, current: Array | None, bar: float, inners: tuple[InnerProfile, ...]
    ) -> _Trial | None:
        shape, family = self.task.shape, self.task.family
        rows = new_rows(shape, self.task.gates)
        for attempt in range(_MOVES_A_SAMPLE):
            if current is not None:
                rows[:] = current
                # Once the neighbours are used up, the steps grow.
                for _ in range(1 + attempt // 50):
                    move_seed(rows, shape, family, self.stream)
            elif self.task.start and not self._seen and attempt == 0:
                rows[:] = self.task.start
            elif (family, self.task.sampler) == ("general", "galois"):
                rows[:] = next(self._fresh)
            else:
                draw_seed(rows, shape, family, self.stream)
            if key := self.screen(rows, bar, inners):
                return _Trial(self.task, rows, key)
        self.dead_ends += 1
        return None


def run_exit_unit(task: ExitTask) -> tuple[Finding | None, Counter[str]]:
    """The best seed of a chain, measured again on noise that did not help to choose it."""
    proposer, inners = _Proposer(task), task.inners
    current, best, energies, lowest = None, None, [math.inf] * len(_STAGES), math.inf
    for _ in range(task.samples):
        if (best and task.deadline.passed) or proposer.dead_ends > _DEAD_ENDS:
            break
        rise = -_TEMPERATURE * math.log(1 - random_unit(proposer.stream))
        # All seeds meet the same noise, so a stage is compared with the current seed's same stage.
        bars = [max(energy, energies[-1] - 0.3) + rise for energy in energies]
        trial = proposer.propose(current if task.anneal else None, bars[-1], inners)
        if trial is None or not (costs := trial.costs(bars)):
            continue
        current, energies, cost = np.array(trial.rows), costs, costs[-1]
        # The seed that a chain starts from is known already.
        if cost < lowest and (best is None or trial.rows != task.start):
            best, lowest = trial, math.inf if trial.rows == task.start else cost
    return best.measure(_CONFIRMING_CHUNKS, afresh=True) if best else None, proposer.counts
