"""Lists every circuit of at most G gates, but for those that an equivalent one stands for.

Without its gates, a seed is a shift register. Each input runs down a *line* of memory wires to a
physical one, and any other memory wires form *loops*. One-qubit gates slide along a line and off
its end, and leave on a loop only their class: none, of order 2, or of order 3. So a *register*
is the length of each line, and the length and class of each loop.

Of the lists of gates on a register that give equivalent seeds, the shortest and then the first in
order is kept. These rules each drop a list only where an earlier one exists:

- Gates that commute stand in order.
- Two gates on one pair of wires never meet, for they are at most one gate and a renaming.
- The Paulis of a line can be renamed all along it, so Z is used before X, and X before Y. An
  ancilla's line already has a Z, and so has a loop of order 2. A loop of order 3 is left alone.

A circuit with a loop that no gate touches is dropped too. The one in which those wires hold a
logical input back has the same distances, and as many paths of those weights.
"""

import math
from collections.abc import Iterator
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from qcjit import signed
from qcsearch.algebra.packed import anticommutes
from qcsearch.search.sieve.gate_lists import run_gates, wire_of
from qcsearch.seeds.diagram import fits_trellis
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array, compiled_leaf
from qcsearch.support.errors import InputError

MAX_CIRCUITS = 10**10
# The images of X and Z on one way round a loop, by its order.
_TURNS = {1: (2, 1), 2: (3, 1), 3: (3, 2)}
# From this many gates on, each first gate is a unit of work.
_SPLIT_GATES = 4


class Register(NamedTuple):
    """`lines` has the line or loop of each wire, and `paulis` how many its first gate may use.

    Loops are numbered after the lines, and `loops` has their lengths.
    """

    rows: tuple[int, ...]
    lines: tuple[int, ...]
    paulis: tuple[int, ...]
    loops: tuple[int, ...]


class Listing(NamedTuple):
    """The circuits on a register whose first gate is among `firsts`, and the one with no gate."""

    register: Register
    firsts: range


def _lengths(lines: int, most: int) -> Iterator[tuple[int, ...]]:
    """The memory wires of each of some lines that are alike."""
    every = combinations_with_replacement(range(most + 1), lines)
    return (lengths for lengths in every if sum(lengths) <= most)


def _loops(wires: int, least: tuple[int, int] = (1, 1)) -> Iterator[tuple[tuple[int, int], ...]]:
    """Each way to make loops of some wires, as lengths and orders."""
    if wires == 0:
        yield ()
    for loop in product(range(1, wires + 1), _TURNS):
        if loop >= least:
            yield from ((loop, *rest) for rest in _loops(wires - loop[0], loop))


def _register(
    shape: Shape, lengths: tuple[int, ...], loops: tuple[tuple[int, int], ...]
) -> Register:
    n, k, m = shape
    rows, lines, memory = [0] * 2 * (n + m), [0] * (n + m), iter(range(m))

    def lead(source: int, wire: int, line: int, order: int = 1) -> None:
        rows[2 * source : 2 * source + 2] = (p << 2 * (n + m - 1 - wire) for p in _TURNS[order])
        lines[wire] = line

    for line, length in enumerate(lengths):
        wires = [next(memory) for _ in range(length)]
        for source, wire in zip([line, *(n + w for w in wires)], [*wires, m + line], strict=True):
            lead(source, wire, line)
    for line, (length, order) in enumerate(loops, start=n):
        wires = [next(memory) for _ in range(length)]
        for place, wire in enumerate(wires):
            lead(n + wires[place - 1], wire, line, 1 if place else order)
    paulis = [1 + (k <= line < k + shape.ancillas) for line in range(n)]
    paulis += (order for _, order in loops)
    return Register(tuple(rows), tuple(lines), tuple(paulis), tuple(size for size, _ in loops))


def registers(shape: Shape) -> Iterator[Register]:
    for logical in _lengths(shape.k, shape.m):
        for ancilla in _lengths(shape.ancillas, shape.m - sum(logical)):
            for ebit in _lengths(shape.ebits, shape.m - sum(logical + ancilla)):
                lengths = logical + ancilla + ebit
                for loops in _loops(shape.m - sum(lengths)):
                    yield _register(shape, lengths, loops)


def _gate_count(shape: Shape) -> int:
    return 9 * math.comb(shape.n + shape.m, 2)


