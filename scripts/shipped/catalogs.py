"""Makes the shipped catalogs: `scripts/python -m shipped.catalogs [NAME ...]`.

Every search here has a fixed number of samples and a fixed random seed, which each entry records.
A `best-*` catalog is only ever added to, so that its names keep their seeds.
"""

import sys
from pathlib import Path
from typing import Any

import qcsearch
from qcsearch.catalog.entries import build_entry
from qcsearch.catalog.model import Catalog
from qcsearch.support.json_files import format_json
from qcsearch.support.outputs import write_text
from shipped.best_seeds import improved
from shipped.optima import best_linear

FOLDER = Path(__file__).parents[2] / "catalogs"

PUBLISHED = {
    "pto-3-1-3": "3,1,3:2085,926,2053,1434,910,3943,1484,2881,3212,2250,68,331",
    "pto-3-1-4": "3,1,4:13159,10335,13127,6554,10319,14441,10625,5835,832,13893,11916,"
    "11329,8204,5570",
    "pto-2-1-4": "2,1,4:610,3323,760,1591,2500,942,2290,794,1535,2202,2859,809",
}
# Over GF(4), as listed in the repository WeileiZeng/hybrid-viterbi-decoder.
FORNEY_GRASSL_GUHA = ("11,12,13", "111,121,110", "112031,113103,132222", "1321202,1130033,1002131")
RATES = {f"best-{n}-{k}": (n, k) for n, k in [(2, 1), (3, 1), (3, 2), (4, 1), (4, 2), (5, 1)]}
DESIGNS: dict[str, dict[str, Any]] = {
    "turbo-1-9": {
        "outer": (3, 1, 3),
        "inner": (3, 1, 4),
        "p": 0.135,
        "floor_p": 0.11,
        "floor_weight": 400,
        "samples": 70_000,
    },
    "turbo-1-4": {
        "outer": (2, 1, 3),
        "inner": (2, 1, 4),
        "p": 0.095,
        "floor_p": 0.07,
        "floor_weight": 75,
        "samples": 50_000,
    },
    "turbo-4-9": {
        "outer": (3, 2, 3),
        "inner": (3, 2, 4),
        "p": 0.055,
        "floor_p": 0.035,
        "floor_weight": 150,
        "samples": 20_000,
    },
    "turbo-1-9-assisted": {
        "outer": (3, 1, 3),
        "inner": (3, 1, 2, 2),
        "p": 0.335,
        "floor_p": 0.28,
        "floor_weight": 200,
        "samples": 8_000,
    },
}


def published() -> Catalog:
    entries = []
    for name, inline in PUBLISHED.items():
        seed = qcsearch.load_seed(inline)
        entry = build_entry(seed, qcsearch.distances(seed), {"source": "arXiv:0712.2888"})
        entries.append(entry.model_copy(update={"name": name}))
    return Catalog.of(entries)


def forney_grassl_guha() -> Catalog:
    entries = []
    for polynomials in FORNEY_GRASSL_GUHA:
        seed = qcsearch.from_generators(polynomials, gf4=True)
        found = {
            "source": "arXiv:quant-ph/0511016",
            "authors": "Forney, Grassl and Guha",
            "gf4": polynomials,
        }
        entry = build_entry(seed, qcsearch.distances(seed, solver="trellis"), found)
        entries.append(entry.model_copy(update={"name": f"fgg-3-1-{seed.m}"}))
    return Catalog.of(entries)


def make(name: str) -> Catalog:
    if name == "published":
        return published()
    if name == "forney-grassl-guha":
        return forney_grassl_guha()
    if name == "best-3-1-linear":
        return best_linear()
    if name in DESIGNS:
        report = qcsearch.design(**DESIGNS[name], name=name, rng_seed=1)
        assert report is not None, "no valid pair was found"
        print(name, *report.tallies, f"{report.seconds:.0f} s", sep="; ", flush=True)
        return report.catalog
    return improved(qcsearch.load_catalog(FOLDER / f"{name}.json"), *RATES[name])


if __name__ == "__main__":
    for catalog_name in sys.argv[1:] or [
        "published",
        "forney-grassl-guha",
        "best-3-1-linear",
        *RATES,
        *DESIGNS,
    ]:
        text = format_json(make(catalog_name).to_json()) + "\n"
        write_text(FOLDER / f"{catalog_name}.json", text, force=True)
