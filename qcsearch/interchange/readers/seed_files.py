"""Reads seeds from files as people have them: integers, matrices, `.npy`, Stim, generators."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from qcsearch.interchange.clifford import from_stim
from qcsearch.interchange.generators import read_generators, seed_of_reading
from qcsearch.interchange.readers.alist import is_alist, read_alist
from qcsearch.interchange.readers.array_files import (
    is_matrix_market,
    read_array,
    read_matrix_market,
)
from qcsearch.interchange.readers.css_matrices import question_as_one_matrix
from qcsearch.interchange.readers.json_fields import find_document, read_document
from qcsearch.interchange.readers.pasted_generators import (
    MATRIX_NOTATIONS,
    MAX_CHARACTERS,
    find_generators,
    framed,
)
from qcsearch.interchange.readers.pasted_rows import without_data
from qcsearch.interchange.readers.pasted_seeds import (
    Listing,
    find_listings,
    header_field,
    header_shape,
)
from qcsearch.interchange.readers.qasm import is_qasm, qasm_as_stim
from qcsearch.interchange.readers.readings import Hints, Reading
from qcsearch.interchange.readers.sources import Source, opened
from qcsearch.interchange.readers.sparse_generators import is_block, of_matrix
from qcsearch.interchange.readers.table_rows import table_seeds
from qcsearch.seeds.seed import Seed, seed_of
from qcsearch.seeds.shape import MAX_QUBITS, Shape, as_shape, checked_shape
from qcsearch.support.arguments import normalized
from qcsearch.support.delimited import SPREADSHEET_ERROR
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike

_STIM_GATE = re.compile(
    r"^[^\S\n]*(H|S|S_DAG|CX|CNOT|CZ|CY|SWAP|SQRT_\w+|I|X|Y|Z)( +\d+)+\s*(#.*)?$", re.M
)
_SEED_LABEL = re.compile(r'[,;\t] *\d+[\s)}$&"]*[=:]')


def _agreed(what: str, given: Any, stated: Any) -> Any:
    if given is not None and stated is not None and given != stated:
        raise InputError(f"the file says its {what} is {stated}, but {given} was asked for")
    return stated if given is None else given


def _required(shape: Shape | None) -> Shape:
    if shape is None:
        raise InputError("the file does not give the shape: add --n, --k and --m")
    return shape


def _from_bits(bits: Any, shape: Shape, layout: str) -> Seed:
    size = 2 * (shape.n + shape.m)
    # Qiskit ends each row of a tableau with its sign.
    signed = layout == "xz" and np.shape(bits) == (size, size + 1)
    return Seed.from_matrix(
        *shape, bits[:, :-1] if signed else bits, layout=layout, ebits=shape.ebits
    )


def _from_listing(listing: Listing, given: Shape | None, layout: str | None) -> tuple[Seed, str]:
    if not listing.lines:
        raise InputError("no numbers were found")
    shape, layout = _required(_agreed("shape", given, listing.shape)), layout or listing.layouts[0]
    if layout not in listing.layouts:
        fitting = " or ".join(listing.layouts)
        raise InputError(f"the columns' names say layout {fitting}, but {layout} was asked for")
    size = 2 * (shape.n + shape.m)
    for tokens in listing.readings():
        digits = "".join(tokens)
        signed = layout == "xz" and len(digits) == size * (size + 1) and size > 2
        if set(digits) <= {"0", "1"} and (len(digits) == size * size or signed):
            bits = np.reshape(list(map(int, digits)), (size, -1))
            return _from_bits(bits, shape, layout), layout
        if len(tokens) == size:
            return seed_of(shape, map(int, tokens), layout=layout), layout
    if set(tokens) <= {"0", "1"} and len(tokens) > size:
        side = math.isqrt(len(tokens))
        found = (
            f"is {side} x {side}" if side * side == len(tokens) else f"has {len(tokens)} entries"
        )
        raise InputError(f"the matrix of a {shape} seed is {size} x {size}, but this {found}")
    return seed_of(shape, map(int, next(listing.readings())), layout=layout), layout


class Found(NamedTuple):
    """A seed, and how it was read: its `layout`, or its generators' `notation` and `understood`."""

    seed: Seed
    how: dict[str, str]


