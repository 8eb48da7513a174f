"""Lower bounds by meeting in the middle.

A logical operator of weight at most 2h is a product of two errors of weight at most h, with one
syndrome and different logical classes. So it is enough to list those errors, and hash them.
"""

import math
from collections.abc import Callable

import numpy as np

from qcsearch.codes.finite import Code
from qcsearch.codes.paths.words import Words, counting
from qcsearch.distance.finite import fingerprints
from qcsearch.distance.finite.collisions import Collisions, Entries
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import Deadline

_LONGEST_LIST = 3_000_000
_MOST_ERRORS = 1e11
# No machine is expected to be faster, so a weight that needs more time at this pace is not begun.
_ERRORS_A_SECOND = 2e8


def errors_within(length: int, weight: int) -> int:
    return sum(math.comb(length, each) * 3**each for each in range(weight + 1))


def _all_errors(length: int, weight: int) -> Words:
    rows, lists = np.zeros((1, 0), dtype=np.int64), [Words.of_sizes(np.zeros(1), np.zeros(0))]
    for size in range(1, weight + 1):
        free = (rows[:, -1] >> 2) + 1 if size > 1 else np.zeros(1, dtype=np.int64)
        parents, ranks = counting(3 * (length - free))
        rows = np.column_stack([rows[parents], 4 * (free[parents] + ranks // 3) + ranks % 3 + 1])
        lists.append(Words.of_sizes(np.full(len(rows), size), rows.ravel()))
    return Words.joined(lists)


def within_reach(length: int, limit: int, deadline: Deadline) -> bool:
    half = (limit + 1) // 2
    affordable = min(_MOST_ERRORS, _ERRORS_A_SECOND * deadline.remaining)
    return (
        errors_within(length, (half + 1) // 2) <= _LONGEST_LIST
        and errors_within(length, half) / (2 - half % 2) <= affordable
    )


class Enumeration:
    def __init__(self, code: Code) -> None:
        self._length = code.length
        self._tables = fingerprints.syndromes(code), fingerprints.classes(code)

    def _entries(self, errors: Words, letters: Array, of_identity: int) -> Entries:
        ranks = np.concatenate([[of_identity], errors.letters[letters] >> 2])
        syndromes, classes = (errors.images(table) for table in self._tables)
        return Entries(syndromes, classes, errors.weights, ranks)

    def ask(self, limit: int, deadline: Deadline, tick: Callable[[], object]) -> Words | None:
        """One logical operator of weight at most `limit`, or no words. None is a time-out."""
        half = (limit + 1) // 2
        heads = _all_errors(self._length, (half + 1) // 2)
        tails = _all_errors(self._length, half // 2)
        left = self._entries(heads, heads.starts[2:] - 1, -1)
        right = self._entries(tails, tails.starts[1:-1], self._length)
        collisions = Collisions(left, right, errors_within(self._length, half))
        # If h is even, then of 2h bits that sum to 0, some h do too: half of the parts suffice.
        parts = collisions.parts if half % 2 else max(1, collisions.parts // 2)
        for batch in collisions.batches(parts):
            if deadline.passed:
                return None
            tick()
            for part in batch:
                if found := collisions.search(part, limit):
                    factors = Words.joined([heads.take(found[0]), tails.take(found[1])])
                    return factors.products(np.zeros(4), 1)
        return Words.joined([])
