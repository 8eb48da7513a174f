"""Matrices in the files of NumPy, SciPy and Matrix Market, QDistRnd's MTXE included."""

import io
import re
import zipfile
from typing import Any

import numpy as np

from qcsearch.interchange.readers.css_matrices import HALF_NAME, lone_half
from qcsearch.interchange.readers.readings import Hints
from qcsearch.seeds.shape import MAX_QUBITS
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

# A seed's matrix, with a column of signs; or very many dependent generators.
_MOST_COLUMNS, _MOST_ROWS = 2 * MAX_QUBITS + 1, 2000
_MOST_UNPACKED_BYTES = 64 << 20


def _require_small(shape: tuple[int, ...]) -> None:
    if len(shape) == 2 and (shape[0] > _MOST_ROWS or shape[1] > _MOST_COLUMNS):
        raise InputError(
            f"a matrix of {shape[0]:,} x {shape[1]:,} is past the limit of {MAX_QUBITS} qubits "
            "for a seed or a block code. Other commands take an export of ours as --code FILE"
        )


def is_matrix_market(text: str) -> bool:
    return re.search(r'(?im)^(?:[^\S\n]|")*%+\s*MatrixMarket', text) is not None


def read_matrix_market(text: str, hints: Hints) -> tuple[Array, Hints]:
    """MTXE, which names its field, has X and Z in turn, or as the parts of a complex number."""
    from scipy.io import mminfo, mmread

    field = re.search(r"(?im)^\s*%.*\bField:\s*(\S+)", text)
    if field and field[1] != "GF(2)":
        raise InputError(f"the matrix is over {field[1]}, and only GF(2) is read")
    lines = [line.strip() for line in text.replace("\xa0", " ").split("\n")]
    banner = [line for line in lines if is_matrix_market(line)]
    numbers = [line for line in lines if line and not line.startswith(("%", "#", "```"))]
    for line in (line for line in numbers if not re.fullmatch(r"[-+.\deE\s]+", line)):
        raise InputError(f"{line[:40]!r} is no line of a Matrix Market file")
    plain = "\n".join([*banner, *numbers, ""]).encode()
    try:
        *shape, count = mminfo(io.BytesIO(plain))[:3]
        _require_small(tuple(shape))
        if len(banner) > 1 or count > len(plain):
            raise ValueError("its entries are not as its header says")
        matrix = mmread(io.BytesIO(plain))
    except InputError:
        raise
    except (ValueError, OverflowError) as error:
        raise InputError(f"this is no whole Matrix Market file ({error})") from None
    dense = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    if np.iscomplexobj(dense):
        hints.refuse("a complex matrix, whose real part is X", "layout")
        dense = np.hstack([dense.real, dense.imag])
    elif field and not hints.layout:
        hints = hints.but(hints.shape, "pto")
    # In MTXE, -1 is an element of GF(2) too.
    return np.abs(dense) if field else dense, hints


def _of_archive(arrays: dict[str, Array], hints: Hints) -> Array:
    from scipy.linalg import block_diag

    named = {name: re.fullmatch(HALF_NAME, name, re.IGNORECASE) for name in arrays}
    halves = {half[1].lower(): arrays[name] for name, half in named.items() if half}
    if len(arrays) == 1:
        if halves:
            raise lone_half(*halves)
        return next(iter(arrays.values()))
    if len(arrays) != 2 or len(halves) != 2:
        raise InputError(
            f"it must hold one array, or hx and hz, but it has {', '.join(arrays) or 'none'}"
        )
    hints.refuse("matrices that are named hx and hz", "layout")
    of_x, of_z = np.atleast_2d(halves["x"], halves["z"])
    if of_x.ndim + of_z.ndim > 4 or of_x.shape[1] != of_z.shape[1]:
        raise InputError(f"hx and hz are of shapes {of_x.shape} and {of_z.shape}, which do not fit")
    return block_diag(of_x, of_z)


def read_array(data: bytes, hints: Hints) -> Array:
    """From `.npy`, or from `.npz` with a sparse matrix, one array, or the two of a CSS code."""
    from scipy.sparse import load_npz

    try:
        loaded: Any = np.load(io.BytesIO(data), allow_pickle=False)
        if not isinstance(loaded, np.ndarray):
            members = zipfile.ZipFile(io.BytesIO(data)).infolist()
            if "format" in loaded:
                _require_small(tuple(loaded["shape"].tolist()))
            if sum(member.file_size for member in members) > _MOST_UNPACKED_BYTES:
                raise InputError(f"it unpacks to over {_MOST_UNPACKED_BYTES >> 20} MiB")
            if "format" in loaded:
                sparse = load_npz(io.BytesIO(data))
                getattr(sparse, "check_format", lambda: None)()
                loaded = sparse.toarray()
            else:
                loaded = _of_archive(dict(loaded), hints)
    except InputError:
        raise
    except Exception as error:
        cause = str(error)
        if "Object arrays" in cause:
            cause = "it holds Python objects: save a sparse matrix's .toarray()"
        raise InputError(f"this is not a whole .npy or .npz array of numbers ({cause})") from None
    _require_small(loaded.shape)
    if loaded.ndim > 2:
        raise InputError(f"the array has {loaded.ndim} dimensions, and a matrix has 2")
    if loaded.dtype.kind == "c" or (loaded.dtype.kind == "f" and not np.isfinite(loaded).all()):
        raise InputError("the array holds complex numbers, infinities or NaN, and not integers")
    return loaded
