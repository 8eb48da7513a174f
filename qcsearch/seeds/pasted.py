"""Finds the numbers of seeds in text: pasted lists, LaTeX, CSV and Matlab or NumPy literals."""

import re
import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal

from qcsearch.errors import InputError
from qcsearch.seeds.shape import Shape, checked_shape

_TRIPLE = r"(\d{1,4})\s*[,;\t]\s*(\d{1,4})\s*[,;\t]\s*(\d{1,4})"
# U_{(3,1,4)} =, U(3,1,4) =, U_{3,1,4} = and 3,1,4:
_LABEL = re.compile(
    rf"(?:\\?[A-Za-z]\w*(?:\{{\w+\}})?[\s_^{{]*\(?|\(|^[ \t\"]*)\s*{_TRIPLE}[\s)}}$&\"]*[=:]",
    re.MULTILINE,
)
_MARKUP = re.compile(
    r"\\begin\{(?:array|tabular)\}\{[^}]*\}|\\(?:begin|end|label|[hv]space)\*?\{[^}]*\}"
    r"|\\\\\[[^\]]*\]|\\[A-Za-z]+|\\.|\.\.\.|dtype=[\w.]+|order=2"
    r"|^[ \t]*[A-Za-z_][\w.]*[ \t]*=|\b[A-Za-z_][\w.]*\(",
    re.MULTILINE,
)
_SEPARATORS = re.compile(r"""[\s,;|&$~\[\]{}()"'\\]+""")
_NUMBER = re.compile(r"\+?\d{1,60}(\.\d*)?([eE][-+]?\d{1,2})?")


@dataclass
class Listing:
    """The numbers of one seed, as digits, and the shape that its label gives."""

    shape: Shape | None
    tokens: list[str] = field(default_factory=list)


def header_field(text: str, name: str) -> str | None:
    """The value of `name=VALUE` on a comment line, as `export` writes it."""
    found = re.search(rf'^[ \t"]*(?:#|%|//).*\b{name}=(\w+)', text, re.MULTILINE)
    return found and found[1]


def header_shape(text: str) -> Shape | None:
    values = [header_field(text, name) or "" for name in "nkm"]
    return checked_shape(*map(int, values)) if all(map(str.isdecimal, values)) else None


def _digits(token: str) -> str | None:
    """A whole number's digits. Leading zeros are kept, for the token may be a row of bits."""
    if not _NUMBER.fullmatch(token) or (value := Decimal(token)) != int(value):
        return None
    return token if token.isdecimal() else str(int(value))


def _check_header(names: list[str], number: int) -> None:
    """Columns that are named x1, z1 and so on must stand in the order of some layout."""
    if len(names) > 1 and all(re.fullmatch(r"[xz]_?\d+", name) for name in names):
        by_qubit = sorted(names, key=lambda name: (int(name.lstrip("xz_")), name))
        if names not in (by_qubit, by_qubit[1::2] + by_qubit[::2]):
            raise InputError(
                f"line {number}: the columns are in neither order x1 z1 x2 z2 ... (layouts pto "
                "and circuit) nor z1 z2 ... x1 x2 ... (layout zx)"
            )


def _read_listing(shape: Shape | None, text: str, first_line: int) -> Listing:
    # After a label, a pair of braces holds the whole list, and what follows it is prose.
    braces = re.match(r"[\s$&]*(?:\\left)?\\?\{[^{}]*\}", text) if shape else None
    blanked = _MARKUP.sub(lambda m: " " + "\n" * m[0].count("\n"), braces[0] if braces else text)
    listing, note_line = Listing(shape), 0
    for number, line in enumerate(blanked.split("\n"), start=first_line):
        tokens = [token for token in _SEPARATORS.split(line) if token.strip(".")]
        words = [token for token in tokens if _digits(token) is None]
        if not words:
            if tokens and note_line:
                raise InputError(f"line {note_line} has text in the middle of the numbers")
            listing.tokens += filter(None, map(_digits, tokens))
            continue
        # Titles, headers and notes may stand before or after the numbers.
        has_prose = any(re.match(r"\W*[^\W\d]", word) for word in words)
        if braces or not has_prose or 2 * len(words) < len(tokens) > 3:
            raise InputError(f"line {number}: {words[0]!r} is not a whole number of 0 or more")
        _check_header([token.lower() for token in tokens], number)
        if listing.tokens:
            note_line = note_line or number
    return listing


def find_listings(text: str) -> list[Listing]:
    """One listing for each labelled seed, or else one for the whole text."""
    plain = unicodedata.normalize("NFKC", text).replace("\u200b", "")
    plain = re.sub(r'(?m)(?:^[ \t]*")?(?:#|(?<!\\)%|//|```).*$', "", plain)
    labels = list(_LABEL.finditer(plain))
    if not labels:
        return [_read_listing(None, plain, 1)]
    ends = [label.start() for label in labels[1:]] + [len(plain)]
    listings = [
        _read_listing(
            checked_shape(*map(int, label.groups())),
            plain[label.end() : end],
            plain.count("\n", 0, label.end()) + 1,
        )
        for label, end in zip(labels, ends, strict=True)
    ]
    return [listing for listing in listings if listing.tokens] or listings
