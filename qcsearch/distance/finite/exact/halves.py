"""The heads or the tails of one window, held as two short lists whose products they are.

A part's `code` has a bucket number above 32 bits of key, and both are linear in the error. A
product is in unit u if its bucket is u, so a bucket of one list pairs with one of the other. The
high bits of a bucket are checks that a half must pass, and no unit has those set.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from qcjit import signed
from qcsearch.distance.finite.exact.plan import MAX_LIST, MAX_WINDOW_BITS, Half
from qcsearch.support.compiling import Array, compiled_leaf

LANES = 8
LOW = np.uint64(0xFFFF_FFFF)
SHIFT = np.uint64(32)
ONE_ERROR = np.uint64(1 << MAX_WINDOW_BITS)
WEIGHT_SHIFT = np.uint64(MAX_WINDOW_BITS)
ID_MASK = np.uint64((1 << 30) - 1)
_AHEAD = 12


class OutOfRoom(Exception):
    """A list is far longer than the plan foresaw, as can happen in a sparse code."""


class Columns(NamedTuple):
    """For each qubit from the end of the block inwards, and each letter on it.

    Attributes:
        effects: Four words: the code, the errors that it implies in the window, the early checks
            that it fails, and the letter itself.
        ended: For each qubit, the early checks that have ended.
    """

    effects: Array
    ended: Array


class Parts(NamedTuple):
    """One list, by bucket.

    Attributes:
        starts: Where each bucket starts.
        words: A key above 32 bits that tell which parts of the other list may join this one.
        patterns: The part's weight, above the errors that it implies in the window.
        ids: Where its chain in `links` starts.
        links: The id of a part without its last letter, above that letter.
    """

    starts: Array
    words: Array
    patterns: Array
    ids: Array
    links: Array


class Halves(NamedTuple):
    """`outer` is the shorter list. `groups` has the number and start of each bucket that it uses."""

    outer: Parts
    inner: Parts
    groups: Array


@compiled_leaf
def _grow(effects: Array, ended: Array, weight: int, parts: Array, reach: Array, tips: Array) -> int:
    """List the errors up to a weight by their last qubit, and return their number, or 0 if full.

    `tips` holds those that may take another letter, with the early checks that they fail.
    """
    size, growing = 1, min(weight, 1)
    for qubit in range(len(effects)):
        reach[qubit], earlier = size, growing
        if size + earlier * effects.shape[1] > parts.shape[1]:
            return 0
        for letter in range(effects.shape[1]):
            for tip in range(earlier):
                failed, parent = tips[tip, 1] ^ effects[qubit, letter, 2], tips[tip, 0]
                if failed & ended[qubit]:
                    continue
                parts[0, size] = parts[0, parent] ^ effects[qubit, letter, 0]
                parts[1, size] = (parts[1, parent] ^ effects[qubit, letter, 1]) + ONE_ERROR
                parts[2, size] = parent << SHIFT | effects[qubit, letter, 3]
                if signed(parts[1, size] >> WEIGHT_SHIFT) < weight:
                    tips[growing, 0], tips[growing, 1] = size, failed
                    growing += 1
                size += 1
        if qubit and ended[qubit] != ended[qubit - 1]:
            earlier, growing = growing, 0
            for tip in range(earlier):
                if not tips[tip, 1] & ended[qubit]:
                    tips[growing, 0], tips[growing, 1] = tips[tip, 0], tips[tip, 1]
                    growing += 1
    reach[len(effects)] = size
    return size


@compiled_leaf
def _sort(codes: Array, patterns: Array, weight: int, by_bucket: Parts) -> None:
    """A counting sort. In each bucket, parts lighter than `weight` are last, and marked so."""
    starts = by_bucket.starts
    for index in range(len(codes)):
        starts[codes[index] >> SHIFT] += 1
    for bucket in range(1, len(starts)):
        starts[bucket] += starts[bucket - 1]
    for lighter in range(min(weight, 1), -1, -1):
        for index in range(len(codes) - 1, -1, -1):
            if (signed(patterns[index] >> WEIGHT_SHIFT) < weight) == lighter:
                bucket = codes[index] >> SHIFT
                starts[bucket] -= 1
                by_bucket.words[starts[bucket]] = codes[index] << SHIFT | np.uint64(
                    index | lighter << 30
                )


def _listed(columns: Columns, weight: int) -> tuple[Array, Array]:
    """The codes, patterns and links of the errors up to a weight, and how many end by each qubit."""
    reach, room = np.zeros(len(columns.ended) + 1, dtype=np.int64), 1 << 14
    while True:
        # Pages that are never written take no memory.
        parts, tips = np.zeros((3, room), dtype=np.uint64), np.zeros((room, 2), dtype=np.uint64)
        if size := _grow(columns.effects, columns.ended, weight, parts, reach, tips):
            return parts[:, :size], reach
        if room > MAX_LIST:
            raise OutOfRoom
        room = min(40 * room, 5 * MAX_LIST // 4)


def _by_bucket(parts: Array, weight: int, bits: int) -> Parts:
    codes, patterns, links = parts
    words = np.zeros(len(codes) + LANES, dtype=np.uint64)
    listed = Parts(np.zeros(2**bits + 1, dtype=np.uint32), words, words, np.zeros(0, "u4"), words)
    _sort(codes, patterns, weight, listed)
    ids = words[:-LANES].astype(np.uint32) & np.uint32(ID_MASK)
    return listed._replace(patterns=patterns[ids], ids=ids, links=links.copy())


def list_halves(columns: Columns, half: Half, unit_bits: int) -> Halves:
    """Each half is one product: its inner part takes as many errors as it may."""
    inward = Columns(columns.effects[::-1].copy(), np.zeros_like(columns.ended))
    lists = [
        (*_listed(columns, half.far_weight), half.far_weight),
        (*_listed(inward, half.near_weight), half.near_weight),
    ]
    lists.sort(key=lambda each: each[0].shape[1])
    (outer_parts, outer_reach, _), (inner_parts, inner_reach, inner_weight) = lists
    outer = _by_bucket(outer_parts, 0, unit_bits + half.check_bits)
    inner = _by_bucket(inner_parts, inner_weight, unit_bits + half.check_bits)
    # The two lists grow towards each other. Those inner parts that stop short of an outer one are
    # the first so many, and the empty outer part takes the light ones too.
    bounds = np.repeat(np.r_[1 << 31, inner_reach[-2::-1]], np.diff(outer_reach, prepend=0))
    outer.words[:-LANES] = outer.words[:-LANES] & ~LOW | bounds.astype(np.uint64)[outer.ids]
    used = np.flatnonzero(np.diff(outer.starts))
    groups = np.zeros((len(used) + _AHEAD + 1, 2), dtype=np.uint32)
    groups[:, 1] = len(outer.ids)
    groups[: len(used), 0], groups[: len(used), 1] = used, outer.starts[used]
    return Halves(outer, inner, groups)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = builder.bitcast(
            _address(context, builder, signature.args[0], *arguments), cgutils.voidptr_t
        )
        options = [ir.IntType(32)(value) for value in (0, 3, 1)]
        kind = ir.FunctionType(ir.VoidType(), [each.type for each in (place, *options)])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [place, *options])
        return context.get_dummy_value()

    return types.void(array, types.int64), generate


@intrinsic
def _multiply(typing: Any, inner: Any, at: Any, word: Any, out: Any, size: Any, run: Any) -> Any:
    """Write the keys of `word` times the next 8 of `inner`, and say how many are within its bound.

    Each key is written above its run and lane. LLVM lowers the vectors to what the CPU has.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        inner, at, word, out, size, run = arguments
        long = ir.IntType(64)
        vector = ir.VectorType(long, LANES)

        def repeated(value: Any) -> Any:
            first = builder.insert_element(vector(None), value, ir.IntType(32)(0))
            return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

        def pointer(array: Any, index: Any) -> Any:
            place = _address(context, builder, signature.args[0], array, index)
            return builder.bitcast(place, vector.as_pointer())

        low, own = repeated(long(int(LOW))), repeated(word)
        others = builder.load(pointer(inner, at), align=8)
        keys = builder.and_(builder.xor(others, own), builder.not_(low))
        places = builder.or_(repeated(builder.mul(run, long(LANES))), vector(list(range(LANES))))
        builder.store(builder.or_(keys, places), pointer(out, size), align=8)
        past = builder.icmp_signed(">=", builder.and_(others, low), builder.and_(own, low))
        mask = builder.zext(builder.bitcast(past, ir.IntType(LANES)), long)
        return builder.cttz(builder.or_(mask, long(1 << LANES)), ir.IntType(1)(1))

    return types.int64(inner, types.int64, types.uint64, out, types.int64, types.int64), generate


