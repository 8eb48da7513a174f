"""Tells a code's checks from the other fields of an `.npz` or a JSON object, by their names."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from qcsearch.interchange.readers.css_matrices import CSS, HALF_NAME, lone_half
from qcsearch.interchange.readers.readings import Hints, Reading
from qcsearch.interchange.readers.sparse_generators import (
    of_half,
    require_within_limits,
    sparse_rows,
    stacked,
)
from qcsearch.support.errors import InputError

_CHECKS = r"(?:parity[-_ ]?)?(?:check|stab(?:ili[sz]er)?|gen(?:erator)?)s?(?:[-_ ]?matrix)?"
_HALF = re.compile(rf"{HALF_NAME}|([xz])[-_ ]?{_CHECKS}|{_CHECKS}[-_ ]?([xz])", re.IGNORECASE)
_WHOLE = re.compile(rf"[hs]|pcm|matrix|rows|paulis|{_CHECKS}", re.IGNORECASE)


def half_names(names: Iterable[str]) -> dict[str, str]:
    """By `x` and `z`, the fields that hold Hx and Hz."""
    halves: dict[str, str] = {}
    for name in names:
        if found := _HALF.fullmatch(name.strip()):
            half = next(filter(None, found.groups())).lower()
            if half in halves:
                raise InputError(f"both {halves[half]} and {name} could be H{half}")
            halves[half] = name
    return halves


def check_names(names: list[str], wanted: str = "") -> dict[str, str]:
    """The fields of Hx and Hz, or of the `wanted` one, or else under "" that of all the checks."""
    halves = half_names(names)
    whole = [name for name in names if _WHOLE.fullmatch(name.strip()) or len(names) == 1]
    if wanted in halves:
        return {wanted: halves[wanted]}
    if len(halves) == 1:
        raise lone_half(*halves)
    if halves or len(whole) == 1:
        return halves or {"": whole[0]}
    raise InputError(
        "it must hold one array, or one named stabilizers, or hx and hz, but it has "
        f"{', '.join(names[:12]) or 'none'}"
    )


def stated_sizes(fields: dict[str, Any]) -> dict[str, int]:
    """The n, k and m that the fields state."""
    sizes = ((name.lower(), value) for name, value in fields.items())
    return {
        name: int(value)
        for name, value in sizes
        if name in ("n", "k", "m") and re.fullmatch(r"\d{1,9}(\.0)?", str(value)[:20])
    }


def are_supports(halves: Iterable[Any], length: int | None) -> bool:
    """Whether rows list their qubits, as against having a bit for each."""
    rows = [row for half in halves if not hasattr(half, "tocsr") for row in half]
    if not rows or any(len(set(row)) < len(row) for row in rows):
        return False
    widths = {len(row) for row in rows}
    return any(max(row, default=0) > 1 for row in rows) or widths != {length or max(widths)}


def supports_as_bits(halves: list[Any], length: int | None) -> list[Any]:
    """Qubits count from 1, unless one is numbered 0."""
    qubits = [qubit for half in halves for row in half for qubit in row]
    for stray in (qubit for qubit in qubits if not (0 <= qubit < 1e9 and qubit == int(qubit))):
        raise InputError(f"{stray} is not the number of a qubit")
    first = int(min(qubits, default=0) > 0)
    needed = int(max(qubits, default=0)) + 1 - first
    if needed > (length := length or needed):
        raise InputError(f"n is {length}, but the checks name {needed:,} qubits from {first} up")
    require_within_limits(qubits=length)
    places = ([np.sort(row) - first for row in half] for half in halves)
    return [sparse_rows(each, None, length) for each in places]


def read_halves(of_x: Any, of_z: Any, stated: dict[str, int], hints: Hints) -> Reading:
    hints.refuse("matrices that are named hx and hz", "layout", "additive")
    are_numbers = all(getattr(each, "dtype", np.dtype(int)).kind in "iuf" for each in (of_x, of_z))
    if are_numbers and are_supports((of_x, of_z), stated.get("n")):
        of_x, of_z = supports_as_bits([of_x, of_z], stated.get("n"))
    halves = (
        of_half(rows, half) if np.shape(rows)[0] else []
        for rows, half in ((of_x, "x"), (of_z, "z"))
    )
    return Reading(stacked(*halves), CSS, stated=stated)
