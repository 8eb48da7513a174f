"""The two check matrices of a CSS code, which must not pass for one matrix [X|Z]."""

import re
import warnings
from itertools import zip_longest

from qcsearch.algebra.pauli import to_letters
from qcsearch.interchange.readers import matrix_rows
from qcsearch.interchange.readers.data_rows import is_matrix_row, read_rows
from qcsearch.interchange.readers.pasted_rows import Row, rows_of
from qcsearch.interchange.readers.readings import BINARY, Hints, Reading, valid_basis
from qcsearch.seeds.generators.validity import Generator
from qcsearch.support.errors import InputError

# Hx, S_z, G_{X}(D) or stab_x: the checks of one type. Lx, or a bare X, is something else.
HALF_NAME = r"(?:[hgsm]|pcm|(?:check|stab(?:ili[sz]er)?)s?)_?\{?([xz])\}?(?:\(D\))?"
_LABEL = re.compile(rf'(?im)(?:^|(?<=[;,{{]))(?:[^\S\n]|["$])*{HALF_NAME}["\s&]*(?::=|[=:])')
_MENTION = re.compile(rf"(?i)\b{HALF_NAME}\b|\b[xz][-_ ](?:type[-_ ])?(?:check|stab|gen)|\bCSS\b")
_SECOND_MATRIX = re.compile(r"\bH_?\{?(?:2|B)\}?\s*=")


def lone_half(half: str) -> InputError:
    return InputError(f"it has the {half.upper()} checks alone, and a CSS code needs Hx and Hz")


def _letters(generator: Generator) -> list[tuple[int, str]]:
    """Each Pauli but I, with its place in its frame."""
    frames = (to_letters(frame, generator.n) for frame in generator.frames)
    return [(at, letter) for frame in frames for at, letter in enumerate(frame) if letter != "I"]


def question_as_one_matrix(text: str, generators: list[Generator]) -> None:
    """Refuse, or warn of, rows with no bar that were read as [X|Z] but are named otherwise."""
    # Two matrices that are misread as one seldom give rows of X alone and rows of Z alone.
    if {"".join({letter for _, letter in _letters(each)}) for each in generators} == {"X", "Z"}:
        return
    if label := _LABEL.search(text):
        raise lone_half(label[1])
    if _MENTION.search(text) or _SECOND_MATRIX.search(text):
        message = "the rows were taken as one matrix. For a CSS code's two, write Hx = and Hz ="
        warnings.warn(message, stacklevel=1)


def _are_whole_rows(halves: dict[str, list[Generator]]) -> bool:
    """Whether Hx is 0 on the right and Hz on the left, as only rows of [X|Z] would be."""
    return all(
        (2 * at >= each.n) == (half == "z")
        for half, generators in halves.items()
        for each in generators
        for at, _ in _letters(each)
    )


def _labelled_rows(text: str) -> list[tuple[str, list[Row]]]:
    """The half that each label names, and the rows from there to the next label."""
    before, *parts = _LABEL.split(text)
    labelled, lines_above = [], before.count("\n")
    for half, body in zip(parts[::2], parts[1::2], strict=True):
        labelled.append((half.lower(), rows_of("\n" * lines_above + body)))
        lines_above += body.count("\n")
    return labelled


def _is_half(rows: list[Row]) -> bool:
    """Whether the rows are a matrix with no bar, as against whole generators."""
    first = next(filter(is_matrix_row, rows), None)
    return first is not None and "|" not in first.text.strip("| ")


def read_css(text: str, hints: Hints) -> Reading | None:
    """Matrices labelled Hx and Hz: a CSS code, or else the two halves of one matrix.

    None if there are no such labels, or if they name whole generators.
    """
    labelled = _labelled_rows(text)
    if len({half for half, _ in labelled}) < 2 or not all(_is_half(rows) for _, rows in labelled):
        return None
    halves: dict[str, list[Generator]] = {"x": [], "z": []}
    for half, rows in labelled:
        known = sum(map(len, halves.values()))

        def read(row: str, number: int, half: str = half, known: int = known) -> list[Generator]:
            return [matrix_rows.read_half_row(row, known + number, half)]

        halves[half] += read_rows(rows, is_matrix_row, read)
    if _are_whole_rows(halves):
        return None
    hints.refuse("matrices that are labelled Hx and Hz", "layout", "additive")
    css = Reading(halves["x"] + halves["z"], "the matrices Hx and Hz of a CSS code")
    if len(halves["x"]) != len(halves["z"]) or valid_basis(css.generators):
        return css
    both = [
        x._replace(frames=[a | b for a, b in zip_longest(x.frames, z.frames, fillvalue=0)])
        for x, z in zip(*halves.values(), strict=True)
        if x.n == z.n
    ]
    doubt = "Hx and Hz give no CSS code, so they were taken as the halves of [X|Z]"
    whole = len(both) == len(halves["x"]) and valid_basis(both)
    return Reading(both, BINARY, doubt) if whole else css
