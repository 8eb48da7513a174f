"""Kernels that match outer paths with inner paths across the interleaver.

An error has no syndrome when the outputs of some outer paths are just the inputs of some inner
ones. The search starts from one outer path. Each of its letters is a *need*, for an inner path with
that letter. Such a path's other letters need outer paths, and so on until no need is left.

A need is numbered twice its letter, plus 1 if it is for an inner path. A branch is cut when its
weight, plus a forecast for each open need, passes a threshold. The forecast is the weight of the
lightest tree of paths that meets the need, but at most a cap: two needs may instead meet each other
and close a cycle. A high cap thus finds trees, and a low one words with many cycles.
"""

from typing import NamedTuple

import numpy as np

from qcsearch.support.compiling import Array, compiled_leaf

MAX_PATHS = 48
MAX_COST = 127
_UNUSED, _MATCHED = -1, -2


class Graph(NamedTuple):
    """Path i meets `needs[starts[i]:starts[i+1]]`, and each need's twin is the other side's.

    `places` holds each need's position along its own stage, and `classes` each path's fingerprint.
    """

    starts: Array
    needs: Array
    weights: Array
    classes: Array
    places: Array


class Menu(NamedTuple):
    """The paths that meet need i are `paths[starts[i]:starts[i+1]]`, by rising `costs`.

    None of them has a letter farther from it than `reach[i]`.
    """

    starts: Array
    paths: Array
    costs: Array
    reach: Array
    forecasts: Array


@compiled_leaf
def price(graph: Graph, forecasts: Array, totals: Array) -> None:
    """Total each path's weight and the forecasts of what it opens, and lower forecasts to suit."""
    for path in range(graph.weights.size):
        total = graph.weights[path]
        for at in range(graph.starts[path], graph.starts[path + 1]):
            total += forecasts[graph.needs[at] ^ 1]
        totals[path] = total
        for at in range(graph.starts[path], graph.starts[path + 1]):
            need = graph.needs[at]
            forecasts[need] = min(forecasts[need], total - forecasts[need ^ 1])


@compiled_leaf
def fill_menu(graph: Graph, menu: Menu, order: Array, totals: Array, filled: Array) -> None:
    """List the paths in this order, which is that of their totals."""
    for path in order:
        low, high = 1 << 30, 0
        for at in range(graph.starts[path], graph.starts[path + 1]):
            place = graph.places[graph.needs[at]]
            low, high = min(low, place), max(high, place)
        for at in range(graph.starts[path], graph.starts[path + 1]):
            need = graph.needs[at]
            menu.paths[filled[need]] = path
            menu.costs[filled[need]] = min(MAX_COST, totals[path] - menu.forecasts[need ^ 1])
            filled[need] += 1
            place = graph.places[need]
            menu.reach[need] = max(menu.reach[need], place - low, high - place)


