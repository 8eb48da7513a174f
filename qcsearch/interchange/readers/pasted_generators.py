"""Finds generators in text, as typed or as pasted from a paper, and tells their notation."""

import re
from collections.abc import Sequence

from qcsearch.interchange.readers import css_matrices, matrix_rows
from qcsearch.interchange.readers.data_rows import (
    GF4_LABEL,
    ORDER_OF_HALVES,
    column_names,
    is_matrix_row,
    is_numeric,
    is_polynomial,
    read_rows,
    without_pandas_labels,
)
from qcsearch.interchange.readers.pasted_rows import Row, rows_of, without_data
from qcsearch.interchange.readers.pauli_rows import (
    of_sparse_terms,
    read_pauli_row,
    resembles_paulis,
    sparse_terms,
)
from qcsearch.interchange.readers.readings import BINARY, Hints, Reading, commuting_rank, recut
from qcsearch.interchange.readers.sparse_generators import is_block, require_within_limits
from qcsearch.seeds.generators.validity import MAX_FRAMES, Generator
from qcsearch.seeds.shape import MAX_QUBITS
from qcsearch.support.errors import InputError

PAULIS, GF4 = "Pauli strings", "GF(4) polynomials"
MATRIX_NOTATIONS = {"xz": BINARY, "zx": "[Z(D)|X(D)]"} | dict.fromkeys(
    ("pto", "circuit"), "x1 z1 x2 z2 ..."
)

_ELLIPSIS = re.compile(r"\.\.\.\W*$")
# Far more than any polynomials within the limits take.
MAX_CHARACTERS = 200_000
# With a column of signs.
_WIDEST_SEED = 2 * MAX_QUBITS + 1


def _read_gf4(rows: list[Row], text: str, hints: Hints) -> Reading:
    hints.refuse("rows over GF(4)", "layout")

    def reading(additive: bool) -> Reading:
        def read(row: str, number: int) -> list[Generator]:
            place = number if additive else number // 2 + 1
            return matrix_rows.read_gf4_row(GF4_LABEL.sub("", row), place, additive=additive)

        notation = "an additive matrix over GF(4)" if additive else GF4
        return Reading(read_rows(rows, is_matrix_row, read), notation)

    if hints.additive is not None:
        return reading(hints.additive)
    named = {word.lower() for word in re.findall(r"(?i)\b(additive|linear)\b", text)}
    doubt = "each row was taken with w times itself, as in a linear code. If not, give --additive"
    linear = reading(False)
    # A linear code is additive too, so that word settles nothing for polynomials.
    if any(len(each.frames) > 1 for each in linear.generators):
        return linear._replace(doubt=doubt if named == {"additive"} else "")
    additive = reading(True)
    if len(named) == 1 or any(GF4_LABEL.match(row.text) for row in rows):
        return additive if named == {"additive"} else linear
    as_linear, as_additive = commuting_rank(linear.generators), commuting_rank(additive.generators)
    # Nobody writes out a row that is w times another, unless the code is given additively.
    if as_additive and as_linear < len(linear.generators):
        return additive
    return linear._replace(doubt=doubt if as_additive else "")


def _read_binary(rows: list[Row], text: str, hints: Hints) -> Reading:
    halves = ORDER_OF_HALVES.search(without_data(text))
    columns = next(filter(None, map(column_names, rows)), None)
    if "|" not in text and not (columns or hints.layout) and any(map(is_polynomial, rows)):
        raise InputError(
            "these polynomials could be [X(D)|Z(D)] or over GF(4): put | between the X part and "
            "the Z part, or begin each line with gf4:"
        )
    stated = columns or (halves and ("zx" if halves[1] in "zZ" else "xz"))
    if stated and stated != hints.layout:
        hints.refuse("a matrix whose header gives the order of its columns", "layout")

    def reading(order: list[str] | str) -> Reading:
        def read(row: str, number: int) -> list[Generator]:
            return [matrix_rows.read_binary_row(row, number, order)]

        notation = MATRIX_NOTATIONS.get(str(order), "a matrix with named columns")
        return Reading(read_rows(rows, is_matrix_row, read), notation)

    usual = reading(stated or hints.layout or "xz")
    if stated or "|" in text:
        return usual
    css_matrices.question_as_one_matrix(text, usual.generators, hints.file_name)
    if not (hints.layout or hints.n or commuting_rank(usual.generators)):
        doubt = "as [X|Z] the rows give no code, so X and Z were taken to alternate: --layout pto"
        other = reading("pto")._replace(doubt=doubt)
        return other if commuting_rank(other.generators) else usual
    return usual


