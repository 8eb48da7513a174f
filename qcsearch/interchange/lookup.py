"""Finds the seed or the code that a name or a file stands for, as every command does."""

import difflib
import os
import warnings

from qcsearch.catalog.model import Catalog, Entry, StoredCode
from qcsearch.catalog.shipped import (
    load_catalog,
    names_catalog,
    not_a_catalog,
    shipped_codes,
    shipped_entries,
)
from qcsearch.catalog.stored_codes import to_code
from qcsearch.codes.block import BlockCode
from qcsearch.codes.finite import Code
from qcsearch.interchange.code_comment import exported_code, read_comment
from qcsearch.interchange.readers.block_files import read_block_code
from qcsearch.interchange.readers.seed_files import read_seeds
from qcsearch.seeds.inline import looks_inline, parse_inline
from qcsearch.seeds.layouts import LAYOUTS
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice
from qcsearch.support.textfiles import PathLike

_LABELS = ("wer", "outer", "inner", "balanced")
_BY_SEEDS = "give --outer, --inner and --qubits for a code of single seeds"


def split_spec(text: str) -> tuple[str, str | None]:
    """The catalog and the name in `CATALOG:NAME`. Either may hold colons of its own."""
    for colon in () if os.path.isfile(text) else (i for i, c in enumerate(text) if c == ":"):
        if os.path.isfile(text[:colon]) or names_catalog(text[:colon]):
            return text[:colon], text[colon + 1 :]
    return text, None


def _entry_in(catalog: Catalog, source: str, name: str) -> Entry:
    """The entry of a name or, failing that, the first with that label."""
    if name not in _LABELS or any(entry.name == name for entry in catalog.entries):
        return catalog.entry(name)
    labelled = [entry for entry in catalog.entries if name in entry.best_for]
    if not labelled:
        hint = ": `qcsearch validate` measures them" * (name == "wer")
        raise InputError(f"no entry of {source} is named or labelled {name!r}{hint}")
    if len({entry.shape for entry in labelled}) > 1:
        names = ", ".join(entry.name for entry in labelled[:12])
        raise InputError(f"{source} has a best {name} seed for several shapes: name one of {names}")
    return labelled[0]


def _seed_in(source: str, name: str | None) -> Seed:
    catalog = load_catalog(source)
    if name is None and not catalog.entries:
        hint = ", only codes: give it with --code" if catalog.codes else ""
        raise InputError(f"{source} has no entries{hint}")
    return (catalog.entries[0] if name is None else _entry_in(catalog, source, name)).seed


def _seed_of_file(path: str, name: str | None, layout: str) -> Seed:
    if name is not None:
        raise not_a_catalog(path)
    try:
        seeds = read_seeds(path, layout=None if layout == "pto" else layout)
    except InputError as error:
        if "block code with --code" in str(error):
            raise
        raise InputError(f"{not_a_catalog(path)}. Read as it stands: {error}") from None
    if len(seeds) > 1:
        raise not_a_catalog(path)
    return seeds[0]


def load_seed(spec: PathLike, *, layout: str = "pto") -> Seed:
    """A seed, named as on the command line.

    Args:
        spec: A shipped name, `FILE.json` for its first entry, `FILE.json:NAME`,
            `FILE.json:wer`, `:outer` or `:inner` for the entry with that label,
            `n,k,m:ROW,ROW,...`, or a file that holds one seed or its generators.
        layout: How to read the rows of an inline seed.

    >>> load_seed("pto-3-1-4").shape
    Shape(n=3, k=1, m=4)
    """
    require_choice("layout", layout, LAYOUTS)
    text = str(spec)
    if looks_inline(text):
        return parse_inline(text, layout)
    source, name = split_spec(text)
    if os.path.isfile(source) and not names_catalog(source):
        return _seed_of_file(source, name, layout)
    if name is not None or os.path.isfile(source) or source.lower().endswith(".json"):
        return _seed_in(source, name)
    entries = shipped_entries()
    if text in entries:
        return entries[text].seed
    if text in shipped_codes():
        raise InputError(f"{text!r} is a code, not a seed: give it with --code")
    close = difflib.get_close_matches(text, entries, 3)
    hint = f"Did you mean {' or '.join(close)}?" if close else "`qcsearch list` shows the names."
    raise InputError(f"{text!r} is no shipped seed, catalog file or n,k,m:ROW,ROW,... list. {hint}")


