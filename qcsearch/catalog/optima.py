"""Sets seeds beside what exhaustive searches have proved of their shapes.

Proved is only what the shipped catalogs hold, and what this process has searched to the end.
Anything else that a file calls optimal is a claim.
"""

import functools
from collections.abc import Iterable, Sequence

from qcsearch.catalog.model import Entry, Optimum
from qcsearch.catalog.shipped import shipped_entries
from qcsearch.seeds.closed_paths import minimal_basis
from qcsearch.seeds.generators.encoders import least_encoder
from qcsearch.seeds.generators.families import in_family
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape
from qcsearch.support.errors import InputError

Lightest = tuple[int, int]

_searched: dict[tuple[Shape, str], Lightest] = {}


def lightest(entry: Entry) -> Lightest | None:
    """The free distance and its number of paths, if both are known."""
    bound = entry.free_distance
    if bound is None or bound.timed_out or len(entry.spectrum or ()) <= bound.upper:
        return None
    return bound.upper, (entry.spectrum or [])[bound.upper]


def claim_of(entry: Entry) -> Optimum | None:
    claim = entry.optimal
    return claim if claim and (claim.free_distance or claim.paths) else None


def beats(rival: Lightest, own: Lightest, claim: Optimum) -> bool:
    """Whether a seed with the figures of `rival` would make the claim false."""
    if rival[0] == own[0]:
        return claim.paths and rival[1] < own[1]
    return claim.free_distance and rival[0] > own[0]


@functools.cache
def _shipped() -> list[Entry]:
    return list(shipped_entries().values())


def record_optimum(shape: Shape, family: str, best: Lightest) -> None:
    """For a search that has just tried every code."""
    _searched[shape, family] = best


def proved_optimum(shape: Shape, family: str = "general") -> Lightest | None:
    for entry in _shipped():
        claim = entry.optimal
        whole = claim and claim.among == family and claim.free_distance and claim.paths
        if whole and entry.shape == shape:
            return lightest(entry)
    return _searched.get((shape, family))


@functools.lru_cache(maxsize=512)
def _least_memory(seed: Seed) -> int:
    return least_encoder(minimal_basis(seed), seed.n).m


def _competes(rival: Entry, shape: Shape, family: str) -> bool:
    """Whether its code is one of this shape, if need be with idle ancillas or idle memory."""
    if rival.ebits or shape.ebits or rival.k != shape.k or rival.n > shape.n:
        return False
    try:
        seed = rival.seed
        fits = rival.m <= shape.m or _least_memory(seed) <= shape.m
        return fits and in_family(seed, family)
    except InputError:
        return False


def refutation(entry: Entry, others: Iterable[Entry] = ()) -> str:
    """Why an entry's claim is false, if its own rows or any known seed show that it is."""
    claim, own = claim_of(entry), lightest(entry)
    if claim is None:
        return ""
    if own is None:
        return "it has no exact free distance, or no spectrum"
    try:
        if not in_family(entry.seed, claim.among):
            return f"it is no {claim.among} seed"
    except InputError as error:
        return str(error)
    known = ((figures, rival) for rival in (*_shipped(), *others) if (figures := lightest(rival)))
    for figures, rival in sorted(known, key=lambda each: (-each[0][0], each[0][1])):
        if beats(figures, own, claim) and _competes(rival, entry.shape, claim.among):
            return "{} has {} (x{})".format(rival.name, *figures)
    return ""


def _claimant(entry: Entry, others: Sequence[Entry]) -> Entry:
    """The entry, with any claim that a catalog makes of its seed."""
    twins = (each for each in (entry, *others) if each.optimal and each.inline == entry.inline)
    return entry.model_copy(update={"optimal": next(twins, entry).optimal})


def _among(claim: Optimum) -> str:
    return f" among {claim.among}" * (claim.among != "general")


def standing(entry: Entry, others: Iterable[Entry] = ()) -> str:
    """What is proved: `optimal`, `optimal d*` if others have fewer paths, `optimal among FAMILY`.

    Else what a file says: `claimed optimal` or `wrongly called optimal`. Else nothing.
    """
    own, best = lightest(entry), proved_optimum(entry.shape)
    if own and best and own[0] == best[0]:
        return "optimal" if own == best else "optimal d*"
    others = list(others)
    entry = _claimant(entry, others)
    if (claim := claim_of(entry)) is None:
        return ""
    if own and own == proved_optimum(entry.shape, claim.among):
        doubt = "" if _competes(entry, entry.shape, claim.among) else "wrongly called "
    else:
        doubt = "wrongly called " if refutation(entry, others) else "claimed "
    return f"{doubt}optimal{_among(claim)}"


def optimum_sentence(entry: Entry, others: Sequence[Entry] = ()) -> str:
    """How a seed stands to the proved optimum of its shape, and to any claim that is made of it."""
    own, best, sentences = lightest(entry), proved_optimum(entry.shape), []
    if own and best:
        tie = "reaches" if own == best else "has the free distance of"
        sentences.append(
            f"{entry.name} {tie if own[0] == best[0] else 'is short of'} the proved optimum of "
            f"{entry.shape}, which is {best[0]} (x{best[1]})."
        )
    entry = _claimant(entry, others)
    if own and (claim := claim_of(entry)):
        called = f"Its catalog calls it optimal{_among(claim)}"
        if cause := refutation(entry, others):
            sentences.append(f"{called}, but {cause}.")
        elif standing(entry, others).startswith("claimed"):
            sentences.append(f"{called}, which only `verify --full` checks.")
    return " ".join(sentences)
