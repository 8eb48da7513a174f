"""Sorts tallies into curves of error rate against p."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from qcsearch.codes.options import LISTED_OPTIONS, OPTIONS
from qcsearch.error_rates.estimation.figure import Estimate
from qcsearch.error_rates.results.results_file import longer_run
from qcsearch.error_rates.results.tally import Tally, decoder_of

Point = Tally | Estimate
Curves = dict[int, list[Point]]
"""For each K, the points in order along the axis."""

# The first traits, which a figure's title gives if all its curves share them.
_HEADLINE = 3
# These follow from the settings. A catalog keeps fewer of them than a result file.
_DERIVED = ("physical_qubits", "rate", "ebits", "hashing_bound", "erasure_bound")
_DECODERS = {"list": "list decoder", "bp-osd": "BP-OSD"}
_NUMBERS = [
    name for name in ("p", *OPTIONS) if name not in ("scatter", "algorithm", *LISTED_OPTIONS)
]


def axis_of(points: Sequence[Point]) -> str:
    """What the curves run along: `erasure` if that has more values than `p`, or p is always 0."""
    levels, erasures = (
        {each.metadata.get(name, 0) for each in points} for name in ("p", "erasure")
    )
    return "erasure" if len(erasures - {0}) >= len(levels) + (levels != {0}) else "p"


def _traits(tally: Point, axis: str) -> tuple[str, ...]:
    """Everything but K, the axis and the random seed, in words."""
    get = tally.metadata.get
    outer, inner, fixed = get("outer"), get("inner"), get("interleaver_seed")
    partner = "alone" if inner is None else "with itself" if inner == outer else f"with {inner}"
    patience = get("patience", 1)
    drawn = "fresh interleavers" if fixed is None else f"interleaver {fixed}"
    if get("tail_biting"):
        partner = "tail-biting"
    settings = (
        _DECODERS.get(decoder_of(tally.metadata), f"{get('messages')} messages"),
        f"{get('channel')} channel",
        f"{'at most ' if get('early_stop') else ''}{get('max_iterations')} iterations",
        f"patience {patience}",
        f"padding {get('padding')}",
        "own interleaver" if get("interleaver") else drawn,
        "scattered" if get("scatter") else "not scattered",
        *(f"{name.replace('_', ' ')} {get(name, 0)}" for name in _NUMBERS if name != axis),
    )
    return str(get("code") or f"{outer} {partner}"), *settings


def _differing(traits: list[tuple[str, ...]]) -> list[bool]:
    return [len(set(column)) > 1 for column in zip(*traits, strict=True)]


def _longest_runs(tallies: Iterable[Tally]) -> list[Tally]:
    """Tallies with the same settings and random seed hold the same shots, so one is kept."""
    longest: dict[object, Tally] = {}
    for index, tally in enumerate(tally for tally in tallies if tally.shots):
        settings = (item for item in tally.metadata.items() if item[0] not in _DERIVED)
        key = repr(sorted(settings)) if "rng_seed" in tally.metadata else index
        longest[key] = longer_run(longest.get(key, tally), tally)
    return list(longest.values())


def group_curves(
    tallies: Iterable[Tally], estimates: Iterable[Estimate] = (), axis: str = "p"
) -> tuple[str, dict[str, Curves]]:
    """What all points share, and the curves of each code and decoder under what sets it apart.

    Runs that differ only in their random seed are added up. Of such estimates, the one from the
    most shots is kept.
    """
    totals: dict[tuple[tuple[str, ...], str], dict[tuple[int, float, bool], Point]]
    totals = defaultdict(dict)
    given: list[Point] = [*_longest_runs(tallies), *sorted(estimates, key=lambda each: each.shots)]
    for point in given:
        about = point.metadata
        digests = str([about.get(name) for name in ("outer_seed", "inner_seed", *LISTED_OPTIONS)])
        points = totals[_traits(point, axis), digests]
        known = points.get(at := (about["qubits"], about.get(axis, 0), isinstance(point, Tally)))
        points[at] = (
            known + point if isinstance(known, Tally) and isinstance(point, Tally) else point
        )
    every = [traits for traits, _ in totals]
    differs = _differing(every)
    named = {t.metadata.get("code") for points in totals.values() for t in points.values()}
    families: dict[str, Curves] = {}
    for (traits, _), points in totals.items():
        # A stored code's name stands for its settings, but for those that differ under that name.
        rivals = [other for other in every if traits[0] not in named or other[0] == traits[0]]
        shown = differs[:_HEADLINE] + _differing(rivals)[_HEADLINE:]
        name = ", ".join(trait for trait, apart in zip(traits, shown, strict=True) if apart)
        while name in families:
            name += " (another code of this name)"
        families[name] = {}
        for (qubits, _, _), tally in sorted(points.items(), key=lambda item: item[0]):
            families[name].setdefault(qubits, []).append(tally)
    shared = (every[0][index] for index, apart in enumerate(differs[:_HEADLINE]) if not apart)
    return ", ".join(shared), families