@compiled_leaf
def fill(halves: Halves, unit: int, place: Array, out: Array, runs: Array) -> int:
    """Write a unit's halves from `place` on, as far as there is room, and return their number.

    `place` is a group and an outer part, and is set to -1 at the end. The low bits of a half are
    8 times its run, plus its lane. A run is an outer part above the inner part of its lane 0.
    """
    groups, outer = halves.groups, halves.outer.words
    starts, inner = halves.inner.starts, halves.inner.words
    size = run = 0
    room, resumed = len(out) - LANES, place[1]
    for group in range(place[0], len(groups) - _AHEAD - 1):
        ahead = np.uint64(group + _AHEAD)
        prefetch(starts, groups[ahead, 0] ^ unit)
        ahead -= np.uint64(_AHEAD // 2)
        prefetch(inner, starts[np.uint64(groups[ahead, 0] ^ unit)])
        prefetch(outer, groups[ahead, 1])
        bucket = np.uint64(groups[np.uint64(group), 0] ^ unit)
        first, end = signed(starts[bucket]), signed(starts[bucket + np.uint64(1)])
        last = signed(groups[np.uint64(group + 1), 1])
        for part in range(max(resumed, signed(groups[np.uint64(group), 1])), last):
            if size + end - first > room:
                place[0], place[1] = group, part
                return size
            word, at = outer[np.uint64(part)], first
            while True:
                runs[np.uint64(run)] = part << 32 | at
                taken = min(_multiply(inner, at, word, out, size, run), end - at)
                size += taken
                at += taken
                run += taken > 0
                if taken < LANES:
                    break
            # Bounds fall within a bucket, so the rest would take no more than this one.
            if at == first:
                break
    place[0] = -1
    return size
