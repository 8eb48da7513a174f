"""Says which entries of a catalog are best for what, among those of one shape, ebits included.

`outer` has the smallest F, and `inner` the smallest F1. `balanced` is on the Pareto front of both.
`wer` has the lowest measured rate with itself, under the conditions that most entries share.
Recursive seeds have no F1 at all, and rank by their lightest paths of logical weight 2.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

from qcsearch.catalog.model import Entry, Simulation, StoredBound
from qcsearch.catalog.simulations import conditions, with_itself
from qcsearch.distance.pareto import RANKED_TERMS, pareto_front

WER, FREE_DISTANCE, D1, PRODUCT = "WER", "d*", "d1", "d* x d1"

Rank = tuple[float, ...]


def _rank(bound: StoredBound, spectrum: list[int] | None, counted: bool) -> Rank:
    """Among rivals with spectra, a seed without one is known only to be as good as its bound."""
    if not counted:
        return -bound.upper, -bound.lower
    terms = (spectrum or [])[bound.upper : bound.upper + RANKED_TERMS]
    uncounted = [math.inf] * (RANKED_TERMS - len(terms))
    return -(bound.upper if spectrum else bound.lower), *terms, *uncounted


def _inner_rank(entry: Entry, d1: StoredBound, counted: bool) -> Rank:
    if d1.infinite:
        return -d1.upper, -(entry.d2 or 0), entry.d2_paths or 0
    return _rank(d1, entry.spectrum_one, counted)


def _lowest_wer(entries: Sequence[Entry]) -> set[str]:
    tables: dict[tuple[object, ...], dict[str, Simulation]] = defaultdict(dict)
    for entry in entries:
        for simulation in sorted(with_itself(entry), key=lambda simulation: simulation.shots):
            tables[conditions(simulation)][entry.name] = simulation
    table: dict[str, Simulation] = max(tables.values(), key=len, default={})
    rates = {name: simulation.errors / simulation.shots for name, simulation in table.items()}
    lowest = min(rates.values(), default=1)
    return {name for name, rate in rates.items() if rate == lowest < 1}


def _ranks(rivals: Sequence[Entry]) -> list[tuple[Entry, tuple[Rank, Rank]]]:
    counted = any(entry.spectrum or entry.spectrum_one for entry in rivals)
    return [
        (each, (_rank(free, each.spectrum, counted), _inner_rank(each, each.d1, counted)))
        for each in rivals
        if (free := each.free_distance) and each.d1
    ]


def leaders(rivals: Sequence[Entry]) -> dict[str, Entry]:
    """The one entry of a shape that is best by each figure: the first, where several tie.

    Tables show these in place of the labels, whose words `outer` and `inner` suggest a pair.
    """
    lowest = _lowest_wer(rivals)
    best = {WER: next(entry for entry in rivals if entry.name in lowest)} if lowest else {}
    if ranks := _ranks(rivals):
        best[FREE_DISTANCE] = min(ranks, key=lambda each: each[1][0])[0]
        best[D1] = min(ranks, key=lambda each: each[1][1])[0]
        best[PRODUCT] = max(ranks, key=lambda each: each[1][0][0] * each[1][1][0])[0]
    return best


def best_for(entries: list[Entry]) -> dict[str, list[str]]:
    shapes = defaultdict(list)
    for entry in entries:
        shapes[entry.shape].append(entry)
    labels: dict[str, list[str]] = {entry.name: [] for entry in entries}
    for rivals in shapes.values():
        ranks = {entry.name: rank for entry, rank in _ranks(rivals)}
        front = pareto_front(ranks.values())
        for name, rank in ranks.items():
            holds = rank[0] == front[0][0], rank[1] == front[-1][1], rank in front
            labels[name] = [
                n for n, h in zip(("outer", "inner", "balanced"), holds, strict=True) if h
            ]
        for name in _lowest_wer(rivals):
            labels[name].append("wer")
    return labels


def relabel(entries: list[Entry]) -> None:
    labels = best_for(entries)
    for entry in entries:
        entry.best_for = labels[entry.name]
