"""The mean mass of an error's heavy rivals, over random codes whose checks have the same spans.

On the trellis of such a code, all that matters of an operator's state is whether it is zero. An
operator is made of events, which leave zero and return, and on the way pass each check that ends
with a chance near 1/2. So operators that lie close together count for far more than 2^(K-N).
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from qcdecoder.block import Array
from qcdecoder.vectorized.vectors import I32
from qcjit import compiled_leaf, signed

WEIGHTS = 16
"""Operators are told apart by weight up to one less than this."""

_VECTOR = ir.VectorType(ir.DoubleType(), WEIGHTS)
# A cell has a vector for the operators that are between events, and one for those within one.
CELL = 2 * WEIGHTS
_CELL_BYTES = 8 * CELL
_MANY_EVENTS = 0.25
# In a fit: a ratio that leaves only the lightest weight, a count that says little, and a limit.
_RARE, _CHANCE, _MOST_EVENTS = 1e-6, 10, 30


class Ensemble(NamedTuple):
    """By family of operators: first all, and then those of one Pauli that some checks are blind to.

    `paulis` is 1 for those of a family. `moves` is by [family, qubit], and holds the chances that
    an operator which acts there goes from zero to zero, from zero into an event, from an event to
    zero and on within an event; and that one which does not act goes on within an event. `dense`
    is the chance to pass the checks that span nearly all. Where no check `wraps`, no event does.
    """

    paulis: Array
    moves: Array
    dense: Array
    wraps: Array

    @property
    def has_many_events(self) -> bool:
        """Whether the trellis is so narrow that a rival may well hold several."""
        return bool(self.moves[0, :, 2].sum() > _MANY_EVENTS)

    def fitted(self, counts: list[int]) -> "Ensemble":
        """With events made as common as in a code that has these operators, by weight from 1.

        Dense checks play no part in the counts. A ring of a chosen seed has fewer than a random
        one, and a code with much structure has more.
        """
        length, top = self.moves.shape[1], len(counts)
        ratios, costs = (
            np.tile([1.0, *[_RARE] * 3], (1, length, 1)),
            np.zeros((length, 4), np.int64),
        )
        plain, chain = (
            self._replace(dense=np.ones(len(self.dense))),
            (np.eye(2), np.array([1.0, 0])),
        )
        weights = range(max(1, top - 1), top + 1)
        expected = sum(
            heavy_mass(plain, ratios, *chain, costs, w, False, 0, np.empty(2 * CELL)) / _RARE**w
            for w in weights
        )
        # Light weights are thinned more than the others, and most of all on a narrow trellis.
        # These floors come from counted failures: see `benchmarks.confidences`.
        least = 2 / 3 if self.has_many_events else 0.25 if any(counts[:-2]) else 0.5
        least = least if self.wraps[0] else 1.0
        factor = np.clip((sum(counts[-2:]) + _CHANCE) / (expected + _CHANCE), least, _MOST_EVENTS)
        return self._replace(moves=self.moves * [1, factor, 1, 1, 1])


def _spans(checks: Array) -> tuple[Array, Array]:
    """Each check's first qubit and span, on a ring: it leaves out its longest run of identities."""
    length, firsts, spans = checks.shape[1], [], []
    for support in map(np.flatnonzero, checks):
        gaps = np.diff(support, prepend=support[-1] - length)
        firsts.append(support[gaps.argmax()])
        spans.append(length + 1 - gaps.max())
    return np.array(firsts, int), np.array(spans, int)


def are_dense(checks: Array) -> Array:
    return 4 * _spans(checks)[1] > 3 * checks.shape[1]


def _independent(bits: Array) -> Array:
    """Whether each row is independent of those before it."""
    pivots, kept = dict[int, int](), []
    for row in np.packbits(bits, axis=1):
        word = int.from_bytes(row.tobytes())
        while other := pivots.get(word.bit_length()):
            word ^= other
        pivots[word.bit_length()] = word
        kept.append(word > 0)
    return np.array(kept, bool)


