"""Checks that each clause of a refutation follows from those before it by unit propagation.

Only that rule is accepted, so every clause and every fixed literal is implied by the formula, and
no deletion can do harm. Literal v is 2v here, and its negation 2v+1.
"""

from typing import NamedTuple

import numpy as np

from qcsearch.support.compiling import Array, compiled_leaf

OPEN, REFUTED, UNFOUNDED = range(3)
GIVEN, LEMMA, DELETION = range(3)
# The cells of a clause, before its literals. It is watched on the first two of those.
_SIZE, _NEXT_WATCHER, _KEY, _NEXT_OF_KEY, _LITERALS = 0, 1, 3, 4, 5
# The cells of `Checker.counts`.
_USED, _FIXED = range(2)


class Checker(NamedTuple):
    """`is_true` and `watchers` are by literal. `trail` has the true ones, in order."""

    clauses: Array
    is_true: Array
    watchers: Array
    by_key: Array
    trail: Array
    counts: Array


def new_checker(variables: int, words: int) -> Checker:
    """With room for steps of this many words in all, their closing zeros included."""
    literals, keys = 2 * variables + 2, 1 << min(22, words.bit_length())
    return Checker(
        clauses=np.zeros(3 * words + _LITERALS + 1, np.int64),
        is_true=np.zeros(literals, np.bool_),
        watchers=np.zeros(literals, np.int64),
        by_key=np.zeros(keys, np.int64),
        trail=np.zeros(literals, np.int64),
        counts=np.array([1, 0]),
    )


@compiled_leaf
def _assume(checker: Checker, literal: int) -> None:
    checker.is_true[literal], checker.trail[checker.counts[_FIXED]] = True, literal
    checker.counts[_FIXED] += 1


@compiled_leaf
def _undo(checker: Checker, kept: int) -> None:
    for place in range(kept, checker.counts[_FIXED]):
        checker.is_true[checker.trail[place]] = False
    checker.counts[_FIXED] = kept


@compiled_leaf
def _conflicts(checker: Checker, place: int) -> bool:
    """Propagate the trail from a place on."""
    cells, is_true, watchers = checker.clauses, checker.is_true, checker.watchers
    while place < checker.counts[_FIXED]:
        false, conflict = checker.trail[place] ^ 1, False
        clause, watchers[false], place = watchers[false], 0, place + 1
        while clause:
            first = clause + _LITERALS
            side = int(cells[first] != false)
            following, other = cells[clause + _NEXT_WATCHER + side], cells[first + 1 - side]
            if cells[clause + _SIZE] and not (conflict or is_true[other]):
                at, end = first + 2, first + cells[clause + _SIZE]
                while at < end and is_true[cells[at] ^ 1]:
                    at += 1
                if at < end:
                    cells[first + side], cells[at] = cells[at], false
                elif is_true[other ^ 1]:
                    conflict = True
                else:
                    _assume(checker, other)
            if cells[clause + _SIZE]:
                watched = cells[first + side]
                cells[clause + _NEXT_WATCHER + side], watchers[watched] = watchers[watched], clause
            clause = following
        if conflict:
            return True
    return False


@compiled_leaf
def _key(literals: Array) -> int:
    """The same in any order. A collision could only delete too much."""
    key = 0
    for literal in literals:
        mixed = literal * 0x2545F4914F6CDD1D
        key += (mixed ^ mixed >> 31) * 0x369DEA0F31A53F85
    return key ^ key >> 32


@compiled_leaf
def _delete(checker: Checker, literals: Array) -> None:
    cells, key = checker.clauses, _key(literals)
    clause = checker.by_key[key & checker.by_key.size - 1]
    while clause and not (cells[clause + _KEY] == key and cells[clause + _SIZE]):
        clause = cells[clause + _NEXT_OF_KEY]
    cells[clause + _SIZE] = 0


@compiled_leaf
def _add(checker: Checker, literals: Array, given: bool) -> int:
    cells, clause, fixed, size = checker.clauses, checker.counts[_USED], checker.counts[_FIXED], 0
    for signed in literals:
        literal = 2 * abs(signed) + (signed < 0)
        if checker.is_true[literal]:
            _undo(checker, fixed)
            return OPEN
        if not checker.is_true[literal ^ 1]:
            cells[clause + _LITERALS + size], size = literal, size + 1
            _assume(checker, literal ^ 1)
    follows = given or _conflicts(checker, fixed)
    _undo(checker, fixed)
    if not follows:
        return UNFOUNDED
    if size < 2:
        if size:
            _assume(checker, cells[clause + _LITERALS])
        return REFUTED if not size or _conflicts(checker, fixed) else OPEN
    key = _key(literals)
    slot = key & checker.by_key.size - 1
    cells[clause + _SIZE], cells[clause + _KEY] = size, key
    cells[clause + _NEXT_OF_KEY], checker.by_key[slot] = checker.by_key[slot], clause
    for side in range(2):
        watched = cells[clause + _LITERALS + side]
        cells[clause + _NEXT_WATCHER + side] = checker.watchers[watched]
        checker.watchers[watched] = clause
    checker.counts[_USED] += _LITERALS + size
    return OPEN


@compiled_leaf
def take_steps(checker: Checker, kinds: Array, ends: Array, literals: Array) -> tuple[int, int]:
    """The outcome, and the step that gave it. Step i has the literals up to `ends[i]`."""
    start = 0
    for step in range(kinds.size):
        own, start = literals[start : ends[step]], ends[step]
        if kinds[step] == DELETION:
            _delete(checker, own)
            continue
        outcome = _add(checker, own, kinds[step] == GIVEN)
        if outcome != OPEN:
            return outcome, step
    return OPEN, kinds.size
