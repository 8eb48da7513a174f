"""A sparse matrix of bits in MacKay's alist format."""

import re
from typing import Any

from qcsearch.interchange.readers.sparse_generators import require_within_limits, sparse_rows
from qcsearch.support.delimited import COMMENT
from qcsearch.support.errors import InputError

_OPENING = re.compile(r"(?:[^\S\n]*\d+[^\S\n]+\d+\s*\n){2}[^\S\n]*\d")


def _lines(text: str) -> list[tuple[int, list[int]]]:
    """The lines of numbers. A title may stand above them."""
    lines: list[tuple[int, list[int]]] = []
    for number, line in enumerate(text.split("\n"), start=1):
        words = [] if COMMENT.match(line) else re.sub('[,;"]', " ", line.partition("#")[0]).split()
        strays = [word for word in words if not (word.isdecimal() and len(word) < 10)]
        if strays and lines:
            raise InputError(f"line {number}: {strays[0][:20]!r} is no number of an alist file")
        if words and not strays:
            lines.append((number, list(map(int, words))))
    return lines


def is_alist(text: str, suffix: str) -> bool:
    """By its name, or by two lines of two numbers and then a weight for each column."""
    if suffix == ".alist":
        return True
    if not _OPENING.match(start := text[:400_000].lstrip()):
        return False
    sizes, _, weights = [line for line in start.split("\n") if line.strip()][:3]
    return sizes.split()[0] == str(len(weights.split())) != "2"


def read_alist(text: str) -> Any:
    """The file lists each entry by column and again by row, and the two must agree."""
    lines = _lines(text)
    if len(lines) < 4 or len(lines[0][1]) != 2 or len(lines[1][1]) != 2 or 0 in lines[0][1]:
        raise InputError("an alist file opens with its columns and rows, and their largest weights")
    columns, rows = lines[0][1]
    require_within_limits(rows, columns // 2)
    numbers = [(line, value) for line, values in lines[2:] for value in values]
    weights = [value for _, value in numbers[: columns + rows]]
    # Zeros only pad a list to the largest weight.
    entries = [each for each in numbers[columns + rows :] if each[1]]
    if len(weights) < columns + rows or len(entries) != sum(weights):
        raise InputError(
            f"this is no whole alist file of {columns:,} columns and {rows:,} rows: its weights "
            f"call for {sum(weights):,} entries, and it has {len(entries):,}"
        )
    lists, start = [], 0
    for index, weight in enumerate(weights):
        own, start = entries[start : start + weight], start + weight
        places = {value - 1 for _, value in own}
        most = rows if index < columns else columns
        if len(places) < weight or max(places, default=0) >= most:
            raise InputError(f"line {own[0][0]} repeats a number, or has one above {most:,}")
        lists.append(sorted(places))
    matrix = sparse_rows(lists[columns:], None, columns)
    differences = (matrix != sparse_rows(lists[:columns], None, rows).T).tocoo()
    if differences.nnz:
        raise InputError(
            f"the lists of row {differences.row[0] + 1} and of column {differences.col[0] + 1} "
            "disagree"
        )
    return matrix
