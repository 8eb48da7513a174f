"""Tells the rows that hold generators from the titles and notes around them."""

import re
import warnings
from collections.abc import Callable

from qcsearch.interchange.readers.pasted_rows import Row, is_plain_bits
from qcsearch.interchange.readers.sparse_generators import require_within_limits
from qcsearch.seeds.generators.validity import Generator
from qcsearch.support.delimited import counts_up
from qcsearch.support.errors import InputError

GF4_LABEL = re.compile(r"^[\s\"]*gf\(?4\)?\s*[=:]", re.IGNORECASE)
# X|Z, or [Hz, Hx].
ORDER_OF_HALVES = re.compile(
    r"(?<![A-Z])(?:H_?)?([XZ])(?:\(D\))? *(?:\||,(?= *(?:H_?)?[XZ] *\]))"
    r" *(?:H_?)?(?!\1)[XZ](?![A-Z])",
    re.IGNORECASE,
)
# Four bits or elements of GF(4) in a row, or three entries of which a later one has a D.
_ENTRIES = re.compile(r"\b(?:(?:[01]|w(?:\^2)?)\b[\s,]*){4}|(?:[\dDw]\s*,[\s\dDw+^]*){2}(?<=D)")


def is_numeric(row: Row) -> bool:
    return is_plain_bits(row.text) or not re.search(r"[^\W\d_eE]", row.text)


def is_polynomial(row: Row) -> bool:
    """Whether the row is made of D, w and digits, but for a slip or two."""
    if GF4_LABEL.match(row.text):
        return True
    if "D" not in row.text and "w" not in row.text:
        return False
    ours, others = (len(re.findall(kind, row.text)) for kind in (r"[\dDw+^]", r"[^\W\d_Dw]"))
    return ours > 1 and ours >= 2 * others


def column_names(row: Row) -> list[str] | None:
    if not re.match(r"[\W_]*[xzXZ]", row.text):
        return None
    names = [name.replace("_", "") for name in re.findall(r"\w+", row.text.lower())]
    named = all(re.fullmatch(r"[xz]\d{1,5}", name) for name in names)
    return [f"{name[0]}{int(name[1:])}" for name in names] if named else None


def read_rows(
    rows: list[Row], is_data: Callable[[Row], bool], read: Callable[[str, int], list[Generator]]
) -> list[Generator]:
    """Titles and notes may stand before and after the generators, but not among them."""
    for row in rows:
        if "#" in row.text:
            raise InputError(f"line {row.line} has a spreadsheet's error in place of a value")
    places = [place for place, row in enumerate(rows) if is_data(row)]
    if not places:
        return []
    require_within_limits(rows=len(places))
    start, end = places[0], places[-1] + 1
    for row in rows[:start] + rows[end:]:
        if _ENTRIES.search(row.text):
            message = (
                f"line {row.line} was skipped as a note. If it holds a generator, drop its words"
            )
            warnings.warn(message, stacklevel=1)
    generators: list[Generator] = []
    data = set(places)
    for place, row in enumerate(rows[start:end], start):
        try:
            if place not in data:
                raise InputError("there is text among the generators, and a file holds one code")
            generators += read(row.text, len(generators) + 1)
            require_within_limits(qubits=generators[-1].n if generators else 0)
        except InputError as error:
            raise InputError(f"line {row.line}: {error}") from None
    return generators


def without_pandas_labels(rows: list[Row]) -> list[Row]:
    """Drop a header that numbers the columns, and the index that an empty first cell announces."""
    cells = rows[0].text.strip().split(",") if rows else []
    if len(cells) < 4 or not counts_up(cells[not cells[0] :]):
        return rows
    return [row if cells[0] else Row(row.line, row.text.partition(",")[2]) for row in rows[1:]]


def is_matrix_row(row: Row) -> bool:
    if is_plain_bits(row.text):
        return True
    if column_names(row) or (
        ORDER_OF_HALVES.search(row.text) and not re.search(r"[\d+]", row.text)
    ):
        return False
    ours, others = (len(re.findall(kind, row.text)) for kind in (r"[\dDw]", r"[^\W\d_Dw]"))
    return is_numeric(row) or is_polynomial(row) or "|" in row.text or ours > others
