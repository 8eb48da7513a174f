"""Lays out one contraction, out[o] = sum of a[i] * b[j], for the register-tiled kernel.

The triples (o, i, j) that occur form a linear space over GF(2). Its directions with o = 0 are
summed over. Along directions with j = 0 the factor from b is shared, and along those with i = 0
the factor from a, so up to two of each span a tile of outputs that works like a matrix product.
"""

import functools
from collections.abc import Iterable

from qcdecoder.vectorized.vectors import VECTOR_BYTES

Triple = tuple[int, int, int]

# A layout is a header, then (o, i, j) for each tile, then (i, j) for each term, all in bytes.
TILE_KIND, TILE_COUNT, TERM_COUNT, ROW_OUT, ROW_A, COLUMN_OUT, COLUMN_B = 0, 1, 2, 3, 7, 11, 15
HEADER = 19


def _split(triples: Iterable[Triple], part: int) -> tuple[list[Triple], list[Triple]]:
    """Eliminate on one part: the triples that are independent there, and the rest, cleared."""
    independent: list[Triple] = []
    cleared = []
    for triple in triples:
        for pivot in independent:
            if triple[part] ^ pivot[part] < triple[part]:
                triple = (triple[0] ^ pivot[0], triple[1] ^ pivot[1], triple[2] ^ pivot[2])
        if triple[part]:
            independent.append(triple)
        elif any(triple):
            cleared.append(triple)
    return independent, cleared


def _extend(chosen: list[Triple], candidates: list[Triple], most: int) -> list[Triple]:
    """Candidates, unchanged, whose outputs are independent of those chosen and of each other."""
    added: list[Triple] = []
    for candidate in candidates:
        trial = [*chosen, *added, candidate]
        if len(added) < most and len(_split(trial, 0)[0]) == len(trial):
            added.append(candidate)
    return added


def _offsets(triples: list[Triple], part: int) -> list[int]:
    offsets = [0]
    for triple in triples:
        offsets += [offset ^ triple[part] * VECTOR_BYTES for offset in offsets]
    return offsets


@functools.lru_cache(maxsize=256)
def lay_out(generators: tuple[Triple, ...]) -> tuple[bool, list[int]]:
    """Whether a and b must trade places, so that rows outnumber columns, and the layout."""
    outputs, summed = _split(generators, 0)
    rows = _extend([], _split(generators, 2)[1], 2)
    columns = _extend(rows, _split(generators, 1)[1], 2)
    tiles = _split(rows + columns + outputs, 0)[0][len(rows) + len(columns) :]
    terms, only_b = _split(summed, 1)
    terms += _split(only_b, 2)[0]
    swapped = len(columns) > len(rows)
    a, b = (2, 1) if swapped else (1, 2)
    if swapped:
        rows, columns = columns, rows
    layout = [10 * 2 ** len(rows) + 2 ** len(columns), 2 ** len(tiles), 2 ** len(terms)]
    for directions, part in ((rows, 0), (rows, a), (columns, 0), (columns, b)):
        layout += [*_offsets(directions, part), 0, 0, 0][:4]
    for directions, parts in ((tiles, (0, a, b)), (terms, (a, b))):
        for group in zip(*(_offsets(directions, part) for part in parts), strict=True):
            layout += group
    return swapped, layout
