"""The compiled search from both ends: it counts the paths of one weight by joining their halves.

Layer w of the forward side holds the states that paths of weight w reach from the identity, and
layer w of the backward side those from which such a path leads to it. A closed path has exactly
one edge that takes its weight past the last forward layer, and is counted on that edge. So the
layers need only reach half the weight, where they hold about 2**m states and not 4**m.

States are taken modulo the kernel, which changes no label of a non-catastrophic seed. A path is
then closed exactly when it reaches state 0. An edge is one word: the state that it leads to, then
its logical input, then its physical output.
"""

from typing import Any, NamedTuple

import numpy as np

from qcsearch.algebra.packed import weight
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array, compiled_leaf
from qcsearch.support.parallel.stopping import new_halt

FORWARD, BACKWARD = range(2)
# Counts are exact below this.
MAX_COUNT = 2**53
MAX_LAYERS = 512
GAVE_UP = -1.0

# A side's edges are tabled twice: those without logical input first, or those without weight.
_SILENT, _WEIGHTLESS = range(2)
_FIRST, _END, _SLOTS_AT, _SLOT_BITS = range(4)
_ENTRIES_USED, _SLOTS_USED = 2, 3
_SLOTS_AN_ENTRY = 6
_BYTES_AN_ENTRY = 24 + 4 * _SLOTS_AN_ENTRY
_BATCH_EDGES = 1024


class Ends(NamedTuple):
    """The tables of one seed's edges in both directions, and the layers grown from them."""

    n: int
    k: int
    m: int
    rows: Array
    """Row 0 is the seed: the edge of each input bit, then of each state bit. Others are spare."""
    images: Array
    """By side, table and byte of a state: one edge from that state."""
    inputs: Array
    """By side and table: the edges from state 0. Adding them to one edge gives the others."""
    leading: Array
    """By side and table: how many of `inputs` are silent, or weightless."""
    layers: Array
    sizes: Array
    """The number of layers of each side, then the entries and the slots in use."""
    entries: Array
    """A state, its paths without logical input, and its paths with some."""
    slots: Array
    """The layers' hash tables. A slot holds an entry's number plus 1."""
    batch: Array
    stack: Array
    joins: Array
    """The joins that make up a weight: a side, its layer, the edge's weight, the other layer."""
    meeting: Array
    """The last path met: its origin's side and layer, the origin, the edge, the other layer."""
    halt: Array


