"""The tables that more than one command prints."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from qcsearch.cli.terminal import print_table, say
from qcsearch.codes.options import noise_text

if TYPE_CHECKING:
    from qcsearch.catalog.model import Entry, Pair, StoredBound
    from qcsearch.search.find import SearchReport
    from qcsearch.search.validation import Standing

WER_COLUMN = "WER [95% interval] (errors of shots)"


def _distance(bound: "StoredBound | None", spectrum: list[int] | None) -> str:
    if bound is None:
        return "-"
    if bound.infinite:
        return "infinite"
    counts = (spectrum or [])[bound.upper : bound.upper + 1]
    return f"{bound}" + "".join(f" (x{count})" for count in counts)


def _counted_ebits(ebits: int) -> str:
    return f" ({ebits} ebit{'s' * (ebits > 1)})" if ebits else ""


def _product(free: "StoredBound", d1: "StoredBound") -> str:
    if d1.infinite:
        return "no bound"
    ends = dict.fromkeys((free.lower * d1.lower, free.upper * d1.upper))
    return "..".join(map(str, ends))


def _gates(entry: "Entry") -> str:
    if entry.gates is None:
        return ""
    return f"{entry.gates}" + f" ({entry.lean_gates})" * (entry.lean_gates is not None)


def _figures(entry: "Entry") -> dict[str, str]:
    d2 = f", d2 {entry.d2} (x{entry.d2_paths})" if entry.d2 else ""
    return {
        "free distance": _distance(entry.free_distance, entry.spectrum),
        "d1": _distance(entry.d1, entry.spectrum_one) + d2,
        "gates (lean)": _gates(entry),
    }


def _leads(entry: "Entry", leaders: Mapping[str, "Entry"]) -> str:
    return ", ".join(figure for figure, leader in leaders.items() if leader is entry)


def _print_filled(rows: Sequence[Mapping[str, object]]) -> None:
    """Columns that are empty in every row are left out."""
    columns = [column for column in rows[0] if any(row.get(column) for row in rows)]
    print_table(columns, ([row.get(column, "") for column in columns] for row in rows))


def print_entries(entries: Iterable["Entry"]) -> None:
    from qcsearch.catalog.labels import leaders
    from qcsearch.catalog.merging import PROVISIONAL
    from qcsearch.catalog.optima import standing

    rows, entries = [], list(entries)
    for entry in entries:
        free, d1 = entry.free_distance, entry.d1
        rivals = [each for each in entries if each.shape == entry.shape]
        notes = ["catastrophic"] * entry.catastrophic + [standing(entry, entries)]
        if "supersedes" in entry.found:
            notes.append(f"beats {entry.found['supersedes']}")
        notes += ["provisional"] * (PROVISIONAL in entry.found)
        if str(entry.found.get("source")).startswith("arXiv:"):
            notes.append(entry.found.get("authors", "published"))
        elif entry.found.get("objective") == "wer":
            notes.append("chosen by WER")
        rows.append(
            {
                "name": entry.name,
                "n,k,m": f"{entry.n},{entry.k},{entry.m}" + _counted_ebits(entry.ebits),
                **_figures(entry),
                "d* x d1": _product(free, d1) if free and d1 else "-",
                "best for": _leads(entry, leaders(rivals)) if len(rivals) > 1 else "",
                "notes": " ".join(f"({note})" for note in notes if note),
                "WER with itself": _latest_wer(entry),
            }
        )
    if rows:
        _print_filled(rows)
    else:
        say("The catalog has no seeds.")


def print_found(report: "SearchReport") -> None:
    """The seeds of `find`, the one to use first, and under them their shipped rivals."""
    from qcsearch.catalog.labels import WER, leaders

    tallies = {each.name: each.tally for each in report.standings}
    best, first = leaders(report.ranking), report.ranking[0]
    rows: list[dict[str, object]] = []
    for entry in filter(None, (*report.ranking, report.published)):
        both = " (as outer and inner)" * (best.get(WER) is entry)
        rows.append(
            {
                "name": entry.name + " (published)" * (entry is report.published),
                **_figures(entry),
                WER_COLUMN: tallies.get(entry.name, ""),
                "best for": _leads(entry, best).replace(WER, WER + both),
            }
        )
    rows += (
        {"name": f"{e.name} (shipped pair)", WER_COLUMN: e.tally} for e in report.shipped_pairs
    )
    say(f"Seeds of shape {first.shape}{_counted_ebits(first.ebits)}. Use the first, {first.name}.")
    for standing in report.standings[:1]:
        _say_conditions("WER is with itself", standing.tally.metadata)
    _print_filled(rows)


def _latest_wer(entry: "Entry") -> str:
    from qcsearch.catalog.simulations import headline, to_tally

    simulation = headline(entry)
    return (
        f"{to_tally(simulation)} at K={simulation.qubits}, {noise_text(vars(simulation))}"
        if simulation
        else ""
    )


def _say_conditions(opening: str, settings: Mapping[str, Any]) -> None:
    say(
        f"{opening} at K={settings['qubits']}, {noise_text(settings)} ({settings['channel']}), "
        f"{settings['messages']} messages, at most {settings['max_iterations']} iterations"
    )
    if "ebits" in settings:
        say(
            f"Only codes of one ebit rate: the first consumes {settings['ebits']:,} a word, "
            f"with a hashing bound of p = {settings['hashing_bound']:.3f}"
        )


def print_standings(standings: Sequence["Standing"]) -> None:
    starts = [index for index, standing in enumerate(standings) if standing.rank == 1]
    for start, end in zip(starts, [*starts[1:], len(standings)], strict=False):
        group, settings = standings[start:end], standings[start].tally.metadata
        ranks = {standing.name: standing.rank for standing in group}
        say("")
        _say_conditions("Ranked by WER", settings)
        print_table(
            ["rank", "name", WER_COLUMN, "interval overlaps ranks"],
            (
                [
                    standing.rank,
                    standing.name + " (published)" * standing.published,
                    standing.tally,
                    " ".join(str(ranks[name]) for name in standing.overlaps) or "none",
                ]
                for standing in group
            ),
        )


def print_bounds(free: "StoredBound", d1: "StoredBound") -> None:
    for name, bound in (("free distance", free), ("d1", d1)):
        if bound.infinite:
            say(f"{name}: infinite (the seed is recursive: no path of logical weight 1 ends)")
            say("turbo distance with itself: d* x d1 sets no bound")
            return
        value = f"between {bound.lower} and {bound.upper}, timed out" if bound.timed_out else bound
        say(f"{name}: {value} ({bound.method}; witness {bound.witness})")
    say(f"turbo distance with itself: at most d* x d1 = {free.upper * d1.upper}")


def print_pairs(pairs: Iterable["Pair"]) -> None:
    from qcsearch.catalog.merging import PROVISIONAL
    from qcsearch.catalog.simulations import to_tally

    rows: list[list[object]] = []
    for pair in pairs:
        results: list[list[object]] = [
            [r.qubits, noise_text(vars(r), ""), to_tally(r)] for r in pair.simulations
        ]
        name = pair.name + " (provisional)" * (PROVISIONAL in pair.found)
        rows += ([name, pair.outer, pair.inner, *result] for result in results or [[]])
    say("")
    print_table(["pair", "outer", "inner", "K", "p", WER_COLUMN], rows)
