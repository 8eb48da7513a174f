"""Reads a channel that is given qubit by qubit."""

import math
import re
from typing import NamedTuple

from qcsearch.codes.channel import PauliChannel
from qcsearch.support import textfiles
from qcsearch.support.delimited import COMMENT, counts_up, loose_cells
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike
from qcsearch.support.typed_numbers import parse_real

_WORD = r"(?:p|pr|prob|probability|pauli|err|error|rate|eps|e)"
_LETTER = r"(?<![a-z0-9])"
# pZ, P(Z), $p_{z}$, prob_z, Z error, z_err_rate and the like.
_PAULI_NAME = re.compile(
    rf"{_LETTER}\$?(?:{_WORD}[ _.-]?)+[(\[{{]?([ixyz])[)\]}}]?\$?(?![a-z0-9])"
    rf"|{_LETTER}([ixyz])(?:[ _.-]?{_WORD}s?)+(?![a-z0-9(_])"
)
_XYZ = ["x", "y", "z"]


class _Line(NamedTuple):
    number: int
    text: str
    is_comment: bool
    cells: list[str]

    def fault(self, what: str) -> InputError:
        return InputError(f"line {self.number}: {self.text.strip()!r} {what}")

    def names(self) -> list[str]:
        """Its cells, with each way of naming a Pauli's probability cut down to the letter."""
        text = COMMENT.sub("", self.text, 1) if self.is_comment else self.text
        return loose_cells(_PAULI_NAME.sub(r"\1\2", text.lower().partition(" #")[0]))


def _number(cell: str) -> float | None:
    try:
        return parse_real(cell.replace(",", "."), percent=True)
    except InputError:
        return None


def _is_text(line: _Line) -> bool:
    """A title or a header, as against a row of numbers, even one with a bad cell."""
    cells = [cell for cell in line.cells if cell]
    numbered = [_number(cell) for cell in cells] in ([0, 1, 2], [0, 1, 2, 3])
    if numbered or re.fullmatch(r"[-:| ]+", line.text):
        return True
    numbers = sum(_number(cell) is not None for cell in cells)
    return cells[0].lstrip("$")[:1].isalpha() and numbers < 2


def _delimiters(text: str) -> set[str]:
    return set(re.findall(r"[,;|\t]", text.strip(" ,;|\t")))


def _columns(line: _Line, row: _Line) -> list[str] | None:
    """The columns that a line above `row` names, or None if it is a title or a remark."""
    names, width = line.names(), len(row.cells)
    paulis = [name for name in names if name in _XYZ]
    if sorted(paulis) == _XYZ:
        start = names.index(paulis[0])
        if len(names) == width:
            return names
        if (len(names), width) == (3, 4) and row.cells[0].isdecimal():
            return ["", *names]
        # Three names in a row, as in "columns: pZ pX pY", unless they are in other units.
        if width == 3 and names[start : start + 3] == paulis and "%" not in line.text[1:]:
            return paulis
    given = [name for name in names if name]
    if len(given) == 3 and counts_up([name.removeprefix("v") for name in given]):
        return [""] * (width > 3 and row.cells[0].isdecimal()) + _XYZ
    if not line.is_comment and sorted(paulis) == _XYZ == sorted(names):
        # The header is sound, so it is the row that will be refused.
        return names
    # A line that is laid out as the rows are, or that speaks of Paulis as a header would.
    like_a_row = len(names) == width and _delimiters(line.text) == _delimiters(row.text)
    labelled = ["".join(found) for found in _PAULI_NAME.findall(line.text.lower())]
    if line.is_comment:
        speaks = len(paulis) > 1 or any(re.search("flip|phas", name) for name in names)
        listed = len(labelled) == 3 and (labelled != _XYZ or "%" in line.text[1:])
        doubtful = (like_a_row and speaks) or (listed and "=" not in line.text)
    else:
        doubtful = like_a_row or len(paulis) > 1
    if doubtful and any(name.strip("-:") for name in names):
        raise line.fault(
            "is a header that cannot be understood: name the columns pX, pY and pZ, in any order"
            + ("" if line.is_comment else ", or begin a title with #")
        )
    return None


def _in_qubit_order(rows: list[list[float]], labels: list[str], column: str) -> list[list[float]]:
    """Rows that were sorted by something else still carry the numbers of their qubits."""
    if not all(label.isdecimal() for label in labels):
        return rows
    order = sorted(range(len(rows)), key=lambda index: int(labels[index]))
    if order == list(range(len(rows))) and (column or len(set(labels)) == len(labels)):
        return rows
    if column and counts_up([str(int(labels[index])) for index in order]):
        return [rows[index] for index in order]
    raise InputError("the rows' numbers are out of order: list the qubits in order, once each")


def _unnamed_columns(data: list[_Line]) -> list[str]:
    """Three columns, or four of which the first counts the rows."""
    first = [_number(cell) or 0 for cell in data[0].cells]
    # One row of four numbers that sum to 1 is more likely to include pI.
    indexed = len(first) == 4 and not (len(data) == 1 and math.isclose(sum(first), 1))
    return [""] * (indexed and counts_up([line.cells[0] for line in data])) + _XYZ


def _read_rows(text: str) -> list[list[float]]:
    data: list[_Line] = []
    headers: list[list[str] | None] = []
    above: list[_Line] = []
    for number, raw in enumerate(text.split("\n"), start=1):
        is_comment = COMMENT.match(raw) is not None
        line = _Line(
            number, raw, is_comment, [] if is_comment else loose_cells(raw.partition(" #")[0])
        )
        if is_comment or (line.cells and _is_text(line) and (not data or _XYZ[0] in line.names())):
            above.append(line)
        elif line.cells:
            named = [columns for each in above if (columns := _columns(each, line))]
            if any(columns != named[0] for columns in named):
                raise above[-1].fault("names the columns in another order than a line above it")
            headers.append(named[0] if named else headers[-1] if headers else None)
            data.append(line)
            above = []
    rows, labels, label_column = [], [], ""
    unnamed = _unnamed_columns(data) if data else []
    for line, header in zip(data, headers, strict=True):
        columns = header or unnamed
        cells = dict(zip(columns, line.cells, strict=False))
        values = [_number(cells.get(name, "")) for name in _XYZ]
        if len(line.cells) != len(columns) or None in values:
            raise line.fault("is not pX, pY and pZ")
        rows.append([value or 0.0 for value in values])
        label_column = next((name for name in ("qubit", "q", "index") if name in cells), "")
        labels.append(cells.get(label_column, ""))
    return _in_qubit_order(rows, labels, label_column)


def read_channel(path: PathLike) -> PauliChannel:
    """A channel from a line `pX pY pZ` for each physical qubit, or one line for all.

    A header, in a comment or not, may name the columns in another order. One that cannot be
    understood is refused. A column of row numbers, as pandas writes, is passed over.

    Args:
        path: A text or CSV file.

    >>> import pathlib
    >>> _ = pathlib.Path("noise.txt").write_text("# pZ pX pY\\n0.1 0 0\\n")
    >>> read_channel("noise.txt").ratios
    ((0.0, 0.0, 0.1),)
    """
    text = textfiles.read_text(path)
    try:
        return PauliChannel.per_qubit(_read_rows(text))
    except InputError as error:
        raise InputError(f"{path}{',' if str(error).startswith('line') else ':'} {error}") from None
