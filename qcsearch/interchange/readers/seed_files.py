"""Reads seeds from files as people have them: integers, matrices, `.npy`, Stim, generators."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from qcsearch.interchange.clifford import from_stim
from qcsearch.interchange.generators import read_generators, seed_of_reading
from qcsearch.interchange.readers.array_files import (
    is_matrix_market,
    read_array,
    read_matrix_market,
)
from qcsearch.interchange.readers.pasted_generators import find_generators
from qcsearch.interchange.readers.pasted_seeds import (
    Listing,
    find_listings,
    header_field,
    header_shape,
)
from qcsearch.interchange.readers.qasm import is_qasm, qasm_as_stim
from qcsearch.interchange.readers.readings import Hints, Reading
from qcsearch.interchange.readers.table_rows import table_seeds
from qcsearch.seeds.seed import Seed, seed_of
from qcsearch.seeds.shape import Shape, as_shape
from qcsearch.support import textfiles
from qcsearch.support.arguments import normalized
from qcsearch.support.delimited import SPREADSHEET_ERROR
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike

_STIM_GATE = re.compile(
    r"^[^\S\n]*(H|S|S_DAG|CX|CNOT|CZ|CY|SWAP|SQRT_\w+|I|X|Y|Z)( +\d+)+\s*(#.*)?$", re.M
)
_MAX_BYTES = 16 << 20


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


def from_reading(reading: Reading, hints: Hints, text: str = "") -> Found:
    """The seed of some generators, held to what the caller and the text's header say of it."""
    seed = seed_of_reading(reading, hints)
    stated = {name: header_field(text, name) for name in "nk"}
    if not seed.m and (title := re.search(r"(?i)\[\[ *(\d+), *(\d+)(, *\d+)? *\]\].*code", text)):
        stated = {"n": title[1], "k": title[2]}
    for name, said in stated.items():
        if said not in (None, str(value := getattr(seed, name))):
            raise InputError(f"the header says {name}={said}, but the generators give {value}")
    return Found(seed, {"notation": reading.notation, "understood": reading.understood})


def as_written(seed: Seed, layout: str, hints: Hints) -> Found:
    """A seed that was given by its own rows or gates, held to what the caller says of it."""
    hints.refuse("a seed's own rows or circuit", "block", "additive")
    _agreed("shape", hints.shape, seed.shape)
    _agreed("n", hints.n, seed.n)
    return Found(seed, {"layout": layout})


def _from_text(text: str, hints: Hints) -> list[Found]:
    try:
        listings = [_from_listing(each, hints.shape, hints.layout) for each in find_listings(text)]
    except InputError:
        if (reading := find_generators(text, hints)) is None:
            raise
        return [from_reading(reading, hints, text)]
    return [as_written(*listing, hints) for listing in listings]


def _from_array(array: Any, hints: Hints) -> Found:
    is_square = array.ndim == 2 and array.shape[1] - len(array) in (0, 1)
    is_wide = array.ndim == 2 and array.shape[1] > 1 and len(array) > 0 and not is_square
    if is_wide and not (hints.shape and hints.shape.m):
        return from_reading(read_generators(array, hints), hints)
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


def _parsed_text(text: str, suffix: str, hints: Hints) -> list[Found]:
    if is_matrix_market(text):
        return [_from_array(*read_matrix_market(text, hints))]
    if (tabled := table_seeds(text)) is not None:
        if not tabled:
            raise InputError("the table has no seeds")
        return [as_written(seed, _agreed("layout", hints.layout, "pto"), hints) for seed in tabled]
    if lost := re.search(SPREADSHEET_ERROR, text):
        line = text.count("\n", 0, lost.start()) + 1
        raise InputError(f"line {line} has a spreadsheet's error in place of a value")
    hints = hints.but(
        _agreed("shape", hints.shape, header_shape(text)),
        _agreed("layout", hints.layout, header_field(text, "layout")),
    )
    if is_qasm(text):
        shape = _required(hints.shape)
        text, suffix = qasm_as_stim(text.replace("\xa0", " "), shape.n + shape.m), ".stim"
    if suffix == ".stim" or _STIM_GATE.search(text):
        layout = hints.layout or "circuit"
        return [as_written(_from_circuit(text, _required(hints.shape), layout), layout, hints)]
    return _from_text(text, hints)


def parse_seeds(data: bytes, source: PathLike, hints: Hints) -> list[Found]:
    """Each seed in a file's contents."""
    if len(data) > _MAX_BYTES:
        raise InputError(f"{source} is past the limit of {_MAX_BYTES >> 20} MiB for a seed file")
    suffix = Path(source).suffix.lower()
    is_array = data.startswith((b"\x93NUMPY", b"PK\x03\x04")) or suffix in (".npy", ".npz")
    text = "" if is_array else textfiles.decode(data, source)
    try:
        if is_array:
            return [_from_array(read_array(data, hints), hints)]
        return _parsed_text(text, suffix, hints)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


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
    return [found.seed for found in parse_seeds(textfiles.read_bytes(path), path, hints)]