def _family(checks: Array, paulis: list[int]) -> tuple[Array, Array, float, bool]:
    length, short = checks.shape[1], checks[~are_dense(checks)]
    (firsts, spans), spanning = _spans(short), np.zeros(2 * length, int)
    for first, span in zip(firsts, spans, strict=True):
        spanning[first + 1 : first + span] += 1
    rows, lasts = np.arange(len(short)), (firsts + spans - 1) % length
    # By [Pauli, qubit]: whether it flips no check, none that starts there, and none that ends.
    flips = np.array([(short != 0) & (short != pauli) for pauli in paulis])
    silent, opens_none, ends_none = (
        ~flips.any(axis=1),
        np.array([np.bincount(firsts, each[rows, firsts], length) == 0 for each in flips]),
        np.array([np.bincount(lasts, each[rows, lasts], length) == 0 for each in flips]),
    )
    width = (spanning[:length] + spanning[length:]).clip(max=500)
    states = (np.exp2(width) - 1).clip(1)
    passing = np.exp2((width - np.bincount(lasts[spans > 1], minlength=length)).clip(0))
    leaving, entering = opens_none & ~silent, ends_none & ~silent
    staying, idling = (
        (passing - ends_none - leaving).clip(0),
        np.tile(passing - 1, (len(paulis), 1)),
    )
    moves = np.stack(
        [silent, entering, leaving / states, staying / states, idling / states], axis=2
    )
    dense = 0.5 ** (len(checks) - len(short))
    return np.isin(range(4), paulis) * 1.0, moves.mean(axis=0), dense, width[0] > 0


def ensemble_of(checks: Array) -> Ensemble:
    """`checks` are Paulis by [check, qubit]."""
    families = [_family(checks, [1, 2, 3])]
    for pauli in range(1, 4):
        seeing = (checks != 0) & (checks != pauli)
        kept = _independent(seeing)
        # As in a CSS code. A random code has one or two such checks at most.
        if (~kept).sum() > 2:
            families.append(_family(np.where(seeing, checks, 0)[kept], [pauli]))
    return Ensemble(*map(np.array, zip(*families, strict=True)))


def without_spans(length: int, checks: int) -> Ensemble:
    """Wholly random codes, in which every operator is one event that never ends."""
    moves = np.tile([0, 0, 0, *[0.5 ** (checks / length)] * 2], (1, length, 1))
    return Ensemble(np.array([[0.0, 1, 1, 1]]), moves, np.ones(1), np.array([True]))


