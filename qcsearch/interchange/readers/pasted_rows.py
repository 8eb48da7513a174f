"""Cuts pasted text into rows, without its comments, labels and markup."""

import re
import unicodedata
from typing import NamedTuple

# A spreadsheet's #N/A or #DIV/0! opens no comment: it marks a generator that was lost.
_COMMENT = re.compile(r'(?m)(?:^[ \t]*")?(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```).*$')
_ROW = r"\[[^\[\]]*\]"
_REWRITES = [
    (r"[ \t]+", " "),
    (r"\b(?:[Tt]rue|TRUE)\b", "1"),
    (r"\b(?:[Ff]alse|FALSE)\b", "0"),
    # GAP's field elements.
    (r"\b0 ?\* ?Z\([24](?:\^2)?\)", "0"),
    (r"\* ?(?:Z\(2\)(?:\^0)?|One\(\w+\))|(?:Z\(2\)(?:\^0)?|One\(\w+\)) ?\*", " "),
    (r"\bZ\(2\)(?:\^0)?", "1"),
    (r"\bZ\((?:2\^2|4)\)", "w"),
    (r"\\(?:bar|overline)\s*\{?\s*(?:\\omega|w)\s*\}?|[ωw][\u0304\u0305]|\bwbar", "w^2"),
    (r"\\omega|ω", "w"),
    (r"\\(?:mid|vert|vline)\b|[\u2502\u2223]", "|"),
    (r"\\(?:otimes|cdot|times)\b|[·⋅]", "*"),
    (r"\\[cl]?dots\b|⋯", "..."),
    (r"\\begin\{(?:array|tabular)\}\{[^}]*\}|\\(?:begin|end|label)\{[^}]*\}", " "),
    (r"\\(?:left|right)\b\.?|\\(?:[lr]angle|hline|q?quad|math[a-z]+|text[a-z]*)\b", " "),
    (r"\\\\(?:\[[^\]]*\])?|\]\s*,\s*(?=\[)", "\v"),
    (r"\\[,;:! \[\](){}]|[$~\u200b]|\b(?:np\.)?array(?=\()", " "),
    # What NumPy, galois and Sage put around a matrix.
    (r"(?:, *order|,? *\bdtype) ?= ?[\w.^]+|\bGF2?(?=\(\[)|\b[Mm]atrix\(GF\(2\),", " "),
    (r"[\u2212\u2013]", "-"),
    (r"\*\*", "^"),
]
# g1 =, S(D) =, H =, stabilizer 2:, or g1 alone before a number.
_LABEL = re.compile(
    r"^[\s\"]*(?!gf\(?4)[gshmk](?:[\w{} ]*(?:\(D\))?[\s&]*(?::=|[=:])"
    r"|_?\{?\d+\}?[\s&]+(?=[\[(\"]?\d))",
    re.IGNORECASE,
)
# NumPy writes the number one as "1.".
_DOT_AS_ZERO, _DOT = re.compile(r"(?<!1)\.|\.1"), re.compile(r"\.")

# Rewriting is slow, and the bulk of a long code's text needs none.
_LONG_ROW = 200
_BIT_CHARACTERS, _PAULI_CHARACTERS = b"01 ,|[]", b"IXYZ_+-"


def _has_only(text: str, characters: bytes) -> bool:
    return text.isascii() and not text.encode().translate(None, characters)


def is_plain_bits(text: str) -> bool:
    """Whether this is a long row with nothing but bits, commas, bars and brackets."""
    return len(text) > _LONG_ROW and _has_only(text, _BIT_CHARACTERS)


def is_plain_paulis(text: str) -> bool:
    return len(text) > _LONG_ROW and _has_only(text, _PAULI_CHARACTERS)


def without_data(text: str) -> str:
    """The text without its long plain rows, for a search of its titles and labels."""
    lines = text.split("\n")
    return "\n".join("" if is_plain_bits(each) or is_plain_paulis(each) else each for each in lines)


class Row(NamedTuple):
    line: int
    text: str


def _with_dots_spelled(rows: list[Row]) -> list[Row]:
    """GAP and many papers write a dot for 0 or for I. Elsewhere a dot is punctuation."""
    if not any("." in row.text for row in rows):
        return rows
    for letters, blank in (("1", "0"), ("XYZ", "I")):
        own = {row for row in rows if re.fullmatch(rf"[-+\s\"',;|&()\[\].{letters}]+", row.text)}
        bodies = [re.sub(rf"[^.{letters}]", "", row.text) for row in own]
        alike = len(set(map(len, bodies))) == 1 and not all(each.endswith(".") for each in bodies)
        dotted = any((_DOT_AS_ZERO if blank == "0" else _DOT).search(row.text) for row in own)
        if alike and dotted and 2 * len(own) >= len(rows):
            return [Row(r.line, r.text.replace(".", blank)) if r in own else r for r in rows]
    return rows


def _unwrapped(matrix: re.Match[str]) -> str:
    """NumPy, GAP and indented JSON break a row over lines. The lines keep their numbers."""
    return re.sub(
        _ROW, lambda row: row[0].replace("\n", " ") + "\n" * row[0].count("\n"), matrix[0]
    )


def _tidied(line: str) -> str:
    """A row of a table with whole numbers and plain gaps, or with its letters side by side."""
    row = " ".join(line.split()) if "\t" in line or "  " in line else line.strip()
    whole = row.replace(".000000000000000000e+00", "").replace(".0", "")
    if whole.count("0") + whole.count("1") == row.count("."):
        row = whole
    if " " not in row and "," not in row:
        row = row.replace(";", ",")
    has_letters = is_plain_paulis(row[::2]) and not row[1::2].strip(" ,")
    return row[::2] if has_letters else row


def _set_aside(text: str) -> tuple[str, dict[int, str]]:
    """The text with each long plain line emptied, and those lines by their numbers."""
    lines, plain = text.split("\n"), {}
    depth = 0
    for index, line in enumerate(lines):
        # Within brackets, one row may take several lines.
        if depth or "[" in line or "]" in line:
            depth += line.count("[") - line.count("]")
            continue
        if len(line) > _LONG_ROW and (is_plain_bits(row := _tidied(line)) or is_plain_paulis(row)):
            lines[index], plain[index + 1] = "", row
    return "\n".join(lines), plain


def rows_of(text: str) -> list[Row]:
    text, set_aside = _set_aside(text)
    text = re.sub(rf"\[\s*(?:{_ROW}[\s,]*)+\]", _unwrapped, _COMMENT.sub("", text))
    raised = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text)
    plain = unicodedata.normalize("NFKC", raised)
    for pattern, replacement in _REWRITES:
        plain = re.sub(pattern, replacement, plain)
    rows: list[Row] = []
    for number, line in enumerate(plain.split("\n"), start=1):
        for part in line.split("\v"):
            # A semicolon ends a row in Matlab, and a cell in some spreadsheets.
            pieces = [piece for piece in part.split(";") if re.search(r"\w", piece)]
            are_rows = all(re.search(r"\w[\s,|]+[\w(]", piece) for piece in pieces)
            bodies = (_LABEL.sub("", piece) for piece in (pieces if are_rows else [part]))
            rows += (Row(number, body) for body in bodies if re.search(r"[^\W_]", body))
    rows += (Row(*each) for each in set_aside.items() if each[1].strip(" ,|_+-"))
    return _with_dots_spelled(sorted(rows, key=lambda row: row.line))