def _as_block(generators: Sequence[Generator]) -> list[Generator]:
    """The frames of a lone generator are generators, and those of several are run together."""
    if len(generators) > 1:
        return [recut(each, each.n * len(each.frames)) for each in generators]
    (n,), frames = {each.n for each in generators}, generators[0].frames
    return [Generator(str(number), n, [frame]) for number, frame in enumerate(frames, start=1)]


def _read_paulis(rows: list[Row], text: str, commas_list: bool, hints: Hints) -> Reading:
    hints.refuse("Pauli strings", "layout", "additive")
    commas_list |= hints.block or re.match(r"""\s*(\w+\s*=\s*)?\[\s*["']""", text) is not None
    generators = read_rows(
        rows,
        lambda row: resembles_paulis(row.text),
        lambda row, number: read_pauli_row(row, number, commas_list=commas_list),
    )
    if hints.block:
        return Reading(_as_block(generators), PAULIS)
    spaced = "|" not in text and not hints.n and any(len(each.frames) > 1 for each in generators)
    # The generators of a convolutional code are several, and open with no idle frame.
    odd = len(generators) == 1 or not all(each.frames[0] for each in generators)
    if spaced and (odd or not commuting_rank(generators)) and commuting_rank(_as_block(generators)):
        doubt = "spaces were taken to part frames. If this is a block code, give --block"
        return Reading(generators, PAULIS, doubt)
    return Reading(generators, PAULIS)


def _read_sparse(rows: list[Row], hints: Hints) -> Reading:
    terms = {row: own for row in rows if (own := sparse_terms(row.text))}
    generators = of_sparse_terms(list(terms.values()))
    hints.refuse("Pauli strings", "layout", "additive")
    if strays := [r for r in rows if r not in terms and re.search(r"[XYZ]_?\d|^[IXYZ]+$", r.text)]:
        raise InputError(f"line {strays[0].line} is no sparse Pauli such as X1 Z2, as others are")
    # This finds any text among the rows.
    read_rows(rows, terms.__contains__, lambda row, number: [])
    return Reading(generators, "sparse Pauli strings")


def framed(reading: Reading, hints: Hints, *, goes_on: bool = False) -> Reading:
    """Flat rows, cut into frames if n is given. `goes_on` is whether they end in dots."""
    if not reading.generators:
        raise InputError("no generators were found")
    if not is_block(reading.generators):
        hints.refuse("generators of several frames", "block")
        return reading
    length = reading.generators[0].n
    if hints.n and length > hints.n * MAX_FRAMES:
        raise InputError(f"in frames of {hints.n}, a row is past the limit of {MAX_FRAMES} frames")
    if hints.n and not hints.block and not hints.n == length > MAX_QUBITS:
        return reading._replace(generators=[recut(each, hints.n) for each in reading.generators])
    if goes_on and not (hints.block or hints.n):
        raise InputError(
            "the rows end in dots, as those of a convolutional code do: give --n, the qubits of "
            "a frame, or else --block"
        )
    return reading


def _is_check_matrix(rows: list[Row]) -> bool:
    """Whether rows of numbers are bits, and too few for a seed's square matrix."""
    if rows and sum(map(len, matrix_rows.plain_bits(rows[-1].text))) > _WIDEST_SEED:
        return True
    split = [matrix_rows.unpacked_bits(matrix_rows.split_entries(row.text)) for row in rows]
    entries = [[entry for group in groups for entry in group] for groups in split]
    if not rows or (len(rows) == 1 and len(split[0]) != 2):
        return False
    barred = all(len(groups) == 2 for groups in split)
    bits = all(set(row) <= {"0", "1"} for row in entries)
    width = len(entries[0])
    few = width > _WIDEST_SEED or len(rows) <= (width - 1 if barred else width / 2)
    return (bits or barred) and few


