"""The searches behind the `best-*` catalogs.

Each search is saved under build/searches as it ends, so a stopped run goes on where it was.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

import qcsearch
from qcsearch import Seed
from qcsearch.algebra.pauli import anticommutes
from qcsearch.catalog.labels import relabel
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.catalog.optima import lightest
from qcsearch.search.sieve.leaders import Rank, spectrum_rank
from qcsearch.search.sieve.packed_paths import TERMS
from shipped.optima import LINEAR_MEMORY, SAVED, SETTLED, proved

# Where a larger free distance seemed within reach.
LINEAR_SAMPLES = {(3, 1, 8): 700_000, (3, 1, 9): 500_000, (3, 1, 11): 80_000, (3, 1, 12): 40_000}

# Seeds from searches that are not run again here, and where each came from.
FOUND_ELSEWHERE = {
    "2,1,6:18946,5726,16332,32773,8202,10254,16386,48142,33285,34063,55299,24706,22598,32933,22614,"
    "18978": "a longer search",
    "3,2,4:4248,2301,1273,666,6461,8213,2058,9743,1068,4114,311,12704,3571,4738": (
        "the first 3 of the 8,430 units of the exhaustive search"
    ),
}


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


def repeated(seed: Seed, qubit: int, pauli: int) -> Seed:
    """The seed with a new last qubit, so that Z there times a Pauli on `qubit` is a stabilizer."""
    kept, inputs = pauli << 2 * (seed.n - 1 - qubit), 2 * seed.n
    rows = [row << 2 | 2 * anticommutes(row, kept) for row in seed.rows]
    return Seed(seed.n + 1, seed.k, seed.m, (*rows[:inputs], 2, kept << 2 | 1, *rows[inputs:]))


def _described(seed: Seed, **found: str) -> Entry:
    entry = qcsearch.inspect_seed(seed, time_limit=120)
    entry.found = found
    return entry


def with_a_repeated_qubit(n: int, k: int, m: int) -> Iterator[Entry]:
    """The best inner seed that is one qubit narrower, in each way."""
    narrower = qcsearch.load_catalog(f"best-{n - 1}-{k}").entries if n - k > 1 else []
    for entry in (each for each in narrower if each.m == m and "inner" in each.best_for):
        for qubit, pauli in product(range(n - 1), (1, 2, 3)):
            yield _described(repeated(entry.seed, qubit, pauli), repeats_a_qubit_of=entry.name)


def with_more_memory(entries: list[Entry], m: int) -> Iterator[Entry]:
    """Where a distance would fall as m grows, the encoders of the smaller seed's code."""
    for role in ("-outer", "-inner"):
        before, now = ([e for e in entries if e.m == size] for size in (m - 1, m))
        best = min(before, key=ROLES[role], default=None)
        if best and ROLES[role](best)[0] < min(ROLES[role](entry)[0] for entry in now):
            yield from qcsearch.find(
                best.n,
                best.k,
                m,
                encoders_of=best.seed,
                objective="inner",
                samples=2 ** max(4, 18 - m),
                keep=1,
                solver="trellis",
                validate=False,
                rng_seed=2,
            ).catalog.entries


def add_leaders(entries: list[Entry], finds: list[Entry], *, terms: int | None = None) -> None:
    """Add, under a new name, each find that beats all of its shape in the first terms of a role."""
    finds = sorted((e for e in finds if e.spectrum and e.spectrum_one), key=_ranks)
    for suffix, key in ROLES.items() if finds else ():
        best = min(finds, key=key)
        base = f"best-{best.n}-{best.k}-{best.m}{suffix}"
        if all(key(best)[:terms] < key(entry)[:terms] for entry in entries if entry.m == best.m):
            older = [entry.name for entry in entries if entry.name.partition("-v")[0] == base]
            name = f"{base}-v{len(older) + 1}" if older else base
            found = best.found | ({"supersedes": older[-1]} if older else {})
            entries.append(best.model_copy(update={"name": name, "found": found}))
            print(name, f"({best.free_distance}, {best.d1})", flush=True)


def found_elsewhere(shape: tuple[int, int, int]) -> list[Entry]:
    seeds = {qcsearch.load_seed(inline): how for inline, how in FOUND_ELSEWHERE.items()}
    return [_described(seed, source=how) for seed, how in seeds.items() if seed.shape == shape]


def add_derived(entries: list[Entry], n: int, k: int, m: int) -> None:
    """Proved optima, and what follows from other shipped seeds, where its distance is greater."""
    if m <= SETTLED[n, k]:
        add_leaders(entries, optima := proved(n, k, m), terms=2)
        for entry in entries:
            if entry.m == m and lightest(entry) == lightest(optima[0]):
                entry.optimal = optima[0].optimal
    elif (n, k) == (3, 1) and m <= LINEAR_MEMORY:
        add_leaders(entries, proved(n, k, m, "linear"), terms=2)
    add_leaders(entries, list(with_a_repeated_qubit(n, k, m)), terms=1)
    add_leaders(entries, list(with_more_memory(entries, m)), terms=1)


def improved(catalog: Catalog, n: int, k: int) -> Catalog:
    """The catalog, and under a new name each seed that beats all of its shape in some role."""
    entries = list(catalog.entries)
    for m in sorted({entry.m for entry in entries}):
        wanted = searches(n, k, m)
        add_leaders(entries, [entry for each in wanted for entry in found_by((n, k, m), each)])
        add_leaders(entries, found_elsewhere((n, k, m)), terms=2)
        add_derived(entries, n, k, m)
    entries.sort(key=lambda entry: entry.m)
    relabel(entries)
    return Catalog.of(entries)