def circuits_to_try(shape: Shape, gates: int) -> float:
    """Roughly how many circuits are listed, or infinity where that is far past reach."""
    if not fits_trellis(shape) or gates > 12:
        return math.inf
    touched = sum(
        math.prod(1 - (1 - size / (shape.n + shape.m)) ** (2 * gates) for size in each.loops)
        for each in registers(shape)
    )
    # The rules leave about this share, as counted for small shapes.
    return touched * _gate_count(shape) ** gates / (10 * math.factorial(gates) ** 0.5)


def require_listable(shape: Shape, gates: int) -> None:
    if circuits_to_try(shape, gates) > MAX_CIRCUITS:
        raise InputError(
            f"shape {shape} has too many circuits of {gates} gates to try them all: the limit is "
            f"about {MAX_CIRCUITS:.0e}, with m <= 10 and 2m+n+k <= 24"
        )


def listings(shape: Shape, gates: int) -> list[Listing]:
    count = _gate_count(shape)
    step = 9 if gates >= _SPLIT_GATES else max(1, count)
    parts = [range(first, min(count, first + step)) for first in range(0, max(1, count), step)]
    usable = (each for each in registers(shape) if len(each.loops) <= 2 * gates)
    return [Listing(*each) for each in product(usable, parts)]


class Walk(NamedTuple):
    """A place in a listing.

    A row of `table` is a gate: for each end its word, its line and its Pauli. `chosen` has the
    gates so far, and then the last one that was tried after them. `paulis` is by [depth, line].
    `depth` holds the number of gates so far, or -1 at the end. `loops` has a bit for each.
    """

    free: Array
    table: Array
    last_first: int
    loops: int
    chosen: Array
    paulis: Array
    depth: Array


def start_walk(listing: Listing, gates: int) -> Walk:
    rows, lines, paulis, loops = listing.register
    ends = [
        [(pauli << 2 * (len(lines) - 1 - wire), line, pauli) for pauli in (1, 2, 3)]
        for wire, line in enumerate(lines)
    ]
    table = [gate for pair in combinations(ends, 2) for gate in product(*pair)]
    chosen = np.full(gates + 1, listing.firsts.start - 1)
    return Walk(
        np.array(rows),
        np.array(table, np.int64).reshape(-1, 2, 3),
        listing.firsts.stop,
        (1 << len(loops)) - 1 << len(paulis) - len(loops),
        chosen,
        np.tile(paulis, (gates + 1, 1)),
        np.zeros(1, np.int64),
    )


@compiled_leaf
def _may_follow(walk: Walk, depth: int, gate: int) -> bool:
    """Whether the rules keep this gate next. If so, `paulis` is brought up to date for it."""
    table, allowed = walk.table, walk.paulis[depth + 1]
    for line in range(allowed.size):
        allowed[line] = walk.paulis[depth, line]
    for end in range(2):
        line, pauli = table[gate, end, 1], table[gate, end, 2]
        if pauli > allowed[line]:
            return False
        allowed[line] = max(allowed[line], pauli + 1)
    first, second = table[gate, 0, 0], table[gate, 1, 0]
    for before in range(depth - 1, -1, -1):
        other = walk.chosen[before]
        both = table[other, 0, 0] | table[other, 1, 0]
        if wire_of(both) == wire_of(first | second):
            return False
        if anticommutes(both, first) or anticommutes(both, second):
            break
        if other > gate:
            return False
    return True


@compiled_leaf
def list_circuits(walk: Walk, drawn: Array) -> int:
    """Fill rows with the next circuits, as `gate_lists` holds them, and return how many."""
    size, most, depth, count = walk.free.size, walk.chosen.size - 1, walk.depth[0], 0
    while depth >= 0 and count < len(drawn):
        gate = walk.chosen[depth] = walk.chosen[depth] + 1
        if depth < most and gate < (len(walk.table) if depth else walk.last_first):
            if _may_follow(walk, depth, gate):
                depth += 1
                walk.chosen[depth] = -1
            continue
        idle = walk.loops
        for at in range(2 * depth):
            idle &= ~(1 << walk.table[walk.chosen[at // 2], at % 2, 1])
        if idle:
            depth -= 1
            continue
        rows = drawn[count]
        for row in range(size):
            rows[row] = walk.free[row]
        for at in range(2 * most):
            rows[size + at] = walk.table[walk.chosen[at // 2], at % 2, 0] if at < 2 * depth else 0
        run_gates(rows, size, signed(1))
        depth, count = depth - 1, count + 1
    walk.depth[0] = depth
    return count
