"""Generators written as rows of a matrix: [X(D)|Z(D)] over GF(2), or polynomials over GF(4)."""

import re
from collections.abc import Sequence

from qcsearch.interchange.readers.pasted_rows import is_plain_bits
from qcsearch.interchange.readers.polynomials import (
    Polynomial,
    binary_text,
    parse_polynomial,
    times,
)
from qcsearch.seeds.generators.streams import joined
from qcsearch.seeds.generators.validity import Generator
from qcsearch.support.errors import InputError

# 0, 1, w and w^2 are I, Y, X and Z, as in quant-ph/0511016.
_PAULI_OF_ELEMENT = (0, 3, 2, 1)
_ELEMENTS = ("0", "1", "w", "w^2")
_FLOAT_BIT = re.compile(r"(?<![\d.])([01])(?:\.0*)?(?:[eE][-+]0+)?(?![\d.])")


def _without_brackets(row: str) -> str:
    text = re.sub(r"""[\[\]"'`]""", " ", row).strip(" \t,;.|")
    for opening, closing in ("()", "{}"):
        # A bracket of the matrix may open on its first row and close on its last.
        while text.startswith(opening) and text.count(opening) > text.count(closing):
            text = text[1:].strip()
        while text.endswith(closing) and text.count(opening) < text.count(closing):
            text = text[:-1].strip()
        inner = text[1:-1]
        wraps = inner.find(opening) <= inner.find(closing) and not re.search(r"^[^(]*\)", inner)
        if text.startswith(opening) and text.endswith(closing) and wraps:
            text = inner.strip()
    return text


def split_entries(row: str) -> list[list[str]]:
    """The entries of a row, in the groups that its bars make."""
    text = _without_brackets(_FLOAT_BIT.sub(r"\1", row))
    if re.search("[,;&]", text):
        cells = [re.split("[,;&]", part.strip(" \t,;&")) for part in text.split("|")]
        return [[re.sub(r"(?<!\d)\s+|\s+(?!\d)", "", cell) for cell in part] for part in cells]
    text = re.sub(r" ?([-+*^/]) ?", r"\1", " ".join(text.split()))
    groups = [part.split() for part in text.split("|")]
    if len(groups) > 2 and all(len(group) <= 1 for group in groups):
        return [[entry for group in groups for entry in group]]
    return groups


def unpacked_bits(groups: list[list[str]]) -> list[list[str]]:
    """Bits that are written without spaces, as in 10010|01100, become an entry each."""
    if all(len(group) == 1 and re.fullmatch("[01]+", group[0]) for group in groups):
        return [list(group[0]) for group in groups]
    return groups


def _bit_string(group: str) -> str:
    """The bits of a group that has the same gap between any two, or else nothing."""
    group = group.strip(" ,")
    gap = found[1] if (found := re.match(r"[01]( ?,? ?)", group)) else ""
    bits = group[:: 1 + len(gap)]
    is_even = not gap or gap.join(bits) == group
    return bits if is_even and bits.count("0") + bits.count("1") == len(bits) else ""


def plain_bits(row: str) -> list[str]:
    """A long row's one or two groups of bits, or nothing if it must be read entry by entry."""
    groups = row.strip(" ,|[]").split("|") if is_plain_bits(row) else []
    bits = list(map(_bit_string, groups)) if len(groups) < 3 else []
    return bits if all(bits) else []


def _frames(qubits: Sequence[dict[int, int]]) -> list[int]:
    """`qubits` gives, for each qubit of a frame, its Pauli at each power of D."""
    powers = [0, *(power for qubit in qubits for power in qubit)]
    return [
        joined((qubit.get(power, 0) for qubit in qubits), 2)
        for power in range(min(powers), max(powers) + 1)
    ]


def _digit_polynomial(digits: str) -> Polynomial:
    if not re.fullmatch("[0-3]+", digits):
        raise InputError(f"{digits!r} has a digit other than 0, 1, 2 and 3, for 0, 1, w and w^2")
    return {power: int(digit) for power, digit in enumerate(digits) if digit != "0"}


