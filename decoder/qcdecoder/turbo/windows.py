"""The turbo loop on one shot, whose windows fill the lanes.

Each block is cut into equal windows, which run side by side, and a short rest with its closing
steps. A window starts from what its neighbours reached in the iteration before.
"""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array, Block, Stage
from qcdecoder.streams import CLIFFORDS
from qcdecoder.turbo.extra_checks import pack_bits
from qcdecoder.turbo.lanes import Answers, Sweep, TurboJob, shift_of
from qcdecoder.vectorized.ports import Ports
from qcdecoder.vectorized.probe import stages_cost
from qcdecoder.vectorized.program import AS_INNER, AS_OUTER, Needs
from qcdecoder.vectorized.sweep import TOTAL, sweep
from qcdecoder.vectorized.vectors import LANES, VECTOR_BYTES, broadcast, choose, load, splat, store
from qcdecoder.vectorized.workspace import Workspace, message_array
from qcjit import compiled_leaf, signed

# Shorter windows would slow the messages down, and so cost iterations.
_LEAST_QUBITS = 24
# A shorter code is quick anyway, and keeps the answers of a batch.
_LEAST_INTERLEAVED = 2000
# What carrying one qubit's messages between the stages is worth, in vector multiply-adds.
_CARRYING_COST = 16
_FIRST, _LAST = 1, 2


