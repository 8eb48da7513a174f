"""Takes seeds from files into a catalog."""

import os
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from qcsearch.catalog.entries import inspect_seed
from qcsearch.catalog.merging import merge_into
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.catalog.store import parse_catalog, require_mergeable, save_catalog
from qcsearch.interchange.generators import read_generators
from qcsearch.interchange.lookup import catalog_of, names_contents
from qcsearch.interchange.readers.pasted_generators import looks_like_generators
from qcsearch.interchange.readers.readings import Hints
from qcsearch.interchange.readers.seed_files import as_written, from_reading, parse_seeds
from qcsearch.seeds.inline import looks_inline, parse_inline
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import as_shape
from qcsearch.support import textfiles
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike


def _described(seed: Seed, name: str | None, **found: str) -> Entry:
    entry = inspect_seed(replace(seed, name=name) if name else seed)
    entry.found = {"command": "import", **found}
    return entry


def _is_generator(source: PathLike | Seed) -> bool:
    return isinstance(source, str) and looks_like_generators(source) and not os.path.exists(source)


def _inline(text: str, hints: Hints) -> Seed:
    """An inline seed takes the ebits that it does not state from the caller's shape."""
    seed = parse_inline(text, hints.layout or "pto")
    if hints.shape and text.partition(":")[0].count(",") == 2 and seed.shape == tuple(hints.shape):
        return replace(seed, ebits=hints.shape.ebits, name="")
    return seed


def _taken_whole(catalog: Catalog, origin: PathLike, hints: Hints, name: str | None) -> Catalog:
    if name:
        raise InputError(f"{origin} is from a catalog, whose entries keep their own names")
    other_layout = ["layout"] * (hints.layout != "pto")
    hints.refuse(f"the catalog {origin}", "block", "additive", *other_layout)
    for entry in catalog.entries if hints.n else ():
        as_written(entry.seed, "pto", hints)
    return catalog


def _read(source: PathLike | Seed, hints: Hints, name: str | None) -> Catalog:
    if isinstance(source, Seed):
        return Catalog.of([_described(as_written(source, "pto", hints).seed, name)])
    if looks_inline(str(source)):
        seed, how = as_written(_inline(str(source), hints), hints.layout or "pto", hints)
        return Catalog.of([_described(seed, name, **how)])
    if str(source) != "-" and not os.path.exists(source) and names_contents(str(source)):
        return _taken_whole(catalog_of(str(source)), source, hints, name)
    piped = str(source) == "-"
    data = sys.stdin.buffer.read() if piped else textfiles.read_bytes(source)
    origin = "standard input" if piped else source
    if '"qcsearch-catalog"'.encode(textfiles.detect_encoding(data)) in data:
        catalog = parse_catalog(textfiles.decode(data, origin), origin)
        return _taken_whole(catalog, origin, hints, name)
    found = parse_seeds(data, origin, hints)
    entries = [_described(seed, name, source=Path(origin).name, **how) for seed, how in found]
    return Catalog.model_construct(entries=entries)


@normalized
def import_seeds(
    sources: Sequence[PathLike | Seed],
    *,
    shape: tuple[int, ...] | None = None,
    layout: str | None = None,
    n: int | None = None,
    block: bool = False,
    additive: bool | None = None,
    name: str | None = None,
    output: PathLike | None = None,
) -> Catalog:
    """Describe seeds, and merge them into `output`. Nothing is written unless all can be read.

    A seed that the output already holds keeps the name it has there.

    Args:
        sources: Each a Seed, a seed file, another catalog, a shipped name, an inline seed, or `-`
            for standard input. Any stabilizer generators among them, such as `XXX|XZY` or
            `gf4:11,12,13`, form one code together.
        shape: (n, k, m), or (n, k, m, ebits), for files that do not state it.
        layout: For sources that do not state it: by default `pto` for numbers, and `circuit` for
            circuits. For a matrix of generators it is the order of the columns.
        n: As in `from_generators`. This and the next two are refused where they cannot apply.
        block: Likewise.
        additive: Likewise.
        name: The entry's name. By default it is made from the rows.
        output: A catalog file to merge into.

    >>> import_seeds("2,1,1:34,5,32,17,42,4", name="mine").entry("mine").catastrophic
    True
    """
    if output is not None:
        require_mergeable(output)
    catalog, given = Catalog.of([]), as_shape(shape) if shape else None
    hints = Hints(shape=given, layout=layout, n=n, block=block, additive=additive)
    if typed := [str(source) for source in sources if _is_generator(source)]:
        seed, how = from_reading(read_generators(typed, hints), hints)
        entry = _described(seed, name, generators="; ".join(typed), **how)
        merge_into(catalog, Catalog.of([entry]))
    try:
        for source in sources:
            if not _is_generator(source):
                merge_into(catalog, _read(source, hints, name))
    except KeyboardInterrupt as stop:
        stop.add_note(f"{len(catalog.entries)} seeds had been read, and nothing was written.")
        raise
    if output is not None:
        names = save_catalog(catalog, output)
        for entry in catalog.entries:
            entry.name = names[entry.name]
        for pair in catalog.pairs:
            pair.outer, pair.inner = names[pair.outer], names[pair.inner]
        for code in catalog.codes:
            code.name = names.codes[code.name]
    return catalog
