"""Reads the seeds back from the CSV and LaTeX tables that `export` makes of a catalog."""

import re
import warnings
from dataclasses import replace

from qcsearch.interchange.latex_names import from_latex
from qcsearch.seeds.inline import parse_inline
from qcsearch.seeds.seed import Seed
from qcsearch.support.delimited import read_header
from qcsearch.support.errors import InputError
from qcsearch.support.typed_numbers import parse_whole

_CSV_COLUMNS = ("name", "n", "k", "m", "rows_pto")
_LATEX_HEADING = r"Rows (\texttt{pto} layout)"
_LATEX_CODES = "Code & $[[N, K]]$ & Rate"
_LATEX_ROW = re.compile(r"(.*?)\s*&\s*\$\(([\d,\s]+)\)\$\s*&.*&\s*\\\{([^{}]*)\\\}\s*(\\\\)?\s*")


def _seed(number: int, name: str, shape: str, rows: str) -> Seed:
    try:
        return replace(parse_inline(f"{shape}:{rows}"), name=name.strip())
    except InputError as error:
        raise InputError(f"line {number}: {error}") from None


def _pass_over_codes(seeds: list[Seed]) -> None:
    text = "a table does not hold its finite codes whole: import them from their catalog"
    if not seeds:
        raise InputError(text)
    warnings.warn(text, stacklevel=1)


def _csv_seeds(lines: list[str]) -> list[Seed] | None:
    seeds, header, has_codes = [], None, False
    for number, line in enumerate(lines, start=1):
        if found := read_header(line, _CSV_COLUMNS):
            header = found
        elif (
            header
            and (header.delimiter in line or line.count('"') % 2)
            and line.strip(' \t\xa0,;|"-:')
        ):
            try:
                row = header.row(line)
                if (row.get("outer_seed") or row.get("stabilizers")) and not row.get("rows_pto"):
                    has_codes = True
                    continue
                sizes = [*(row[name] for name in ("n", "k", "m")), row.get("ebits") or "0"]
                shape = ",".join(str(parse_whole(size)) for size in sizes)
                # The apostrophe that keeps a name from being taken for a formula.
                name, rows = re.sub(r"^'(?=\s*[-=+@])", "", row["name"]), row["rows_pto"]
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
            except (ValueError, KeyError):
                raise InputError(f"line {number} is not a whole row of the table") from None
            seeds.append(_seed(number, name, shape, rows))
    if has_codes:
        _pass_over_codes(seeds)
    return seeds if header else None


def _latex_seeds(lines: list[str]) -> list[Seed] | None:
    seeds, within, seen = [], False, False
    for number, line in enumerate(lines, start=1):
        if _LATEX_HEADING in line or r"\end{tabular}" in line:
            within, seen = _LATEX_HEADING in line, seen or _LATEX_HEADING in line
        elif within and "&" in line and not line.lstrip().startswith("%"):
            if not (row := _LATEX_ROW.fullmatch(line.strip())):
                raise InputError(f"line {number} is not a whole row of the table")
            seeds.append(_seed(number, from_latex(row[1]), row[2], row[3]))
    if any(_LATEX_CODES in line for line in lines):
        _pass_over_codes(seeds)
    return seeds if seen else None


def table_seeds(text: str) -> list[Seed] | None:
    """The seeds under their names, or None if the text is no such table."""
    lines = text.split("\n")
    seeds = _csv_seeds(lines)
    return _latex_seeds(lines) if seeds is None else seeds