def _cut(block: Block) -> tuple[int, int]:
    """The number of windows and the steps of each, for the fewest steps in all."""
    steps, least = (block.qubits - 1) // block.k, -(-_LEAST_QUBITS // block.n)
    counts = range(2, min(LANES, steps // least) + 1)
    count = min(counts, key=lambda count: sum(divmod(steps, count)), default=0)
    return count, count and steps // count


class _Layout(NamedTuple):
    """A stage's pieces, and for each of its qubits, where its first Pauli lies in their messages.

    `chains` has a row for each block that was cut: the number of its first piece, and its windows.
    """

    pieces: Stage
    logical: Array
    physical: Array
    chains: Array


def _cells(first: int, size: int, lanes: int) -> Array:
    return ((first + np.arange(size)) * 4 * LANES + np.arange(lanes)[:, None]).ravel()


@functools.lru_cache(maxsize=8)
def _layout(stage: Stage) -> _Layout:
    pieces: list[Block] = []
    lanes, chains = [], []
    for block in stage.blocks:
        count, steps = _cut(block)
        if count:
            chains.append((len(pieces), count))
            pieces.append(replace(block, qubits=steps * block.k, padding=0))
            lanes.append(count)
        pieces.append(replace(block, qubits=block.qubits - count * steps * block.k))
        lanes.append(1)
    cut, logical, physical = Stage(tuple(pieces)), [], []
    for (piece, first, start), count in zip(cut.placed(), lanes, strict=True):
        logical.append(_cells(first, piece.qubits, count))
        physical.append(_cells(start, piece.length - piece.m * (count > 1), count))
    rows = np.array(chains, np.int64).reshape(-1, 2)
    return _Layout(cut, np.concatenate(logical), np.concatenate(physical), rows)


@functools.lru_cache(maxsize=8)
def shots_worth_cutting(outer: Stage, inner: Stage) -> int:
    """The largest batch that is quicker one shot at a time."""
    if outer.length < _LEAST_INTERLEAVED:
        return 0
    alone = stages_cost(_layout(outer).pieces, _layout(inner).pieces)
    return int(0.75 * stages_cost(outer, inner) / (alone + _CARRYING_COST * outer.length))


class _Side(NamedTuple):
    """One stage. `ends` marks the first and last lane of each chain, and `sources` has, for each
    cell of `messages`, the cell of the other stage's that it is filled from."""

    sweep: Sweep
    chains: Array
    ends: Array
    messages: Array
    sources: Array


@compiled_leaf
def _hand_on(side: _Side, fresh: bool) -> None:
    """Give each window its neighbours' probabilities or, for a fresh shot, even ones."""
    for chain in range(len(side.chains)):
        part = side.sweep.parts[side.chains[chain, 0]]
        rest = side.sweep.parts[side.chains[chain, 0] + 1]
        ends, states = signed(side.ends.ctypes.data) + chain * LANES, 1 << 2 * part.m
        reached = part.alphas + (2 - part.steps % 2) * states * VECTOR_BYTES
        even = splat(TOTAL / states)
        for state in range(states):
            at = state * VECTOR_BYTES
            start = splat(0.0) if state & 0xAAAA_AAAA else even
            before = after = to_rest = from_rest = even
            if not fresh:
                before, after = load(reached + at - 4), load(part.first_beta + at + 4)
                to_rest = broadcast(reached + at + 4 * (side.chains[chain, 1] - 1))
                from_rest = broadcast(rest.first_beta + at)
            store(part.alphas + at, choose(ends, _FIRST, before, start))
            store(part.last_beta + at, choose(ends, _LAST, after, from_rest))
            store(rest.alphas + at, to_rest)


@compiled_leaf
def _take_turn(side: _Side, other: Array, fresh: bool) -> None:
    for cell in range(side.sources.size):
        side.messages[cell] = other[side.sources[cell]]
    _hand_on(side, fresh)
    sweep(side.sweep.parts, side.sweep.programs, side.sweep.ports)


@compiled_leaf
def _estimate(beliefs: Array, cells: Array, masks: Array, word: Array) -> tuple[bool, int]:
    """Update the estimate. Say whether it changed, and which extra checks it flips."""
    changed, flipped = False, 0
    for qubit in range(cells.size):
        at = cells[qubit]
        i, z = beliefs[at], beliefs[at + LANES]
        x, y = beliefs[at + 2 * LANES], beliefs[at + 3 * LANES]
        high = int(max(x, y) > max(i, z))
        best = 2 * high + (high & (y > x) | ~high & (z > i))
        changed |= best != word[qubit]
        word[qubit] = best
        if len(masks):
            flipped ^= masks[qubit, best]
    return changed, flipped


def _by_pauli(cells: Array) -> Array:
    return cells[:, None] + LANES * np.arange(4)


class Windows:
    """The memory of the loop, which one shot after another may use."""

    def __init__(self, outer: Stage, inner: Stage) -> None:
        self._layouts = of_outer, of_inner = _layout(outer), _layout(inner)
        self._held: list[Workspace] = []
        sizes = of_outer.pieces.qubits, of_inner.pieces.length
        self._beliefs, self._priors = (message_array(size).reshape(-1) for size in sizes)
        self._priors[:] = 0.25
        self._outer = self._side(of_outer, AS_OUTER)
        self._inner = self._side(of_inner, AS_INNER)
        self._belief_cells = _by_pauli(of_outer.logical)
        self._prior_cells = _by_pauli(of_inner.physical)
        self._interleaver = b""

    def _side(self, layout: _Layout, needs: Needs) -> _Side:
        work = Workspace(layout.pieces, needs)
        self._held.append(work)
        ends = np.zeros((len(layout.chains), LANES), np.uint8)
        for marks, (piece, count) in zip(ends, layout.chains, strict=True):
            marks[0], marks[count - 1 :] = _FIRST, _LAST
            # A vector more, for a table is read one lane further on.
            size = (4 ** layout.pieces.blocks[piece].m + 1) * VECTOR_BYTES
            for index, name in ((0, "first_beta"), (0, "last_beta"), (1, "first_beta")):
                work.parts[name][piece + index] = work.allocate(size)
        as_outer = needs == AS_OUTER
        messages = message_array(layout.pieces.length if as_outer else layout.pieces.qubits)
        at = messages.ctypes.data
        ports = (
            Ports(logical_out=self._beliefs.ctypes.data, physical_in=at, physical_out=at)
            if as_outer
            else Ports(logical_in=at, logical_out=at, physical_in=self._priors.ctypes.data)
        )
        # Idle lanes read some message too, so that their numbers stay in range.
        sources = np.zeros(messages.size, np.uint32)
        return _Side(
            Sweep(work.parts, work.programs, ports),
            layout.chains,
            ends,
            messages.reshape(-1),
            sources,
        )

    def _connect(self, permutation: Array, cliffords: Array) -> None:
        if (named := permutation.tobytes() + cliffords.tobytes()) != self._interleaver:
            of_outer = _by_pauli(self._layouts[0].physical[permutation])
            of_inner = self._layouts[1].logical[:, None] + LANES * CLIFFORDS[cliffords].astype(int)
            self._outer.sources[of_outer], self._inner.sources[of_inner] = of_inner, of_outer
            self._interleaver = named

    @property
    def beliefs(self) -> Array:
        """By [qubit, Pauli]."""
        return self._beliefs[self._belief_cells]

    def run(self, job: TurboJob, answers: Answers, shot: int) -> Iterator[None]:
        """Answer one shot, with a pause after each iteration but the last."""
        self._connect(*(each[shot % len(each)] for each in (job.permutations, job.cliffords)))
        shift = shift_of(job, shot)[:, None]
        shifted = self._prior_cells[:, :1] + LANES * (np.arange(4) ^ shift)
        self._priors[shifted] = job.noise.tables(shot, shot + 1)[0, 0]
        inner, outer = (
            side._replace(sweep=side.sweep._replace(ports=ports))
            for side in (self._inner, self._outer)
            for ports in [side.sweep.ports._replace(posterior=job.posterior_messages)]
        )
        outer.messages[:] = 0.25
        skipped = sum(c.syndrome_positions.size + c.ebits.size for c in (job.outer, job.inner))
        wanted, word, repeats = pack_bits(job.syndromes[shot, skipped:]), answers.estimates[shot], 0
        for iteration in range(1, job.max_iterations + 1):
            _take_turn(inner, outer.messages, iteration == 1)
            _take_turn(outer, inner.messages, iteration == 1)
            changed, flipped = _estimate(self._beliefs, self._layouts[0].logical, job.masks, word)
            repeats = 0 if changed or iteration == 1 else repeats + 1
            settled = repeats >= job.patience or (len(job.masks) > 0 and flipped == wanted)
            if settled and job.early_stop:
                break
            yield
        answers.keep(shot, self.beliefs, iteration, settled, flipped ^ wanted)


@functools.lru_cache(maxsize=2)
def _idle(outer: Stage, inner: Stage) -> list[Windows]:
    return []


@contextmanager
def borrowed_windows(outer: Stage, inner: Stage) -> Iterator[Windows]:
    """Laying windows out takes longer than decoding a shot, so they are kept between calls."""
    idle = _idle(outer, inner)
    try:
        windows = idle.pop()
    except IndexError:
        windows = Windows(outer, inner)
    try:
        yield windows
    finally:
        idle.append(windows)
