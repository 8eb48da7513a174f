"""Merges new entries into a catalog. Nothing that was there is lost, and its order is kept."""

import math
from collections.abc import Container, Sequence

from qcsearch.catalog.labels import relabel
from qcsearch.catalog.model import (
    Catalog,
    Entry,
    Pair,
    Simulation,
    StoredBound,
    StoredCode,
)
from qcsearch.catalog.simulations import settings
from qcsearch.catalog.stored_distances import narrowed
from qcsearch.codes.options import options_of

# An entry that a search saved on its way has this key in `found`, with a token of that search.
PROVISIONAL = "provisional"

Named = Entry | Pair | StoredCode


class StoredNames(dict[str, str]):
    """The name under which each added entry stands, and in `codes` that of each added code."""

    def __init__(self) -> None:
        super().__init__()
        self.codes: dict[str, str] = {}


def _same_seed(old: Entry, new: Entry) -> bool:
    return old.inline == new.inline


def _equivalent(old: Entry, new: Entry) -> bool:
    """Equal spectra make a find by distance redundant, unless it decodes well or is cheaper."""
    return (
        new.found.get("objective") in ("balanced", "outer", "inner")
        and PROVISIONAL not in old.found
        and new.found.get("strategy") != "exhaustive"
        and ("max_gates" not in new.found or (old.gates or math.inf) <= (new.gates or 0))
        and None not in (new.spectrum, new.spectrum_one)
        and (old.shape, old.spectrum, old.spectrum_one, old.d2, old.d2_paths)
        == (new.shape, new.spectrum, new.spectrum_one, new.d2, new.d2_paths)
    )


def _free_name(name: str, taken: Container[str]) -> str:
    number, free = 1, name
    while free in taken:
        number += 1
        free = f"{name}-{number}"
    return free


def merged_simulations(old: list[Simulation], new: list[Simulation]) -> list[Simulation]:
    """Two counts of one experiment overlap in their shots, so only the longer one is kept."""
    simulations = list(old)
    for simulation in new:
        twins = (
            i for i, known in enumerate(simulations) if settings(known) == settings(simulation)
        )
        index = next(twins, None)
        if index is None or simulation.rng_seed is None:
            simulations += [] if simulation in simulations else [simulation]
        else:
            simulations[index] = _longer(simulations[index], simulation)
    return simulations


def _longer(old: Simulation, new: Simulation) -> Simulation:
    """With the longer count at each threshold of confidence too."""
    longer = old._updated(new) if new.shots > old.shots else old
    both = sorted([*new.post_selection, *old.post_selection], key=lambda each: each.shots)
    longest = {each.min_confidence: each for each in both}
    selected = [longest[level] for level in sorted(longest)]
    return longer.model_copy(update={"post_selection": selected}) if selected else longer


def _tighter(
    old: StoredBound | None, new: StoredBound | None, *, on_tie: bool
) -> StoredBound | None:
    if old is None or new is None:
        return old or new
    if old.infinite or new.infinite:
        return old
    old_gap, new_gap = old.upper - old.lower, new.upper - new.lower
    if new_gap > old_gap or (new_gap == old_gap and not on_tie):
        return old
    return StoredBound(**{**(old.model_extra or {}), **new.to_json()})


def _settle(old: Named, new: Named) -> None:
    """A provisional item takes on the origin of the one that confirms it."""
    if PROVISIONAL in old.found:
        old.found = {key: old.found[key] for key in old.found if key != PROVISIONAL} | new.found


def _retract(catalog: Catalog, token: str) -> None:
    """Drop a search's provisional items, but for those that someone has since added to."""

    def stays(item: Named) -> bool:
        return item.found.get(PROVISIONAL) != token or bool(item.model_extra or item.simulations)

    if catalog.pairs:
        catalog.pairs = list(filter(stays, catalog.pairs))
    if catalog.codes:
        catalog.codes = list(filter(stays, catalog.codes))
    paired = {name for pair in catalog.pairs for name in (pair.outer, pair.inner)}
    catalog.entries = [entry for entry in catalog.entries if stays(entry) or entry.name in paired]


