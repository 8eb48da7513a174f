"""Block codes from files: from one in any notation, or from the two of a CSS code."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations
from pathlib import Path

from qcsearch.codes.block import BlockCode
from qcsearch.interchange.readers.alist import is_alist, read_alist
from qcsearch.interchange.readers.array_files import (
    is_matrix_market,
    read_array,
    read_matrix_market,
)
from qcsearch.interchange.readers.css_matrices import CSS, kinds_of, read_half
from qcsearch.interchange.readers.json_fields import find_document, read_half_document
from qcsearch.interchange.readers.readings import NO_HINTS, Reading, commuting_rank
from qcsearch.interchange.readers.seed_files import parse_source
from qcsearch.interchange.readers.sources import Source, opened
from qcsearch.interchange.readers.sparse_generators import (
    SparseGenerators,
    as_sparse,
    is_block,
    of_half,
    of_matrix,
    stacked,
)
from qcsearch.seeds.generators.validity import Generator
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike


def block_code(reading: Reading) -> BlockCode:
    """The code of generators of one frame, held to what their file says of it."""
    from qcsearch.codes.stabilizers import Stabilizers

    generators = as_sparse(reading.generators)
    stabilizers = Stabilizers(generators.paulis)
    try:
        code = BlockCode(stabilizers, name=reading.name)
    except InputError:
        if not (clash := stabilizers.clash()):
            raise
        first, second = (generators.labels[row] for row in clash)
        raise InputError(
            f"generators {first} and {second} do not commute, counting from 1"
            + f". Here {reading.doubt}" * bool(reading.doubt)
        ) from None
    reading.require_sizes(code.length, code.qubits)
    if reading.doubt:
        warnings.warn(reading.doubt, stacklevel=1)
    return code


def read_block_code(path: PathLike) -> BlockCode | None:
    """The code in a file, named after it. None for seeds, or generators of several frames."""
    with opened(path) as source:
        found = parse_source(source, NO_HINTS)
        if not (isinstance(found, Reading) and is_block(found.generators)):
            return None
        return block_code(found._replace(name=found.name or Path(path).stem))


def _half(source: Source, half: str) -> Sequence[Generator]:
    if (text := source.text) is None:
        return of_half(read_array(source.file, NO_HINTS, half=half), half)
    if is_matrix_market(text):
        return of_half(read_matrix_market(text)[0], half)
    if is_alist(text, source.suffix):
        return of_half(read_alist(text), half)
    if (document := find_document(text, lists=True)) is not None:
        return read_half_document(document, half)
    return read_half(text, half)


def _transposed(generators: Sequence[Generator], half: str) -> SparseGenerators:
    return of_half(as_sparse(generators).paulis.T != 0, half)


def read_css_files(hx: PathLike, hz: PathLike) -> Reading:
    halves, are_alists = [], True
    for half, path in (("x", hx), ("z", hz)):
        with opened(path) as source:
            halves.append(_half(source, half))
            are_alists &= is_alist(source.text or "", source.suffix)
    of_x, of_z = halves
    # Some tools write an alist with the rows first.
    if are_alists and len(of_x) == len(of_z) > max(of_x[0].n, of_z[0].n):
        as_written = of_x[0].n == of_z[0].n and commuting_rank(stacked(of_x, of_z))
        turned = stacked(_transposed(of_x, "x"), _transposed(of_z, "z"))
        if commuting_rank(turned) and as_written in (0, of_x[0].n):
            return Reading(turned, CSS, "the alist files were taken to list their rows first")
    return Reading(stacked(of_x, of_z), CSS)


def _named_as_pair(of_x: str, of_z: str) -> bool:
    """As hx.npy and hz.npy, or QX80.mtx and QZ80.mtx."""
    differences = {(a, b) for a, b in zip(of_x.lower(), of_z.lower(), strict=False) if a != b}
    return len(of_x) == len(of_z) and differences == {("x", "z")}


def _is_whole_css(generators: Sequence[Generator]) -> bool:
    """Whether a matrix, read as [X|Z], has rows of X alone and rows of Z alone."""
    with suppress(InputError):
        return kinds_of(of_matrix(as_sparse(generators).paulis != 0, "xz")) == {"X", "Z"}
    return False


def _is_matrix(path: str, half: str) -> Sequence[Generator]:
    """A file's rows as one half of a CSS code, or nothing if it holds something else."""
    with suppress(InputError), warnings.catch_warnings(action="ignore"), opened(path) as source:
        if not source.is_catalog and not _is_whole_css(generators := _half(source, half)):
            return generators
    return []


def css_pairs(paths: list[str]) -> list[tuple[str, str]]:
    """The files that are Hx and Hz of one code: by their names, or two whose rows commute."""
    named = [
        pair
        for unordered in combinations(paths, 2)
        for pair in (unordered, unordered[::-1])
        if _named_as_pair(*pair)
    ]
    pairs = [(a, b) for a, b in named if _is_matrix(a, "x") and _is_matrix(b, "z")]
    if named or len(paths) != 2 or paths[0] == paths[1]:
        return pairs
    of_x = _is_matrix(paths[0], "x")
    of_z = _is_matrix(paths[1], "z") if of_x else []
    if not (of_z and of_x[0].n == of_z[0].n and commuting_rank(stacked(of_x, of_z))):
        return []
    warnings.warn(
        f"{paths[0]} was taken as Hx and {paths[1]} as Hz. --hx and --hz say which is which, and "
        "--layout xz reads each as a code of its own",
        stacklevel=1,
    )
    return [(paths[0], paths[1])]
