"""The catalog `by-gates`, and the records' table of the free distance against the gates.

`scripts/python -m shipped.by_gates` makes both. Each search is saved under build/searches as it
ends, so a stopped run goes on where it was.
"""

import functools
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import qcsearch
from qcsearch.catalog.labels import relabel
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.catalog.optima import lightest, proved_optimum
from qcsearch.search.sieve.all_circuits import circuits_to_try
from qcsearch.search.sieve.certification import Claim, cost, describe
from qcsearch.search.sieve.gate_lists import gate_words, with_gates
from qcsearch.seeds.generators.encoders import with_memory
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape
from qcsearch.support.json_files import format_json
from qcsearch.support.outputs import write_text
from shipped.optima import SAVED, SETTLED

FILE = Path(__file__).parents[2] / "catalogs" / "by-gates.json"
MEMORIES, MOST_GATES = range(1, 7), 12
# Every circuit is tried where that takes some seconds. A step is sought a gate sooner with more.
MOST_LISTED, SAMPLES, SECOND_SAMPLES = 5e6, 100_000, 200_000


class Cell(NamedTuple):
    """The best seed known at some number of gates. It may be one of a smaller shape."""

    entry: Entry
    proved: bool

    @property
    def distance(self) -> int:
        return figures(self.entry)[0]


def figures(entry: Entry) -> tuple[int, int]:
    distance, paths = lightest(entry) or (0, 0)
    return distance, -paths


def searched(shape: Shape, gates: int, samples: int | None) -> Entry:
    """Without samples, every circuit is tried."""
    path = SAVED / f"{'-'.join(map(str, shape))}-gates-{gates}-{samples or 'all'}.json"
    if not path.exists():
        SAVED.mkdir(parents=True, exist_ok=True)
        report = qcsearch.find(
            *shape,
            max_gates=gates,
            objective="outer",
            strategy="anneal" if samples else "exhaustive",
            samples=samples,
            keep=1,
            solver="trellis",
            validate=False,
            rng_seed=samples or 0,
            workers=1,
        )
        assert samples or "circuits" in report.counts
        qcsearch.save_catalog(report.catalog, path)
        print(path.stem, lightest(report.catalog.entries[0]), f"{report.seconds:.0f} s", flush=True)
    return qcsearch.load_catalog(path).entries[0]


def of_smaller_shapes(shape: Shape, gates: int) -> list[Cell]:
    """An idle ancilla and an idle memory qubit cost no gate, and keep the distance."""
    n, k, m = shape
    smaller = [Shape(n - 1, k, m), Shape(n, k, m - 1)]
    return [row_of(each)[:gates][-1] for each in smaller if each.m and each[:2] in SETTLED]


@functools.cache
def row_of(shape: Shape) -> list[Cell]:
    """A cell for each number of gates from 1, up to the last at which the distance rises."""
    shipped = qcsearch.load_catalog(f"best-{shape.n}-{shape.k}").entries
    ceiling = max(figures(entry)[0] for entry in shipped if entry.m == shape.m)
    cells: list[Cell] = []
    for gates in range(1, MOST_GATES + 1):
        listed = circuits_to_try(shape, gates) <= MOST_LISTED
        finds = [searched(shape, gates, None if listed else SAMPLES)]
        known = [cell.entry for cell in (*cells[-1:], *of_smaller_shapes(shape, gates))]
        beaten = any(figures(each) > figures(finds[0]) for each in known)
        assert not (listed and beaten), "the listing missed a circuit"
        cells.append(Cell(max(finds + known, key=figures), listed))
        if cells[-1].distance >= ceiling:
            break
    for gates in range(len(cells) - 1, 0, -1):
        if cells[gates].distance > cells[gates - 1].distance and not cells[gates - 1].proved:
            finds = [cells[gates - 1].entry, searched(shape, gates, SECOND_SAMPLES)]
            cells[gates - 1] = Cell(max(finds, key=figures), False)
    bests = accumulate((cell.entry for cell in cells), lambda *both: max(both, key=figures))
    cells = [cell._replace(entry=best) for cell, best in zip(cells, bests, strict=True)]
    while len(cells) > 1 and cells[-1].distance == cells[-2].distance:
        cells.pop()
    optimum = proved_optimum(shape) or (0, 0)
    return [cell._replace(proved=cell.proved or cell.distance == optimum[0]) for cell in cells]


def padded(entry: Entry, shape: Shape) -> Entry:
    """The entry of a seed with idle qubits, to make up a shape."""
    seed, words = with_memory(entry.seed, shape.m), gate_words(entry.seed)
    while seed.n < shape.n:
        rows, inputs = [row << 2 for row in seed.rows], 2 * seed.n
        seed = Seed(seed.n + 1, seed.k, seed.m, (*rows[:inputs], 2, 1, *rows[inputs:]))
        words = tuple(word << 2 for word in words)
    return cost(describe(Claim(with_gates(seed, words), entry.found | {"pads": entry.inline})))


def steps_of(shape: Shape) -> Iterator[Entry]:
    """The last cell, and each other at which the distance rises to 4 or more."""
    cells = row_of(shape)
    for gates, cell in enumerate(cells, start=1):
        before = max([3, *(each.distance for each in cells[: gates - 1])])
        if gates == len(cells) or cell.distance > before:
            entry = cell.entry if cell.entry.shape == shape else padded(cell.entry, shape)
            assert figures(entry) == figures(cell.entry)
            name = f"best-{shape.n}-{shape.k}-{shape.m}-g{gates}"
            yield entry.model_copy(update={"name": name})


def cell_text(cells: list[Cell]) -> str:
    """Proved figures are bold."""
    text = ",".join(f"**{c.distance}**" if c.proved else str(c.distance) for c in cells)
    return text.replace("**,**", ",")


if __name__ == "__main__":
    shapes = [Shape(n, k, m) for n, k in SETTLED for m in MEMORIES]
    entries = [entry for each in shapes for entry in steps_of(each)]
    relabel(entries)
    write_text(FILE, format_json(Catalog.of(entries).to_json()) + "\n", force=True)
    for n, k in SETTLED:
        texts = (cell_text(row_of(Shape(n, k, m))) for m in MEMORIES)
        print(f"| {n}, {k} | {' | '.join(texts)} |")
