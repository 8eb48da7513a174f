"""Runs a plan as tasks, on threads or a cluster."""

import math
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from uuid import uuid4

import numpy as np

from qcsearch.algebra.packed import derive_seed
from qcsearch.codes.paths.words import Words
from qcsearch.distance.finite import bit_rows
from qcsearch.distance.finite.exact.checks import Checks, EndChecks
from qcsearch.distance.finite.exact.halves import (
    LANES,
    LOW,
    Columns,
    Halves,
    list_halves,
)
from qcsearch.distance.finite.exact.meeting import HARMFUL, HARMLESS, Buffers, Finds, Rules, meet
from qcsearch.distance.finite.exact.plan import MAX_UNIT, Half, Plan, Window, plan_search
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.stopping import new_halt, watch_kernel
from qcsearch.support.parallel.workers import NEVER, Deadline, Pool

TASK_COST = 3e8
_TRUSTED_AFTER = 0.5


@dataclass(frozen=True)
class Listing:
    """What some tasks found.

    Attributes:
        operators: Harmful operators: all of them, or as many as were asked for, with a lightest.
        harmful: How many there are of each weight, from 0.
        harmless: The same for stabilizers.
        halves: How many halves were listed.
        tasks: How many tasks these are of.
        seconds: How long they took, by the clock.
    """

    operators: Words
    harmful: Array
    harmless: Array
    halves: int = 0
    tasks: int = 0
    seconds: float = 0.0

    @classmethod
    def empty(cls, weight: int) -> "Listing":
        return cls(Words.joined([]), *np.zeros((2, weight + 1), dtype=np.int64))

    def joined(self, other: "Listing", most: int) -> "Listing":
        operators = Words.joined([self.operators, other.operators])
        if len(operators) > most:
            operators = operators.take(np.argsort(operators.weights, kind="stable")[:most])
        return Listing(
            operators,
            self.harmful + other.harmful,
            self.harmless + other.harmless,
            self.halves + other.halves,
            self.tasks + other.tasks,
        )


@dataclass(frozen=True, eq=False)
class _Meeting:
    """All that the tasks of one window need."""

    window: Window
    heads: Columns
    tails: Columns
    rules: Rules
    most: int
    deadline: Deadline
    name: str = field(default_factory=lambda: uuid4().hex)


class _Lists:
    """The halves of the latest window, which the threads of a process share."""

    def __init__(self) -> None:
        self._lock, self._kept = threading.Lock(), dict[str, tuple[Halves, Halves]]()

    def of(self, meeting: _Meeting) -> tuple[Halves, Halves]:
        window = meeting.window
        with self._lock:
            if (lists := self._kept.get(meeting.name)) is None:
                self._kept.clear()
                heads = tails = list_halves(meeting.heads, window.heads, window.unit_bits)
                if not meeting.rules.twins:
                    tails = list_halves(meeting.tails, window.tails, window.unit_bits)
                lists = self._kept[meeting.name] = heads, tails
            return lists

    def clear(self) -> None:
        self._kept = {}


_lists = _Lists()


def _room(halves: Halves, half: Half, units: int) -> int:
    fullest = int(np.diff(halves.starts & LOW, append=np.uint64(len(halves.inner.words))).max())
    return fullest + LANES + min(MAX_UNIT, int(2 * half.expected / units) + (1 << 16))


def _run_task(task: tuple[_Meeting, range]) -> Listing | None:
    """None if the task was stopped before its end."""
    meeting, units = task
    window, weight = meeting.window, meeting.rules.weight
    if meeting.deadline.passed:
        return None
    heads, tails = _lists.of(meeting)
    rooms = _room(heads, window.heads, window.units), _room(tails, window.tails, window.units)
    buffers, fewer = Buffers.of_sizes(*rooms, weight), window.tails.expected < window.heads.expected
    finds = Finds(
        np.zeros((2, weight + 1), dtype=np.int64),
        np.empty((meeting.most, weight), dtype=np.int32),
        np.array([0, weight + 1]),
        new_halt(),
    )
    halves = watch_kernel(
        lambda: meet(heads, tails, int(fewer), np.array(units), meeting.rules, buffers, finds),
        finds.halt,
        meeting.deadline,
    )
    if finds.halt[0]:
        return None
    letters = np.sort(finds.letters[: finds.kept[0]], axis=1)
    operators = Words.of_sizes(np.count_nonzero(letters, axis=1), letters[letters > 0])
    return Listing(operators, finds.counts[HARMFUL], finds.counts[HARMLESS], halves, 1)


