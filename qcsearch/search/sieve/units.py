"""The work unit of a search by distance: a random run, an annealing chain, or a listing."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from qcsearch.algebra.packed import new_stream
from qcsearch.distance.bounds import equal_effort_distances
from qcsearch.distance.solvers.backend import Budget
from qcsearch.search.sieve import filters
from qcsearch.search.sieve.all_circuits import Listing, list_circuits, start_walk
from qcsearch.search.sieve.families import FAMILIES, draw_seed, new_rows
from qcsearch.search.sieve.gate_lists import draw_circuits
from qcsearch.search.sieve.leaders import Candidate, least_d1, select
from qcsearch.search.sieve.packed_paths import (
    MAX_WEIGHT,
    TERMS,
    WORKER_MEMORY,
    fits_sieve,
    new_counter,
)
from qcsearch.search.sieve.samplers import galois_batch, largest_batch
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import seed_of
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.stopping import watch_kernel
from qcsearch.support.parallel.workers import Deadline

FILTERS = ("sampled", "catastrophic", "free_distance", "d1", "passed")

# The temperatures of F and F1 at the start of a chain. Both fall to a third by its end.
_HEAT = {"outer": (0.2, math.inf), "inner": (math.inf, 0.6), "balanced": (1.4, 0.65)}
# A change to a circuit is a smaller step, and F alone then needs more heat to leave a valley.
_CIRCUIT_HEAT = _HEAT | {"outer": (0.35, math.inf)}
# A path of weight w costs this to the power w, for F and for F1.
_PATH_COST = (0.1, 0.3)
_ENERGY_TERMS = 2
_SLICES = 32
_CIRCUITS_A_SLICE = 4096
SOLVER_EFFORT = 40_000
# However short the time, the first unit of a search has this long to find something to show.
_FIRST_UNIT_SECONDS = 0.7


class DistanceTask(NamedTuple):
    """`aim` is what a chain anneals for, or None for independent samples."""

    shape: Shape
    objective: str
    aim: str | None
    family: str
    keep: int
    samples: int
    label: tuple[int, int]
    solver: str
    deadline: Deadline
    sampler: str = "packed"
    """What draws the samples of a random run."""
    start: tuple[int, ...] | None = None
    """A chain's first seed, or the one sample past the sieve's limit. If None, it is drawn here."""
    axes: tuple[int, ...] = ()
    """If any, the chain tries its first seed, and then moves only within their span."""
    gates: int = 0
    """If any, the samples are circuits of this many gates."""
    listing: Listing | None = None
    """If given, the samples are its circuits, however many."""


class SieveResult(NamedTuple):
    leaders: list[Candidate]
    counts: Counter[str]
    cut_short: Candidate | None = None
    """A sample whose loose upper bounds would rank it too well. It serves if there is no other."""
    whole: bool = False
    """Whether every circuit of a listing was tried."""


def unit_samples(shape: Shape) -> int:
    """Long enough for a chain to settle, and at most some seconds of work."""
    if not fits_sieve(shape):
        return 1
    # Each half of a search meets about 2**m states.
    return min(100_000, max(20, 2**28 >> shape.edge_bits - shape.m))


def _candidates(survivors: Array, task: DistanceTask) -> list[Candidate]:
    gates_at = survivors.shape[1] - 2 * task.gates
    _, first = np.unique(survivors[:, : filters.KEY_SIZE], axis=0, return_index=True)
    return [
        Candidate(
            (-row[0], *row[1 : 1 + TERMS]),
            (-row[1 + TERMS], *row[2 + TERMS : filters.KEY_SIZE]),
            tuple(row[filters.KEY_SIZE : gates_at]),
            task.family,
            gates=tuple(row[gates_at:]),
        )
        for row in survivors[first].tolist()
    ]


def _first_rows(task: DistanceTask, stream: Array) -> Array:
    rows = new_rows(task.shape, task.gates)
    draw_seed(rows, task.shape, task.family, stream)
    return rows if task.start is None else np.array(task.start, dtype=np.int64)


def _hard_deadline(task: DistanceTask) -> Deadline:
    return task.deadline.at_least(_FIRST_UNIT_SECONDS) if task.label[1] <= 0 else task.deadline


class _Circuits:
    """The random or the listed circuits of a unit, a slice at a time."""

    def __init__(self, task: DistanceTask, stream: Array) -> None:
        self._task, self._stream = task, stream
        self._walk = task.listing and start_walk(task.listing, task.gates)
        self._room = np.tile(new_rows(task.shape, task.gates), (_CIRCUITS_A_SLICE, 1))
        self._slice, self._made = self._room[:0], 0

    def after(self, done: int) -> Array:
        """The next ones, once this many have been sifted."""
        if done == self._made:
            (n, k, m), task, self._slice = self._task.shape, self._task, self._room
            if self._walk:
                self._slice = self._room[: list_circuits(self._walk, self._room)]
            else:
                css = task.family == "css"
                draw_circuits(self._room, 2 * (n + m), n - task.shape.ebits, k, css, self._stream)
            self._made += len(self._slice)
        return self._slice[len(self._slice) - (self._made - done) :]

    def used_up(self, done: int) -> bool:
        return self._walk is not None and self._walk.depth[0] < 0 and done == self._made


def _sift(task: DistanceTask) -> SieveResult:
    counter, stream = new_counter(task.shape), new_stream("sieve", *task.label)
    rows, halt = _first_rows(task, stream), counter.ends.halt
    state = filters.Sieve(
        FAMILIES.index(task.family),
        stream,
        least_d1([], task.objective, task.keep, MAX_WEIGHT),
        np.zeros(len(FILTERS), np.int64),
        np.zeros((256, filters.KEY_SIZE + rows.size), np.int64),
        np.zeros(TERMS),
    )
    costs = np.array(_PATH_COST)[:, None] ** np.arange(MAX_WEIGHT)
    chain = filters.Chain(
        rows, np.full(2, math.inf), np.zeros(2), costs, np.array(task.axes, np.int64)
    )

    circuits = _Circuits(task, stream) if task.gates and task.aim is None else None

    def used_up() -> bool:
        done = int(state.counts[filters.SAMPLED])
        return bool(circuits and circuits.used_up(done)) if task.listing else done >= task.samples

    def sift_slice(done: int, samples: int) -> int:
        if task.aim is not None:
            heat = (_CIRCUIT_HEAT if task.gates else _HEAT)[task.aim]
            chain.temperatures[:] = np.array(heat) * 3 ** (-done / task.samples)
            return filters.sift_annealed(counter, state, chain, samples, _ENERGY_TERMS)
        drawn = np.zeros((0, rows.size), np.int64)
        if circuits:
            drawn = circuits.after(done)
            samples = min(samples, len(drawn))
        elif task.sampler == "galois" and samples:
            samples = min(samples, largest_batch(task.shape))
            drawn = galois_batch(task.shape, samples, *task.label, done)
        return filters.sift_random(counter, state, rows, drawn, samples)

    def sift() -> list[Candidate]:
        leaders: list[Candidate] = []
        done, most = 0, 1 + unit_samples(task.shape) // _SLICES
        while not (used_up() or halt[0] or (leaders and task.deadline.passed)):
            if found := sift_slice(done, min(task.samples - done, 1 + 4 * done, most)):
                fresh = _candidates(state.survivors[:found], task)
                leaders = select(leaders + fresh, task.objective, task.keep)
                state.least_d1[:] = least_d1(leaders, task.objective, task.keep, MAX_WEIGHT)
            done = int(state.counts[filters.SAMPLED])
        return leaders

    # An empty slice does any compiling, which cannot be halted, before the watch begins.
    sift_slice(0, 0)
    leaders = watch_kernel(sift, halt, _hard_deadline(task))
    counts = Counter(dict(zip(FILTERS, state.counts.tolist(), strict=True)))
    return SieveResult(leaders, counts, whole=task.listing is not None and used_up())


def _bound_one(task: DistanceTask) -> SieveResult:
    """Past the sieve's limit: one sample, ranked by its upper bounds and then its lower ones."""
    rows = _first_rows(task, new_stream("sieve", *task.label)).tolist()
    gates_at = len(rows) - 2 * task.gates
    seed = seed_of(task.shape, rows[:gates_at])
    if KernelGraph(seed).catastrophic:
        return SieveResult([], Counter(sampled=1, catastrophic=1))
    budget = Budget(_hard_deadline(task), SOLVER_EFFORT)
    found = equal_effort_distances(seed, task.solver, budget, WORKER_MEMORY)
    outer, inner = ((-bound.upper, -bound.lower) for bound in (found.free_distance, found.d1))
    candidate = Candidate(outer, inner, seed.rows, task.family, found, tuple(rows[gates_at:]))
    if budget.deadline.passed:
        return SieveResult([], Counter(), candidate)
    return SieveResult([candidate], Counter(sampled=1, passed=1))


def run_distance_unit(task: DistanceTask) -> SieveResult:
    return _sift(task) if fits_sieve(task.shape) else _bound_one(task)
