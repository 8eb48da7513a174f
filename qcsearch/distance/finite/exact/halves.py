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
PARTS_AT_ONCE = 512
_ID_MASK, _HIGHEST_BOUND = (1 << 30) - 1, 1 << 31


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
    """One list, in the order of its buckets.

    Attributes:
        words: A key, above an inner part's rank or an outer part's bound. An outer part joins the
            inner ones whose rank is below its bound.
        patterns: The part's weight, above the errors that it implies in the window.
        ids: Where its chain in `links` starts.
        links: The id of a part without its last letter, above that letter.
    """

    words: Array
    patterns: Array
    ids: Array
    links: Array


class Halves(NamedTuple):
    """
    Attributes:
        outer: The shorter list.
        inner: The longer one. Ranks rise in each bucket, which ends with one that nothing joins.
        buckets: The bucket of each outer part.
        starts: For each bucket of inner parts, its least rank above its start.
    """

    outer: Parts
    inner: Parts
    buckets: Array
    starts: Array


@compiled_leaf
def _grow(
    effects: Array, ended: Array, weight: int, parts: Array, reach: Array, tips: Array
) -> int:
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
def _sort(codes: Array, patterns: Array, weight: int, ends: Array, words: Array) -> None:
    """Fill each bucket from its end. Parts lighter than `weight` are last, and are marked so."""
    for lighter in range(min(weight, 1), -1, -1):
        for index in range(len(codes) - 1, -1, -1):
            if (signed(patterns[index] >> WEIGHT_SHIFT) < weight) == lighter:
                bucket = codes[index] >> SHIFT
                ends[bucket] -= 1
                words[ends[bucket]] = codes[index] << SHIFT | np.uint64(index | lighter << 30)


def _listed(columns: Columns, weight: int) -> tuple[Array, Array]:
    """The codes, patterns and links of the errors up to a weight, and their number by qubit."""
    reach, room = np.zeros(len(columns.ended) + 1, dtype=np.int64), 1 << 14
    while True:
        # Pages that are never written take no memory.
        parts, tips = np.zeros((3, room), dtype=np.uint64), np.zeros((room, 2), dtype=np.uint64)
        if size := _grow(columns.effects, columns.ended, weight, parts, reach, tips):
            return parts[:, :size], reach
        if room > MAX_LIST:
            raise OutOfRoom
        room = min(40 * room, 5 * MAX_LIST // 4)


def _by_bucket(parts: Array, weight: int, bits: int, gap: int) -> tuple[Parts, Array]:
    """The parts with a gap after each bucket, and where the buckets start."""
    codes, patterns, links = parts
    sizes = np.bincount((codes >> SHIFT).view(np.int64), minlength=2**bits)
    starts = (np.cumsum(sizes + gap) - gap).astype(np.uint32)
    words = np.full(int(starts[-1]) + gap * LANES, _HIGHEST_BOUND, dtype=np.uint64)
    _sort(codes, patterns, weight, starts, words)
    ids = words.astype(np.uint32) & np.uint32(_ID_MASK)
    return Parts(words, patterns.take(ids), ids, links.copy()), starts


def list_halves(columns: Columns, half: Half, unit_bits: int) -> Halves:
    """Each half is one product: its inner part takes as many errors as it may."""
    inward = Columns(columns.effects[::-1].copy(), np.zeros_like(columns.ended))
    lists = [
        (*_listed(columns, half.far_weight), half.far_weight),
        (*_listed(inward, half.near_weight), half.near_weight),
    ]
    lists.sort(key=lambda each: each[0].shape[1])
    (outer_parts, outer_reach, _), (inner_parts, inner_reach, inner_weight) = lists
    bits = unit_bits + half.check_bits
    outer = _by_bucket(outer_parts, 0, bits, gap=0)[0]
    inner, starts = _by_bucket(inner_parts, inner_weight, bits, gap=1)
    # The two lists grow towards each other. Those inner parts that stop short of an outer one are
    # the first so many, and the empty outer part takes the light ones too.
    bounds = np.repeat(np.r_[_HIGHEST_BOUND, inner_reach[-2::-1]], np.diff(outer_reach, prepend=0))
    outer.words[:] = outer.words & ~LOW | bounds.astype(np.uint64)[outer.ids]
    buckets = (outer_parts[0] >> SHIFT).astype(np.uint32)[outer.ids]
    return Halves(outer, inner, buckets, inner.words[starts] << SHIFT | starts)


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
def fill(halves: Halves, unit: int, first: int, out: Array, runs: Array) -> tuple[int, int]:
    """Write a unit's halves while there is room. Returns their number, and the next outer part.

    The low bits of a half are 8 times its run, plus its lane. A run is an outer part above the
    inner part of its lane 0. Runs are a queue, so that no branch depends on their lengths.
    """
    outer, inner = halves.outer.words, halves.inner.words
    buckets, starts, one = halves.buckets, halves.starts, np.uint64(1)
    size, room, step = signed(0), len(out) - LANES, PARTS_AT_ONCE
    run = np.uint64(0)
    while first < len(outer):
        last, queued, written, done = min(first + step, len(outer)), run, size, run
        for index in range(first, last):
            part = np.uint64(index)
            start = starts[np.uint64(buckets[part] ^ unit)]
            runs[queued] = part << SHIFT | start & LOW
            prefetch(inner, start & LOW)
            queued += np.uint64(start >> SHIFT < outer[part] & LOW)
        while run < queued and size <= room:
            pair = runs[run]
            taken = _multiply(inner, pair & LOW, outer[pair >> SHIFT], out, size, run)
            runs[queued] = pair + np.uint64(LANES)
            queued += np.uint64(taken == LANES)
            size, run = size + taken, run + one
        if run == queued:
            first = last
        elif written:
            return written, first
        else:
            size, run, step = written, done, step // 2
    return size, first
