"""The comment by which each export names its code, so that `decode` can build it again.

It is one JSON object after the words `qcsearch code`. A lean short code's has the circuit that
fixes its basis. Its recipe is under `lean_of`, where no release that would miss the basis looks.
"""

import json
import re
import zipfile
import zlib
from contextlib import suppress
from typing import IO, Any

from qcsearch.circuits.moves import MoveCircuit
from qcsearch.codes.channel import PauliChannel, parse_channel
from qcsearch.codes.constructions import build_code, recipe_of
from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.finite import Code
from qcsearch.codes.lean import carried, carrying, in_basis, is_short, own_basis
from qcsearch.codes.options import NOISE_OPTIONS, options_of
from qcsearch.codes.recipe import Recipe
from qcsearch.support import textfiles
from qcsearch.support.errors import InputError, require_kinds
from qcsearch.support.textfiles import PathLike

MARK = "qcsearch code"
_VERSION = 4
_SEARCHED_BYTES, _LONGEST_BYTES = 1 << 20, 1 << 28
_ZIP_COMMENT_BYTES, _ZIP_MEMBER = (1 << 16) - 1, "qcsearch.txt"


def comment_line(code: Code, channel: PauliChannel | None = None) -> str:
    """The text of the comment. An experiment names its channel too."""
    recipe = recipe_of(code)
    fields = recipe.written() | {"checksum": code._checksum}
    if recipe.name:
        fields["name"] = recipe.name
    if recipe.decoder != DecoderSettings():
        fields["decoder"] = code._decoder_fields
    if basis := own_basis(code):
        fields = {"version": _VERSION, "lean_of": fields, "basis": str(basis)}
    elif not is_short(code) and any(circuits := carried(code)[0]):
        fields["circuits"] = circuits
    if channel is not None:
        fields |= {"p": channel.p, "channel": channel.describe()} | options_of(
            channel, NOISE_OPTIONS
        )
    return f"{MARK} {json.dumps(fields)}"


def comment_archive(file: IO[bytes], comment: str) -> None:
    """Put the comment into an `.npz`: as the archive's own, or a member if it is too long."""
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        if len(comment) <= _ZIP_COMMENT_BYTES:
            archive.comment = comment.encode()
        else:
            archive.writestr(zipfile.ZipInfo(_ZIP_MEMBER), comment, zipfile.ZIP_DEFLATED)


def _searched_text(file: IO[bytes]) -> str:
    start = file.read(_SEARCHED_BYTES)
    if start.startswith(b"PK"):
        with suppress(zipfile.BadZipFile, zlib.error, KeyError), zipfile.ZipFile(file) as archive:
            return archive.open(_ZIP_MEMBER).read(_LONGEST_BYTES).decode("ascii", "replace")
        file.seek(max(0, file.seek(0, 2) - _SEARCHED_BYTES))
        return file.read().decode("ascii", "replace")
    encoding = textfiles.detect_encoding(start)
    if MARK in start.decode(encoding, "replace").rpartition("\n")[2]:
        start += file.read(_LONGEST_BYTES)
    return start.decode(encoding, "replace")


def read_comment(path: PathLike) -> dict[str, Any] | None:
    """The comment near the start of a file, or at the end, where an `.npz` has its comment."""
    with textfiles.naming_faults("read", path), open(path, "rb") as file:
        text = _searched_text(file)
    lines = set(re.findall(MARK + r" (\{[^\r\n]*)", text.replace("\xa0", " ")))
    if len(lines) > 1:
        raise InputError(f"{path} names more than one code")
    try:
        return json.JSONDecoder().raw_decode(lines.pop())[0] if lines else None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: the comment that names its code is damaged") from None


def commented_channel(fields: dict[str, Any]) -> PauliChannel | None:
    """The experiment's channel, unless it was given qubit by qubit."""
    kind, p = fields.get("channel"), fields.get("p")
    if isinstance(kind, str) and isinstance(p, int | float) and not kind.startswith("per-qubit"):
        return parse_channel(kind, p, erasure=fields.get("erasure", 0))
    return None


def _commented_code(fields: dict[str, Any]) -> Code:
    if fields.get("version", _VERSION) not in range(_VERSION + 1):
        raise InputError("it is of a later version: upgrade qcsearch")
    lean = "lean_of" in fields or "basis" in fields
    require_kinds(fields, {"lean_of": dict, "basis": str} if lean else {})
    own = fields["lean_of"] if lean else fields
    decoder, name, circuits = own.get("decoder", {}), own.get("name", ""), own.get("circuits")
    if not isinstance(decoder, dict):
        raise InputError("it has no valid decoder")
    recipe = Recipe.read(own, decoder=DecoderSettings._read(decoder), name=str(name))
    code = build_code(recipe, own.get("checksum"))
    if lean:
        return in_basis(code, MoveCircuit.read(fields["basis"]))
    return carrying(code, list(map(str, circuits)), []) if isinstance(circuits, list) else code


def exported_code(path: PathLike) -> Code:
    """The finite code from which a circuit, an experiment or a matrix was exported."""
    fields = read_comment(path)
    if fields is None:
        raise InputError(
            f"{path} is no catalog, and has no comment that names a code: export it again, or "
            "give the code's --outer, --inner, --qubits and --interleaver-seed"
        )
    try:
        return _commented_code(fields)
    except InputError as error:
        raise InputError(
            f"{path}: the comment that names its code cannot be used: {error}"
        ) from None
