"""Reads seeds from files as people have them: integers, matrices, `.npy`, Stim, generators."""

import io
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from qcsearch.interchange.clifford import from_stim
from qcsearch.interchange.generators import least_memory_seed, read_generators
from qcsearch.interchange.readers.pasted_generators import Reading, find_generators
from qcsearch.interchange.readers.pasted_seeds import (
    Listing,
    find_listings,
    header_field,
    header_shape,
)
from qcsearch.interchange.readers.qasm import is_qasm, qasm_as_stim
from qcsearch.interchange.readers.table_rows import table_seeds
from qcsearch.seeds.layouts import LAYOUTS
from qcsearch.seeds.seed import Seed, seed_of
from qcsearch.seeds.shape import Shape, as_shape
from qcsearch.support import textfiles
from qcsearch.support.arguments import normalized
from qcsearch.support.delimited import SPREADSHEET_ERROR
from qcsearch.support.errors import InputError, require_choice
from qcsearch.support.textfiles import PathLike

_STIM_GATE = re.compile(
    r"^\s*(H|S|S_DAG|CX|CNOT|CZ|CY|SWAP|SQRT_\w+|I|X|Y|Z)( +\d+)+\s*(#.*)?$", re.M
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


def from_reading(reading: Reading, shape: Shape | None, text: str = "") -> tuple[Seed, str]:
    """The seed of some generators, held to what the caller and the text's header say of it."""
    seed = least_memory_seed(reading.generators)
    for name in "nk":
        if (stated := header_field(text, name)) not in (None, str(value := getattr(seed, name))):
            raise InputError(f"the header says {name}={stated}, but the generators give {value}")
    if shape not in (None, seed.shape):
        raise InputError(f"the generators give a {seed.shape} seed, but {shape} was asked for")
    return seed, reading.notation


def _from_text(text: str, shape: Shape | None, layout: str | None) -> list[tuple[Seed, str]]:
    try:
        return [_from_listing(listing, shape, layout) for listing in find_listings(text)]
    except InputError:
        reading = find_generators(text, bits=layout is None and not (shape and shape.m))
        if reading is None:
            raise
    return [from_reading(reading, shape, text)]


def _from_npy(data: bytes, given: Shape | None, layout: str) -> tuple[Seed, str]:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:
        raise InputError(f"this is not a whole .npy array of numbers ({error})") from None
    if array.ndim == 2 and 0 < 2 * len(array) < array.shape[1] and not (given and given.m):
        return from_reading(read_generators(array), given)
    shape = _required(given)
    if array.ndim != 1 and array.shape[-1:] != (1,):
        return _from_bits(array, shape, layout), layout
    rows = [
        int(x) if isinstance(x, float) and x.is_integer() else x for x in array.ravel().tolist()
    ]
    return seed_of(shape, rows, layout=layout), layout


def _from_circuit(text: str, shape: Shape, layout: str) -> Seed:
    import stim

    try:
        circuit = stim.Circuit(text.replace("\xa0", " "))
    except ValueError as error:
        raise InputError(f"this is not a Stim circuit: {error}") from None
    if not circuit.num_qubits:
        raise InputError("the circuit has no gates")
    return from_stim(*shape, circuit, layout=layout, ebits=shape.ebits)


def parse_seeds(
    data: bytes, source: PathLike, shape: Shape | None, layout: str | None
) -> list[tuple[Seed, str]]:
    """Each seed in a file's contents, and the layout, or else the notation, that was read."""
    if len(data) > _MAX_BYTES:
        raise InputError(f"{source} is past the limit of {_MAX_BYTES >> 20} MiB for a seed file")
    suffix = Path(source).suffix.lower()
    is_array = data.startswith(b"\x93NUMPY") or suffix == ".npy"
    text = "" if is_array else textfiles.decode(data, source)
    try:
        if (tabled := table_seeds(text)) is not None:
            if not tabled:
                raise InputError("the table has no seeds")
            for seed in tabled:
                _agreed("shape", shape, seed.shape)
            return [(seed, _agreed("layout", layout, "pto")) for seed in tabled]
        if lost := re.search(SPREADSHEET_ERROR, text):
            line = text.count("\n", 0, lost.start()) + 1
            raise InputError(f"line {line} has a spreadsheet's error in place of a value")
        shape = _agreed("shape", shape, header_shape(text))
        layout = _agreed("layout", layout, header_field(text, "layout"))
        if layout is not None:
            require_choice("layout", layout, LAYOUTS)
        if is_qasm(text):
            shape = _required(shape)
            text, suffix = qasm_as_stim(text.replace("\xa0", " "), shape.n + shape.m), ".stim"
        if suffix == ".stim" or _STIM_GATE.search(text):
            return [
                (_from_circuit(text, _required(shape), layout or "circuit"), layout or "circuit")
            ]
        if is_array:
            return [_from_npy(data, shape, layout or "pto")]
        return _from_text(text, shape, layout)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


@normalized
def read_seeds(
    path: PathLike, *, shape: tuple[int, ...] | None = None, layout: str | None = None
) -> list[Seed]:
    """The seeds in a file.

    Args:
        path: A file of integers, a 0/1 matrix, a Stim or OpenQASM circuit, a catalog's table,
            or stabilizer generators.
        shape: (n, k, m), or (n, k, m, ebits), where the file does not state it.
        layout: Where the file does not state it: by default `pto` for numbers, and `circuit` for
            circuits.

    >>> import pathlib
    >>> _ = pathlib.Path("seed.txt").write_text("34 5 32 17 42 4")
    >>> [seed.inline() for seed in read_seeds("seed.txt", shape=(2, 1, 1))]
    ['2,1,1:34,5,32,17,42,4']
    """
    given = as_shape(shape) if shape else None
    found = parse_seeds(textfiles.read_bytes(path), path, given, layout)
    return [seed for seed, _ in found]
