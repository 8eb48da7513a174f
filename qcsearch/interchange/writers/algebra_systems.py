"""Stabilizer codes as Magma and GAP read them, so that other tools can check a distance."""

from collections.abc import Iterable

import numpy as np

from qcsearch.catalog.model import Catalog
from qcsearch.catalog.stored_codes import to_code
from qcsearch.codes.finite import Code
from qcsearch.interchange.writers.matrices import stabilizer_matrix
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

SYSTEMS = ("magma", "gap")
MAX_LENGTH = 4000

_HEADINGS = {
    "magma": "// Each matrix is [X|Z]. For a distance: MinimumWeight(codes[1]);\n",
    "gap": "# Columns are x1 z1 x2 z2 ... For an upper bound, by the package QDistRnd:\n"
    "# DistRandStab(codes[1], 1000, 0);\n",
}


def _rows(bits: Array, opening: str = "", closing: str = "") -> str:
    digits = np.full((len(bits), 2 * bits.shape[1] - 1), ord(","), dtype=np.uint8)
    digits[:, ::2] = ord("0") + bits
    return ",\n".join(f"{opening}{row.tobytes().decode()}{closing}" for row in digits)


def _item(code: Code, system: str, label: str) -> str:
    if code.ebits:
        raise InputError("the checks of a code with ebits do not commute, so it has no such form")
    if code.length > MAX_LENGTH:
        raise InputError(
            f"the format {system} is dense, and limited to {MAX_LENGTH:,} qubits, not "
            f"{code.length:,}: write --sparse stabilizers"
        )
    bits = stabilizer_matrix(code).toarray().astype(np.uint8)
    if system == "gap":
        paired = bits.reshape(len(bits), 2, -1).transpose(0, 2, 1).reshape(bits.shape)
        return f"# {label}\nOne(GF(2)) * [\n{_rows(paired, '[', ']')}]"
    matrix = f"Matrix(GF(2), {len(bits)}, {bits.shape[1]}, [\n{_rows(bits)}])"
    return f"// {label}\nQuantumCode(LinearCode({matrix}) : ExtendedFormat := true)"


def _label(code: Code, name: str, distance: object = None) -> str:
    sizes = ", ".join(map(str, filter(None, [code.length, str(code.qubits), distance])))
    # A name must not end the comment, nor continue it on the next line.
    return f"{''.join(each for each in name if each.isprintable())} [[{sizes}]]".lstrip()


def _listed(items: Iterable[str], system: str) -> bytes:
    opening, closing = ("[*", "*];") if system == "magma" else ("[", "];;")
    body = ",\n".join(items)
    return f"{_HEADINGS[system]}codes := {opening}\n{body}\n{closing}\n".encode()


def code_script(code: Code, system: str, comment: str) -> bytes:
    """A script that sets `codes` to a list of this one code."""
    script = _listed([_item(code, system, _label(code, code._recipe.name))], system)
    return f"{'//' if system == 'magma' else '#'} {comment}\n".encode() + script


def catalog_script(catalog: Catalog, system: str) -> bytes:
    """A script that sets `codes` to a list of a catalog's codes, in their order."""
    if not catalog.codes:
        raise InputError(f"the format {system} is for finite codes, and the catalog has none")
    built = ((to_code(stored), stored) for stored in catalog.codes)
    items = (_item(code, system, _label(code, each.name, each.distance)) for code, each in built)
    return _listed(items, system)
