"""Meets the heads of a unit with its tails, and tests each match."""

from typing import NamedTuple

import numpy as np

from qcjit import signed
from qcsearch.algebra.packed import popcount
from qcsearch.algebra.pauli import Z_BITS
from qcsearch.distance.finite.exact.halves import (
    LANES,
    LOW,
    ONE_ERROR,
    PARTS_AT_ONCE,
    SHIFT,
    WEIGHT_SHIFT,
    Halves,
    fill,
    prefetch,
)
from qcsearch.distance.finite.exact.plan import MAX_WINDOW_BITS
from qcsearch.support.compiling import Array, compiled_leaf

_MIX, _SECOND_BIT = np.uint64(0x9E3779B97F4A7C15), np.uint64(38)
_ONE, _SIX_BITS = np.uint64(1), np.uint64(63)
_PATTERN = ONE_ERROR - _ONE
_MATCHES_AT_ONCE = 256
HARMFUL, HARMLESS = range(2)


class Rules(NamedTuple):
    """Which matches are operators of this window.

    Attributes:
        weight: The most errors in all.
        exceeded: There must be more errors than this up to the window's end.
        first: The window's first qubit, or -1 if there is no window and the halves overlap.
        twins: Whether the heads and the tails are then one list.
        width: Bits to a qubit.
        silent: Every pattern in the window that has no syndrome.
        syndromes: As in `Checks`.
        classes: As in `Checks`.
    """

    weight: int
    exceeded: int
    first: int
    twins: bool
    width: int
    silent: Array
    syndromes: Array
    classes: Array


class Finds(NamedTuple):
    """
    Attributes:
        counts: The number of harmful and of harmless operators, by weight.
        letters: A row for each harmful one while there is room, padded with 0. The lightest is
            always among them.
        kept: The number of rows in use, and the least weight so far.
        halt: A flag from `new_halt`.
    """

    counts: Array
    letters: Array
    kept: Array
    halt: Array


class Buffers(NamedTuple):
    """Of each pair, the first is for the heads. `sifted` is for the side that is used again."""

    halves: tuple[Array, Array]
    runs: tuple[Array, Array]
    filters: tuple[Array, Array, Array]
    sifted: Array
    slots: Array
    chains: Array
    matches: Array
    operator: Array

    @classmethod
    def of_sizes(cls, heads: int, tails: int, weight: int) -> "Buffers":
        def words(*shape: int) -> Array:
            return np.empty(shape, dtype=np.uint64)

        most = max(heads, tails)
        return cls(
            (words(heads), words(tails)),
            (words(heads + 2 * PARTS_AT_ONCE), words(tails + 2 * PARTS_AT_ONCE)),
            (words(most + 2), words(most + 2), words(most + 2)),
            words(most),
            np.empty(4 * most, dtype=np.int32),
            np.empty(most, dtype=np.int32),
            words(_MATCHES_AT_ONCE, 4),
            np.zeros(weight + 1, dtype=np.int32),
        )


@compiled_leaf
def _table_shift(count: int) -> int:
    """What leaves of a word an index into a table of more than `count` entries, and at least 2."""
    shift = 63
    while count >> 64 - shift:
        shift -= 1
    return shift


