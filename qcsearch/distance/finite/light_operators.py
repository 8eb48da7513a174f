"""Many light logical operators of a code, with its extra checks left out."""

from collections.abc import Callable

import numpy as np

from qcsearch.codes.finite import Code
from qcsearch.codes.paths.words import Words, firsts
from qcsearch.distance.finite import fingerprints
from qcsearch.distance.finite.listed import listed_operators
from qcsearch.distance.finite.local_search import neighbours
from qcsearch.distance.finite.matching import MAX_COST, Workspace, grow
from qcsearch.distance.finite.path_graph import PathGraph
from qcsearch.support.parallel.workers import NEVER, Deadline

_CAPS = (6, 9, 4, 16)
_EFFORT_A_CALL = 1_000_000
_EFFORT_A_QUBIT = 15_000
_ROOTS_A_BATCH = 256
_MOST_EFFORT = 120_000_000
_LEADERS = 1000
_LOCAL_ROUNDS = 12


class Collection:
    """The lightest operator known of each logical class, for the lightest `count` classes."""

    def __init__(self, code: Code, count: int, max_weight: int | None = None) -> None:
        self.classes, self.count, self.length = fingerprints.classes(code), count, code.length
        self.max_weight = code.length if max_weight is None else max_weight
        self._kept, self._waiting = Words.joined([]), list[Words]()
        self.tick: Callable[[], object] = lambda: None

    def add(self, words: Words) -> None:
        """Take errors that have no syndrome. Stabilizers are dropped."""
        self._waiting.append(words)
        if 4 * sum(map(len, self._waiting)) > self.count:
            self.lightest()

    def lightest(self) -> Words:
        if self._waiting:
            words = Words.joined([self._kept, *self._waiting])
            classes, order = words.images(self.classes), np.argsort(words.weights, kind="stable")
            order = order[(classes[order] != 0) & (words.weights[order] <= self.max_weight)]
            self._kept, self._waiting = words.take(order[firsts(classes[order])][: self.count]), []
            if len(self._kept) == self.count:
                self.max_weight = int(self._kept.weights[-1])
        return self._kept


def _deepen(
    paths: PathGraph, cap: int, space: Workspace, kept: Collection, effort: float, until: Deadline
) -> None:
    """Search under one threshold after another, until the effort or the time is spent."""
    menu, totals = paths.menu(cap)
    logical, shuffler = np.flatnonzero(paths.graph.classes), np.random.default_rng(cap)
    # Neighbours share memory, and a round that is cut short should still sample every block.
    batches = shuffler.permutation(len(logical) // _ROOTS_A_BATCH + 1)
    logical = logical[np.argsort(batches[np.arange(len(logical)) // _ROOTS_A_BATCH], kind="stable")]
    for threshold in range(1, MAX_COST):
        roots = logical[totals[logical] <= threshold]
        while len(roots):
            if effort <= 0 or until.passed:
                return
            searched, work, count = grow(
                paths.graph, menu, space, roots, threshold, kept.max_weight, _EFFORT_A_CALL
            )
            roots, effort = roots[searched:], effort - work
            if count:
                kept.add(paths.operators(space.found[:count]))
            kept.tick()


def improve(kept: Collection, moves: Words, deadline: Deadline, *, leaders: int) -> None:
    """Multiply the lightest operators by each other and by `moves`, for as long as that pays."""
    for _ in range(_LOCAL_ROUNDS):
        words = kept.lightest()
        best = words.take(np.arange(min(len(words), leaders)))
        for products in neighbours(best, Words.joined([moves, words]), kept.length):
            if deadline.passed:
                return
            kept.add(products)
        if np.array_equal(kept.lightest().weights[:leaders], best.weights):
            return


def search(code: Code, kept: Collection, deadline: Deadline, effort: float | None = None) -> Words:
    """Fill `kept` with operators of a code. Returns light stabilizers.

    A turbo code must have no extra checks.
    """
    if trellis := code._list_trellis:
        for _, words, _ in listed_operators(code, trellis, deadline, effort or _MOST_EFFORT):
            kept.add(words)
            if len(kept.lightest()) == kept.count:
                break
        return Words.joined([])
    if effort is None:
        effort = min(_MOST_EFFORT, _EFFORT_A_QUBIT * code.length)
    paths = PathGraph(code, deadline.share(0.8))
    space, matching = Workspace.of(paths.graph), deadline.share(0.9)
    for index, cap in enumerate(_CAPS):
        if not matching.passed:
            share = matching.share(1 / (len(_CAPS) - index))
            _deepen(paths, cap, space, kept, effort / len(_CAPS), share)
    moves = paths.around_stabilizers(deadline)
    improve(kept, moves, deadline, leaders=min(_LEADERS, max(10, kept.count // 10)))
    return moves.take(np.flatnonzero(moves.images(kept.classes) == 0))


def light_operators(
    code: Code,
    *,
    count: int = 10_000,
    max_weight: int | None = None,
    deadline: Deadline = NEVER,
    effort: float | None = None,
) -> Words:
    """Up to `count` logical operators, lightest first, no two of which differ by a stabilizer.

    They pass every stabilizer but the extra checks. The search is not exhaustive. It ends at the
    deadline, or after `effort` steps (some 1e7 a second), which run out alike on every machine. The
    default is in proportion to the code's length, and `math.inf` leaves it to the deadline.
    """
    code = fingerprints.without_checks(code)
    kept = Collection(code, count, max_weight)
    search(code, kept, deadline, effort)
    return kept.lightest()
