"""The two check matrices of a CSS code, which must not pass for one matrix [X|Z]."""

import re
import warnings
from collections.abc import Sequence
from itertools import zip_longest

from qcsearch.interchange.readers import matrix_rows
from qcsearch.interchange.readers.data_rows import is_matrix_row, read_rows, without_pandas_labels
from qcsearch.interchange.readers.pasted_rows import Row, rows_of, without_data
from qcsearch.interchange.readers.readings import BINARY, Hints, Reading, commuting_rank
from qcsearch.interchange.readers.sparse_generators import as_sparse, is_block
from qcsearch.seeds.generators.validity import Generator
from qcsearch.support.errors import InputError

CSS = "the matrices Hx and Hz of a CSS code"
# Hx, S_z, G_{X}(D) or stab_x: the checks of one type. Lx, or a bare X, is something else.
HALF_NAME = r"(?:[hgsm]|pcm|(?:check|stab(?:ili[sz]er)?)s?)_?\{?([xz])\}?(?:\(D\))?"
_LABEL = re.compile(rf'(?im)(?:^|(?<=[;,{{]))(?:[^\S\n]|["$])*{HALF_NAME}["\s&]*(?::=|[=:])')
_MENTION = re.compile(rf"(?i)\b{HALF_NAME}\b|\b[xz][-_ ](?:type[-_ ])?(?:check|stab|gen)|\bCSS\b")
_FILE_NAME = re.compile(
    r"(?i)(?<![a-z])(?:(?:[hgsq]|pcm)_?([xz])(?![a-z])|([xz])[-_]?(?:check|stab))"
)
_SECOND_MATRIX = re.compile(r"\bH_?\{?(?:2|B)\}?\s*=")


def lone_half(half: str) -> InputError:
    return InputError(
        f"it has the {half.upper()} checks alone, and a CSS code needs Hx and Hz. For two files, "
        "run `qcsearch import --hx FILE --hz FILE`"
    )


def kinds_of(generators: Sequence[Generator]) -> set[str]:
    """`X` and `Z` for generators of that Pauli alone, and `mixed` for any others."""
    kinds = set()
    for each in generators:
        stream = each.stream
        z_bits = (1 << 2 * (stream.bit_length() // 2 + 1)) // 3
        kinds.add("X" if not stream & z_bits else "mixed" if stream & ~z_bits else "Z")
        if "mixed" in kinds:
            break
    return kinds


def question_as_one_matrix(text: str, generators: Sequence[Generator], name: str = "") -> None:
    """Refuse, or warn of, rows with no bar that were read as [X|Z] but are named otherwise.

    `name` is that of their file.
    """
    # Two matrices that are misread as one seldom give rows of X alone and rows of Z alone.
    if kinds_of(generators) == {"X", "Z"}:
        return
    if named := _FILE_NAME.search(name):
        raise lone_half(named[1] or named[2])
    text = without_data(text)
    if label := _LABEL.search(text):
        raise lone_half(label[1])
    if _MENTION.search(text) or _SECOND_MATRIX.search(text):
        message = "the rows were taken as one matrix. For a CSS code's two, write Hx = and Hz ="
        warnings.warn(message, stacklevel=1)


def _are_whole_rows(halves: dict[str, list[Generator]]) -> bool:
    """Whether Hx is 0 on the right and Hz on the left, as only rows of [X|Z] would be."""
    return all(
        not (frame >> each.n // 2 * 2 if half == "z" else frame % 4 ** (each.n // 2))
        for half, generators in halves.items()
        for each in generators
        for frame in each.frames
    )


def _labelled_rows(text: str) -> list[tuple[str, list[Row]]]:
    """The half that each label names, and the rows from there to the next label."""
    if "=" not in text and ":" not in text:
        return []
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


def _read_half_rows(rows: list[Row], half: str, known: int = 0) -> list[Generator]:
    def read(row: str, number: int) -> list[Generator]:
        return [matrix_rows.read_half_row(row, known + number, half)]

    return read_rows(without_pandas_labels(rows), is_matrix_row, read)


def read_half(text: str, half: str) -> Sequence[Generator]:
    """Hx or Hz, from a text that holds that matrix, alone or under its label."""
    labelled = _labelled_rows(text) or [(half, rows_of(text))]
    if half not in dict(labelled):
        raise InputError(f"it was given as H{half}, but is labelled H{labelled[0][0]}")
    generators: list[Generator] = []
    for rows in (rows for label, rows in labelled if label == half):
        generators += _read_half_rows(rows, half, len(generators))
    if not generators:
        raise InputError(f"no rows of H{half} were found: it is a matrix of 0 and 1")
    return as_sparse(generators) if is_block(generators) else generators


def read_css(text: str, hints: Hints) -> Reading | None:
    """Matrices labelled Hx and Hz: a CSS code, or else the two halves of one matrix.

    None if there are no such labels, or if they name whole generators.
    """
    labelled = _labelled_rows(text)
    if len(dict(labelled)) < 2 or not all(_is_half(rows) for _, rows in labelled):
        return None
    halves: dict[str, list[Generator]] = {"x": [], "z": []}
    for half, rows in labelled:
        halves[half] += _read_half_rows(rows, half, len(halves[half]))
    if _are_whole_rows(halves):
        return None
    hints.refuse("matrices that are labelled Hx and Hz", "layout", "additive")
    css = Reading(halves["x"] + halves["z"], CSS)
    if len(halves["x"]) != len(halves["z"]) or commuting_rank(css.generators):
        return css
    both = [
        Generator(str(row), x.n, [a | b for a, b in zip_longest(x.frames, z.frames, fillvalue=0)])
        for row, (x, z) in enumerate(zip(*halves.values(), strict=True), start=1)
        if x.n == z.n
    ]
    doubt = "Hx and Hz give no CSS code, so they were taken as the halves of [X|Z]"
    whole = len(both) == len(halves["x"]) and commuting_rank(both)
    return Reading(both, BINARY, doubt) if whole else css
