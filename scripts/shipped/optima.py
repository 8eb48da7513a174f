"""The exhaustive searches behind the shipped entries that are marked optimal.

Each is saved under build/searches as it goes, so a stopped run goes on where it was.
"""

from pathlib import Path

import qcsearch
from qcsearch.catalog.labels import relabel
from qcsearch.catalog.model import Catalog, Entry

SAVED = Path(__file__).parents[2] / "build" / "searches"
# By (n, k), the greatest memory that is settled among all seeds.
SETTLED = {(2, 1): 5, (3, 1): 4, (3, 2): 3, (4, 1): 2, (4, 2): 2, (5, 1): 1}
LINEAR_MEMORY = 8


def proved(n: int, k: int, m: int, family: str = "general") -> list[Entry]:
    path = SAVED / f"{n}-{k}-{m}-exhaustive-{family}.json"
    if not (path.exists() and any(e.optimal for e in qcsearch.load_catalog(path).entries)):
        SAVED.mkdir(parents=True, exist_ok=True)
        report = qcsearch.find(
            n,
            k,
            m,
            strategy="exhaustive",
            family=family,
            keep=3,
            validate=False,
            rng_seed=0,
            output=path,
        )
        print(*report.notes, f"{report.seconds:.0f} s", flush=True)
    return [entry for entry in qcsearch.load_catalog(path).entries if entry.optimal]


def best_linear() -> Catalog:
    entries = [
        proved(3, 1, m, "linear")[0].model_copy(update={"name": f"best-3-1-{m}-linear"})
        for m in range(1, LINEAR_MEMORY + 1)
    ]
    relabel(entries)
    return Catalog.of(entries)