def looks_like_generators(word: str) -> bool:
    """Whether a command's argument is generators, right or wrong, and no file's name."""
    plain = re.fullmatch(r"[-+IXYZ_,;\s]*[IXYZ]{2}[-+IXYZ_,;\s]*|[-+*^(),;\s\dDw]*D.*[,+].*", word)
    dotted = re.fullmatch(r"[XYZ.,;\s]*", word) and len(re.findall("[XYZ]", word)) > 1
    other = GF4_LABEL.match(word) or dotted or len(sparse_terms(word)) > 1
    return "|" in word or bool(other or (plain and "." not in word))


def _require_readable(text: str) -> None:
    """Refuse, from its first lines, a text that could only be refused after a long wait."""
    for line in text[:MAX_CHARACTERS].split("\n"):
        if re.fullmatch("[-+]?[IXYZ_]+", line):
            require_within_limits(qubits=len(line.lstrip("+-")))
        elif "]" not in line:
            require_within_limits(qubits=sum(map(len, matrix_rows.plain_bits(line))) // 2)
    if len(text) > MAX_CHARACTERS and re.search(
        r"\+ ?w?D|D\^", text[MAX_CHARACTERS // 2 : MAX_CHARACTERS]
    ):
        raise InputError(
            f"{len(text):,} characters is past the limit of {MAX_CHARACTERS:,} for polynomials, "
            f"whose frames have at most {MAX_QUBITS} qubits"
        )


def _reading(rows: list[Row], text: str, commas_list: bool, hints: Hints) -> Reading | None:
    numeric = list(filter(is_numeric, rows))
    if not numeric and any(sparse_terms(row.text) for row in rows):
        return _read_sparse(rows, hints)
    polynomial = list(filter(is_polynomial, rows))
    if any(GF4_LABEL.match(row.text) for row in polynomial):
        return _read_gf4(rows, text, hints)
    # A seed's integers, under a title that has a D or a w in it.
    if sum(bool(re.search("[2-9]", row.text)) for row in numeric) >= len(polynomial):
        polynomial = []
    over_gf4 = hints.additive is not None or ("GF(4)" in text and "|" not in text)
    if any("w" in row.text for row in polynomial) or (over_gf4 and (numeric or polynomial)):
        return _read_gf4(rows, text, hints)
    # With memory, a matrix of bits with no bar is a seed's, whatever is wrong with it.
    bits = "|" in text or not (hints.shape and hints.shape.m)
    if polynomial or (bits and _is_check_matrix(numeric)):
        return _read_binary(rows, text, hints)
    if sum(resembles_paulis(row.text) for row in rows) <= len(numeric):
        return None
    return _read_paulis(rows, text, commas_list, hints)


def find_generators(text: str, hints: Hints, *, commas_list: bool = False) -> Reading | None:
    """The generators in a text, or None if it holds something else.

    With `commas_list`, commas may part Pauli strings of one frame.
    """
    _require_readable(text)
    reading = css_matrices.read_css(text, hints)
    rows = [] if reading and len(text) > MAX_CHARACTERS else rows_of(text)
    if rows and not reading:
        reading = _reading(without_pandas_labels(rows), text, commas_list, hints)
    if reading is None:
        return None
    dotted = sum("..." in row.text and bool(_ELLIPSIS.search(row.text)) for row in rows)
    reading = framed(reading, hints, goes_on=dotted > 1)
    lone = len(reading.generators) == 1 and is_block(reading.generators)
    if lone and re.search(r"(?i)\bcyclic", text):
        return reading._replace(doubt="a cyclic code's shifts are not added: give each a line")
    return reading