def _code_in(source: str, name: str | None) -> StoredCode:
    codes = load_catalog(source).codes
    if not codes:
        raise InputError(f"{source} holds no codes: {_BY_SEEDS}")
    known = ", ".join(code.name for code in codes[:12])
    if name is None and len(codes) > 1:
        warnings.warn(
            f"{source} holds the codes {known}, of which the first is taken: "
            f"write {source}:NAME for another",
            stacklevel=1,
        )
    for code in codes:
        if name in (None, code.name):
            return code
    raise InputError(f"no code is named {name!r}: {source} has {known}")


def find_stored(spec: PathLike) -> StoredCode | None:
    """The stored code that a CODE names, or None if it is a file but no catalog."""
    text = os.fspath(spec)
    source, name = split_spec(text)
    if name is None and not os.path.exists(text):
        codes = shipped_codes()
        if text in codes:
            return codes[text]
        if not names_catalog(text):
            close = difflib.get_close_matches(text, codes, 3)
            hint = (
                f"Did you mean {' or '.join(close)}?" if close else "`qcsearch list` has the names."
            )
            if looks_inline(text) or text in shipped_entries():
                raise InputError(f"{text} is a seed, not a code: {_BY_SEEDS}")
            raise InputError(
                f"{text!r} is no shipped code, catalog, export or file of checks. {hint}"
            )
    if name is None and not names_catalog(source):
        return None
    return _code_in(source, name)


def block_code_in(spec: PathLike) -> BlockCode | None:
    """The code whose checks a file holds. None for a name, a catalog, a seed or an export.

    A file that cannot be read at all is refused.
    """
    path = os.fspath(spec)
    if not os.path.isfile(path) or names_catalog(path) or read_comment(path) is not None:
        return None
    return read_block_code(path)


def _code_of_file(path: PathLike) -> Code:
    if read_comment(path) is not None:
        return exported_code(path)
    try:
        code = read_block_code(path)
    except InputError as error:
        if os.fspath(path).lower().endswith((".npy", ".npz", ".mtx", ".alist", ".json")):
            raise
        raise InputError(
            f"{error}. It was read as checks, for it is no catalog, and has no comment that names "
            "a code"
        ) from None
    if code is None:
        raise InputError(
            f"{path} holds a seed, or generators of several frames: give it with --outer and "
            "--qubits. If its spaces part no frames, `qcsearch import --block` reads it"
        )
    return code


@normalized
def load_code(spec: PathLike) -> Code:
    """A finite code, with its own interleaver, extra checks and decoder settings.

    Args:
        spec: A shipped code's name, `FILE.json:NAME`, `FILE.json` for a catalog's first code, a
            circuit, experiment or matrix that `export_code` wrote, or a block code's checks in any
            notation that `import_seeds` reads.

    >>> import pathlib, qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> code = qcsearch.TurboCode(seed, seed, qubits=5, interleaver_seed=7)
    >>> _ = pathlib.Path("encoder.stim").write_bytes(qcsearch.export_code(code))
    >>> load_code("encoder.stim") == code
    True
    """
    stored = find_stored(spec)
    if stored is None:
        return _code_of_file(spec)
    try:
        return to_code(stored)
    except InputError as error:
        raise InputError(f"code {stored.name!r}: {error}") from None


def names_contents(text: str) -> bool:
    """Whether `catalog_of` takes an argument."""
    shipped = not os.path.exists(text) and (text in shipped_entries() or text in shipped_codes())
    return shipped or names_catalog(split_spec(text)[0])


def catalog_of(spec: str) -> Catalog:
    """A catalog, or one that holds just the seed or the code of a name."""
    source, name = split_spec(spec)
    if name is None and (names_catalog(spec) or not names_contents(spec)):
        return load_catalog(spec)
    if name is None:
        entries, codes = shipped_entries(), shipped_codes()
        return (
            Catalog.of([entries[spec]]) if spec in entries else Catalog.of([], codes=[codes[spec]])
        )
    catalog = load_catalog(source)
    if named := [code for code in catalog.codes if code.name == name]:
        return Catalog.of([entry for entry in catalog.entries if entry.name == name], codes=named)
    return Catalog.of([_entry_in(catalog, source, name)])
