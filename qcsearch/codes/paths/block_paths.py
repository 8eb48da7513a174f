"""The light paths of one terminated block, those at its two ends included.

A path leaves the identity state, or begins with Z on some of the first memory qubits. It ends on
its first return, or when the last memory qubits are sent. Every error with no syndrome is a product
of paths that do not overlap. A beam search lists them, led by the exact cost of finishing.
"""

from dataclasses import dataclass

import numpy as np

from qcdecoder import Block
from qcsearch.codes.paths.steps import (
    MAX_EDGES,
    Step,
    first_states,
    has_table,
    paulis,
    slots_at,
    steps_of,
    weights,
)
from qcsearch.codes.paths.words import Words, firsts
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import NEVER, Deadline

MAX_INPUTS = 4
ANY_INPUTS = MAX_INPUTS + 1
"""A kind of path is its exact number of logical inputs, or this for one or more."""

_FREE = ANY_INPUTS + 1
_LONGEST = 40
# A step costs 1, so that short paths win ties and cycles of no weight do not fill the beam.
_QUBIT_COST = 16
_NEVER_ENDS = 10_000
_MORE_AT_ENDS = 4


@dataclass(frozen=True, eq=False)
class Paths:
    """Path i also stands 1, 2 and so on up to `repeats[i]`-1 steps later."""

    logical: Words
    physical: Words
    repeats: Array

    @classmethod
    def joined(cls, lists: list["Paths"]) -> "Paths":
        return cls(
            Words.joined([paths.logical for paths in lists]),
            Words.joined([paths.physical for paths in lists]),
            np.concatenate([np.zeros(0, dtype=np.int64), *(paths.repeats for paths in lists)]),
        )


def _rest(step: Step) -> Array:
    """By [kind, input], the kind that the rest of the path must be of, or -1."""
    exact = np.maximum(np.arange(MAX_INPUTS + 1)[:, None] - step.inputs, -1)
    return np.vstack([exact, ANY_INPUTS + (step.inputs > 0), np.full_like(step.inputs, _FREE)])


