"""Reads tables as spreadsheets, pandas and people save them: their cells, headers and indexes."""

import re
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

DELIMITERS = ",;\t|"
# What a spreadsheet leaves in place of a value. It opens no comment.
SPREADSHEET_ERROR = r"#(?:N/A|DIV/0!|REF!|VALUE!|NUM!|NULL!|NAME\?|SPILL!|ERROR!)"
COMMENT = re.compile(rf'\s*"?(?!{SPREADSHEET_ERROR})(#+|%|//|```)')
_PADDING = " \xa0\ufeff"


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    pad, mark = f"[{_PADDING}]*+", re.escape(delimiter)
    return re.compile(rf'{pad}(?:"((?:[^"]++|"")*+)"{pad}|(?!")([^{mark}]*+))({mark}|\Z)')


def split_cells(line: str, delimiter: str) -> list[str]:
    """The cells of one line of CSV, trimmed. A broken quotation raises ValueError.

    The csv module would refuse a cell past 128 KiB, unless its limit were raised for the whole
    of the host program.

    >>> split_cells(' 1, "a ""b"", c",', ",")
    ['1', 'a "b", c', '']
    """
    cells, start = [], 0
    while found := _cell_pattern(delimiter).match(line, start):
        quoted, bare, end = found.groups()
        cells.append((bare if quoted is None else quoted.replace('""', '"')).strip(_PADDING + "\t"))
        if not end:
            return cells
        start = found.end()
    raise ValueError("a quotation mark is unpaired")


def loose_cells(line: str) -> list[str]:
    """The cells of a line whose delimiter is not known, with empty ones in their places.

    Commas and spaces part cells only where nothing else does, for they may be decimal commas.

    >>> loose_cells("0,1; 0,2"), loose_cells(",a b"), loose_cells("| 1 | 2 |")
    (['0,1', '0,2'], ['', 'a', 'b'], ['1', '2'])
    """
    line = line.replace("\xa0", " ").strip(" ")
    if line.startswith("|"):
        line = line.strip("|")
    bare = re.sub(r'"[^"]*"', "cell", line)
    delimiter = next((mark for mark in ";|\t" if mark in bare.rstrip(";\t")), ",")
    try:
        cells = split_cells(line.rstrip(";\t"), delimiter)
    except ValueError:
        cells = line.split(delimiter)
    if delimiter == "," and ('"' not in line or len(cells) == 1):
        cells = [word for cell in cells for word in cell.split() or [""]]
    while cells and not cells[-1]:
        cells.pop()
    return [cell.strip("\"' ") for cell in cells]


class Header(NamedTuple):
    """A line that names columns, in lower case."""

    delimiter: str
    columns: list[str]

    def row(self, line: str) -> dict[str, str]:
        """A line's cells by their columns."""
        return dict(zip(self.columns, split_cells(line.rstrip(), self.delimiter), strict=False))


def read_header(line: str, required: Collection[str]) -> Header | None:
    """The header on this line, if it names all of the required columns."""
    lowered = line.lower()
    if all(name in lowered for name in required):
        for delimiter in DELIMITERS:
            columns = [name.strip(_PADDING + '"\t') for name in lowered.split(delimiter)]
            if set(required) <= set(columns):
                return Header(delimiter, columns)
    return None


def counts_up(cells: list[str]) -> bool:
    """Whether these are the numbers that pandas or R give to rows or columns: 0 or 1 and up."""
    try:
        numbers = [float(cell) for cell in cells]
    except ValueError:
        return False
    return any(numbers == list(range(first, first + len(cells))) for first in (0, 1))
