"""Reads and writes catalog files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from qcsearch.catalog.model import FORMAT, VERSION, Catalog
from qcsearch.support import outputs, textfiles
from qcsearch.support.json_files import format_json, parse_document
from qcsearch.support.textfiles import PathLike

if TYPE_CHECKING:
    from qcsearch.catalog.merging import StoredNames


def parse_catalog(text: str, path: PathLike) -> Catalog:
    return parse_document(text, path, Catalog, "a catalog", FORMAT, VERSION)


def read_catalog(path: PathLike) -> Catalog:
    return parse_catalog(textfiles.read_text(path), path)


def _existing(path: PathLike) -> Catalog:
    # An empty file, such as mktemp leaves, holds nothing to lose.
    if Path(path).exists() and Path(path).stat().st_size:
        return read_catalog(path)
    return Catalog.of([])


def require_mergeable(path: PathLike) -> None:
    """Refuse, before any work is done, an output that cannot take a catalog."""
    outputs.require_writable(path)
    _existing(path)


@contextmanager
def editing(path: PathLike) -> Iterator[Catalog]:
    """Read, change and replace a catalog as one step, however many runs share it."""
    outputs.require_writable(path)
    with outputs.locked(path):
        catalog = _existing(path)
        yield catalog
        outputs.write_text(path, format_json(catalog.to_json()) + "\n", force=True)


def save_catalog(catalog: Catalog, path: PathLike, *, retract: str | None = None) -> "StoredNames":
    """Merge a catalog into a file, and return the name that each entry has there.

    Args:
        catalog: What to add. Nothing that the file holds is lost.
        path: The catalog file, which is made if need be.
        retract: For a search: the token of its provisional entries, which make way for these.

    >>> import qcsearch
    >>> save_catalog(qcsearch.load_catalog("published"), "mine.json")["pto-3-1-3"]
    'pto-3-1-3'
    """
    from qcsearch.catalog.merging import merge_into

    with editing(path) as stored:
        return merge_into(stored, catalog, retract=retract)
