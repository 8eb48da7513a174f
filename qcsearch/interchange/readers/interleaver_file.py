"""A user's own interleaver, from a file."""

import re
from typing import Any

import numpy as np

from qcsearch.codes.interleaver import Interleaver
from qcsearch.interchange.readers.array_files import array_faults
from qcsearch.interchange.readers.json_fields import find_document
from qcsearch.interchange.readers.sources import Source, opened
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.delimited import COMMENT, SPREADSHEET_ERROR, counts_up
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike

_WRAPPERS = re.compile(r"^\s*[A-Za-z_]\w*\s*=|(?:np\.)?array\(|,?\s*dtype=[\w.]+|\s#.*")
_SEPARATORS = re.compile(r"""[\s,;|\[\](){}"']+""")
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?([eE][-+]?\d+)?")


def _rows_of_text(text: str) -> list[list[float]]:
    """Titles and headers may stand above the numbers, and notes below them."""
    rows, note, title = list[list[float]](), "", ""
    for number, line in enumerate(text.split("\n"), start=1):
        words = [] if COMMENT.match(line) else _SEPARATORS.split(_WRAPPERS.sub(" ", line))
        words = [word for word in words if word.strip("-:")]
        strays = [word for word in words if not _NUMBER.fullmatch(word)]
        fault = f"line {number}: {strays[0][:20]!r} is not a number" if strays else ""
        if strays and (2 * len(strays) < len(words) > 3 or re.search(SPREADSHEET_ERROR, line)):
            raise InputError(fault)
        if strays:
            note, title = note or fault * bool(rows), fault
        elif words and note:
            raise InputError(note)
        elif words:
            rows.append(list(map(float, words)))
    if title and not rows:
        raise InputError(title)
    return rows


def _is_permutation(numbers: Array) -> bool:
    return counts_up(np.sort(numbers).tolist())


def _columns(rows: Any) -> list[Array]:
    """The permutation, and any Cliffords, without the header and the index of pandas."""
    flat = np.concatenate([[], *rows])
    if not flat.size:
        raise InputError("no numbers were found")
    if len(rows) == 1 or _is_permutation(flat):
        return [flat]
    for body in (rows, rows[1:]) if counts_up(list(rows[0])) else (rows,):
        table = np.array(body) if len(set(map(len, body))) == 1 else np.zeros((0, 0))
        columns = list(table.T if len(table) > 2 else table)
        if len(columns) > 1 and counts_up(columns[0].tolist()) and _is_permutation(columns[1]):
            columns = columns[1:]
        if len(columns) == 2 and columns[0].max() < 6 < len(table):
            columns.reverse()
        if len(columns) in (1, 2) and _is_permutation(columns[0]):
            return columns
    has_two = len(table) > 2 and table.shape[1] == 2
    return list(table.T) if has_two else [flat]


def _named_columns(fields: Any) -> list[Any]:
    names = {str(name).lower(): name for name in fields}
    turns = [names.pop(name) for name in ("cliffords", "clifford") if name in names]
    own = [names[name] for name in names if re.search("perm|interleav|order|^pi$", name)]
    if len(own := own or list(names.values())) != 1:
        raise InputError("it must have a field named permutation, and may have one named cliffords")
    if isinstance(fields[own[0]], str):
        written = Interleaver._read(dict(fields))
        return [written.permutation, written.cliffords]
    if not turns:
        return _of_table(fields[own[0]])
    return [np.asarray(fields[name], float) for name in (*own, turns[0])]


def _of_table(table: Any) -> list[Array]:
    array = np.asarray(table, float)
    if array.ndim not in (1, 2):
        raise InputError(f"the array has {array.ndim} dimensions, and a permutation has 1")
    return _columns(np.atleast_2d(array))


def _read_columns(source: Source) -> list[Array]:
    if source.text is None:
        with array_faults():
            loaded = np.load(source.file, allow_pickle=False)
            return _of_table(loaded) if isinstance(loaded, np.ndarray) else _named_columns(loaded)
    if (document := find_document(source.text, lists=True)) is None:
        return _columns(_rows_of_text(source.text))
    try:
        return _named_columns(document) if isinstance(document, dict) else _of_table(document)
    except InputError:
        raise
    except (ValueError, TypeError, OverflowError):
        raise InputError("its permutation and its Cliffords must be lists of numbers") from None


@normalized
def read_interleaver(path: PathLike) -> Interleaver:
    """An interleaver for `TurboCode`, as `--interleaver` reads it.

    Args:
        path: Text, CSV, JSON, `.npy` or `.npz`. It lists, for each logical qubit of the inner
            stage, the outer stage's physical qubit behind it, counted from 0 or from 1. A second
            column, or a field `cliffords`, may give each a Clifford from 0 to 5.

    >>> import pathlib
    >>> _ = pathlib.Path("mine.txt").write_text("3 1 2")
    >>> read_interleaver("mine.txt").permutation.tolist()
    [2, 0, 1]
    """
    with opened(path) as source:
        numbers, *cliffords = _read_columns(source)
        if numbers.ndim != 1 or not numbers.size:
            raise InputError("its permutation must be one list of numbers")
        first = int(numbers.min() > 0)
        if not _is_permutation(numbers):
            values, counts = np.unique(numbers, return_counts=True)
            missing = np.setdiff1d(np.arange(first, first + len(numbers)), values)[0]
            twice = "".join(f", and {each:g} is repeated" for each in values[counts > 1][:1])
            raise InputError(
                f"its {len(numbers):,} numbers are no permutation: {missing} is missing{twice}"
            )
        return Interleaver(numbers - first, *cliffords)
