"""Finds generators in text, as typed or as pasted from a paper, and tells their notation."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from qcsearch.interchange.readers import matrix_rows
from qcsearch.interchange.readers.pauli_rows import read_pauli_row, resembles_paulis
from qcsearch.seeds.generators.validity import Generator
from qcsearch.support.delimited import counts_up
from qcsearch.support.errors import InputError

PAULIS, BINARY, GF4 = "Pauli strings", "[X(D)|Z(D)]", "GF(4) polynomials"

# A spreadsheet's #N/A or #DIV/0! opens no comment: it marks a generator that was lost.
_COMMENT = re.compile(r'(?m)(?:^[ \t]*")?(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```).*$')
_REWRITES = [
    (r"[ \t]+", " "),
    (r"\\(?:bar|overline)\s*\{?\s*(?:\\omega|w)\s*\}?|[ωw][\u0304\u0305]|\bwbar", "w^2"),
    (r"\\omega|ω", "w"),
    (r"\\(?:mid|vert|vline)\b|[\u2502\u2223]", "|"),
    (r"\\(?:otimes|cdot|times)\b|[·⋅]", "*"),
    (r"\\[cl]?dots\b|⋯", "..."),
    (r"\\begin\{(?:array|tabular)\}\{[^}]*\}|\\(?:begin|end|label)\{[^}]*\}", " "),
    (r"\\(?:left|right)\b\.?|\\(?:[lr]angle|hline|q?quad|math[a-z]+|text[a-z]*)\b", " "),
    (r"\\\\(?:\[[^\]]*\])?|\]\s*,\s*(?=\[)", "\v"),
    (r"\\[,;:! \[\](){}]|[$~\u200b]|\b(?:np\.)?array(?=\()", " "),
    (r"[\u2212\u2013]", "-"),
    (r"\*\*", "^"),
]
# g1 =, S(D) =, H =, stabilizer 2:
_LABEL = re.compile(r"^[\s\"]*(?!gf\(?4)[gshmk][\w{} ]*(?:\(D\))?[\s&]*[=:]", re.IGNORECASE)
_GF4_LABEL = re.compile(r"^[\s\"]*gf\(?4\)?\s*[=:]", re.IGNORECASE)
_HALVES = re.compile(r"(?<![A-Z])(?:H_?)?([XZ])(?:\(D\))? *\| *(?:H_?)?(?!\1)[XZ](?![A-Z])", re.I)
# Far more than any generators within the limits take.
_MAX_CHARACTERS = 200_000


class Reading(NamedTuple):
    generators: list[Generator]
    notation: str


class _Row(NamedTuple):
    line: int
    text: str


def _rows(text: str) -> list[_Row]:
    raised = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", _COMMENT.sub("", text))
    plain = unicodedata.normalize("NFKC", raised)
    for pattern, replacement in _REWRITES:
        plain = re.sub(pattern, replacement, plain)
    rows: list[_Row] = []
    for number, line in enumerate(plain.split("\n"), start=1):
        for part in line.split("\v"):
            # A semicolon ends a row in Matlab, and a cell in some spreadsheets.
            pieces = [piece for piece in part.split(";") if re.search(r"\w", piece)]
            are_rows = all(re.search(r"\w[\s,|]+[\w(]", piece) for piece in pieces)
            bodies = (_LABEL.sub("", piece) for piece in (pieces if are_rows else [part]))
            rows += (_Row(number, body) for body in bodies if re.search(r"[^\W_]", body))
    return rows


def _is_numeric(row: _Row) -> bool:
    return not re.search(r"[^\W\d_eE]", row.text)


def _is_polynomial(row: _Row) -> bool:
    """Whether the row is made of D, w and digits, but for a slip or two."""
    if _GF4_LABEL.match(row.text):
        return True
    ours, others = (len(re.findall(kind, row.text)) for kind in (r"[\dDw+^]", r"[^\W\d_Dw]"))
    return ours > 1 and ours >= 2 * others and re.search("[Dw]", row.text) is not None


def _column_names(row: _Row) -> list[str] | None:
    names = [name.replace("_", "") for name in re.findall(r"\w+", row.text.lower())]
    named = all(re.fullmatch(r"[xz]\d{1,3}", name) for name in names)
    return [f"{name[0]}{int(name[1:])}" for name in names] if named else None


def _read(
    rows: list[_Row], is_data: Callable[[_Row], bool], read: Callable[[str, int], list[Generator]]
) -> list[Generator]:
    """Titles and notes may stand before and after the generators, but not among them."""
    for row in rows:
        if "#" in row.text:
            raise InputError(f"line {row.line} has a spreadsheet's error in place of a value")
    places = [place for place, row in enumerate(rows) if is_data(row)]
    generators: list[Generator] = []
    for row in rows[places[0] : places[-1] + 1] if places else ():
        try:
            if not is_data(row):
                raise InputError("there is text among the generators, and a file holds one code")
            generators += read(row.text, len(generators) + 1)
        except InputError as error:
            raise InputError(f"line {row.line}: {error}") from None
    return generators


def _is_matrix_row(row: _Row) -> bool:
    if _column_names(row) or (_HALVES.search(row.text) and not re.search(r"[\d+]", row.text)):
        return False
    ours, others = (len(re.findall(kind, row.text)) for kind in (r"[\dDw]", r"[^\W\d_Dw]"))
    return _is_numeric(row) or _is_polynomial(row) or "|" in row.text or ours > others


def _read_gf4(rows: list[_Row]) -> Reading:
    def read(text: str, number: int) -> list[Generator]:
        return matrix_rows.read_gf4_row(_GF4_LABEL.sub("", text), number // 2 + 1)

    return Reading(_read(rows, _is_matrix_row, read), GF4)


def _read_binary(rows: list[_Row], text: str) -> Reading:
    halves = _HALVES.search(text)
    columns = next(filter(None, map(_column_names, rows)), None)
    if "|" not in text and not columns and any(map(_is_polynomial, rows)):
        raise InputError(
            "these polynomials could be [X(D)|Z(D)] or over GF(4): put | between the X part and "
            "the Z part, or begin each line with gf4:"
        )
    order = columns or ("zx" if halves and halves[1] in "zZ" else "xz")

    def read(text: str, number: int) -> list[Generator]:
        return [matrix_rows.read_binary_row(text, number, order)]

    notation = {"xz": BINARY, "zx": "[Z(D)|X(D)]"}.get(str(order), "a matrix with named columns")
    return Reading(_read(rows, _is_matrix_row, read), notation)


def _without_pandas_labels(rows: list[_Row]) -> list[_Row]:
    """Drop a header that numbers the columns, and the index that an empty first cell announces."""
    cells = rows[0].text.strip().split(",")
    if len(cells) < 4 or not counts_up(cells[not cells[0] :]):
        return rows
    return [row if cells[0] else _Row(row.line, row.text.partition(",")[2]) for row in rows[1:]]


def _is_check_matrix(rows: list[_Row]) -> bool:
    """Whether rows of numbers are bits, and too few for a seed's square matrix."""
    split = [matrix_rows.unpacked_bits(matrix_rows.split_entries(row.text)) for row in rows]
    entries = [[entry for group in groups for entry in group] for groups in split]
    if not rows or (len(rows) == 1 and len(split[0]) != 2):
        return False
    barred = all(len(groups) == 2 for groups in split)
    bits = all(set(row) <= {"0", "1"} for row in entries)
    return (bits or barred) and len(rows) <= (
        len(entries[0]) - 1 if barred else len(entries[0]) / 2
    )


