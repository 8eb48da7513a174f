"""The light paths of both stages of a code, placed along its interleaver."""

import numpy as np

from qcdecoder import Block
from qcdecoder.block import Stage
from qcsearch.codes.finite import Code
from qcsearch.codes.interleaver import Interleaver
from qcsearch.codes.paths.block_paths import ANY_INPUTS
from qcsearch.codes.paths.stage_paths import stage_paths
from qcsearch.codes.paths.words import Words
from qcsearch.codes.turbo import TurboCode
from qcsearch.distance.finite.fingerprints import stage_classes
from qcsearch.distance.finite.matching import Graph, Menu, Workspace, fill_menu, grow, price
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import Deadline

# How many paths of each kind are listed for each interleaved qubit.
_OUTER_QUOTAS = {0: 10, ANY_INPUTS: 40}
_INNER_QUOTAS = {1: 6, 2: 40, 3: 40, 4: 14}
_PRICING_ROUNDS = 6
_INNER_STABILIZERS = {0: 6}
_STABILIZER_WEIGHT = 12
_STABILIZER_EFFORT = 2_000_000


class PathGraph:
    """The outer paths come first. A convolutional code's inner stage is a bare wire."""

    def __init__(self, code: Code, deadline: Deadline) -> None:
        outer, size = code.stages[0], code.stages[0].length
        if isinstance(code, TurboCode):
            inner, mixing = code.stages[1], code.interleaver
        else:
            inner = Stage((Block(1, 1, 0, (2, 1), size, padding=0),))
            mixing = Interleaver(np.arange(size), np.zeros(size, dtype=np.uint8))
        self._inner, permutation = inner, mixing.permutation
        sent = stage_paths(outer, _OUTER_QUOTAS, deadline, as_outer=True, thorough=True)[1].all()
        inputs, self._outputs = stage_paths(
            inner, _INNER_QUOTAS, deadline, as_outer=False, thorough=True
        )
        taken, self._outer_paths = inputs.all(), len(sent)
        weights = self._outputs.patterns.weights[self._outputs.pattern]
        self.graph = Graph(
            np.concatenate([sent.starts[:-1], sent.starts[-1] + taken.starts]),
            np.concatenate([2 * mixing._letters()[sent.letters], 2 * taken.letters + 1]),
            np.concatenate([np.zeros(len(sent)), weights]).astype(np.int16),
            np.concatenate([sent.images(stage_classes(outer)), np.zeros(len(taken), np.int64)]),
            np.tile(np.column_stack([permutation, np.arange(size)]), 4).astype(np.int32).ravel(),
        )
        counts = np.bincount(self.graph.needs, minlength=8 * size)
        self._menu_starts = np.concatenate([[0], np.cumsum(counts)])

    def menu(self, cap: int) -> tuple[Menu, Array]:
        """The menu for a cap on forecasts, and each path's total as a root."""
        graph = self.graph
        forecasts = np.full(graph.places.size, cap, dtype=np.int16)
        totals = np.zeros_like(graph.weights)
        for _ in range(_PRICING_ROUNDS):
            before = forecasts.copy()
            price(graph, forecasts, totals)
            if np.array_equal(before, forecasts):
                break
        else:
            price(graph, forecasts.copy(), totals)
        menu = Menu(
            self._menu_starts,
            np.zeros_like(graph.needs),
            np.zeros(graph.needs.size, dtype=np.int8),
            np.zeros_like(graph.places),
            forecasts,
        )
        fill_menu(graph, menu, np.argsort(totals, kind="stable"), totals, menu.starts.copy())
        return menu, totals

    def operators(self, rows: Array) -> Words:
        """The physical errors of the rows that `grow` wrote."""
        owners, columns = np.nonzero(rows >= self._outer_paths)
        outputs = self._outputs.take(rows[owners, columns] - self._outer_paths)
        return outputs.products(owners, len(rows))

    def around_stabilizers(self, deadline: Deadline) -> Words:
        """The inner stage's light stabilizers, and light words that hold one of the outer's."""
        found = [stage_paths(self._inner, _INNER_STABILIZERS, deadline, as_outer=False)[1].all()]
        if deadline.passed:
            return found[0]
        menu, totals = self.menu(_STABILIZER_WEIGHT)
        outer = slice(self._outer_paths)
        roots = np.flatnonzero(
            (self.graph.classes == 0)[outer] & (totals < _STABILIZER_WEIGHT)[outer]
        )
        # Each root passes for a class of its own, so that its lightest word is reported.
        classes = np.zeros_like(self.graph.classes)
        classes[roots] = np.random.default_rng(0).integers(1, 1 << 62, len(roots))
        graph, space = self.graph._replace(classes=classes), Workspace.of(self.graph)
        roots, limits = roots[np.argsort(totals[roots], kind="stable")], (_STABILIZER_WEIGHT,) * 2
        count = grow(graph, menu, space, roots, *limits, _STABILIZER_EFFORT)[2]
        return Words.joined([*found, self.operators(space.found[:count])])
