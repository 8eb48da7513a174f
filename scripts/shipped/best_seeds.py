"""The searches behind the `best-*` catalogs.

Each search is saved under build/searches as it ends, so a stopped run goes on where it was.
"""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import qcsearch
from qcsearch.catalog.labels import relabel
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.search.sieve.leaders import Rank, spectrum_rank
from qcsearch.search.sieve.packed_paths import TERMS

SAVED = Path(__file__).parents[2] / "build" / "searches"
# Where a larger free distance seemed within reach.
LINEAR_SAMPLES = {(3, 1, 8): 700_000, (3, 1, 9): 500_000, (3, 1, 11): 80_000, (3, 1, 12): 40_000}


class Search(NamedTuple):
    objective: str
    strategy: str
    family: str
    samples: int


def searches(n: int, k: int, m: int) -> Iterator[Search]:
    """Each takes about ten seconds."""
    if n <= 3 and 7 <= m <= 12:
        samples = 3 * 2 ** (24 - k - m)
        yield Search("balanced", "anneal", "general", samples)
        yield Search("inner", "anneal", "general", samples * 2 // 3)
        # At large memory a move keeps few light paths, and independent samples are rejected sooner.
        yield Search("outer", "random", "general", samples * (1 if n - k == 2 else 3))
        if n - k == 2:
            yield Search("outer", "random", "linear", LINEAR_SAMPLES.get((n, k, m), 4 * samples))
    elif n > 3 and 4 <= m <= 6:
        samples = {4: 300_000, 5: 200_000, 6: 150_000}[m]
        for objective in ("balanced", "outer", "inner"):
            yield Search(objective, "anneal", "general", samples)
        if (n - k) % 2 == 0:
            yield Search("outer", "anneal", "linear", samples)
            yield Search("balanced", "anneal", "linear", samples // 2)


def found_by(shape: tuple[int, int, int], search: Search) -> list[Entry]:
    path = SAVED / f"{'-'.join(map(str, (*shape, *search)))}.json"
    if not path.exists():
        SAVED.mkdir(parents=True, exist_ok=True)
        report = qcsearch.find(
            *shape,
            **search._asdict(),
            keep=3 if search.objective == "balanced" else 1,
            solver="trellis",
            wer_seeds=0,
            validate=False,
            rng_seed=2,
            workers=1,
        )
        qcsearch.save_catalog(report.catalog, path)
        best = report.catalog.entries[0]
        print(path.stem, f"({best.free_distance}, {best.d1}), {report.seconds:.0f} s", flush=True)
    return qcsearch.load_catalog(path).entries


def _ranks(entry: Entry) -> tuple[Rank, Rank]:
    return spectrum_rank(entry.spectrum or [], TERMS), spectrum_rank(
        entry.spectrum_one or [], TERMS
    )


# By the suffix of a name, what its seed has least of.
ROLES: dict[str, Callable[[Entry], Any]] = {
    "": lambda entry: (-_ranks(entry)[0][0] * _ranks(entry)[1][0], _ranks(entry)),
    "-outer": lambda entry: _ranks(entry)[0],
    "-inner": lambda entry: _ranks(entry)[1],
}


def improved(catalog: Catalog, n: int, k: int) -> Catalog:
    """The catalog, and under a new name each seed that beats all of its shape in some role."""
    entries = list(catalog.entries)
    for m in range(1, 13):
        finds = [entry for search in searches(n, k, m) for entry in found_by((n, k, m), search)]
        finds.sort(key=_ranks)
        for suffix, key in ROLES.items() if finds else ():
            best, base = min(finds, key=key), f"best-{n}-{k}-{m}{suffix}"
            if all(key(best) < key(entry) for entry in entries if entry.m == m):
                older = [entry.name for entry in entries if entry.name.partition("-v")[0] == base]
                name = f"{base}-v{len(older) + 1}" if older else base
                found = best.found | ({"supersedes": older[-1]} if older else {})
                entries.append(best.model_copy(update={"name": name, "found": found}))
    entries.sort(key=lambda entry: entry.m)
    relabel(entries)
    return Catalog.of(entries)
