"""The tables that more than one command prints."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from qcsearch.cli.terminal import print_table, say
from qcsearch.codes.options import noise_text

if TYPE_CHECKING:
    from qcsearch.catalog.model import Entry, Pair, StoredBound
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


def print_entries(entries: Iterable["Entry"], *, with_wer: bool = True) -> None:
    from qcsearch.catalog.merging import PROVISIONAL
    from qcsearch.catalog.optima import standing

    rows, entries = [], list(entries)
    for entry in entries:
        free, d1 = entry.free_distance, entry.d1
        notes = ["catastrophic"] * entry.catastrophic + entry.best_for
        if proved := standing(entry, entries):
            notes.append(f"({proved})")
        if "supersedes" in entry.found:
            notes.append(f"(beats {entry.found['supersedes']})")
        notes += ["(provisional)"] * (PROVISIONAL in entry.found)
        if str(entry.found.get("source")).startswith("arXiv:"):
            notes.append(f"({entry.found.get('authors', 'published')})")
        elif entry.found.get("objective") == "wer" and "wer" not in notes:
            notes.append("(chosen by WER)")
        rows.append(
            [
                entry.name,
                f"{entry.n},{entry.k},{entry.m}" + _counted_ebits(entry.ebits),
                _distance(free, entry.spectrum),
                _distance(d1, entry.spectrum_one)
                + (f", d2 {entry.d2} (x{entry.d2_paths})" if entry.d2 else ""),
                _product(free, d1) if free and d1 else "-",
                " ".join(notes),
                _latest_wer(entry) if with_wer and entry.simulations else "",
            ]
        )
    columns = ["name", "n,k,m", "free distance", "d1", "d* x d1", "best for", "WER with itself"]
    shown = len(columns) - (not any(row[-1] for row in rows))
    print_table(columns[:shown], (row[:shown] for row in rows))


def _latest_wer(entry: "Entry") -> str:
    from qcsearch.catalog.simulations import headline, to_tally

    simulation = headline(entry)
    return (
        f"{to_tally(simulation)} at K={simulation.qubits}, {noise_text(vars(simulation))}"
        if simulation
        else ""
    )


def print_standings(standings: Sequence["Standing"]) -> None:
    starts = [index for index, standing in enumerate(standings) if standing.rank == 1]
    for start, end in zip(starts, [*starts[1:], len(standings)], strict=False):
        group, settings = standings[start:end], standings[start].tally.metadata
        ranks = {standing.name: standing.rank for standing in group}
        say("")
        say(
            f"Ranked by WER at K={settings['qubits']}, {noise_text(settings)} "
            f"({settings['channel']}), {settings['messages']} messages, "
            f"at most {settings['max_iterations']} iterations"
        )
        if "ebits" in settings:
            say(
                f"Only codes of one ebit rate: the first consumes {settings['ebits']:,} a word, "
                f"with a hashing bound of p = {settings['hashing_bound']:.3f}"
            )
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