def new_ends(shape: Shape, input_bits: int, memory: int) -> Ends:
    """Room for layers of `memory` bytes. The system commits it only as it is used."""
    n, k, m = shape
    capacity = min(max(256, memory // _BYTES_AN_ENTRY), MAX_LAYERS * max(32, 4**m), 2**32 - 2)
    while True:
        try:
            entries = np.empty((capacity, 3), np.int64)
            slots = np.empty(capacity * _SLOTS_AN_ENTRY, np.uint32)
            break
        except MemoryError:
            if capacity < 1024:
                raise
            entries, capacity = np.empty((0, 3), np.int64), capacity // 4
    return Ends(
        n,
        k,
        m,
        rows=np.zeros((5, input_bits + 2 * m), np.int64),
        images=np.zeros((2, 2, max(1, -(-m // 4)), 256), np.int64),
        inputs=np.zeros((2, 2, 1 << input_bits), np.int64),
        leading=np.zeros((2, 2), np.int64),
        layers=np.zeros((2, MAX_LAYERS, 4), np.int64),
        sizes=np.zeros(4, np.int64),
        entries=entries,
        slots=slots,
        batch=np.empty((max(_BATCH_EDGES, 1 << input_bits) + 1, 2), np.int64),
        stack=np.empty(((2 * m + 2) << min(input_bits, 2 * m), 3), np.int64),
        joins=np.zeros((n * (n + 1), 4), np.int64),
        meeting=np.zeros(5, np.int64),
        halt=new_halt(),
    )


@compiled_leaf
def _index(value: Any) -> Any:
    """Unsigned indices spare numba its test for negative ones."""
    return np.uint64(value)


@compiled_leaf
def _signed(value: Any) -> Any:
    """Passed as it is, a literal would have numba compile its callee once more."""
    return np.int64(value)


@compiled_leaf
def _span(table: Array, rows: Array, first: int, count: int) -> None:
    for bit in range(count):
        half, row = _index(1 << bit), rows[first + bit]
        for index in range(half):
            table[half + _index(index)] = table[_index(index)] ^ row


@compiled_leaf
def _eliminate(rows: Array, inputs: int, mask: int) -> int:
    """Clear the masked bits as far as the input rows can. Returns how many of those end clear."""
    clear = 0
    while clear < inputs:
        pivot = rows[clear]
        if pivot & mask == 0:
            clear += 1
            continue
        bit = pivot & mask & -(pivot & mask)
        for row in range(rows.size):
            rows[row] ^= pivot if rows[row] & bit else 0
        inputs -= 1
        rows[clear], rows[inputs] = rows[inputs], pivot
    return clear


@compiled_leaf
def _reverse(rows: Array, inputs: int, shift: int) -> None:
    """Put in row 1 the edges of row 0 reversed, among the states that a path can reach."""
    labels, rank = (1 << shift) - 1, 0
    targets, sources = rows[2], rows[3]
    for start in range(rows.shape[1]):
        target, source = 1 << max(0, start - inputs), 0
        if start < inputs:
            target, source = rows[0, start] >> shift, rows[0, start] & labels
        while True:
            for index in range(rank):
                chosen = -np.int64(target ^ targets[index] < target)
                target, source = target ^ targets[index] & chosen, source ^ sources[index] & chosen
            if target == 0 or start >= inputs:
                break
            # A state newly reached: its own edge without input is the next to place.
            targets[rank], sources[rank], edge = target, source, 0
            rank += 1
            for bit in range(rows.shape[1] - inputs):
                edge ^= rows[0, inputs + bit] & -(target >> bit & 1)
            target, source = edge >> shift, target << shift | edge & labels
        rows[1, start] = source


@compiled_leaf
def load_edges(ends: Ends) -> None:
    """Build the tables of the seed in `ends.rows[0]`."""
    rows, shift = ends.rows, 2 * (ends.n + ends.k)
    inputs, physical, spare = rows.shape[1] - 2 * ends.m, (1 << 2 * ends.n) - 1, rows[4]
    _reverse(rows, inputs, shift)
    for side in range(2):
        for table in range(2):
            for row in range(spare.size):
                spare[row] = rows[side, row]
            mask = physical if table == _WEIGHTLESS else (1 << shift) - 1 - physical
            clear = _eliminate(spare, inputs, mask)
            ends.leading[side, table] = 1 << clear
            _span(ends.inputs[side, table], spare, 0, clear if table == _WEIGHTLESS else inputs)
            for byte in range(ends.images.shape[2]):
                bits = min(8, 2 * ends.m - 8 * byte)
                _span(ends.images[side, table, byte], spare, inputs + 8 * byte, bits)


@compiled_leaf
def _image(images: Array, state: int) -> int:
    edge = images[0, _index(state & 255)]
    for byte in range(1, images.shape[0]):
        edge ^= images[_index(byte), _index(state >> 8 * byte & 255)]
    return edge


@compiled_leaf
def _slot(slots: Array, entries: Array, at: int, bits: int, state: int) -> Any:
    """The slot that holds a state, or the empty one that would."""
    place = np.uint64(state) * np.uint64(0x9E3779B97F4A7C15) >> _index(64 - bits)
    while slots[_index(at) + place]:
        if entries[_index(slots[_index(at) + place] - 1), 0] == state:
            break
        place = place + _index(1) & _index((1 << bits) - 1)
    return _index(at) + place


@compiled_leaf
def _carried(silent: int, harmful: int, logical: int, one: bool) -> tuple[int, int]:
    """The counts of paths after an edge with this logical input."""
    more = (silent if weight(logical) == 1 else 0) if one else silent + harmful
    return (0 if logical else silent), (more if logical else harmful)


@compiled_leaf
def _gather(
    batch: Array,
    entries: Array,
    images: Array,
    inputs: Array,
    choices: tuple[int, int],
    span: tuple[int, int],
    physical: int,
    cost: int,
) -> tuple[int, int]:
    """Fill the batch with the edges of one weight from a span of entries.

    An entry follows the first `choices[0]` inputs if it has silent paths, and else `choices[1]`.
    Returns the size of the batch and the next entry.
    """
    (first, end), size = span, _index(0)
    while first < end and np.int64(size) + inputs.size < batch.shape[0]:
        if count := choices[0] if entries[_index(first), 1] else choices[1]:
            base = _image(images, entries[_index(first), 0])
            for choice in range(count):
                edge = base ^ inputs[_index(choice)]
                batch[size, 0], batch[size, 1] = edge, first
                size += _index(weight(edge & physical) == cost)
        first += 1
    return _signed(size), first


@compiled_leaf
def _rehash(slots: Array, entries: Array, layer: Array, end: int, wanted: int) -> int:
    """Give the newest layer about `wanted` slots. Returns the entry at which it is full."""
    at, bits = layer[_SLOTS_AT], 4
    while 1 << bits < wanted and at + (2 << bits) <= slots.size:
        bits += 1
    if at + (1 << bits) > slots.size or bits == layer[_SLOT_BITS]:
        return end
    layer[_SLOT_BITS] = bits
    for place in range(at, at + (1 << bits)):
        slots[_index(place)] = 0
    for entry in range(layer[_FIRST], end):
        slots[_slot(slots, entries, at, bits, entries[_index(entry), 0])] = entry + 1
    return min(entries.shape[0], layer[_FIRST] + (1 << bits - 1))


@compiled_leaf
def _grow(ends: Ends, side: int, one: bool) -> bool:
    """Add a side's next layer, or return False if there is no room or no time."""
    entries, slots, batch, stack = ends.entries, ends.slots, ends.batch, ends.stack
    shift, physical_bits, depth = 2 * (ends.n + ends.k), 2 * ends.n, ends.sizes[side]
    images, inputs = ends.images[side, _WEIGHTLESS], ends.inputs[side, _WEIGHTLESS]
    logicals, weightless = (1 << 2 * ends.k) - 1, ends.leading[side, _WEIGHTLESS]
    all_images, all_inputs = ends.images[side, _SILENT], ends.inputs[side, _SILENT]
    choices = all_inputs.size, ends.leading[side, _SILENT] if one else all_inputs.size
    physical = (1 << physical_bits) - 1
    if depth == MAX_LAYERS:
        return False
    layers, used, expected = ends.layers[side], ends.sizes[_ENTRIES_USED], 4
    layer, at = layers[depth], ends.sizes[_SLOTS_USED]
    layer[_FIRST], layer[_SLOTS_AT], layer[_SLOT_BITS] = used, at, 0
    if depth > 1:
        last = layers[depth - 1, _END] - layers[depth - 1, _FIRST]
        before = layers[depth - 2, _END] - layers[depth - 2, _FIRST]
        expected = min(last * min(last, 12 * before + 12) // (before + 1), 1 << 2 * ends.m)
    if depth == 0:
        if used == entries.shape[0]:
            return False
        entries[used, 0], entries[used, 1], entries[used, 2] = 0, 1, 0
        used += 1
        layer[_END] = used
    full = _rehash(slots, entries, layer, used, 4 * expected)
    bits = layer[_SLOT_BITS]
    if bits == 0:
        return False
    for cost in range(min(depth, 1), min(depth, ends.n) + 1):
        first, end = layers[depth - cost, _FIRST], layers[depth - cost, _END]
        while first < end:
            size, first = _gather(
                batch, entries, all_images, all_inputs, choices, (first, end), physical, cost
            )
            for item in range(size):
                edge, origin, height = batch[_index(item), 0], _index(batch[_index(item), 1]), 0
                silent, harmful = entries[origin, 1], entries[origin, 2]
                # Outside the kernel, the edges of weight 0 form a forest. Each is followed at once.
                while True:
                    state, logical = edge >> shift, edge >> physical_bits & logicals
                    silent, harmful = _carried(silent, harmful, logical, one)
                    if state != 0 and silent | harmful != 0:
                        if used >= full:
                            full = _rehash(slots, entries, layer, used, 4 << bits)
                            bits = layer[_SLOT_BITS]
                        if used >= full or ends.halt[0]:
                            return False
                        place = _slot(slots, entries, at, bits, state)
                        if slots[place]:
                            entry = _index(slots[place] - 1)
                            entries[entry, 1] = min(entries[entry, 1] + silent, MAX_COUNT)
                            entries[entry, 2] = min(entries[entry, 2] + harmful, MAX_COUNT)
                        else:
                            entry = _index(used)
                            entries[entry, 0], entries[entry, 1] = state, silent
                            entries[entry, 2] = min(harmful, MAX_COUNT)
                            used += 1
                            slots[place] = used
                        edge = _image(images, state)
                        if edge & physical == 0:
                            for choice in range(weightless):
                                top = _index(height + choice)
                                stack[top, 0] = edge ^ inputs[_index(choice)]
                                stack[top, 1], stack[top, 2] = silent, harmful
                            height += weightless
                    if height == 0:
                        break
                    height -= 1
                    top = _index(height)
                    edge, silent, harmful = stack[top, 0], stack[top, 1], stack[top, 2]
    layer[_END], ends.sizes[side] = used, depth + 1
    ends.sizes[_ENTRIES_USED], ends.sizes[_SLOTS_USED] = used, at + (1 << bits)
    return True


@compiled_leaf
def _join(ends: Ends, joins: int, one: bool, most: float) -> float:
    """The harmful paths through a layer of one side, an edge, and a layer of the other.

    A path of logical weight 1 has a silent half, and few half paths are silent. So it is sought
    from the forward half if that is silent, and else from the backward half and a silent edge.
    """
    entries, slots, batch, layers = ends.entries, ends.slots, ends.batch, ends.layers
    shift, physical, paths = 2 * (ends.n + ends.k), (1 << 2 * ends.n) - 1, 0.0
    for join in range(joins):
        side, near = ends.joins[join, 0], ends.joins[join, 1]
        cost, far = ends.joins[join, 2], ends.joins[join, 3]
        first, end = layers[side, near, _FIRST], layers[side, near, _END]
        at, bits = layers[1 - side, far, _SLOTS_AT], layers[1 - side, far, _SLOT_BITS]
        images, inputs = ends.images[side, _SILENT], ends.inputs[side, _SILENT]
        silent_edges = one and side == BACKWARD
        choices = (
            ends.leading[side, _SILENT] if silent_edges else inputs.size,
            inputs.size * (not one),
        )
        while first < end and paths <= most and not ends.halt[0]:
            size, first = _gather(
                batch, entries, images, inputs, choices, (first, end), physical, cost
            )
            for item in range(size):
                edge = batch[_index(item), 0]
                met = np.int64(slots[_slot(slots, entries, at, bits, edge >> shift)]) - 1
                if met < 0:
                    continue
                origin, logical = batch[item, 1], edge >> 2 * ends.n & (1 << 2 * ends.k) - 1
                silent, harmful = _carried(
                    entries[origin, 1], 0 if one else entries[origin, 2], logical, one
                )
                more = float(silent) * entries[met, 2]
                if not silent_edges:
                    more += float(harmful) * (entries[met, 1] + (0 if one else entries[met, 2]))
                if more:
                    paths += more
                    ends.meeting[0], ends.meeting[1], ends.meeting[2] = (
                        side,
                        near,
                        entries[origin, 0],
                    )
                    ends.meeting[3], ends.meeting[4] = edge, far
    return paths


@compiled_leaf
def count_weight(ends: Ends, one: bool, total: int, most: float) -> float:
    """F(total), or F1(total) if `one`. The count ends early once it is above `most`.

    Weights must be asked for in turn, and weight 1 starts a new search. Returns GAVE_UP if the
    memory is full or the halt flag is set.
    """
    layers, sizes = ends.layers, ends.sizes
    if total == 1:
        for index in range(sizes.size):
            sizes[index] = 0
    while sizes[FORWARD] + sizes[BACKWARD] <= total:
        side = _signed(sizes[FORWARD] > 0)
        if sizes[BACKWARD]:
            ahead, behind = layers[FORWARD, sizes[0] - 1], layers[BACKWARD, sizes[1] - 1]
            side = _signed(behind[_END] - behind[_FIRST] < ahead[_END] - ahead[_FIRST])
        if not _grow(ends, side, one):
            return GAVE_UP
    radius, joins = sizes[FORWARD] - 1, _signed(0)
    for cost in range(1, ends.n + 1):
        for start in range(max(0, radius + 1 - cost), min(radius, total - cost) + 1):
            rest = total - cost - start
            ahead = layers[FORWARD, start, _END] - layers[FORWARD, start, _FIRST]
            behind = layers[BACKWARD, rest, _END] - layers[BACKWARD, rest, _FIRST]
            for side in range(2 if ahead and behind else 0):
                if one or side == (behind < ahead):
                    join = ends.joins[joins]
                    join[0], join[2] = side, cost
                    join[1], join[3] = (rest, start) if side == BACKWARD else (start, rest)
                    joins += 1
    paths = _join(ends, joins, one, most)
    return GAVE_UP if ends.halt[0] else paths


def edges_from(ends: Ends, side: int, state: int) -> list[int]:
    base = 0
    for byte, table in enumerate(ends.images[side, _SILENT]):
        base ^= int(table[state >> 8 * byte & 255])
    return (ends.inputs[side, _SILENT] ^ base).tolist()


def paths_at(ends: Ends, side: int, depth: int, state: int) -> tuple[int, int]:
    """How many half paths of one weight end at a state: the silent ones, and the others."""
    _, _, at, bits = ends.layers[side, depth].tolist()
    entry = int(ends.slots[_slot(ends.slots, ends.entries, at, bits, state)]) - 1
    return (0, 0) if entry < 0 else (int(ends.entries[entry, 1]), int(ends.entries[entry, 2]))