class Workspace(NamedTuple):
    """`status` has each position's open need. `seen` remembers classes, with their weights."""

    status: Array
    opened: Array
    stack: Array
    seen: Array
    found: Array

    @classmethod
    def of(cls, graph: Graph) -> "Workspace":
        longest = int(np.diff(graph.starts).max(initial=0))
        return cls(
            np.full(graph.places.size // 8, _UNUSED, dtype=np.int32),
            np.zeros((MAX_PATHS + 1) * longest, dtype=np.int32),
            np.zeros((MAX_PATHS + 1, 9), dtype=np.int64),
            np.zeros((1 << 18, 2), dtype=np.int64),
            np.zeros((1 << 14, MAX_PATHS), dtype=np.int32),
        )


# The columns of the stack. A row is the state before its path is chosen.
_PATH, _NEXT, _END, _SLACK, _TOTAL, _WEIGHT, _CLASS, _OPENED, _OPEN = range(9)


@compiled_leaf
def _next_need(graph: Graph, menu: Menu, space: Workspace, count: int) -> tuple[int, bool]:
    """The open need to meet next, and whether one path might meet another along with it."""
    chosen = -1
    for index in range(count - 1, -1, -1):
        need = space.opened[index]
        if space.status[need >> 3] != need:
            continue
        for other in space.opened[:index]:
            alike = (other ^ need) & 1 == 0 and space.status[other >> 3] == other
            if alike and abs(graph.places[other] - graph.places[need]) <= menu.reach[need]:
                return need, True
        if chosen < 0 or menu.forecasts[need] > menu.forecasts[chosen]:
            chosen = need
    return chosen, False


@compiled_leaf
def _take_back(graph: Graph, status: Array, path: int) -> None:
    for at in range(graph.starts[path], graph.starts[path + 1]):
        need = graph.needs[at]
        status[need >> 3] = need if status[need >> 3] == _MATCHED else _UNUSED


@compiled_leaf
def grow(
    graph: Graph,
    menu: Menu,
    space: Workspace,
    roots: Array,
    threshold: int,
    max_weight: int,
    effort: int,
) -> tuple[int, int, int]:
    """Search from each root until the effort is spent. One root may take all of it, and no more.

    Returns the number of roots searched, the work done, and the number of rows written to
    `space.found`. A row lists the paths of one logical operator, and then -1.
    """
    status, stack, found = space.status, space.stack, space.found
    work = count = searched = 0
    for root in roots:
        if work > effort or 2 * count > len(found):
            break
        searched, depth, give_up = searched + 1, 0, work + effort
        stack[0, _END] = 1
        stack[0, _NEXT] = 0
        while depth >= 0:
            row, work = stack[depth], work + 1
            entry = row[_NEXT]
            spent = entry == row[_END] or work > give_up or count == len(found)
            if spent or (depth > 0 and menu.costs[entry] > row[_SLACK]):
                depth -= 1
                if depth >= 0:
                    _take_back(graph, status, stack[depth, _PATH])
                continue
            row[_NEXT] += 1
            path = menu.paths[entry] if depth else root
            weight = row[_WEIGHT] + graph.weights[path]
            # A word is found from the first of its logical outer paths.
            if weight > max_weight or (path < root and graph.classes[path] != 0):
                continue
            total, still_open = row[_TOTAL] + graph.weights[path], row[_OPEN]
            for at in range(graph.starts[path], graph.starts[path + 1]):
                need = graph.needs[at]
                if status[need >> 3] == need:
                    total, still_open = total - menu.forecasts[need], still_open - 1
                elif status[need >> 3] == _UNUSED:
                    total, still_open = total + menu.forecasts[need ^ 1], still_open + 1
                else:
                    still_open = -1
                    break
            row[_PATH], logical = path, row[_CLASS] ^ graph.classes[path]
            if still_open == 0 and logical != 0:
                seen = space.seen[logical & len(space.seen) - 1]
                if seen[0] != logical or weight < seen[1]:
                    seen[0], seen[1] = logical, weight
                    for level in range(MAX_PATHS):
                        found[count, level] = stack[level, _PATH] if level <= depth else -1
                    count += 1
            if still_open <= 0 or total > threshold or depth + 1 == MAX_PATHS:
                continue
            opened = row[_OPENED]
            for at in range(graph.starts[path], graph.starts[path + 1]):
                need = graph.needs[at]
                if status[need >> 3] == need:
                    status[need >> 3] = _MATCHED
                else:
                    status[need >> 3] = space.opened[opened] = need ^ 1
                    opened += 1
            need, may_close = _next_need(graph, menu, space, opened)
            depth, work = depth + 1, work + 4
            row = stack[depth]
            row[_NEXT], row[_END] = menu.starts[need], menu.starts[need + 1]
            row[_SLACK] = MAX_COST if may_close else threshold - total + menu.forecasts[need]
            row[_TOTAL], row[_WEIGHT], row[_CLASS] = total, weight, logical
            row[_OPENED], row[_OPEN] = opened, still_open
    return searched, work, count
