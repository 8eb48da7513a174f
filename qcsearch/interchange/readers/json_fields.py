"""Generators or a seed's rows in a JSON document that is no catalog."""

import ast
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from qcsearch.interchange.readers.css_matrices import read_half
from qcsearch.interchange.readers.named_fields import (
    are_supports,
    check_names,
    half_names,
    read_halves,
    stated_sizes,
    supports_as_bits,
)
from qcsearch.interchange.readers.readings import Hints, Reading
from qcsearch.interchange.readers.sparse_generators import of_half
from qcsearch.seeds.generators.validity import Generator
from qcsearch.support.errors import InputError
from qcsearch.support.json_files import parse_json

# An object, or a list of strings or of booleans. Lists of numbers read the same as plain text.
_OPENING = re.compile(r"""(?m)^[^\S\n]*+(?:\{\s*+["']|\[[\s\[]*+(?:"|true|false))""")
_LONGEST_LITERAL = 1 << 20


class Fields(NamedTuple):
    """What a document holds: lists of qubits as a reading, and anything else as plain text."""

    contents: Reading | str
    stated: dict[str, int]
    name: str


def find_document(text: str, *, lists: bool = False) -> Any:
    """The JSON document in a text, or Python's print of one, or None if it holds neither.

    A list of rows of numbers counts only with `lists`.
    """
    opening = _OPENING.search(text, 0, 4096) or (lists and re.match(r"\s*\[\s*\[", text))
    if not opening:
        return None
    is_object = "{" in opening[0]
    body = text[opening.start() :].replace("\xa0", " ").strip("` \t\n")
    if re.search(r"[\[{]", re.sub("(?m)^[#%].*", "", text[: opening.start()])):
        return None
    try:
        return parse_json("\n" * text.count("\n", 0, opening.start()) + body, "it", "JSON")
    except InputError as error:
        if "is repeated" not in str(error) and len(body) < _LONGEST_LITERAL:
            with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
                if isinstance(literal := ast.literal_eval(body), dict | list):
                    return literal
        if is_object:
            raise
    return None


def _line(row: Any) -> str:
    if isinstance(row, dict) or row is None or row in ([], ""):
        raise InputError(f"{json.dumps(row, default=str)[:40]} is no row of a matrix")
    if not isinstance(row, list):
        return " ".join(str(row).split())
    with suppress(ValueError, TypeError):
        if not (bits := bytes(row)).strip(b"\0\1"):
            return ",".join(bits.translate(bytes.maketrans(b"\0\1", b"01")).decode())
    return ",".join(str(int(cell)) if isinstance(cell, bool) else _line(cell) for cell in row)


def _as_lines(rows: Any) -> str:
    """A list of rows, or a lone row, as plain text."""
    if not isinstance(rows, list) or all(isinstance(each, int | float) for each in rows):
        rows = [rows] * (rows != [])
    return "\n".join(map(_line, rows))


def _is_table(rows: Any) -> bool:
    return isinstance(rows, list) and all(
        isinstance(row, list) and set(map(type, row)) <= {int, float} for row in rows
    )


def _flattened(fields: dict[Any, Any]) -> dict[str, Any]:
    """With the fields of inner objects, so `{"checks": {"X": ...}}` has `checks_X`."""
    flat = {str(name): value for name, value in fields.items() if not isinstance(value, dict)}
    for outer, inner in fields.items():
        for name, value in inner.items() if isinstance(inner, dict) else ():
            own = f"{outer}_{name}" if str(name).lower() in ("x", "z") else str(name)
            if own in flat and isinstance(value, list):
                raise InputError(f"it has more than one {own}, and a file holds one code")
            flat.setdefault(own, value)
    return flat


def read_document(document: Any, hints: Hints) -> Fields:
    if isinstance(document, list):
        return Fields(_as_lines(document), {}, "")
    fields = _flattened(document)
    stated, name = stated_sizes(fields), fields.get("name")
    name = name.strip() if isinstance(name, str) else ""
    lists = [key for key, value in fields.items() if isinstance(value, list)]
    if not lists and not half_names(fields):
        texts = [key for key, value in fields.items() if isinstance(value, str) and key != "name"]
        return Fields("\n".join(fields[key] for key in texts), stated, name)
    chosen = {half: fields[key] for half, key in check_names(lists or list(fields)).items()}
    if "" in chosen:
        return Fields(_as_lines(chosen[""]), stated, name)
    halves = chosen["x"], chosen["z"]
    if all(map(_is_table, halves)) and ([] in halves or are_supports(halves, stated.get("n"))):
        return Fields(read_halves(*halves, stated, hints), stated, name)
    return Fields("\n".join(f"H{half} =\n{_as_lines(chosen[half])}" for half in "xz"), stated, name)


def read_half_document(document: Any, half: str) -> Sequence[Generator]:
    """Hx or Hz from a file of its own."""
    rows, length = document, None
    if isinstance(document, dict):
        fields = _flattened(document)
        lists = [key for key, value in fields.items() if isinstance(value, list)]
        (key,) = check_names(lists, half).values()
        rows, length = fields[key], stated_sizes(fields).get("n")
    if _is_table(rows) and are_supports([rows], length):
        qubits = {qubit for row in rows for qubit in row}
        if 0 not in qubits and qubits != set(range(1, (length or len(qubits)) + 1)):
            raise InputError("its qubits could count from 0 or from 1: put Hx and Hz in one file")
        return of_half(supports_as_bits([rows], length)[0], half)
    return read_half(_as_lines(rows), half)
