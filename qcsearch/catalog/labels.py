"""Says which entries of a catalog are best for what, among those of one shape, ebits included.

`outer` has the smallest F, and `inner` the smallest F1. `balanced` is on the Pareto front of both.
`wer` has the lowest measured rate with itself, under the conditions that most entries share.
Recursive seeds have no F1 at all, and rank by their lightest paths of logical weight 2.
"""

import math
from collections import defaultdict

from qcsearch.catalog.model import Entry, Simulation, StoredBound
from qcsearch.catalog.simulations import conditions, with_itself
from qcsearch.distance.pareto import RANKED_TERMS, pareto_front


def _rank(bound: StoredBound, spectrum: list[int] | None, counted: bool) -> tuple[float, ...]:
    """Among rivals with spectra, a seed without one is known only to be as good as its bound."""
    if not counted:
        return -bound.upper, -bound.lower
    terms = (spectrum or [])[bound.upper : bound.upper + RANKED_TERMS]
    uncounted = [math.inf] * (RANKED_TERMS - len(terms))
    return -(bound.upper if spectrum else bound.lower), *terms, *uncounted


def _inner_rank(entry: Entry, d1: StoredBound, counted: bool) -> tuple[float, ...]:
    if d1.infinite:
        return -d1.upper, -(entry.d2 or 0), entry.d2_paths or 0
    return _rank(d1, entry.spectrum_one, counted)


def _lowest_wer(entries: list[Entry]) -> set[str]:
    tables: dict[tuple[object, ...], dict[str, Simulation]] = defaultdict(dict)
    for entry in entries:
        for simulation in sorted(with_itself(entry), key=lambda simulation: simulation.shots):
            tables[conditions(simulation)][entry.name] = simulation
    table: dict[str, Simulation] = max(tables.values(), key=len, default={})
    rates = {name: simulation.errors / simulation.shots for name, simulation in table.items()}
    lowest = min(rates.values(), default=1)
    return {name for name, rate in rates.items() if rate == lowest < 1}


def best_for(entries: list[Entry]) -> dict[str, list[str]]:
    shapes = defaultdict(list)
    for entry in entries:
        shapes[entry.shape].append(entry)
    labels: dict[str, list[str]] = {entry.name: [] for entry in entries}
    for rivals in shapes.values():
        counted = any(entry.spectrum or entry.spectrum_one for entry in rivals)
        ranks = {
            entry.name: (
                _rank(entry.free_distance, entry.spectrum, counted),
                _inner_rank(entry, entry.d1, counted),
            )
            for entry in rivals
            if entry.free_distance and entry.d1
        }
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
