"""The catalogs that come with the package, and the lookup of a catalog by name."""

import functools
import os
import re
import shlex
from pathlib import Path

from qcsearch.catalog.model import Catalog, Entry, StoredCode
from qcsearch.catalog.store import read_catalog
from qcsearch.seeds.shape import Shape
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike, detect_encoding, naming_faults

_LIST = re.compile(rb"""\[[\s\0]*[-\w"']""")


@functools.cache
def shipped_paths() -> dict[str, Path]:
    in_wheel = Path(__file__).parent / "data"
    folder = in_wheel if in_wheel.is_dir() else Path(__file__).parents[2] / "catalogs"
    return {path.stem: path for path in sorted(folder.glob("*.json"))}


def shipped_catalogs() -> dict[str, Catalog]:
    """The shipped catalogs, by name.

    >>> "published" in shipped_catalogs()
    True
    """
    return {name: read_catalog(path) for name, path in shipped_paths().items()}


def shipped_entries() -> dict[str, Entry]:
    return {e.name: e for catalog in shipped_catalogs().values() for e in catalog.entries}


def shipped_codes() -> dict[str, StoredCode]:
    return {c.name: c for catalog in shipped_catalogs().values() for c in catalog.codes}


def not_a_catalog(path: PathLike) -> InputError:
    return InputError(
        f"{path} is not a catalog. If it holds seeds or checks, "
        f"`qcsearch import {shlex.quote(str(path))}` takes them into one"
    )


def load_catalog(source: PathLike) -> Catalog:
    """A catalog file, or a shipped catalog by name.

    Args:
        source: A path, or a name that `shipped_catalogs` lists.

    >>> load_catalog("published").entries[0].name
    'pto-3-1-3'
    """
    path = source if os.path.isfile(source) else shipped_paths().get(str(source), source)
    if os.path.isfile(path) and not names_catalog(os.fspath(path)):
        raise not_a_catalog(path)
    return read_catalog(path)


def published_entry(shape: Shape) -> Entry | None:
    """The seed of this shape in arXiv:0712.2888, if it has one."""
    entries = read_catalog(shipped_paths()["published"]).entries
    return next((entry for entry in entries if entry.shape == shape), None)


def names_catalog(text: str) -> bool:
    """Whether an argument stands for a whole catalog, and not for a seed or a result file."""
    if not os.path.isfile(text):
        return text in shipped_paths() or text.lower().endswith(".json")
    with naming_faults("read", text), open(text, "rb") as file:
        start = file.read(4096)
        encoding = detect_encoding(start)
        opening = start.decode(encoding, "ignore").lstrip("\ufeff \t\r\n")
        if not (opening.startswith("{") or text.lower().endswith(".json")):
            return False
        # Other JSON may hold a code's checks, but not without a list.
        marks = [mark.encode(encoding) for mark in ('"qcsearch-', '"entries"')]
        contents = start if marks[0] in start else start + file.read()
    return marks[0] in contents or marks[1] in contents or not _LIST.search(contents)
