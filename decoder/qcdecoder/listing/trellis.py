"""The zero-syndrome trellis of some checks, a section a qubit."""

from typing import NamedTuple

import numpy as np

from qcdecoder.block import Array, DecoderError
from qcjit import compiled_leaf

MAX_HIDDEN = 62
# The first pass holds this many shots, and the first folded one this many states of hidden checks.
LEAST_FOLD = 6
MAX_TABLE_BYTES = 400 << 20


class Trellis(NamedTuple):
    """A state has a bit for each check under way, with those that end soonest at the top.

    `sizes[t]` counts the states before qubit t, and `starts` sums them. Two bits may open at a
    qubit, below each mask of `gaps`. By [qubit, Pauli], `flips` has the bits that an error flips
    then, and `hidden` the hidden checks that it fails, of which there are `hidden_bits`.
    """

    sizes: Array
    starts: Array
    gaps: Array
    flips: Array
    hidden: Array
    hidden_bits: int


def _failed(checks: Array) -> Array:
    """For checks by [check, ...], the word of those that each Pauli fails, by [..., Pauli]."""
    units = 1 << np.arange(len(checks))
    of_z, of_x = (np.tensordot(units, part, 1) for part in (checks >> 1, checks & 1))
    return np.stack([0 * of_z, of_z, of_x, of_z ^ of_x], axis=-1)


def build_trellis(checks: Array, local: int) -> Trellis:
    """Of the checks, which are Paulis by [check, qubit], the first `local` make the trellis."""
    length, acts = checks.shape[1], checks[:local] > 0
    firsts, lasts = acts.argmax(axis=1), length - 1 - acts[:, ::-1].argmax(axis=1)
    if np.bincount(firsts, minlength=1).max() > 2:
        raise DecoderError("no more than two checks of a trellis may start on one qubit")
    if len(checks) - local > MAX_HIDDEN:
        raise DecoderError(
            f"{len(checks) - local} checks wrap around the block or are dense, which is past the "
            f"list decoder's limit of {MAX_HIDDEN}"
        )
    order = np.argsort(-lasts, kind="stable")
    checks_at = [order[(firsts[order] <= t) & (t <= lasts[order])] for t in range(length)]
    widths = [0, *(int((lasts[active] > t).sum()) for t, active in enumerate(checks_at))]
    if sum(1 << width for width in widths) << LEAST_FOLD > MAX_TABLE_BYTES:
        raise DecoderError(
            f"the trellis is too large for memory: it has up to 2^{max(widths)} states at each of "
            f"{length} qubits, and the limit is {MAX_TABLE_BYTES >> LEAST_FOLD:,} in all"
        )
    gaps, flips = np.zeros((length, 2), np.int64), np.zeros((length, 4), np.int64)
    for t, active in enumerate(checks_at):
        opened = np.flatnonzero(firsts[active] == t)
        gaps[t, : len(opened)], flips[t] = -(1 << opened), _failed(checks[active, t])
    sizes, hidden = 1 << np.array(widths), np.ascontiguousarray(_failed(checks[local:]))
    return Trellis(sizes, np.cumsum([0, *sizes]), gaps, flips, hidden, len(checks) - local)


def most_fold(trellis: Trellis, table_bytes: int = MAX_TABLE_BYTES) -> int:
    return min(
        trellis.hidden_bits, max(0, (table_bytes // int(trellis.starts[-1])).bit_length() - 1)
    )


class Section(NamedTuple):
    """One qubit's moves, for states that are shifted up to make room for folded checks or lanes."""

    low_gap: int
    high_gap: int
    flips: tuple[int, int, int, int]
    targets: int


@compiled_leaf
def section_of(trellis: Trellis, t: int, shift: int, fold: int) -> Section:
    low = (1 << fold) - 1
    of_z = trellis.flips[t, 1] << shift | trellis.hidden[t, 1] & low
    of_x = trellis.flips[t, 2] << shift | trellis.hidden[t, 2] & low
    return Section(
        trellis.gaps[t, 0] << shift,
        trellis.gaps[t, 1] << shift,
        (0, of_z, of_x, of_z ^ of_x),
        trellis.sizes[t + 1] << shift,
    )


@compiled_leaf
def opened(section: Section, state: int) -> int:
    """A state, with a clear bit for each check that starts here.

    Flipped by an error, it is the next state, unless it is `targets` or more: a check then failed.
    """
    state += state & section.low_gap
    return state + (state & section.high_gap)