def looks_like_generators(word: str) -> bool:
    """Whether a command's argument is generators, right or wrong, and no file's name."""
    plain = re.fullmatch(r"[-+IXYZ_,;\s]*[IXYZ]{2}[-+IXYZ_,;\s]*|[-+*^(),;\s\dDw]*D.*[,+].*", word)
    return "|" in word or bool(_GF4_LABEL.match(word) or (plain and "." not in word))


def find_generators(text: str, *, commas_list: bool = False, bits: bool = True) -> Reading | None:
    """The generators in a text, or None if it holds something else.

    With `commas_list`, commas may part Pauli strings of one frame. Without `bits`, a matrix of
    nothing but 0 and 1 is not taken for generators.
    """
    if len(text) > _MAX_CHARACTERS or not (rows := _rows(text)):
        return None
    rows = _without_pandas_labels(rows)
    numeric = list(filter(_is_numeric, rows))
    polynomial = list(filter(_is_polynomial, rows))
    if any(_GF4_LABEL.match(row.text) for row in polynomial):
        return _read_gf4(rows)
    # A seed's integers, under a title that has a D or a w in it.
    if sum(bool(re.search("[2-9]", row.text)) for row in numeric) >= len(polynomial):
        polynomial = []
    if any("w" in row.text for row in polynomial):
        return _read_gf4(rows)
    if polynomial or (bits and _is_check_matrix(numeric)):
        return _read_binary(rows, text)
    if sum(resembles_paulis(row.text) for row in rows) <= len(numeric):
        return None
    commas_list = commas_list or re.match(r"""\s*(\w+\s*=\s*)?\[\s*["']""", text) is not None
    generators = _read(
        rows,
        lambda row: resembles_paulis(row.text),
        lambda row, number: read_pauli_row(row, number, commas_list=commas_list),
    )
    return Reading(generators, PAULIS)
