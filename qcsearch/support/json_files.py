"""Reads and writes the JSON files that name their format and their version."""

import json
from functools import partial
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike

# pydantic writes nothing deeper than 255.
MAX_NESTING = 250

Document = TypeVar("Document", bound=BaseModel)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"the key {max(keys, key=keys.count)!r} is repeated in one object")
    return fields


def parse_json(text: str, path: PathLike, kind: str) -> Any:
    if not text.strip():
        raise InputError(f"{path} is empty, so it is not {kind}")
    if not text.lstrip().startswith(("{", "[")):
        line = text.count("\n", 0, len(text) - len(text.lstrip())) + 1
        raise InputError(f"{path} is not {kind}: line {line} is text where JSON should begin")
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        unclosed = text.count("{") > text.count("}")
        fault = "is truncated or damaged" if unclosed else "is not valid JSON"
        raise InputError(
            f"{path} {fault}: {error.msg} (line {error.lineno}, column {error.colno})"
        ) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}") from None


def _require_shallow(document: Any, path: PathLike) -> None:
    level = [document]
    for _ in range(MAX_NESTING):
        groups = (each.values() if isinstance(each, dict) else each for each in level)
        level = [item for group in groups for item in group if isinstance(item, dict | list)]
        if not level:
            return
    raise InputError(f"{path} has a field that is nested past the limit of {MAX_NESTING} levels")


def parse_document(
    text: str, path: PathLike, model: type[Document], kind: str, form: str, newest: int
) -> Document:
    """A JSON file that names its `form` and its version. `kind` is what messages call it."""
    document = parse_json(text, path, kind)
    if not isinstance(document, dict) or document.get("format") != form:
        raise InputError(f'{path} is not {kind}: it lacks "format": "{form}"')
    _require_shallow(document, path)
    version = document.get("version")
    if isinstance(version, int) and version > newest:
        raise InputError(
            f"{path} has format version {version}, but this qcsearch reads up to version "
            f"{newest}: upgrade qcsearch"
        )
    try:
        return model.model_validate(document)
    except ValidationError as error:
        fault = error.errors()[0]
        place = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in fault["loc"])
        cause = fault["msg"].removeprefix("Value error, ")
        raise InputError(f"{path} is damaged: {place[1:] or kind.split()[-1]}: {cause}") from None


def format_json(value: Any, *, ascii_only: bool = False) -> str:
    """JSON with a line for each field and each list of plain values, which reads well in a diff."""
    nested = partial(format_json, ascii_only=ascii_only)
    if isinstance(value, dict) and value:
        ends, items = "{}", [f"{nested(str(key))}: {nested(item)}" for key, item in value.items()]
    elif isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        ends, items = "[]", [nested(item) for item in value]
    else:
        return json.dumps(value, ensure_ascii=ascii_only)
    return ends[0] + ("\n" + ",\n".join(items)).replace("\n", "\n  ") + "\n" + ends[1]