@dataclass(frozen=True, eq=False)
class Search:
    """The search for every operator up to a weight. `seed` chooses the hash."""

    checks: Checks
    plan: Plan
    seed: int = 0
    task_cost: float = field(default_factory=lambda: TASK_COST)

    @classmethod
    def up_to(cls, checks: Checks, weight: int, seed: int = 0) -> "Search":
        return cls(checks, plan_search(checks.profile, weight), seed)

    @cached_property
    def _key_hash(self) -> Array:
        return self.checks.hashed("key", self.seed)

    @cached_property
    def tasks(self) -> list[tuple[Window, range]]:
        """Each is some units of one window."""
        tasks = []
        for window in self.plan.windows if self.plan.seconds < math.inf else ():
            step = max(1, window.units // math.ceil(window.cost / self.task_cost))
            units = range(window.units)
            tasks += [(window, units[first : first + step]) for first in units[::step]]
        return tasks

    @cached_property
    def digest(self) -> str:
        """Tasks that are done count only for a search with the same digest."""
        shapes = [(each.heads[:4], each.tails[:4], each[2:4], units) for each, units in self.tasks]
        keys = self._key_hash.tobytes(), self.checks.window_hash.tobytes()
        return f"{derive_seed(shapes, keys, self.plan.weight):016x}"

    @cached_property
    def _spent(self) -> Array:
        return np.cumsum([0, *(each.cost * len(units) / each.units for each, units in self.tasks)])

    def share_done(self, tasks: int) -> float:
        return float(self._spent[tasks] / self._spent[-1]) if tasks else 0.0

    def forecast(self, found: Listing, workers: int) -> str:
        """The time left, if it is worth saying: at the pace so far, or at first by the model."""
        done = self.share_done(found.tasks)
        trust = found.seconds / (found.seconds + _TRUSTED_AFTER)
        whole = trust * found.seconds / done + (1 - trust) * self.plan.seconds / workers
        left = (1 - done) * whole
        return f", about {duration(left)} left" if left >= 1 else ""

    def _across(self, bits: range) -> tuple[Array, Array, Array]:
        """Each bit's key, which is blind to a window, and the pattern there that it implies.

        The third array has the window's patterns without a syndrome.
        """
        table = np.stack([self.checks.window_hash, self._key_hash, 0 * self._key_hash])
        silent = []
        for place, bit in enumerate(bits):
            column = table[:, bit, None].copy()
            column[2] ^= np.uint64(1 << place)
            if word := int(column[0, 0]):
                table ^= column * (table[0] >> np.uint64(word.bit_length() - 1) & np.uint64(1))
            elif word := int(column[1, 0]):
                table ^= column * (table[1] >> np.uint64(word.bit_length() - 1) & np.uint64(1))
            else:
                silent.append(column[2, 0])
        return table[1], table[2], bit_rows.span(np.array(silent, dtype=np.uint64))

    def _meeting(self, window: Window, most: int, deadline: Deadline) -> _Meeting:
        checks, width, first = self.checks, self.checks.width, window.heads.qubits
        end = checks.length - window.tails.qubits
        keys, patterns, silent = self._across(range(width * first, width * end))
        codes = keys & np.uint64((window.units << 32) - 1)

        def columns(half: Half, staircase: EndChecks, qubits: Array) -> Columns:
            own = staircase.hashed(half.qubits, self.seed) & LOW >> np.uint64(32 - half.check_bits)
            by_bit = [codes | own << np.uint64(32 + window.unit_bits), patterns, staircase.early]
            by_bit.append(np.uint64(1) << np.arange(len(codes), dtype=np.uint64) % np.uint64(width))
            effects = np.stack(by_bit, axis=1).reshape(-1, width, 4)[qubits]
            if width == 2:
                effects = np.concatenate([effects, effects[:, :1] ^ effects[:, 1:]], axis=1)
            effects[:, :, 3] |= 4 * qubits[:, None].astype(np.uint64)
            return Columns(effects, staircase.early_masks(half.qubits))

        rules = Rules(
            self.plan.weight,
            window.exceeded,
            -1 if window.overlapping else first,
            window.overlapping and window.heads == window.tails,
            width,
            silent,
            checks.syndromes,
            checks.classes,
        )
        if window.overlapping:
            heads = tails = columns(window.heads, EndChecks.none(len(codes)), np.arange(first))
        else:
            heads = columns(window.heads, checks.left, np.arange(first))
            tails = columns(window.tails, checks.right, np.arange(end, checks.length)[::-1])
        return _Meeting(window, heads, tails, rules, most, deadline)

    def run(
        self, pool: Pool, most: int, deadline: Deadline = NEVER, done: Listing | None = None
    ) -> Iterator[Listing]:
        """All that is found so far, after each task. It ends early if the time runs out.

        Args:
            pool: The workers.
            most: How many operators to keep. All are counted.
            deadline: When to stop.
            done: What an earlier run of this same search had reached.
        """
        found = done or Listing.empty(self.plan.weight)
        began = time.monotonic() - found.seconds

        def tasks(skipped: int) -> Iterator[tuple[_Meeting, range]]:
            meeting = None
            for window, units in islice(self.tasks, skipped, None):
                if meeting is None or meeting.window is not window:
                    meeting = self._meeting(window, most, deadline)
                yield meeting, units

        try:
            for more in pool.run(_run_task, tasks(found.tasks), deadline):
                if more is None:
                    return
                found = replace(found.joined(more, most), seconds=time.monotonic() - began)
                yield found
        finally:
            _lists.clear()


def duration(seconds: float) -> str:
    """
    >>> duration(12.3), duration(500), duration(3e9)
    ('12 s', '8.3 minutes', '95 years')
    """
    units = {"years": 3.156e7, "days": 86_400, "hours": 3600, "minutes": 60}
    name, size = next((unit for unit in units.items() if seconds >= 2 * unit[1]), ("s", 1))
    return f"{float(f'{seconds / size:.2g}'):,g} {name}"