class _Stretch:
    """The paths that begin in `begins`, and end after `earliest` steps of the block or more."""

    def __init__(
        self, block: Block, steps: dict[int, Step], begins: range, earliest: int, kinds: list[int]
    ) -> None:
        self.block, self.begins, self.earliest, self.kinds = block, begins, earliest, kinds
        self.times = range(begins.start, min(block.steps, begins.stop + _LONGEST))
        self.steps = [steps[slots_at(block, time)] for time in self.times]
        self.sends_memory = self.times.stop == block.steps

    def costs_to_finish(self, deadline: Deadline) -> list[Array] | None:
        """After each step, by [kind, state]. The extra last kind is that of a forbidden input."""
        states = np.arange(4**self.block.m)
        table = np.full((_FREE + 2, len(states)), _NEVER_ENDS, dtype=np.int16)
        if self.sends_memory:
            table[[0, _FREE]] = _QUBIT_COST * weights(states, self.block.m)
        exact = range(max((kind for kind in self.kinds if kind < ANY_INPUTS), default=-1) + 1)
        needed = [*exact, *([ANY_INPUTS, _FREE] if ANY_INPUTS in self.kinds else [])]
        tables: list[Array] = []
        later = None
        for time, step in zip(self.times[::-1], self.steps[::-1], strict=True):
            table[:, 0] = _NEVER_ENDS
            table[[0, _FREE], 0] = 0 if time + 1 >= self.earliest else _NEVER_ENDS
            tables.append(table)
            if step is later and np.array_equal(table, tables[-2]):
                table = table.copy()
                continue
            table, later, rest = np.full_like(table, _NEVER_ENDS), step, _rest(step)
            for kind in needed:
                if deadline.passed:
                    return None
                onward = _QUBIT_COST * step.weight + 1 + tables[-1][rest[kind], step.target]
                table[kind] = np.minimum(onward.min(axis=1), _NEVER_ENDS)
        return tables[::-1]

    def lightest(self, kind: int, quota: int, to_finish: list[Array], deadline: Deadline) -> Paths:
        """With an exact number of inputs, only the lightest path of each input is kept."""
        block, count, by_input = self.block, len(self.times), 0 < kind < ANY_INPUTS
        # A row is a path so far. After these columns come its inputs, and then its outputs.
        state, left, cost, key, history = 0, 1, 2, 3, 4
        beam = done = np.zeros((0, history + 2 * count), dtype=np.int64)
        for index, (time, step) in enumerate(zip(self.times, self.steps, strict=True)):
            if time in self.begins:
                first = first_states(block)[: 1 if time else None]
                fresh = np.zeros((len(first), beam.shape[1]), dtype=np.int64)
                fresh[:, state], fresh[:, left] = first, kind
                beam = np.vstack([beam, fresh])
            if not len(beam) or deadline.passed:
                break
            states, rest = beam[:, state], _rest(step)[beam[:, left]]
            spent = beam[:, cost, None] + _QUBIT_COST * step.weight[states] + 1
            total = spent + to_finish[index][rest, step.target[states]]
            total[states == 0, 0] = _NEVER_ENDS
            width = min(quota * (4 if by_input else 1), MAX_EDGES // total.shape[1])
            limit = done[-1, cost] if len(done) == quota else _NEVER_ENDS
            best = np.flatnonzero(total < limit)
            best = best[np.argsort(total.ravel()[best].astype(np.int16), kind="stable")[:width]]
            parents, inputs = np.divmod(best, total.shape[1])
            beam, edges = beam[parents], (states[parents], inputs)
            beam[:, history + index] = step.logical[inputs]
            beam[:, history + count + index] = step.physical[edges]
            # The key names the inputs: as a pattern, and in a stretch at an end by their time too.
            stamp = (step.logical[inputs] > 0) * (time + 1 << 32) * (len(self.begins) > 1)
            longer = beam[:, key] * 0x2545F4914F6CDD1D + step.logical[inputs] + stamp
            beam[:, key] = np.where(beam[:, left] > 0, longer, beam[:, key])
            beam[:, state], beam[:, left] = step.target[edges], rest[parents, inputs]
            ended = (beam[:, state] == 0) | (index == count - 1)
            beam[:, cost] = np.where(ended, total.ravel()[best], spent.ravel()[best])
            done, beam = np.vstack([done, beam[ended]]), beam[~ended]
            done = done[np.argsort(done[:, cost], kind="stable")]
            if by_input:
                done = done[firsts(done[:, key])]
                beam = beam[firsts(beam[:, key] * 4**block.m + beam[:, state])]
            done = done[:quota]
        logical, physical = np.split(done[:, history:], 2, axis=1)
        outputs = paulis(physical, block.n).reshape(len(done), count * block.n)
        inputs = paulis(logical, block.k).reshape(len(done), count * block.k)
        return Paths(
            Words.of_rows(inputs, self.times.start * block.k),
            Words.of_rows(
                np.hstack([outputs, paulis(done[:, state], block.m)]), self.times.start * block.n
            ),
            np.ones(len(done), dtype=np.int64),
        )


def _repeated(block: Block, paths: Paths) -> Paths:
    """Paths from step 1, at every later step from which they end before the data does."""
    # A step that ends a path has an output, for the encoder is invertible.
    last_steps = (paths.physical.letters[paths.physical.starts[1:] - 1] >> 2) // block.n
    repeats = np.maximum(0, block.qubits // block.k - last_steps)
    return Paths(paths.logical, paths.physical, repeats)


# Every interleaver that a design tries has the same blocks.
_known: dict[tuple[Block, str], Paths] = {}
_MOST_KNOWN = 128


def block_paths(
    block: Block,
    quotas: dict[int, int],
    deadline: Deadline = NEVER,
    at_ends: dict[int, int] | None = None,
) -> Paths:
    """For each kind, its quota of the lightest paths from each step, and more at the ends.

    `at_ends` gives the ends other quotas to multiply. A seed with more than `MAX_EDGES`
    edges gives none.
    """
    if not has_table(block):
        return Paths.joined([])
    key = block, repr((quotas, at_ends))
    if (paths := _known.get(key)) is None:
        paths = _search(block, quotas, deadline, at_ends)
        if len(_known) >= _MOST_KNOWN:
            _known.clear()
        if not deadline.passed:
            _known[key] = paths
    return paths


def _search(
    block: Block, quotas: dict[int, int], deadline: Deadline, at_ends: dict[int, int] | None
) -> Paths:
    full, steps = block.qubits // block.k, steps_of(block)
    endless = Block(block.n, block.k, block.m, block.rows, block.k * 2 * _LONGEST, 0, block.ebits)
    tail = range(max(1, full - _LONGEST), min(block.steps, full + _LONGEST))
    found = []
    more = {kind: _MORE_AT_ENDS * quota for kind, quota in (at_ends or quotas).items()}
    for stretch, shares in (
        (_Stretch(block, steps, range(1), 0, list(quotas)), more),
        (_Stretch(endless, steps, range(1, 2), 0, list(quotas)), quotas),
        (_Stretch(block, steps, tail, min(full + 1, block.steps), list(quotas)), more),
    ):
        if stretch.begins and (to_finish := stretch.costs_to_finish(deadline)):
            for kind, quota in shares.items():
                paths = stretch.lightest(kind, quota, to_finish, deadline)
                found.append(_repeated(block, paths) if stretch.block is endless else paths)
    return Paths.joined(found)
