"""Finds the numbers of seeds in text: pasted lists, LaTeX, CSV and Matlab or NumPy literals."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from qcsearch.seeds.layouts import LAYOUTS
from qcsearch.seeds.shape import Shape, checked_shape
from qcsearch.support.delimited import counts_up
from qcsearch.support.errors import InputError

_SHAPE = r"(\d{1,4})\s*[,;\t]\s*(\d{1,4})\s*[,;\t]\s*(\d{1,4})(?: *[,;\t] *(\d{1,2}))?"
# U_{(3,1,4)} =, U(3,1,4) =, U_{3,1,4} = and 3,1,4:, each with a fourth number for ebits
_LABEL = re.compile(
    rf"(?:\\?[A-Za-z]\w*(?:\{{\w+\}})?[\s_^{{]*+\(?\s*+|\(\s*+|^[ \t\"]*+){_SHAPE}[\s)}}$&\"]*[=:]",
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
    """The numbers of one seed as digits, line by line, and what its label and its header say.

    `layouts` are those that fit the names of its columns.
    """

    shape: Shape | None
    lines: list[list[str]] = field(default_factory=list)
    layouts: tuple[str, ...] = LAYOUTS

    def readings(self) -> Iterator[list[str]]:
        """All the numbers, and then those left without the header and the index of pandas."""
        numbered = len(self.lines) > 1 and self.lines[0][0] == "0" and counts_up(self.lines[0])
        for lines in [self.lines, self.lines[1:]] if numbered else [self.lines]:
            yield [token for line in lines for token in line]
            if counts_up([line[0] for line in lines]) and len(set(map(len, lines))) == 1:
                yield [token for line in lines for token in line[1:]]


def header_field(text: str, name: str) -> str | None:
    """The value of `name=VALUE` on a comment line, as `export` writes it."""
    found = re.search(rf'^[ \t"]*(?:#|%|//).*\b{name}=(\w+)', text, re.MULTILINE)
    return found and found[1]


def header_shape(text: str) -> Shape | None:
    values = [header_field(text, name) or "" for name in "nkm"]
    values.append(header_field(text, "ebits") or "0")
    return checked_shape(*map(int, values)) if all(map(str.isdecimal, values)) else None


def _digits(token: str) -> str | None:
    """A whole number's digits. Leading zeros are kept, for the token may be a row of bits."""
    if token.lower() in ("false", "true"):
        return str(int(token.lower() == "true"))
    if not _NUMBER.fullmatch(token) or (value := Decimal(token)) != int(value):
        return None
    return token if token.isdecimal() else str(int(value))


def _header_layouts(names: list[str], number: int) -> tuple[str, ...]:
    """Columns that are named x1, z1 and so on must stand in the order of some layout."""
    if len(names) < 2 or not all(re.fullmatch(r"[xz]_?\d+", name) for name in names):
        return LAYOUTS
    by_qubit = sorted(names, key=lambda name: (int(name.lstrip("xz_")), name))
    xs, zs = by_qubit[::2], by_qubit[1::2]
    orders = {"pto": by_qubit, "circuit": by_qubit, "zx": zs + xs, "xz": xs + zs}
    if fitting := tuple(layout for layout in LAYOUTS if orders[layout] == names):
        return fitting
    raise InputError(
        f"line {number}: the columns are in neither order x1 z1 x2 z2 ... (layouts pto and "
        "circuit), nor z1 z2 ... x1 x2 ... (layout zx), nor x1 x2 ... z1 z2 ... (layout xz)"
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
            listing.lines += [list(filter(None, map(_digits, tokens)))] * bool(tokens)
            continue
        # Titles, headers and notes may stand before or after the numbers.
        has_prose = any(re.match(r"\W*[^\W\d]", word) for word in words)
        if braces or not has_prose or 2 * len(words) < len(tokens) > 3:
            raise InputError(f"line {number}: {words[0]!r} is not a whole number of 0 or more")
        if (layouts := _header_layouts([token.lower() for token in tokens], number)) != LAYOUTS:
            listing.layouts = layouts
        if listing.lines:
            note_line = note_line or number
    return listing


def find_listings(text: str) -> list[Listing]:
    """One listing for each labelled seed, or else one for the whole text."""
    plain = unicodedata.normalize("NFKC", text).replace("\u200b", "")
    # NumPy's savetxt puts its header in a comment.
    plain = re.sub(r"(?mi)^[ \t]*[#%](?=(?:[\s,;]*?[xz]_?\d+){2,}[ \t]*$)", "", plain)
    plain = re.sub(r'(?m)(?:^[ \t]*")?(?:#|(?<!\\)%|//|```).*$', "", plain)
    labels = list(_LABEL.finditer(plain))
    if not labels:
        return [_read_listing(None, plain, 1)]
    ends = [label.start() for label in labels[1:]] + [len(plain)]
    listings = [
        _read_listing(
            checked_shape(*map(int, label.groups("0"))),
            plain[label.end() : end],
            plain.count("\n", 0, label.end()) + 1,
        )
        for label, end in zip(labels, ends, strict=True)
    ]
    return [listing for listing in listings if listing.lines] or listings
