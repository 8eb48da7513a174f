"""Products of light operators that pass a code's extra checks.

With r dense checks, one operator in 2^r passes. So the lightest that do are products of several,
whose failures cancel. Elimination gives one at once, and a birthday search gives lighter ones.
"""

from collections.abc import Iterator

import numpy as np

from qcsearch.algebra.subspace import LinearSystem, Subspace
from qcsearch.codes.paths.words import Words, counting, firsts
from qcsearch.codes.turbo import TurboCode
from qcsearch.distance.finite import fingerprints
from qcsearch.distance.finite.collisions import Collisions, Entries
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import Deadline

_LIST_BITS = 20
_WORK_A_ROUND = 40_000_000
_SPARE_OPERATORS = 30


def _light_sets(weights: Array, count: int) -> Words:
    """About `count` sets of operators, by rising total weight. A set's letters are its members."""
    sets = np.zeros(max(1, min(int(weights.sum()), 4 * int(weights[-1]) + 200)) + 1)
    sets[0] = 1
    for weight in weights:
        sets[weight:] = np.minimum(sets[weight:] + sets[:-weight], 4 * count)
    limit = np.searchsorted(np.cumsum(sets), count)
    rows, totals = np.zeros((1, 0), dtype=np.int64), [np.zeros(1, dtype=np.int64)]
    lists = [Words.of_sizes(np.zeros(1), np.zeros(0))]
    while len(rows) and sum(map(len, lists)) < 4 * count:
        free = rows[:, -1] + 1 if rows.size else np.zeros(1, dtype=np.int64)
        choices = np.maximum(0, np.searchsorted(weights, limit - totals[-1], side="right") - free)
        parents, ranks = counting(choices * (np.cumsum(choices) <= 4 * count))
        rows = np.column_stack([rows[parents], free[parents] + ranks])
        totals.append(totals[-1][parents] + weights[rows[:, -1]])
        lists.append(Words.of_sizes(np.full(len(rows), rows.shape[1]), rows.ravel()))
    order = np.argsort(np.concatenate(totals).astype(np.int32), kind="stable")
    return Words.joined(lists).take(order[:count])


def _by_elimination(operators: Words, failures: Array, classes: Array, checks: int) -> Words:
    lightest, spanned = list[int](), Subspace()
    for index, (failed, logical) in enumerate(
        zip(failures.tolist(), classes.tolist(), strict=True)
    ):
        if len(lightest) < checks + _SPARE_OPERATORS and spanned.add(logical << checks | failed):
            lightest.append(index)
    relations = LinearSystem(failures[lightest].tolist()).null_space
    places = range(len(lightest))[::-1]
    members = np.array([[relation >> at & 1 for at in places] for relation in relations])
    groups, indices = np.nonzero(members.reshape(len(relations), len(lightest)))
    return operators.take(np.array(lightest, dtype=int)[indices]).products(groups, len(relations))


def _list_sizes(checks: int, longest: int) -> Iterator[tuple[int, int]]:
    """First one list against itself, and then sums of two entries, from sure to ambitious."""
    if checks <= 2 * _LIST_BITS + 4:
        yield longest, 1
    if checks > _LIST_BITS:
        for bits in range(min(_LIST_BITS, checks // 4 + 5), checks // 4, -1):
            yield min(longest, 1 << bits), min(longest, 1 << bits)


def passing_products(code: TurboCode, operators: Words, deadline: Deadline) -> Iterator[Words]:
    """Errors with no syndrome, from `operators`, which fail only extra checks and come in order."""
    if deadline.passed:
        return
    failures = operators.images(fingerprints.failed_checks(code))
    yield operators.take(np.flatnonzero(failures == 0))
    of_operators = operators.images(fingerprints.classes(code))
    yield _by_elimination(operators, failures, of_operators, code.checks)
    if deadline.passed:
        return
    weights = operators.weights
    sets = _light_sets(weights, 1 << min(_LIST_BITS, code.checks // 2 + 4))
    if deadline.passed:
        return
    syndromes = sets.images(failures) << fingerprints.BITS - code.checks
    classes = sets.images(of_operators)
    totals = np.diff(np.concatenate([[0], np.cumsum(weights[sets.letters])])[sets.starts])
    # Operators that depend on each other give the same product many times over.
    distinct = firsts(classes ^ syndromes)
    entries = Entries(syndromes, classes, totals, np.arange(len(sets))).take(distinct)
    limit = 4 * int(totals[-1])
    for left, right in _list_sizes(code.checks, len(distinct)):
        if deadline.passed:
            return
        second = entries.take(np.arange(right))
        second = second._replace(ranks=second.ranks + (len(sets) if right == 1 else 1))
        sums = left * (right + 1) // 2
        collisions = Collisions(entries.take(np.arange(left)), second, sums, code.checks)
        parts = min(collisions.parts, 1 + _WORK_A_ROUND // collisions.work_a_part)
        before = limit
        for part in range(parts):
            while not deadline.passed and (found := collisions.search(part, limit)):
                chosen = distinct[np.concatenate(found)]
                members = sets.take(chosen).letters
                yield operators.take(members).products(np.zeros(len(members)), 1)
                limit = int(totals[chosen].sum()) - 1
        if right > 1 and limit == before:
            return
