"""Merges new entries into a catalog. Nothing that was there is lost, and its order is kept."""

from collections.abc import Container

from qcsearch.catalog.labels import relabel
from qcsearch.catalog.model import Catalog, Entry, Pair, Simulation, StoredBound
from qcsearch.catalog.simulations import settings

# An entry that a search saved on its way has this key in `found`, with a token of that search.
PROVISIONAL = "provisional"


def _same_seed(old: Entry, new: Entry) -> bool:
    return (old.n, old.k, old.m, old.rows) == (new.n, new.k, new.m, new.rows)


def _equivalent(old: Entry, new: Entry) -> bool:
    """Equal spectra make a find by distance redundant, but not a seed chosen for its decoding."""
    return (
        new.found.get("objective") in ("balanced", "outer", "inner")
        and PROVISIONAL not in old.found
        and new.spectrum is not None
        and (old.n, old.k, old.m, old.spectrum, old.spectrum_one)
        == (new.n, new.k, new.m, new.spectrum, new.spectrum_one)
    )


def _free_name(name: str, taken: Container[str]) -> str:
    number, free = 1, name
    while free in taken:
        number += 1
        free = f"{name}-{number}"
    return free


def merged_simulations(old: list[Simulation], new: list[Simulation]) -> list[Simulation]:
    """Two records of one experiment overlap in their shots, so only the longer one is kept."""
    records = list(old)
    for record in new:
        twins = (i for i, known in enumerate(records) if settings(known) == settings(record))
        index = next(twins, None)
        if index is None or record.rng_seed is None:
            records += [] if record in records else [record]
        elif record.shots > records[index].shots:
            records[index] = records[index].model_copy(update=record.to_json())
    return records


def _tighter(
    old: StoredBound | None, new: StoredBound | None, *, on_tie: bool
) -> StoredBound | None:
    if old is None or new is None:
        return old or new
    old_gap, new_gap = old.upper - old.lower, new.upper - new.lower
    if new_gap > old_gap or (new_gap == old_gap and not on_tie):
        return old
    return StoredBound(**{**(old.model_extra or {}), **new.to_json()})


def _settle(old: Entry | Pair, new: Entry | Pair) -> None:
    """A provisional record takes on the origin of the one that confirms it."""
    if PROVISIONAL in old.found:
        old.found = {key: old.found[key] for key in old.found if key != PROVISIONAL} | new.found


def _retract(catalog: Catalog, token: str) -> None:
    """Drop a search's provisional records, but for those that someone has since added to."""

    def stays(record: Entry | Pair) -> bool:
        return record.found.get(PROVISIONAL) != token or bool(
            record.model_extra or record.simulations
        )

    if catalog.pairs:
        catalog.pairs = list(filter(stays, catalog.pairs))
    paired = {name for pair in catalog.pairs for name in (pair.outer, pair.inner)}
    catalog.entries = [entry for entry in catalog.entries if stays(entry) or entry.name in paired]


def _absorb(old: Entry, new: Entry) -> None:
    settled = PROVISIONAL in old.found
    old.free_distance = _tighter(old.free_distance, new.free_distance, on_tie=settled)
    old.d1 = _tighter(old.d1, new.d1, on_tie=settled)
    old.simulations = merged_simulations(old.simulations, new.simulations)
    _settle(old, new)
    old._adopt_extras(new)


def merge_into(
    catalog: Catalog, additions: Catalog, *, retract: str | None = None
) -> dict[str, str]:
    """Merge in place, and return the name under which each added entry now stands.

    `retract` is a search's token: its provisional entries make way for the additions.
    """
    if retract is not None:
        _retract(catalog, retract)
    catalog._adopt_extras(additions)
    names = {}
    for new in additions.entries:
        old = next((entry for entry in catalog.entries if _same_seed(entry, new)), None)
        if old is not None:
            _absorb(old, new)
        else:
            old = next((entry for entry in catalog.entries if _equivalent(entry, new)), None)
        if old is None:
            name = _free_name(new.name, {entry.name for entry in catalog.entries})
            catalog.entries.append(old := new.model_copy(update={"name": name}, deep=True))
        names[new.name] = old.name
    for pair in additions.pairs:
        _merge_pair(catalog, pair, names[pair.outer], names[pair.inner])
    relabel(catalog.entries)
    return names


def _merge_pair(catalog: Catalog, new: Pair, outer: str, inner: str) -> None:
    for old in catalog.pairs:
        if (old.outer, old.inner) == (outer, inner):
            old.simulations = merged_simulations(old.simulations, new.simulations)
            _settle(old, new)
            old._adopt_extras(new)
            return
    name = _free_name(new.name, {pair.name for pair in catalog.pairs})
    added = new.model_copy(update={"name": name, "outer": outer, "inner": inner}, deep=True)
    catalog.pairs = [*catalog.pairs, added]
