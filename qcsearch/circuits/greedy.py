"""Kernels that shrink many Paulis, a move at a time, until each lies on one qubit.

A *unit* is what must end on a qubit of its own: one stabilizer, or the images of X, Y and Z on one
input. Its size is the sum of its rows' weights. Each move is chosen by its effect on all the units,
among which the small ones count for most.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qcsearch.algebra.packed import popcount, random_word
from qcsearch.support.compiling import Array, compiled_leaf

_LOCKED = 1 << 56


class Units(NamedTuple):
    """`rows` is by [row, X or Z, word] and `columns` by [qubit, X or Z, word]: the same bits.

    A unit that is finished has size 0, and no bits. `depths` counts each qubit's layers so far.
    """

    rows: Array
    columns: Array
    sizes: Array
    depths: Array


class Rule(NamedTuple):
    """How a move is chosen.

    `slopes` is what one more letter costs a unit of each size. `pairs` of qubits are tried for each
    move, which loses `lateness` for each layer that it waits, and gains up to `noise` by chance.
    """

    slopes: Array
    pairs: int
    lateness: int
    noise: int


def _packed(paulis: Array) -> Array:
    """By [row, X or Z, byte]."""
    return np.packbits(np.stack([paulis >> 1, paulis & 1], 1), 2, bitorder="little")


def units_of(pieces: Iterable[Array], count: int, rows_a_unit: int, qubits: int) -> Units:
    """From the rows of Paulis, a piece at a time. Each piece but the last has 8j rows."""
    total, start = count * rows_a_unit, 0
    rows = np.zeros((total, 2, -(-qubits // 64) * 8), np.uint8)
    columns = np.zeros((qubits, 2, -(-total // 64) * 8), np.uint8)
    weights = np.zeros(total, np.int64)
    for piece in pieces:
        end = start + len(piece)
        rows[start:end, :, : -(-qubits // 8)] = _packed(piece)
        columns[:, :, start // 8 : -(-end // 8)] = _packed(np.ascontiguousarray(piece.T))
        weights[start:end], start = np.count_nonzero(piece, axis=1), end
    sizes = weights.reshape(-1, rows_a_unit).sum(axis=1)
    return Units(rows.view("<i8"), columns.view("<i8"), sizes, np.zeros(qubits, np.int64))


@compiled_leaf
def _letter(planes: Array, line: int, place: int) -> int:
    word, bit = place >> 6, place & 63
    return (planes[line, 0, word] >> bit & 1) * 2 + (planes[line, 1, word] >> bit & 1)


@compiled_leaf
def _multiply(units: Units, row: int, qubit: int, pauli: int) -> None:
    rows, columns, sizes, _ = units
    old = _letter(rows, row, qubit)
    sizes[row // (len(rows) // len(sizes))] += (old != pauli) - (old != 0)
    for part in range(2):
        bit = pauli >> 1 - part & 1
        rows[row, part, qubit >> 6] ^= bit << (qubit & 63)
        columns[qubit, part, row >> 6] ^= bit << (row & 63)


@compiled_leaf
def _tally(columns: Array, a: int, b: int, slopes: Array, table: Array) -> None:
    """Sum the slopes of the rows that act on both qubits, by 4 times a's letter plus b's."""
    for cell in range(16):
        table[cell] = 0
    for word in range(columns.shape[2]):
        xa, za, xb, zb = (
            columns[a, 0, word],
            columns[a, 1, word],
            columns[b, 0, word],
            columns[b, 1, word],
        )
        both = (xa | za) & (xb | zb)
        while both:
            bit = popcount(~both & both - 1)
            cell = (xa >> bit & 1) * 8 + (za >> bit & 1) * 4 + (xb >> bit & 1) * 2 + (zb >> bit & 1)
            table[cell] += slopes[64 * word + bit]
            both &= both - 1


@compiled_leaf
def _support(rows: Array, first: int, count: int, qubits: Array, turn: int) -> int:
    """List a unit's qubits in a shuffled order, and first one where its rows anticommute."""
    size = 0
    for word in range(rows.shape[2]):
        used = 0
        for row in range(first, first + count):
            used |= rows[row, 0, word] | rows[row, 1, word]
        while used:
            turn = turn * 6364136223846793005 + 1442695040888963407
            other = (turn >> 33 & 0xFFFFFF) * (size + 1) >> 24
            qubits[size] = qubits[other]
            qubits[other] = 64 * word + popcount(~used & used - 1)
            used, size = used & used - 1, size + 1
    for index in range(size if count > 1 else 0):
        x, z = _letter(rows, first, qubits[index]), _letter(rows, first + 1, qubits[index])
        if x and z and x != z:
            qubits[0], qubits[index] = qubits[index], qubits[0]
            break
    return size


class Scratch(NamedTuple):
    """`alone` is by qubit: the `table` of it with itself, and in cell 0 when that was made."""

    slopes: Array
    qubits: Array
    table: Array
    alone: Array
    move: Array


def scratch_for(units: Units) -> Scratch:
    shapes = len(units.rows), len(units.depths), 16, (len(units.depths), 16), 4
    return Scratch(*(np.zeros(shape, np.int64) for shape in shapes))


