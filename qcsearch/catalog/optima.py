"""Sets seeds beside what exhaustive searches have proved of their shapes."""

import functools
from collections.abc import Iterable, Sequence

from qcsearch.catalog.model import Entry
from qcsearch.catalog.shipped import shipped_entries


def lightest(entry: Entry) -> tuple[int, int] | None:
    """The free distance and its number of paths, if both are known."""
    bound = entry.free_distance
    if bound is None or bound.timed_out or len(entry.spectrum or ()) <= bound.upper:
        return None
    return bound.upper, (entry.spectrum or [])[bound.upper]


@functools.cache
def _shipped_optima() -> list[Entry]:
    return [entry for entry in shipped_entries().values() if entry.optimal]


def optimum_of(entry: Entry, others: Iterable[Entry] = ()) -> Entry | None:
    """An entry that is proved best among all seeds of this one's shape, here or shipped."""
    for rival in (*_shipped_optima(), entry, *others):
        claim = rival.optimal
        whole = claim and claim.among == "general" and claim.free_distance and claim.paths
        if whole and rival.shape == entry.shape and lightest(rival):
            return rival
    return None


def standing(entry: Entry, others: Iterable[Entry] = ()) -> str:
    """`optimal`, `optimal d*` if others have fewer paths, `optimal among FAMILY`, or nothing."""
    best = optimum_of(entry, others)
    own, proved = lightest(entry), best and lightest(best)
    if own and proved and own[0] == proved[0]:
        return "optimal" if own == proved else "optimal d*"
    claim = entry.optimal
    return f"optimal among {claim.among}" if claim and claim.among != "general" else ""


def optimum_sentence(entry: Entry, others: Sequence[Entry] = ()) -> str:
    """How a seed stands to the proved optimum of its shape, or nothing if none is known."""
    best = optimum_of(entry, others)
    if best is None or not lightest(entry):
        return ""
    known = "{} (x{})".format(*lightest(best) or ())
    verb = {"optimal": "reaches", "optimal d*": "has the free distance of"}.get(
        standing(entry, others), "is short of"
    )
    return f"{entry.name} {verb} the proved optimum of {entry.shape}, which is {known}."