@compiled_leaf
def _mark(halves: Array, count: int, words: Array, crowd: int, repeats: Array) -> int:
    """Make a Bloom filter, with two bits in one word for each key, and return its shift.

    Unless it is empty, `repeats` is made into one of the keys that may have come twice.
    """
    shift = _table_shift(count // crowd)
    for index in range(1 << 64 - shift):
        words[index] = 0
        if len(repeats):
            repeats[index] = 0
    for index in range(count):
        half = halves[index]
        bits = _ONE << (half >> SHIFT & _SIX_BITS) | _ONE << (half >> _SECOND_BIT & _SIX_BITS)
        place = half >> (np.uint64(shift) & _SIX_BITS)
        if len(repeats):
            repeats[place] |= bits * np.uint64(words[place] & bits == bits)
        words[place] |= bits
    return shift


@compiled_leaf
def _sift(halves: Array, count: int, words: Array, shift: int, out: Array) -> int:
    size = np.uint64(0)
    for index in range(count):
        half = halves[index]
        word = words[half >> (np.uint64(shift) & _SIX_BITS)]
        out[size] = half
        size += (
            word >> (half >> SHIFT & _SIX_BITS) & word >> (half >> _SECOND_BIT & _SIX_BITS) & _ONE
        )
    return signed(size)


@compiled_leaf
def _sums_to_zero(table: Array, operator: Array, weight: int, width: int) -> bool:
    for word in range(table.shape[1]):
        total = np.uint64(0)
        for index in range(weight):
            for bit in range(width):
                if operator[index] >> bit & 1:
                    total ^= table[width * (operator[index] >> 2) + bit, word]
        if total:
            return False
    return True


@compiled_leaf
def _spell(links: Array, link: int, operator: Array, size: int) -> int:
    while link:
        operator[size] = links[link] & LOW
        link, size = signed(links[link] >> SHIFT), size + 1
    return size


@compiled_leaf
def _cut_in_the_middle(operator: Array, before: int, size: int) -> bool:
    """Whether the head is the first half of the errors, so that each operator counts once."""
    for head in range(before):
        for tail in range(before, size):
            if operator[head] >> 2 >= operator[tail] >> 2:
                return False
    return before == (size + 1) // 2


@compiled_leaf
def _judge(
    heads: Halves,
    tails: Halves,
    rules: Rules,
    buffers: Buffers,
    both_runs: tuple[Array, Array],
    count: int,
    finds: Finds,
) -> None:
    """Test matches. Their parts are fetched in stages, so that the cache misses overlap."""
    matches, operator = buffers.matches, buffers.operator
    for side in range(2):
        runs, halves = both_runs[side], tails if side else heads
        for index in range(count):
            place = matches[index, 2 * side] & LOW
            run = runs[place // np.uint64(LANES)] + place % np.uint64(LANES)
            matches[index, 2 * side], matches[index, 2 * side + 1] = run >> SHIFT, run & LOW
            prefetch(halves.outer.patterns, run >> SHIFT)
            prefetch(halves.inner.patterns, run & LOW)
    for index in range(count):
        one, two = heads.outer.patterns[matches[index, 0]], heads.inner.patterns[matches[index, 1]]
        implied, before = one ^ two, signed((one >> WEIGHT_SHIFT) + (two >> WEIGHT_SHIFT))
        one, two = tails.outer.patterns[matches[index, 2]], tails.inner.patterns[matches[index, 3]]
        implied, after = implied ^ one ^ two, signed((one >> WEIGHT_SHIFT) + (two >> WEIGHT_SHIFT))
        for choice in range(len(rules.silent)):
            pattern = signed(implied & _PATTERN ^ rules.silent[choice])
            within = popcount(pattern if rules.width == 1 else (pattern | pattern >> 1) & Z_BITS)
            if before + within + after > rules.weight or before + within <= rules.exceeded:
                continue
            size = signed(0)
            for qubit in range(MAX_WINDOW_BITS // rules.width):
                letter = pattern >> rules.width * qubit & (1 << rules.width) - 1
                operator[size] = 4 * (rules.first + qubit) + letter
                size += letter > 0
            for which in range(4):
                halves = tails if which >> 1 else heads
                parts = halves.inner if which & 1 else halves.outer
                size = _spell(parts.links, signed(parts.ids[matches[index, which]]), operator, size)
            if rules.first < 0 and not _cut_in_the_middle(operator, before, size):
                continue
            if not _sums_to_zero(rules.syndromes, operator, size, rules.width):
                continue
            if _sums_to_zero(rules.classes, operator, size, rules.width):
                finds.counts[HARMLESS, size] += 1
                continue
            finds.counts[HARMFUL, size] += 1
            if finds.kept[0] < len(finds.letters):
                finds.kept[0] += 1
            elif size >= finds.kept[1]:
                continue
            finds.kept[1] = min(size, finds.kept[1])
            for at in range(rules.weight):
                finds.letters[finds.kept[0] - 1, at] = operator[at] if at < size else 0


@compiled_leaf
def meet(
    heads: Halves,
    tails: Halves,
    fewer: int,
    units: Array,
    rules: Rules,
    buffers: Buffers,
    finds: Finds,
) -> int:
    """Search some units, and return the number of halves that were listed.

    Two filters drop nearly all of the halves, and the rest meet in a chained table. The first is
    made of the side that has `fewer`: 0 for the heads, and 1 for the tails.
    """
    more, listed = 1 - fewer, 0
    few, many = buffers.halves[fewer], buffers.halves[more]
    few_halves, many_halves = (tails, heads) if fewer else (heads, tails)
    first, second, repeats = buffers.filters
    none = repeats[:0]
    sifted, slots, chains, matches = buffers.sifted, buffers.slots, buffers.chains, buffers.matches
    for unit in units:
        few_at = signed(0)
        while few_at < len(few_halves.buckets):
            few_from = few_at
            count, few_at = fill(few_halves, unit, few_at, few, buffers.runs[fewer])
            shift = _mark(few, count, first, signed(6), repeats if rules.twins else none)
            many_at, listed = signed(0), listed + count
            while count and many_at < len(many_halves.buckets) and not finds.halt[0]:
                # A piece of one list can meet itself. Equal words are then one half, and no match.
                itself = np.uint64(rules.twins and many_at == few_from)
                if itself:
                    left = passed = _sift(few, count, repeats, shift, sifted)
                    many_at, partners = few_at, sifted
                    runs = buffers.runs[fewer], buffers.runs[fewer]
                else:
                    left, many_at = fill(many_halves, unit, many_at, many, buffers.runs[more])
                    listed, partners, runs = listed + left, many, buffers.runs
                    left = _sift(many, left, first, shift, many)
                    small = _mark(many, left, second, signed(3), none)
                    passed = _sift(few, count, second, small, sifted)
                small = _table_shift(2 * passed)
                for slot in range(1 << 64 - small):
                    slots[slot] = -1
                for index in range(passed):
                    home = (sifted[index] >> SHIFT) * _MIX >> np.uint64(small)
                    chains[index], slots[home] = slots[home], index
                waiting = signed(0)
                for index in range(left):
                    other = slots[(partners[index] >> SHIFT) * _MIX >> np.uint64(small)]
                    while other >= 0:
                        matches[waiting, 2 * fewer] = sifted[other]
                        matches[waiting, 2 * more] = partners[index]
                        waiting += (sifted[other] ^ partners[index]) - itself <= LOW - itself
                        other = chains[other]
                        if waiting == _MATCHES_AT_ONCE:
                            _judge(heads, tails, rules, buffers, runs, waiting, finds)
                            waiting = signed(0)
                            if finds.halt[0]:
                                return listed
                _judge(heads, tails, rules, buffers, runs, waiting, finds)
            if finds.halt[0]:
                return listed
    return listed