@intrinsic
def _advance(context: Any, out: Any, sources: Any, priors: Any, moves: Any, event: Any) -> Any:
    """Take a cell past a qubit, from the cells that each Pauli of an operator leads from.

    Lane w of a vector holds the operators of weight w or more. If `event` is above 0, each event is
    weighed by itself, and cannot end while it is lighter. After `moves` comes the share of what
    `out` holds that it keeps. Cells are given by address.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        empty = ir.Constant(_VECTOR, None)

        def pointer(address: Any, row: int) -> Any:
            return builder.gep(builder.inttoptr(address, _VECTOR.as_pointer()), [I32(row)])

        def shuffled(vector: Any, order: list[int]) -> Any:
            lanes = ir.Constant(ir.VectorType(I32, WEIGHTS), order)
            return builder.shuffle_vector(vector, vector, lanes)

        def spread(value: Any) -> Any:
            return shuffled(builder.insert_element(empty, value, I32(0)), [0] * WEIGHTS)

        def repeated(values: Any) -> list[Any]:
            return list(map(spread, cgutils.unpack_tuple(builder, values)))

        def times(factor: Any, address: Any, row: int) -> Any:
            return builder.fmul(factor, builder.load(pointer(address, row), align=8))

        def acting(of_new: Any, of_old: Any) -> Any:
            total = add(builder.fmul(of_new, new), builder.fmul(of_old, old))
            return shuffled(total, [0, *range(WEIGHTS - 1)])

        cells, factors = cgutils.unpack_tuple(builder, arguments[1]), repeated(arguments[2])
        (silent, entering, leaving, staying, idling, kept) = repeated(arguments[3])
        add, by_event = builder.fadd, cgutils.is_true(builder, arguments[4])
        between, within = (
            [times(factor, cell, row) for factor, cell in zip(factors, cells, strict=True)]
            for row in range(2)
        )
        new, old = (add(add(terms[1], terms[2]), terms[3]) for terms in (between, within))
        weightless = builder.insert_element(empty, builder.extract_element(new, I32(0)), I32(0))
        new = builder.select(by_event, weightless, new)
        ended = acting(silent, leaving)
        heavy = spread(builder.extract_element(ended, arguments[4]))
        totals = (
            add(between[0], builder.select(by_event, heavy, ended)),
            add(builder.fmul(idling, within[0]), acting(entering, staying)),
        )
        for row, total in enumerate(totals):
            total = add(total, times(kept, arguments[0], row))
            builder.store(total, pointer(arguments[0], row), align=8)

    whole, real = types.int64, types.float64
    tuples = types.UniTuple(whole, 4), types.UniTuple(real, 4), types.UniTuple(real, 6)
    return types.void(whole, *tuples, whole), generate


@compiled_leaf
def heavy_mass(
    ensemble: Ensemble,
    ratios: Array,
    chain: Array,
    steady: Array,
    costs: Array,
    weight: int,
    by_event: bool,
    cost: int,
    cells: Array,
) -> float:
    """The mean sum of `ratios`, over the operators of at least this weight and this cost.

    With `by_event`, each event must have that weight, and each half of one that wraps half of it.
    `ratios` is by [burst state, qubit, Pauli], and `costs` by [qubit, Pauli]. `cells` is room for
    [2, burst state, cost], where cell c holds the operators that cost c or more so far.
    """
    kinds, size, total = len(ratios), (cost + 1) * _CELL_BYTES, 0.0
    event = weight * by_event
    for family in range(len(ensemble.paulis)):
        allowed = ensemble.paulis[family]
        for side in range(1 + ensemble.wraps[family]):
            for index in range(2 * kinds * (cost + 1) * CELL):
                cells[index] = 0
            credit = side * by_event * (weight // 2)
            for kind in range(kinds):
                for lane in range(credit + 1):
                    cells[kind * (cost + 1) * CELL + side * WEIGHTS + lane] = steady[kind]
            old = signed(cells.ctypes.data)
            new = old + kinds * size
            for t in range(len(costs)):
                each = ensemble.moves[family, t]
                of_i, of_z = costs[t, 0] * _CELL_BYTES, costs[t, 1] * _CELL_BYTES
                of_x, of_y = costs[t, 2] * _CELL_BYTES, costs[t, 3] * _CELL_BYTES
                for move in range(kinds * kinds):
                    kind, onward = move >> 1, move & 1
                    ratio, chance, first = ratios[kind, t], chain[kind, onward], old + kind * size
                    priors = (
                        chance * ratio[0],
                        chance * ratio[1] * allowed[1],
                        chance * ratio[2] * allowed[2],
                        chance * ratio[3] * allowed[3],
                    )
                    moves = each[0], each[1], each[2], each[3], each[4], float(kind)
                    for at in range(0, size, _CELL_BYTES):
                        sources = (
                            first + max(at - of_i, 0),
                            first + max(at - of_z, 0),
                            first + max(at - of_x, 0),
                            first + max(at - of_y, 0),
                        )
                        _advance(new + onward * size + at, sources, priors, moves, event)
                old, new = new, old
            for kind in range(kinds):
                cell = ((len(costs) & 1) * kinds + kind) * (cost + 1) + cost
                lane = credit if by_event else weight
                total += ensemble.dense[family] * cells[cell * CELL + side * WEIGHTS + lane]
    return total