def _claim_names(catalog: Catalog, additions: Catalog) -> None:
    """Rename what a stopped search left under the names that a finished one now brings."""

    def moves(stored: Sequence[Named], added: Sequence[Named]) -> dict[str, str]:
        wanted = {item.name for item in added if PROVISIONAL not in item.found}
        taken, moved = wanted | {item.name for item in stored}, {}
        for item in stored:
            if PROVISIONAL in item.found and item.name in wanted:
                moved[item.name] = _free_name(f"{item.name}-{PROVISIONAL}", taken)
                item.name = moved[item.name]
        return moved

    renamed = moves(catalog.entries, additions.entries)
    moves(catalog.pairs, additions.pairs)
    moves(catalog.codes, additions.codes)
    # A provisional item that is now confirmed takes the name that it is confirmed under.
    taken = {entry.name for entry in catalog.entries}
    former = {new: old for old, new in renamed.items()}
    for new in additions.entries:
        for old in catalog.entries:
            confirmed = PROVISIONAL in old.found and PROVISIONAL not in new.found
            if confirmed and _same_seed(old, new) and new.name not in taken:
                renamed[former.get(old.name, old.name)] = old.name = new.name
    for pair in catalog.pairs:
        pair.outer, pair.inner = (renamed.get(name, name) for name in (pair.outer, pair.inner))


def _absorb(old: Entry, new: Entry) -> None:
    settled = PROVISIONAL in old.found
    old.free_distance = _tighter(old.free_distance, new.free_distance, on_tie=settled)
    old.d1 = _tighter(old.d1, new.d1, on_tie=settled)
    # A stored spectrum keeps its length, unless it is missing or a search had to cut it short.
    for field in ("spectrum", "spectrum_one"):
        counts, more = getattr(old, field), getattr(new, field)
        if more and (not counts or (settled and len(more) > len(counts))):
            setattr(old, field, more)
    old.simulations = merged_simulations(old.simulations, new.simulations)
    # A claim among all seeds holds within a family too.
    if new.optimal and (not old.optimal or new.optimal.among == "general"):
        old.optimal = new.optimal
    old._take_cheaper(new)
    _settle(old, new)
    old._adopt_extras(new)


def merge_into(catalog: Catalog, additions: Catalog, *, retract: str | None = None) -> StoredNames:
    """Merge in place, and return the name under which each added entry now stands.

    `retract` is a search's token: its provisional entries make way for the additions, and those
    of other searches give up their names to final ones.
    """
    if retract is not None:
        _retract(catalog, retract)
        _claim_names(catalog, additions)
    catalog._adopt_extras(additions)
    names = StoredNames()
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
    for code in additions.codes:
        names.codes[code.name] = _merge_code(catalog, code)
    relabel(catalog.entries)
    catalog.version = catalog._least_version()
    return names


def _confirm(old: Pair | StoredCode, new: Pair | StoredCode, taken: Container[str]) -> None:
    if PROVISIONAL in old.found and PROVISIONAL not in new.found and new.name not in taken:
        old.name = new.name
    old.simulations = merged_simulations(old.simulations, new.simulations)
    _settle(old, new)
    old._adopt_extras(new)


def _recipe(code: StoredCode) -> tuple[object, ...]:
    stages = ([(p.seed, p.share) for p in stage or ()] for stage in (code.outer, code.inner))
    sizes = code.qubits, code.padding, code.interleaver_seed
    return *stages, *sizes, options_of(code), code.decoder, code.checksum


def _merge_code(catalog: Catalog, new: StoredCode) -> str:
    """One recipe with other decoder settings is another code, so that neither is lost."""
    taken = {code.name for code in catalog.codes}
    for old in catalog.codes:
        if _recipe(old) == _recipe(new):
            _confirm(old, new, taken)
            old._take_cheaper(new)
            if new.distance:
                old.distance = narrowed(old.distance, new.distance)
            return old.name
    name = _free_name(new.name, taken)
    catalog.codes = [*catalog.codes, new.model_copy(update={"name": name}, deep=True)]
    return name


def _merge_pair(catalog: Catalog, new: Pair, outer: str, inner: str) -> None:
    taken = {pair.name for pair in catalog.pairs}
    for old in catalog.pairs:
        if (old.outer, old.inner) == (outer, inner):
            _confirm(old, new, taken)
            return
    name = _free_name(new.name, taken)
    added = new.model_copy(update={"name": name, "outer": outer, "inner": inner}, deep=True)
    catalog.pairs = [*catalog.pairs, added]
