"""Stores circuits and their counts: `scripts/python -m shipped.circuits [EFFORT [NAME ...]]`.

A NAME is a shipped catalog, seed or code, which is searched again at that effort, and keeps the
shorter circuits. With no names, every seed and code that lacks circuits gets them, and the figures
of the others are counted again. The block records get none: theirs would be megabytes, and are
found again in seconds.
"""

import sys

from qcsearch.catalog.entries import with_circuits
from qcsearch.catalog.model import Entry, StoredCode
from qcsearch.catalog.shipped import shipped_paths
from qcsearch.catalog.store import editing
from qcsearch.catalog.stored_codes import with_costs

EFFORT = 3.0


def _entry(entry: Entry, effort: float, *, again: bool) -> None:
    bare = entry.model_copy(update={"circuit": None, "lean_circuit": None})
    entry._take_cheaper(with_circuits(bare if again else entry, effort=effort))
    print(entry.name, entry.gates, entry.lean_gates, flush=True)


def _code(code: StoredCode, effort: float, *, again: bool) -> StoredCode:
    costed = with_costs(code, effort)
    if again:
        bare = code.model_copy(update={"circuits": [], "lean_circuits": []})
        costed._take_cheaper(with_costs(bare, effort))
    print(code.name, costed.gates, costed.depth, costed.lean_gates, costed.lean_depth, flush=True)
    return costed


def main(effort: float, names: list[str]) -> None:
    for name, path in shipped_paths().items():
        if name == "block-records":
            continue
        with editing(path) as catalog:
            for entry in catalog.entries:
                if not names or {name, entry.name} & set(names):
                    _entry(entry, effort, again=bool(names))
            for index, code in enumerate(catalog.codes):
                if not names or {name, code.name} & set(names):
                    catalog.codes[index] = _code(code, effort, again=bool(names))


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else EFFORT, sys.argv[2:])
