"""Chooses further checks that a code's light operators fail, as Girard does (arXiv:2611.08744).

A check that commutes with the stabilizers is a logical operator, so with K logical qubits it can be
made to anticommute with any 2K independent operators, and it does so with half of the rest. A walk
over such information sets looks for the check that leaves the fewest.
"""

import math

import numpy as np

from qcsearch.algebra.packed import new_stream, popcount, random_below
from qcsearch.codes.paths.words import Words
from qcsearch.distance.finite import bit_rows
from qcsearch.support.compiling import Array, compiled_leaf
from qcsearch.support.parallel.workers import NEVER, Deadline

# About a hundredth of a second.
_WORDS_A_WALK, _WORDS_A_ROW = 60_000_000, 24
_DEVIATIONS, _EFFORT_A_CALL = 4.4, 15


@compiled_leaf
def _walk(rows: Array, operators: int, steps: int, stream: Array, best: Array, fewest: int) -> int:
    """Row 0 has a bit for each operator that passes the check. The others are changes to it.

    After those words, each row has the check or the change itself. A row that leaves less than
    `fewest` operators is put in `best`, and the new least is returned.
    """
    words, changes = (operators + 63) // 64, len(rows) - 1
    for step in range(steps + changes):
        chosen = 1 + (step if step < changes else random_below(stream, changes))
        pivot = random_below(stream, operators)
        for _ in range(operators):
            if rows[chosen, pivot // 64] >> pivot % 64 & 1:
                break
            pivot = (pivot + 1) % operators
        for index in range(len(rows)):
            if index != chosen and rows[index, pivot // 64] >> pivot % 64 & 1:
                for word in range(rows.shape[1]):
                    rows[index, word] ^= rows[chosen, word]
        for index in range(len(rows) if step >= changes - 1 else 0):
            left, changed = 0, -min(index, 1)
            for word in range(words):
                left += popcount(rows[0, word] ^ rows[index, word] & changed)
            if left < fewest:
                fewest = left
                for word in range(rows.shape[1]):
                    best[word] = rows[0, word] ^ rows[index, word] & changed
        if not fewest:
            break
    return fewest


def _anticommutations(checks: Array, operators: Words) -> Array:
    """By check, whether each operator fails it."""
    by_bit = bit_rows.packed(bit_rows.commutation_checks(checks).T)
    of_z, of_x = by_bit[::2], by_bit[1::2]
    by_letter = np.stack([0 * of_z, of_z, of_x, of_z ^ of_x], axis=1).reshape(-1, by_bit.shape[1])
    sums = np.bitwise_xor.reduceat(by_letter[operators.letters], operators.starts[:-1])
    return bit_rows.unpacked(sums, len(checks)).T


def expurgating_check(
    stabilizers: Array,
    operators: Words,
    *,
    effort: float = 1.0,
    seed: int = 0,
    deadline: Deadline = NEVER,
) -> tuple[Array, Words]:
    """A check that commutes with the stabilizers, and the few operators that still pass it.

    Args:
        stabilizers: Rows of 0, 1, 2, 3 for I, Z, X, Y.
        operators: Some of the code's logical operators, at least one.
        effort: How long to walk, in hundredths of a second or so.
        seed: Seeds the walk.
        deadline: Ends a long walk early.
    """
    commuting = bit_rows.null_space(bit_rows.commutation_checks(stabilizers))
    failures = _anticommutations(bit_rows.to_paulis(commuting), operators)
    # A sample of a long list tells the checks apart as well as all of it does.
    useful = _independent(failures[:, :: max(1, len(operators) // (4 * len(commuting)))])
    changes = np.hstack([bit_rows.packed(failures[useful]), bit_rows.packed(commuting[useful])])
    passing = bit_rows.packed(np.ones((1, len(operators)), dtype=np.uint8))
    rows = np.vstack([np.pad(passing, [(0, 0), (0, changes.shape[1] - passing.size)]), changes])
    steps = int(effort * _WORDS_A_WALK / (len(rows) * (rows.shape[1] + _WORDS_A_ROW)))
    steps = min(steps, int(effort * len(rows) * len(operators)))
    best = np.zeros(rows.shape[1], dtype=np.int64)
    stream, calls = new_stream("expurgation", seed), math.ceil(effort / _EFFORT_A_CALL)
    fewest = len(operators) + 1
    for _ in range(calls):
        fewest = _walk(rows.view(np.int64), len(operators), steps // calls, stream, best, fewest)
        if not fewest or deadline.passed:
            break
    check = bit_rows.to_paulis(bit_rows.unpacked(best[passing.size :], commuting.shape[1]))
    return check, operators.take(np.flatnonzero(_anticommutations(check[None], operators)[0] == 0))


def _independent(bits: Array) -> list[int]:
    by_pivot, kept = dict[int, int](), []
    for index, words in enumerate(bit_rows.packed(bits)):
        row = int.from_bytes(words.tobytes(), "little")
        while other := by_pivot.get(row.bit_length()):
            row ^= other
        if row:
            by_pivot[row.bit_length()] = row
            kept.append(index)
    return kept


def capacity(qubits: int, checks: int) -> float:
    """About how many operators this many checks can remove, to leave this many logical qubits."""
    operators = 0.0
    for check in range(checks):
        # Of x operators outside an information set, the best check found leaves (x - z sqrt x) / 2.
        spared = (_DEVIATIONS / 2 + math.sqrt(_DEVIATIONS**2 / 4 + 2 * operators)) ** 2
        operators = 2 * (qubits + check + 1) + spared * (check > 0)
    return operators