def from_reading(reading: Reading, hints: Hints) -> Found:
    """The seed of some generators, held to what the caller and their source say of it."""
    seed = seed_of_reading(reading, hints)
    reading.require_sizes(seed.n, seed.k)
    return Found(seed, {"notation": reading.notation, "understood": reading.understood})


def _with_header(reading: Reading, prose: str) -> Reading:
    said = {name: header_field(prose, name) or "" for name in "nk"}
    title = re.search(r"(?i)\[\[ *(\d+), *(\d+)(, *\d+)? *\]\].*code", prose)
    if title and is_block(reading.generators):
        said = {"n": title[1], "k": title[2]}
    return reading._replace(stated={key: int(said[key]) for key in said if said[key].isdecimal()})


def as_written(seed: Seed, layout: str, hints: Hints) -> Found:
    """A seed that was given by its own rows or gates, held to what the caller says of it."""
    hints.refuse("a seed's own rows or circuit", "block", "additive")
    _agreed("shape", hints.shape, seed.shape)
    _agreed("n", hints.n, seed.n)
    return Found(seed, {"layout": layout})


def _may_list_seeds(text: str) -> bool:
    """A long text, or one with a long word, is searched for seeds only if it has their labels."""
    start = text[:MAX_CHARACTERS]
    is_long = len(text) > MAX_CHARACTERS or re.search(r"(?<![A-Z_])[A-Z_]{300}", start)
    return not is_long or _SEED_LABEL.search(start) is not None


def _from_text(text: str, prose: str, hints: Hints) -> list[Found] | Reading:
    try:
        if not _may_list_seeds(text):
            raise InputError("no seed and no generators were found")
        listings = [_from_listing(each, hints.shape, hints.layout) for each in find_listings(text)]
    except InputError:
        if (reading := find_generators(text, hints)) is None:
            raise
        return _with_header(reading, prose)
    return [as_written(*listing, hints) for listing in listings]


def _from_checks(matrix: Any, hints: Hints) -> Reading:
    """A matrix that is not a seed's."""
    if hints.additive is not None:
        return read_generators(matrix, hints)
    layout = hints.layout or "xz"
    generators = of_matrix(matrix, layout)
    if not hints.layout:
        question_as_one_matrix("", generators, hints.file_name)
    return framed(Reading(generators, MATRIX_NOTATIONS[layout]), hints)


def _from_array(array: Any, hints: Hints) -> list[Found] | Reading:
    if isinstance(array, Reading):
        return framed(array, hints)
    rows, columns = array.shape if array.ndim == 2 else (0, 0)
    is_square = columns - rows in (0, 1) and rows <= 2 * MAX_QUBITS
    is_wide = columns > 1 and rows > 0 and not is_square
    if is_wide and (columns > 2 * MAX_QUBITS + 1 or not (hints.shape and hints.shape.m)):
        return _from_checks(array, hints)
    array = array.toarray() if hasattr(array, "toarray") else array
    if array.dtype.kind == "U":
        return read_generators(array.ravel().tolist(), hints)
    return [_from_seed_array(array, hints)]


def _from_seed_array(array: Any, hints: Hints) -> Found:
    shape, layout = _required(hints.shape), hints.layout or "pto"
    if array.ndim != 1 and array.shape[-1:] != (1,):
        return as_written(_from_bits(array, shape, layout), layout, hints)
    rows = [
        int(x) if isinstance(x, float) and x.is_integer() else x for x in array.ravel().tolist()
    ]
    return as_written(seed_of(shape, rows, layout=layout), layout, hints)


def _from_circuit(text: str, shape: Shape, layout: str) -> Seed:
    import stim

    try:
        circuit = stim.Circuit(text.replace("\xa0", " "))
    except ValueError as error:
        raise InputError(f"this is not a Stim circuit: {error}") from None
    if not circuit.num_qubits:
        raise InputError("the circuit has no gates")
    return from_stim(*shape, circuit, layout=layout, ebits=shape.ebits)


