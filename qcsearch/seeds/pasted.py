"""Finds the numbers of seeds in text: pasted lists, LaTeX, CSV and Matlab or NumPy literals."""

import re
import unicodedata
from dataclasses import dataclass, field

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
_INTEGER = re.compile(r"\+?(\d{1,60})(?:\.0*(?:e\+?0+)?)?")


@dataclass
class Listing:
    """The tokens of one seed, each with its line, and the shape that its label gives."""

    shape: Shape | None
    tokens: list[tuple[str, int]] = field(default_factory=list)


def header_field(text: str, name: str) -> str | None:
    """The value of `name=VALUE` on a comment line, as `export` writes it."""
    found = re.search(rf'^[ \t"]*(?:#|%|//).*\b{name}=(\w+)', text, re.MULTILINE)
    return found and found[1]


def header_shape(text: str) -> Shape | None:
    values = [header_field(text, name) or "" for name in "nkm"]
    return checked_shape(*map(int, values)) if all(map(str.isdecimal, values)) else None


def _read_listing(shape: Shape | None, text: str, first_line: int) -> Listing:
    listing, closed = Listing(shape), False
    if shape and (braces := re.match(r"[\s$&]*(?:\\left)?\\?\{[^}]*\}", text)):
        # In running text, what follows the closing brace is prose.
        closed = "{" not in braces[0].partition("{")[2]
        text = braces[0] if closed else text
    blanked = _MARKUP.sub(lambda markup: " " + "\n" * markup[0].count("\n"), text)
    ended = 0
    for number, line in enumerate(blanked.split("\n"), start=first_line):
        tokens = [token for token in _SEPARATORS.split(line) if token.strip(".")]
        words = [token for token in tokens if not _INTEGER.fullmatch(token)]
        if not words:
            if tokens and ended:
                raise InputError(f"line {ended} has text in the middle of the numbers")
            listing.tokens += [(_INTEGER.sub(r"\1", token), number) for token in tokens]
        elif (
            closed
            or not any(re.match(r"\W*[^\W\d]", word) for word in words)
            or 2 * len(words) < len(tokens) > 3
        ):
            raise InputError(f"line {number}: {words[0]!r} is not a whole number of 0 or more")
        elif listing.tokens:
            # Titles, headers and notes may stand before or after the numbers.
            ended = ended or number
    return listing


def find_listings(text: str) -> list[Listing]:
    """One listing for each labelled seed, or else one for the whole text."""
    plain = unicodedata.normalize("NFKC", text).replace("\u200b", "")
    plain = re.sub(r'(?m)(?:^[ \t]*")?(?:#|(?<!\\)%|//).*$', "", plain)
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
