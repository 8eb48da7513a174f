"""The best known stabilizer codes, as `best-known.csv` had them on its date."""

import functools
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

_PATH = Path(__file__).with_name("best-known.csv")


class Parameters(NamedTuple):
    length: int
    qubits: int
    distance: int
    pure: bool = False


@functools.cache
def table() -> dict[tuple[int, int], int]:
    """By length and distance, the greatest known K."""
    header, *rows = (line.split(",") for line in _PATH.read_text().splitlines() if line[0] != "#")
    return {
        (int(row[0]), int(name.removeprefix("D="))): int(qubits)
        for row in rows
        for name, qubits in zip(header[1:], row[1:], strict=True)
    }


@functools.cache
def source() -> str:
    date = re.findall(r"\d{4}-\d\d-\d\d", _PATH.read_text())[0]
    return f"Grassl's codetables.de and Girard, arXiv:2611.08744, on {date}"


def best_known(length: int, qubits: int) -> dict[str, Any] | None:
    """The best known distance of an [[N, K]] code, if the table has that length.

    The table has only some distances, so beyond them one of `at_least` and `at_most` is None.

    >>> best_known(123, 62)["at_most"], best_known(123, 1)["at_least"], best_known(7, 1)
    (11, 13, None)
    """
    column = {distance: most for (each, distance), most in table().items() if each == length}
    if not column:
        return None
    return {
        "at_least": max((each for each, most in column.items() if qubits <= most), default=None),
        "at_most": min((each - 1 for each, most in column.items() if qubits > most), default=None),
        "source": source(),
    }


def implied(code: Parameters) -> dict[tuple[int, int], int]:
    """By length and distance, the greatest K that follows from a code by the standard rules.

    A code may be lengthened, and give up logical qubits. A pure one may be punctured, to a pure
    [[N-1, K+1, D-1]] (Calderbank, Rains, Shor and Sloane, arXiv:quant-ph/9608006, Theorem 6).
    """
    most: dict[tuple[int, int], int] = {}
    for length, distance in table():
        punctures = (code.distance - distance) * code.pure
        if distance <= code.distance and length >= code.length - punctures:
            most[length, distance] = code.qubits + punctures
    return most


def improved_cells(codes: Iterable[Parameters], *, by_rules: bool) -> set[tuple[int, int]]:
    """The cells (N, K) of the table whose best known distance these codes raise.

    Without the rules, a code has only its own cell.
    """
    known, cells = table(), set[tuple[int, int]]()
    for code in codes:
        if by_rules:
            for (length, distance), most in implied(code).items():
                cells |= {(length, k) for k in range(known[length, distance] + 1, most + 1)}
        elif code.qubits > known.get((code.length, code.distance), code.qubits):
            cells.add((code.length, code.qubits))
    return cells