def read_gf4_row(row: str, number: int, *, additive: bool) -> list[Generator]:
    """A row g of a linear code stands for two generators, w g and w^2 g."""
    entries, *others = split_entries(row)
    if others:
        raise InputError("a row over GF(4) has no bar, and a row [X(D)|Z(D)] has no w")
    if not re.search("[,;&]", row) and re.search(r"w(\^\S+)? +D", row):
        raise InputError("'w D' could be one entry or two: put commas between the entries")
    scales = [("", 1)] if additive else [("w ", 2), ("w^2 ", 3)]
    if set(entries) <= set(_ELEMENTS):
        rows = []
        for name, scale in scales:
            digits = {e: str(_PAULI_OF_ELEMENT[times(c, scale)]) for c, e in enumerate(_ELEMENTS)}
            word = int("".join(["0", *map(digits.__getitem__, entries)]), 4)
            rows.append(Generator(f"{name}g{number}", len(entries), [word]))
        return rows
    read = _digit_polynomial if all(map(str.isdecimal, entries)) else parse_polynomial
    polynomials = list(map(read, entries))
    return [
        Generator(
            f"{name}g{number}",
            len(entries),
            _frames(
                [
                    {p: _PAULI_OF_ELEMENT[times(c, scale)] for p, c in each.items()}
                    for each in polynomials
                ]
            ),
        )
        for name, scale in scales
    ]


def read_binary_row(row: str, number: int, columns: Sequence[str] | str) -> Generator:
    """A row of [X(D)|Z(D)]. `columns` is a layout, or names such as x1, z1."""
    bits = "".join(halves := plain_bits(row))
    n, odd = divmod(len(bits), 2)
    if bits and not odd and columns in ("xz", "zx") and len(halves[0]) in (n, 2 * n):
        x, z = (bits[:n], bits[n:]) if columns == "xz" else (bits[n:], bits[:n])
        return Generator(str(number), n, [2 * int(x, 4) + int(z, 4)])
    if len(halves) == 1 and not odd and columns in ("pto", "circuit"):
        return Generator(str(number), n, [int(bits, 2)])
    groups = unpacked_bits(split_entries(row))
    entries = [parse_polynomial(entry) for group in groups for entry in group]
    n = len(entries) // 2
    if len(entries) % 2 or [len(group) for group in groups] not in ([n, n], [2 * n]):
        sizes = " and ".join(str(len(group)) for group in groups)
        raise InputError(f"a row needs n entries for X and n for Z, but this has {sizes}")
    if columns in ("pto", "circuit"):
        if len(groups) > 1:
            raise InputError(f"a bar parts two halves, but in layout {columns} X and Z alternate")
        columns = [f"{half}{qubit}" for qubit in range(n) for half in "xz"]
    elif isinstance(columns, str):
        columns = [f"{half}{qubit}" for half in columns for qubit in range(n)]
    qubits = sorted({int(name[1:]) for name in columns})
    if len(columns) != 2 * n or len(set(columns)) != 2 * n or len(qubits) != n:
        raise InputError(f"the header does not name X and Z of each of this row's {n} qubits")
    named = dict(zip(columns, entries, strict=True))
    parts = [(named[f"x{qubit}"], named[f"z{qubit}"]) for qubit in qubits]
    paulis = [{p: 2 * (p in x) + (p in z) for p in x | z} for x, z in parts]
    return Generator(str(number), n, _frames(paulis))


def read_half_row(row: str, number: int, half: str) -> Generator:
    """A row of Hx or of Hz, as a generator of that type."""
    label, pauli = f"{number} of H{half}", 1 + (half == "x")
    if len(bits := plain_bits(row)) == 1:
        return Generator(label, len(bits[0]), [pauli * int(bits[0], 4)])
    entries, *others = unpacked_bits(split_entries(row))
    if others:
        raise InputError(f"a row of H{half} has no bar")
    paulis = [dict.fromkeys(parse_polynomial(entry), pauli) for entry in entries]
    return Generator(label, len(entries), _frames(paulis))


def binary_row(frames: Sequence[int], n: int) -> str:
    """A generator as a row of [X(D)|Z(D)]."""
    return " | ".join(
        ", ".join(
            binary_text(frame >> 2 * qubit + part & 1 for frame in frames)
            for qubit in reversed(range(n))
        )
        for part in (1, 0)
    )
