"""Matrices in the files of NumPy, SciPy and Matrix Market, QDistRnd's MTXE included.

A large matrix is sparse, however it was stored.
"""

import io
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from qcsearch.interchange.readers.named_fields import check_names, read_halves, stated_sizes
from qcsearch.interchange.readers.readings import Hints
from qcsearch.interchange.readers.sparse_generators import require_within_limits
from qcsearch.support.errors import InputError

_ENTRIES_AT_ONCE = 1 << 22
_MOST_SPARSE_BYTES = 1 << 30


def _require_matrix(shape: tuple[int, ...]) -> None:
    if len(shape) > 2:
        raise InputError(f"the array has {len(shape)} dimensions, and a matrix has 2")
    *_, rows, columns = 0, 0, *shape
    require_within_limits(rows, columns // 2)


def is_array_file(start: bytes, suffix: str) -> bool:
    return start.startswith((b"\x93NUMPY", b"PK\x03\x04")) or suffix in (".npy", ".npz")


def is_matrix_market(text: str) -> bool:
    return re.search(r'(?im)^(?:[^\S\n]|")*%+\s*MatrixMarket', text[:100_000]) is not None


def read_matrix_market(text: str) -> tuple[Any, str | None]:
    """The matrix, and the order of its columns if the file implies one.

    MTXE, which names its field, has X and Z in turn, or as the parts of a complex number.
    """
    from scipy import sparse
    from scipy.io import mminfo, mmread

    field = re.search(r"(?im)^[^\S\n]*%.*\bField:\s*(\S+)", text)
    if field and field[1] != "GF(2)":
        raise InputError(f"the matrix is over {field[1]}, and only GF(2) is read")
    lines = [line.strip() for line in text.replace("\xa0", " ").split("\n")]
    banner = [line for line in lines if "%" in line and is_matrix_market(line)]
    numbers = [line for line in lines if line and not line.startswith(("%", "#", "```"))]
    for line in (line for line in numbers if line.strip("0123456789-+.eE \t")):
        raise InputError(f"{line[:40]!r} is no line of a Matrix Market file")
    plain = "\n".join([*banner, *numbers, ""]).encode()
    try:
        *shape, count = mminfo(io.BytesIO(plain))[:3]
        _require_matrix(tuple(shape))
        if len(banner) > 1 or count > len(plain):
            raise ValueError("its entries are not as its header says")
        matrix = sparse.csr_array(mmread(io.BytesIO(plain)))
    except InputError:
        raise
    except (ValueError, OverflowError) as error:
        raise InputError(f"this is no whole Matrix Market file ({error})") from None
    layout = "pto" if field else None
    if np.iscomplexobj(matrix):
        matrix, layout = sparse.hstack([matrix.real, matrix.imag], format="csr"), "xz"
    # In MTXE, -1 is an element of GF(2) too.
    return abs(matrix) if field else matrix, layout


def _checked(array: Any) -> Any:
    if array.dtype.kind == "c" or (array.dtype.kind == "f" and not np.isfinite(array).all()):
        raise InputError("the array holds complex numbers, infinities or NaN, and not integers")
    return array


def read_npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, Any]:
    """The shape, whether the array is stored by columns, and the type of its entries."""
    formats = np.lib.format
    is_first = formats.read_magic(file) == (1, 0)
    header = (formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0)(file)
    if header[2].hasobject:
        raise ValueError("it holds Python objects: save a sparse matrix's .toarray()")
    return header


def _read_npy(file: IO[bytes]) -> Any:
    from scipy import sparse

    shape, by_columns, kind = read_npy_header(file)
    _require_matrix(shape)
    stored = shape[::-1] if by_columns else shape

    def take(*sizes: int) -> Any:
        data = file.read(math.prod(sizes) * kind.itemsize)
        return _checked(np.frombuffer(data, kind).reshape(sizes))

    if math.prod(shape) <= _ENTRIES_AT_ONCE:
        matrix = take(*stored)
    else:
        step, parts = _ENTRIES_AT_ONCE // stored[1], []
        for first in range(0, stored[0], step):
            part = take(min(step, stored[0] - first), stored[1])
            rows, columns = divmod(np.flatnonzero(part != 0), stored[1])
            entries = part[rows, columns].astype(np.float32), (rows, columns)
            parts.append(sparse.csr_array(entries, shape=part.shape))
        matrix = sparse.vstack(parts)
    # An archive checks its sum at the end of a member.
    file.read(1)
    return matrix.T if by_columns else matrix


@contextmanager
def array_faults() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"this is not a whole .npy or .npz array of numbers ({error})") from None


def _read_scipy(file: IO[bytes], archive: zipfile.ZipFile) -> Any:
    from scipy import sparse

    _require_matrix(tuple(_read_npy(archive.open("shape.npy")).tolist()))
    if sum(member.file_size for member in archive.infolist()) > _MOST_SPARSE_BYTES:
        raise InputError(f"it unpacks to over {_MOST_SPARSE_BYTES >> 30} GiB")
    file.seek(0)
    matrix = sparse.load_npz(file)
    getattr(matrix, "check_format", lambda: None)()
    matrix = sparse.csr_array(matrix)
    _checked(matrix.data)
    return matrix


def read_array(file: IO[bytes], hints: Hints, *, half: str = "") -> Any:
    """A matrix from `.npy` or `.npz`, or a `Reading` if it has the two of a CSS code.

    With `half`, it is that one of the two.
    """
    with array_faults():
        is_archive = file.read(2) == b"PK"
        file.seek(0)
        if not is_archive:
            return _read_npy(file)
        archive = zipfile.ZipFile(file)
        members = {name.removesuffix(".npy"): name for name in archive.namelist()}
        if {"format", "shape"} <= members.keys():
            return _read_scipy(file, archive)

        def field(name: str) -> Any:
            return _read_npy(archive.open(members[name]))

        names = check_names(list(members), half)
        if len(names) == 1:
            return field(*names.values())
        stated = stated_sizes(
            {name: field(name) for name in members if name in ("n", "k", "N", "K")}
        )
        of_x, of_z = (field(names[each]) for each in "xz")
    of_x, of_z = (
        each if each.ndim == 2 else each.reshape(-1, each.size or 1) for each in (of_x, of_z)
    )
    return read_halves(of_x, of_z, stated, hints)
