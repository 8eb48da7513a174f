"""Reads seeds from files as people have them: integers, 0/1 matrices, `.npy` and Stim."""

import io
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from qcsearch import textfiles
from qcsearch.errors import InputError, require_choice
from qcsearch.seeds.clifford import from_stim, qasm_as_stim
from qcsearch.seeds.layouts import LAYOUTS
from qcsearch.seeds.pasted import Listing, find_listings, header_field, header_shape
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape, checked_shape
from qcsearch.textfiles import PathLike

_STIM_GATE = re.compile(r"^\s*(H|S|S_DAG|CX|CNOT|CZ|CY|SWAP|SQRT_\w+|I|X|Y|Z)( +\d+)+\s*$", re.M)
_MAX_BYTES = 16 << 20


def _agreed(what: str, given: Any, stated: Any) -> Any:
    if given is not None and stated is not None and given != stated:
        raise InputError(f"the file says its {what} is {stated}, but {given} was asked for")
    return stated if given is None else given


def _required(shape: Shape | None) -> Shape:
    if shape is None:
        raise InputError("the file does not give the shape: add --n, --k and --m")
    return shape


def _from_listing(listing: Listing, shape: Shape | None, layout: str) -> Seed:
    tokens = listing.tokens
    if not tokens:
        raise InputError("no numbers were found")
    n, k, m = _required(_agreed("shape", shape, listing.shape))
    size, digits = 2 * (n + m), "".join(tokens)
    if set(digits) <= {"0", "1"} and len(digits) == size * size:
        return Seed.from_matrix(
            n, k, m, np.reshape(list(map(int, digits)), (size, size)), layout=layout
        )
    if set(tokens) <= {"0", "1"} and len(tokens) > size:
        side = math.isqrt(len(tokens))
        found = (
            f"is {side} x {side}" if side * side == len(tokens) else f"has {len(tokens)} entries"
        )
        raise InputError(f"the matrix of a ({n},{k},{m}) seed is {size} x {size}, but this {found}")
    return Seed.from_rows(n, k, m, map(int, tokens), layout=layout)


def _from_npy(data: bytes, shape: Shape, layout: str) -> Seed:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:
        raise InputError(f"this is not a whole .npy array of numbers ({error})") from None
    if array.ndim != 1 and array.shape[-1:] != (1,):
        return Seed.from_matrix(*shape, array, layout=layout)
    rows = [
        int(x) if isinstance(x, float) and x.is_integer() else x for x in array.ravel().tolist()
    ]
    return Seed.from_rows(*shape, rows, layout=layout)


def _from_circuit(text: str, shape: Shape, layout: str) -> Seed:
    import stim

    try:
        circuit = stim.Circuit(text.replace("\xa0", " "))
    except ValueError as error:
        raise InputError(f"this is not a Stim circuit: {error}") from None
    if not circuit.num_qubits:
        raise InputError("the circuit has no gates")
    return from_stim(*shape, circuit, layout=layout)


def parse_seeds(
    data: bytes, source: PathLike, shape: Shape | None, layout: str | None
) -> list[tuple[Seed, str]]:
    """Each seed in a file's contents, and the layout in which it was read."""
    if layout is not None:
        require_choice("layout", layout, LAYOUTS)
    if len(data) > _MAX_BYTES:
        raise InputError(f"{source} is past the limit of {_MAX_BYTES >> 20} MiB for a seed file")
    suffix = Path(source).suffix.lower()
    is_array = data.startswith(b"\x93NUMPY") or suffix == ".npy"
    text = "" if is_array else textfiles.decode(data, source)
    try:
        shape = _agreed("shape", shape, header_shape(text))
        layout = _agreed("layout", layout, header_field(text, "layout"))
        if text.lstrip().upper().startswith("OPENQASM"):
            text, suffix = qasm_as_stim(text), ".stim"
        if suffix == ".stim" or _STIM_GATE.search(text):
            return [
                (_from_circuit(text, _required(shape), layout or "circuit"), layout or "circuit")
            ]
        layout = layout or "pto"
        if is_array:
            return [(_from_npy(data, _required(shape), layout), layout)]
        return [(_from_listing(listing, shape, layout), layout) for listing in find_listings(text)]
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def read_seeds(
    path: PathLike, *, shape: tuple[int, int, int] | None = None, layout: str | None = None
) -> list[Seed]:
    """The seeds in a file. `shape` and `layout` are needed where the file does not state them.

    Numbers are read in the `pto` layout by default, and circuits in the `circuit` layout.
    """
    found = parse_seeds(textfiles.read_bytes(path), path, shape and checked_shape(*shape), layout)
    return [seed for seed, _ in found]
