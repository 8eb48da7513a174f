"""Takes seeds and block codes from files into a catalog."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from qcsearch.catalog.entries import described, inspect_seed
from qcsearch.catalog.merging import merge_into
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.catalog.store import parse_catalog, require_mergeable, save_catalog
from qcsearch.catalog.stored_codes import to_stored
from qcsearch.interchange.code_comment import MARK, exported_code
from qcsearch.interchange.generators import read_generators
from qcsearch.interchange.lookup import catalog_of, names_contents
from qcsearch.interchange.readers.block_files import block_code, css_pairs, read_css_files
from qcsearch.interchange.readers.pasted_generators import framed, looks_like_generators
from qcsearch.interchange.readers.readings import Hints, Reading, commuting_rank
from qcsearch.interchange.readers.seed_files import as_written, from_reading, parse_source
from qcsearch.interchange.readers.sources import opened
from qcsearch.interchange.readers.sparse_generators import is_block
from qcsearch.seeds.inline import looks_inline, parse_inline
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import MAX_QUBITS, as_shape
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike

# Finding a seed's circuits takes up to a second, so a long table goes without them.
_MOST_WITH_CIRCUITS = 10


def _described(seed: Seed, name: str | None, among: int = 1, /, **found: str) -> Entry:
    describe = inspect_seed if among <= _MOST_WITH_CIRCUITS else described
    entry = describe(replace(seed, name=name) if name else seed)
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


def _of_generators(reading: Reading, hints: Hints, name: str | None, **origin: str) -> Catalog:
    """Their seed, if they can have one, and their block code, if they have one frame."""
    block, n = is_block(reading.generators), reading.generators[0].n
    entries, codes = [], []
    if not block or hints.shape or (n <= MAX_QUBITS and commuting_rank(reading.generators) < n):
        seed, how = from_reading(reading, hints)
        entries.append(_described(seed, name, **origin, **how))
        reading = reading._replace(doubt="")
    if block:
        found = {"command": "import", **origin}
        found |= {"notation": reading.notation, "understood": reading.understood}
        codes.append(to_stored(block_code(reading), name=name, found=found))
    return Catalog.of(entries, codes=codes)


def _of_css_files(hx: PathLike, hz: PathLike, hints: Hints, name: str | None) -> Catalog:
    hints.refuse("the two matrices of a CSS code", "layout", "additive")
    reading = framed(read_css_files(hx, hz), hints)
    try:
        return _of_generators(reading, hints, name, source=f"{Path(hx).name}, {Path(hz).name}")
    except InputError as error:
        raise InputError(f"{hx} and {hz}: {error}") from None


def _is_own_script(text: str) -> bool:
    """Whether it is an export for Magma or GAP, whose comment names its code."""
    return text.count(f"{MARK} {{") == 1 and "codes :=" in text


def _read(source: PathLike | Seed, hints: Hints, name: str | None) -> Catalog:
    if isinstance(source, Seed):
        return Catalog.of([_described(as_written(source, "pto", hints).seed, name)])
    if looks_inline(str(source)):
        seed, how = as_written(_inline(str(source), hints), hints.layout or "pto", hints)
        return Catalog.of([_described(seed, name, **how)])
    if str(source) != "-" and not os.path.exists(source) and names_contents(str(source)):
        return _taken_whole(catalog_of(str(source)), source, hints, name)
    with opened(source) as file:
        if file.is_catalog:
            return _taken_whole(
                parse_catalog(file.text or "", file.origin), file.origin, hints, name
            )
        if _is_own_script(file.text or "") and os.path.isfile(source):
            code = to_stored(exported_code(source), name=name, found={"command": "import"})
            return Catalog.of([], codes=[code])
        found, origin = parse_source(file, hints), Path(file.origin)
        if isinstance(found, Reading):
            found = found._replace(name=found.name or origin.stem * (str(source) != "-"))
            return _of_generators(found, hints, name, source=origin.name)
    entries = [_described(seed, name, len(found), source=origin.name, **how) for seed, how in found]
    return Catalog.model_construct(entries=entries)


@normalized
def import_seeds(
    sources: Sequence[PathLike | Seed] = (),
    *,
    hx: PathLike | None = None,
    hz: PathLike | None = None,
    shape: tuple[int, ...] | None = None,
    layout: str | None = None,
    n: int | None = None,
    block: bool = False,
    additive: bool | None = None,
    name: str | None = None,
    output: PathLike | None = None,
) -> Catalog:
    """Describe seeds, and merge them into `output`. Nothing is written unless all can be read.

    A seed that the output already holds keeps the name it has there. Generators of one frame give
    a block code, and on up to 26 qubits a seed too.

    Args:
        sources: Each a Seed, a seed file, another catalog, a shipped name, an inline seed, or `-`
            for standard input. Any stabilizer generators among them, such as `XXX|XZY` or
            `gf4:11,12,13`, form one code together. So do two files named as hx.npy and hz.npy are.
        hx: The file of a CSS code's X checks.
        hz: The file of its Z checks.
        shape: (n, k, m), or (n, k, m, ebits), for files that do not state it.
        layout: For sources that do not state it: by default `pto` for numbers, and `circuit` for
            circuits. For a matrix of generators it is the order of the columns.
        n: As in `from_generators`. This and the next two are refused where they cannot apply.
        block: Likewise.
        additive: Likewise.
        name: The entry's or the code's name. By default it is made from the rows or the file.
        output: A catalog file to merge into.

    >>> import_seeds("2,1,1:34,5,32,17,42,4", name="mine").entry("mine").catastrophic
    True
    """
    if (hx is None) != (hz is None):
        raise InputError("a CSS code needs both --hx and --hz")
    if output is not None:
        require_mergeable(output)
    catalog, given = Catalog.of([]), as_shape(shape) if shape else None
    hints = Hints(shape=given, layout=layout, n=n, block=block, additive=additive)
    if typed := [str(source) for source in sources if _is_generator(source)]:
        reading = read_generators(typed, hints)
        merge_into(catalog, _of_generators(reading, hints, name, generators="; ".join(typed)))
    try:
        files = [
            str(each) for each in sources if not isinstance(each, Seed) and os.path.isfile(each)
        ]
        says_otherwise = layout or additive is not None or (given and given.m)
        pairs = [] if says_otherwise else css_pairs(files)
        for of_x, of_z in [*pairs, *([(hx, hz)] if hx is not None and hz is not None else [])]:
            merge_into(catalog, _of_css_files(of_x, of_z, hints, name))
        for source in sources:
            if not _is_generator(source) and not any(str(source) in pair for pair in pairs):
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
