"""Generators written as Pauli strings, with frames parted by bars or spaces."""

import re

from qcsearch.interchange.readers.pasted_rows import is_plain_bits, is_plain_paulis
from qcsearch.interchange.readers.sparse_generators import (
    SparseGenerators,
    require_within_limits,
    sparse_rows,
)
from qcsearch.seeds.generators.validity import Generator
from qcsearch.support.errors import InputError

_DIGITS = str.maketrans("IZXY_izxy", "012300123")
_PAULIS = re.compile(r"[IXYZ_]+|[ixyz_]+")
_NUMBERING = re.compile(r"^[\s\"|]*(?:\d+\"?[.):,;]|[gGsSmMkK]_?\{?\d+\}?\"?[\s&,;|])")
_SPARSE_TERM = r"([IXYZ])_? *(\d{1,9})(?!\d)"
_DECORATION = re.compile(r"""[\[\](){}<>⟨⟩"'`&]""")


def resembles_paulis(row: str) -> bool:
    """Whether a row is a Pauli string, or so near one that it must not be skipped as a title."""
    if is_plain_paulis(row):
        return True
    words = re.findall(r"[A-Za-z]+", row)
    if len(words) == 1 or "|" in row or all(len(word) == 1 for word in words):
        words = [word.upper() for word in words]
    near = "".join(word for word in words if 2 * sum(map(word.count, "IXYZ")) >= len(word))
    if len(near) == len("".join(words)) > 1:
        return True
    return (
        len(near) > 1
        and near.strip("I") != ""
        and re.search("[A-Z]{2}|[XYZ].*[XYZ]", near) is not None
    )


def _frames(text: str) -> list[str]:
    text = re.sub(r"^[\s|]*[-+]?", "", text)
    groups = [words for part in text.split("|") if (words := part.split())]
    words = [word for group in groups for word in group]
    for word in words:
        if not _PAULIS.fullmatch(word):
            raise InputError(f"{word!r} is not a string of I, X, Y and Z")
    # Frames of one qubit would leave no logical qubit, so these are the cells of a table.
    if all(len(word) == 1 for word in words):
        one_frame = all(len(group) == 1 for group in groups)
        return ["".join(words)] if one_frame else ["".join(group) for group in groups]
    if len(groups) > 1 and len(words) > len(groups):
        raise InputError("frames are parted by both | and spaces: use one or the other")
    return words


def sparse_terms(row: str) -> list[tuple[str, int]]:
    """The letters and qubits of a row such as `X1 Z2`, or nothing if it is no such row."""
    if is_plain_paulis(row) or is_plain_bits(row):
        return []
    text = re.sub(r"^\s*[-+]", "", _DECORATION.sub(" ", _NUMBERING.sub("", row)))
    if not re.fullmatch(rf"[\s,;]*(?:{_SPARSE_TERM}[\s,;*⊗]*)+\.?", text):
        return []
    return [(letter, int(qubit)) for letter, qubit in re.findall(_SPARSE_TERM, text)]


def of_sparse_terms(rows: list[list[tuple[str, int]]]) -> SparseGenerators:
    """Qubits count from 1, unless one is numbered 0."""
    qubits = [qubit for row in rows for _, qubit in row]
    first = min(1, *qubits)
    require_within_limits(len(rows), length := max(qubits) + 1 - first)
    places, paulis = [], []
    for number, row in enumerate(rows, start=1):
        letters = {qubit - first: letter for letter, qubit in row}
        if len(letters) < len(row):
            raise InputError(f"generator {number} names a qubit twice")
        places.append(sorted(qubit for qubit in letters if letters[qubit] != "I"))
        paulis.append(["IZXY".index(letters[qubit]) for qubit in places[-1]])
    return SparseGenerators(sparse_rows(places, paulis, length))


def read_pauli_row(row: str, number: int, *, commas_list: bool) -> list[Generator]:
    """The generators of one row, numbered from `number`. Signs play no part in a seed."""
    letters = row[row.startswith(("+", "-")) :]
    if is_plain_paulis(letters) and "+" not in letters and "-" not in letters:
        return [Generator(str(number), len(letters), [int(letters.translate(_DIGITS), 4)])]
    text = _DECORATION.sub(" ", _NUMBERING.sub("", row)).strip(" \t,;")
    text = re.sub(" ?[⊗*] ?", "", re.sub(r"^\.\.\.|\.\.\.$|\.$", "", " ".join(text.split())))
    pieces = [piece.strip() for piece in re.split("[,;]", text) if piece.strip()]
    if all(len(piece.lstrip("+-")) <= 1 for piece in pieces):
        pieces = [" ".join(pieces)]
    written = list(map(_frames, pieces))
    if len(written) > 1 and not commas_list and any(len(frames) == 1 for frames in written):
        raise InputError(
            "a comma or semicolon could part frames or generators: put | between frames, and "
            "each generator on its own line"
        )
    generators = []
    for label, frames in enumerate(written, start=number):
        if len(set(map(len, frames))) != 1:
            raise InputError(f"the frames of {'|'.join(frames)} differ in length")
        words = [int(frame.translate(_DIGITS), 4) for frame in frames]
        generators.append(Generator(str(label), len(frames[0]), words))
    return generators