@compiled_leaf
def _choose(
    units: Units, rule: Rule, least: int, locked: int, work: Scratch, stream: Array
) -> bool:
    """Put the best move that gains in `work.move`. If a unit is locked, that one must gain."""
    rows, columns, sizes, depths = units
    slopes, qubits, table, alone, move = work
    group, stamp = len(rows) // len(sizes), random_word(stream)
    for unit in range(len(sizes)):
        for row in range(unit * group, unit * group + group):
            slopes[row] = _LOCKED if unit == locked else rule.slopes[sizes[unit]]
    best, left, unit = -(1 << 62), rule.pairs, locked if locked >= 0 else stamp % len(sizes)
    for turn in range(1 if locked >= 0 else 8 * len(sizes)):
        if turn:
            unit = unit + 1 if unit + 1 < len(sizes) else 0
        if locked < 0 and sizes[unit] != least + turn // len(sizes):
            continue
        size = _support(rows, unit * group, group, qubits, stamp)
        for pair in range(min(left, size * (size - 1) // 2)):
            a, b = qubits[pair % size], qubits[(pair + pair // size + 1) % size]
            for end in (a, b):
                if alone[end, 0] != stamp:
                    _tally(columns, end, end, slopes, table)
                    alone[end, 0] = stamp
                    for pauli in range(1, 4):
                        alone[end, pauli] = table[5 * pauli]
            _tally(columns, a, b, slopes, table)
            late, left = rule.lateness * max(depths[a], depths[b]), left - 1
            for p in range(1, 4):
                for q in range(1, 4):
                    gain = 0
                    for r in range(1, 4):
                        if r != q:
                            gain += table[4 * p + r] + table[4 + r] + table[8 + r] + table[12 + r]
                            gain -= alone[b, r]
                        if r != p:
                            gain += table[4 * r + q] - alone[a, r]
                            gain += table[4 * r + 1] + table[4 * r + 2] + table[4 * r + 3]
                    if gain > (_LOCKED // 2 if locked >= 0 else 0):
                        gain += ((random_word(stream) & 1023) * rule.noise >> 10) - late
                        if gain > best:
                            best, move[0], move[1], move[2], move[3] = gain, a, p, b, q
        if not left:
            break
    return best > -(1 << 62)


@compiled_leaf
def finish_a_unit(units: Units, rule: Rule, work: Scratch, stream: Array, moves: Array) -> int:
    """Make moves until a unit lies on one qubit, take that qubit away, and count the moves.

    `moves` needs room for five a qubit. Left in `work.move` are the unit, its qubit, and what
    its first and its last row are there.
    """
    rows, columns, sizes, depths = units
    group, count, locked = len(rows) // len(sizes), 0, -1
    while True:
        least, smallest = 1 << 62, 0
        for unit in range(len(sizes)):
            if 0 < sizes[unit] < least:
                least, smallest = sizes[unit], unit
        if least == group:
            break
        if locked < 0 and count >= 3 * len(depths):
            locked = smallest
        if not _choose(units, rule, least, locked, work, stream):
            locked = smallest
            continue
        a, p, b, q = work.move[0], work.move[1], work.move[2], work.move[3]
        moves[count, 0], moves[count, 1], moves[count, 2], moves[count, 3] = a, p, b, q
        depths[a] = depths[b] = max(depths[a], depths[b]) + 1
        count += 1
        for source, control, target, pauli in ((a, p, b, q), (b, q, a, p)):
            for word in range(columns.shape[2]):
                x, z = columns[source, 0, word], columns[source, 1, word]
                hit = x * (control & 1) ^ z * (control >> 1)
                while hit:
                    _multiply(units, 64 * word + popcount(~hit & hit - 1), target, pauli)
                    hit &= hit - 1
    _support(rows, smallest * group, group, work.qubits, count)
    home = work.qubits[0]
    work.move[0], work.move[1] = smallest, home
    work.move[2] = _letter(rows, smallest * group, home)
    work.move[3] = _letter(rows, smallest * group + group - 1, home)
    for word in range(columns.shape[2]):
        hit = columns[home, 0, word] | columns[home, 1, word]
        while hit:
            row = 64 * word + popcount(~hit & hit - 1)
            _multiply(units, row, home, _letter(rows, row, home))
            hit &= hit - 1
    return count


@compiled_leaf
def lighten(units: Units, sweeps: int, stream: Array) -> None:
    """Multiply stabilizers by one another where that makes them lighter, and at times if level."""
    rows, _, sizes, _ = units
    for _sweep in range(sweeps):
        for row in range(len(rows)):
            for other in range(len(rows) if sizes[row] else 0):
                if other == row or not 0 < sizes[other] <= 2 * sizes[row]:
                    continue
                size = 0
                for word in range(rows.shape[2]):
                    x, z = rows[row, 0, word], rows[row, 1, word]
                    size += popcount(x ^ rows[other, 0, word] | z ^ rows[other, 1, word])
                if size < sizes[row] or (size == sizes[row] and random_word(stream) & 1):
                    for word in range(rows.shape[2]):
                        used = rows[other, 0, word] | rows[other, 1, word]
                        while used:
                            qubit = 64 * word + popcount(~used & used - 1)
                            _multiply(units, row, qubit, _letter(rows, other, qubit))
                            used &= used - 1
