"""The comment by which each export names its code, so that `decode` can build it again.

It is one JSON object after the words `qcsearch code`.
"""

import json
import re
from typing import Any

from qcsearch.codes.channel import PauliChannel, parse_channel
from qcsearch.codes.constructions import build_code, recipe_of
from qcsearch.codes.decoder_settings import DecoderSettings
from qcsearch.codes.finite import Code
from qcsearch.codes.options import NOISE_OPTIONS, options_of
from qcsearch.codes.recipe import Recipe
from qcsearch.support import textfiles
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike

MARK = "qcsearch code"
_SEARCHED_BYTES = 1 << 20


def comment_line(code: Code, channel: PauliChannel | None = None) -> str:
    """The text of the comment. An experiment names its channel too."""
    recipe = recipe_of(code)
    fields = recipe.written() | {"checksum": code._checksum}
    if recipe.name:
        fields["name"] = recipe.name
    if recipe.decoder != DecoderSettings():
        fields["decoder"] = code._decoder_fields
    if channel is not None:
        fields |= {"p": channel.p, "channel": channel.describe()} | options_of(
            channel, NOISE_OPTIONS
        )
    return f"{MARK} {json.dumps(fields)}"


def read_comment(path: PathLike) -> dict[str, Any] | None:
    """The comment near the start of a file, or at the end, where an `.npz` has its comment."""
    with textfiles.naming_faults("read", path), open(path, "rb") as file:
        start = file.read(_SEARCHED_BYTES)
        text = start.decode(textfiles.detect_encoding(start), "replace")
        if start.startswith(b"PK"):
            file.seek(max(0, file.seek(0, 2) - _SEARCHED_BYTES))
            text = file.read().decode("ascii", "replace")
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


def exported_code(path: PathLike) -> Code:
    """The finite code from which a circuit, an experiment or a matrix was exported."""
    fields = read_comment(path)
    if fields is None:
        raise InputError(
            f"{path} is no catalog, and has no comment that names a code: export it again, or "
            "give the code's --outer, --inner, --qubits and --interleaver-seed"
        )
    try:
        decoder, name = fields.get("decoder", {}), fields.get("name", "")
        if not isinstance(decoder, dict):
            raise InputError("it has no valid decoder")
        recipe = Recipe.read(fields, decoder=DecoderSettings._read(decoder), name=str(name))
        code = build_code(recipe, fields.get("checksum"))
    except InputError as error:
        raise InputError(
            f"{path}: the comment that names its code cannot be used: {error}"
        ) from None
    return code