def _from_document(document: Any, hints: Hints) -> list[Found] | Reading:
    contents, stated, name = read_document(document, hints)
    if stated.keys() == set("nkm") and "rows" in document:
        shape = checked_shape(stated["n"], stated["k"], stated["m"], document.get("ebits", 0))
        hints = hints.but(_agreed("shape", hints.shape, shape), hints.layout)
    found = (
        _from_text(contents, "", hints) if isinstance(contents, str) else framed(contents, hints)
    )
    return found._replace(stated=stated, name=name) if isinstance(found, Reading) else found


def _parsed_text(text: str, suffix: str, hints: Hints) -> list[Found] | Reading:
    if is_matrix_market(text):
        matrix, layout = read_matrix_market(text)
        if layout == "xz":
            hints.refuse("a complex matrix, whose real part is X", "layout")
        found = _from_array(matrix, hints.but(hints.shape, hints.layout or layout))
        if layout == "pto" and not hints.layout and isinstance(found, Reading):
            question_as_one_matrix("", found.generators, hints.file_name)
        return found
    if is_alist(text, suffix):
        return _from_checks(read_alist(text), hints)
    if (document := find_document(text, lists=len(text) > MAX_CHARACTERS)) is not None:
        return _from_document(document, hints)
    prose = without_data(text)
    if (tabled := table_seeds(prose)) is not None:
        if not tabled:
            raise InputError("the table has no seeds")
        return [as_written(seed, _agreed("layout", hints.layout, "pto"), hints) for seed in tabled]
    if lost := re.search(SPREADSHEET_ERROR, prose):
        line = prose.count("\n", 0, lost.start()) + 1
        raise InputError(f"line {line} has a spreadsheet's error in place of a value")
    hints = hints.but(
        _agreed("shape", hints.shape, header_shape(prose)),
        _agreed("layout", hints.layout, header_field(prose, "layout")),
    )
    if is_qasm(prose):
        shape = _required(hints.shape)
        text, suffix = qasm_as_stim(text.replace("\xa0", " "), shape.n + shape.m), ".stim"
    if suffix == ".stim" or _STIM_GATE.search(prose):
        layout = hints.layout or "circuit"
        return [as_written(_from_circuit(text, _required(hints.shape), layout), layout, hints)]
    return _from_text(text, prose, hints)


def parse_source(source: Source, hints: Hints) -> list[Found] | Reading:
    """The seeds that a file gives by their rows or circuits, or else its generators."""
    hints = replace(hints, file_name="" if hints.layout else Path(source.origin).stem)
    if source.text is None:
        return _from_array(read_array(source.file, hints), hints)
    return _parsed_text(source.text, source.suffix, hints)


@normalized
def read_seeds(
    path: PathLike,
    *,
    shape: tuple[int, ...] | None = None,
    layout: str | None = None,
    n: int | None = None,
    block: bool = False,
    additive: bool | None = None,
) -> list[Seed]:
    """The seeds in a file. An argument that cannot apply to it is refused.

    Args:
        path: A file of integers, a 0/1 matrix, a Stim or OpenQASM circuit, a catalog's table,
            or stabilizer generators.
        shape: (n, k, m), or (n, k, m, ebits), where the file does not state it.
        layout: Where the file does not state it: by default `pto` for numbers, `circuit` for
            circuits, and `xz` for a matrix of generators.
        n: As in `from_generators`.
        block: Likewise.
        additive: Likewise.

    >>> import pathlib
    >>> _ = pathlib.Path("seed.txt").write_text("34 5 32 17 42 4")
    >>> [seed.inline() for seed in read_seeds("seed.txt", shape=(2, 1, 1))]
    ['2,1,1:34,5,32,17,42,4']
    """
    given = as_shape(shape) if shape else None
    hints = Hints(shape=given, layout=layout, n=n, block=block, additive=additive)
    with opened(path) as source:
        found = parse_source(source, hints)
        seeds = [from_reading(found, hints)] if isinstance(found, Reading) else found
    return [each.seed for each in seeds]
