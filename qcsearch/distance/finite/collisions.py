"""Looks among sums of two list entries for two with one syndrome and different logical classes.

There are too many sums to hold. So they are taken a *part* at a time, a part being the sums whose
syndromes begin with the same bits. With one list sorted by those bits, a part is quick to list.
"""

from typing import NamedTuple

import numpy as np

from qcsearch.distance.finite.fingerprints import BITS
from qcsearch.support.compiling import Array, compiled_leaf

_SUMS_A_PART = 1 << 15


class Entries(NamedTuple):
    """A left entry is added only to right entries of higher rank."""

    syndromes: Array
    classes: Array
    weights: Array
    ranks: Array

    def take(self, indices: Array) -> "Entries":
        return Entries(*(np.ascontiguousarray(column[indices], dtype=np.int64) for column in self))


class _Scratch(NamedTuple):
    """A *source* packs a sum's two indices. In the hash table, other parts' sums count as gaps."""

    sums: Array
    sources: Array
    once: Array
    twice: Array
    table: Array
    table_sources: Array

    @classmethod
    def of(cls, room: int) -> "_Scratch":
        sizes = room, room, room // 8, room // 8, 2 * room, 2 * room
        return cls(*(np.full(size, -1, dtype=np.int64) for size in sizes))


@compiled_leaf
def _list_part(
    left: Entries, starts: Array, right: Entries, shift: int, part: int, scratch: _Scratch
) -> int:
    """The number of sums listed, or -1 if there is no room. Unsigned indices need no wrapping."""
    sums, sources, count = scratch.sums, scratch.sources, 0
    for second in range(right.ranks.size):
        syndrome, rank = right.syndromes[second], right.ranks[second]
        bucket = part ^ syndrome >> shift
        begin, end = starts[np.uint64(bucket)], starts[np.uint64(bucket + 1)]
        if count + end - begin > sums.size:
            return -1
        for first in range(begin, end):
            sums[np.uint64(count)] = left.syndromes[np.uint64(first)] ^ syndrome
            sources[np.uint64(count)] = first << 32 | second
            count += left.ranks[np.uint64(first)] < rank
    return count


@compiled_leaf
def _mixed(syndrome: int) -> int:
    return syndrome ^ syndrome >> 21 ^ syndrome >> 42


@compiled_leaf
def _drop_lone_sums(scratch: _Scratch, count: int) -> int:
    """Nearly every sum is alone. Two bitmaps, which fit the cache, tell most of them so."""
    sums, sources, once, twice = scratch.sums, scratch.sources, scratch.once, scratch.twice
    once[:] = 0
    twice[:] = 0
    mask, kept = once.size - 1, 0
    for index in range(count):
        key = _mixed(sums[index])
        word, bit = np.uint64(key >> 6 & mask), 1 << (key & 63)
        twice[word] |= once[word] & bit
        once[word] |= bit
    for index in range(count):
        key = _mixed(sums[index])
        sums[np.uint64(kept)], sources[np.uint64(kept)] = sums[index], sources[index]
        kept += twice[np.uint64(key >> 6 & mask)] >> (key & 63) & 1
    return kept


@compiled_leaf
def _match(
    left: Entries, right: Entries, scratch: _Scratch, count: int, shift: int, limit: int
) -> tuple[int, int]:
    """The sources of two sums that make a logical operator within the limit, or else -1 twice."""
    table, known_sources, mask = scratch.table, scratch.table_sources, scratch.table.size - 1
    for index in range(count):
        syndrome, source = scratch.sums[index], scratch.sources[index]
        slot, known = _mixed(syndrome) & mask, False
        while table[slot] >> shift == syndrome >> shift:
            if table[slot] == syndrome:
                first, second = source >> 32, source & 0xFFFFFFFF
                third, fourth = known_sources[slot] >> 32, known_sources[slot] & 0xFFFFFFFF
                weight = left.weights[first] + right.weights[second]
                other = left.weights[third] + right.weights[fourth]
                logical = left.classes[first] ^ right.classes[second]
                if logical == left.classes[third] ^ right.classes[fourth]:
                    known = True
                    if weight < other:
                        known_sources[slot] = source
                elif weight + other <= limit:
                    return source, known_sources[slot]
            slot = slot + 1 & mask
        if not known:
            table[slot], known_sources[slot] = syndrome, source
    return -1, -1


class Collisions:
    """`sums` is about how many sums the ranks allow."""

    def __init__(self, left: Entries, right: Entries, sums: int, syndrome_bits: int = BITS) -> None:
        wanted = min(sums // _SUMS_A_PART, len(left.ranks) // 2)
        bits = min(syndrome_bits, max(1, wanted).bit_length() - 1)
        self.parts, self._shift = 1 << bits, BITS - bits
        self.work_a_part = sums // self.parts + len(right.ranks)
        self._left_order = np.argsort(left.syndromes >> self._shift, kind="stable")
        self._right_order = np.argsort(right.syndromes >> self._shift, kind="stable")
        self._left, self._right = left.take(self._left_order), right.take(self._right_order)
        buckets = self._left.syndromes >> self._shift
        self._starts = np.searchsorted(buckets, np.arange(self.parts + 1))
        self._scratch = _Scratch.of(1 << max(3, (5 * sums // (4 * self.parts)).bit_length()))

    def search(self, part: int, limit: int) -> tuple[Array, Array] | None:
        """Two left and two right entries that sum to a logical operator, weighing at most `limit`.

        None means that no two sums of this part do so.
        """
        left, right, shift = self._left, self._right, self._shift
        while (count := _list_part(left, self._starts, right, shift, part, self._scratch)) < 0:
            self._scratch = _Scratch.of(2 * self._scratch.sums.size)
        count = _drop_lone_sums(self._scratch, count)
        sources = np.array(_match(left, right, self._scratch, count, shift, limit))
        if sources[0] < 0:
            return None
        # The part may be searched again, under a lower limit.
        self._scratch.table.fill(-1)
        return self._left_order[sources >> 32], self._right_order[sources & 0xFFFFFFFF]
