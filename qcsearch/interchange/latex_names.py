"""A seed's name as text that pdflatex sets with no package, and back again."""

import re
import unicodedata

from qcsearch.support.textfiles import printable

_ESCAPES = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a row's end, LaTeX would take these for options of \\.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_ESCAPES |= {
    unicodedata.lookup(
        f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name.upper().replace('MB', 'M')}"
    ): f"$\\{name}$"
    for name in _GREEK.split()
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_ESCAPES |= {
    composed: f"\\{command}{{{letter}}}"
    for letter in "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
    for mark, command in _ACCENTS.items()
    if len(composed := unicodedata.normalize("NFC", letter + mark)) == 1
}
_CHARACTERS = {escape: character for character, escape in _ESCAPES.items()}
_CODE_POINT = r"\\texttt\{U\+((?:10|[0-9A-F])?[0-9A-F]{4})\}"


def to_latex(name: str) -> str:
    r"""A character that LaTeX's own fonts lack is set as its code point.

    >>> print(to_latex("\u03b1_1 f\u00fcr \u91cf"))
    $\alpha$\_1 f\"{u}r \texttt{U+91CF}
    """
    return "".join(
        _ESCAPES.get(
            character, character if character.isascii() else rf"\texttt{{U+{ord(character):04X}}}"
        )
        for character in printable(name)
    )


def from_latex(text: str) -> str:
    escapes = "|".join([_CODE_POINT, *map(re.escape, _CHARACTERS)])
    return re.sub(escapes, lambda m: chr(int(m[1], 16)) if m[1] else _CHARACTERS[m[0]], text)
