"""From stabilizer generators to a seed, and back."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from qcsearch.interchange.readers.matrix_rows import binary_row
from qcsearch.interchange.readers.pasted_generators import find_generators
from qcsearch.interchange.readers.readings import NO_HINTS, Hints, Reading
from qcsearch.interchange.readers.sparse_generators import is_block
from qcsearch.seeds.closed_paths import minimal_basis
from qcsearch.seeds.generators.encoders import least_encoder
from qcsearch.seeds.generators.streams import frames_of, spelled
from qcsearch.seeds.generators.validity import checked_basis, independent
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import MAX_QUBITS
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice

NOTATIONS = ("paulis", "polynomials")


def seed_of_reading(reading: Reading, hints: Hints, name: str = "") -> Seed:
    """With a warning for any doubt of the reader's, and for generators that are not needed."""
    generators = reading.generators
    if is_block(generators) and generators[0].n > MAX_QUBITS:
        raise InputError(
            f"n={generators[0].n} qubits are past the limit of {MAX_QUBITS} qubits for a seed: "
            "give this block code with --code, or to `load_code` or `BlockCode`"
        )
    try:
        basis = checked_basis(generators, MAX_QUBITS)
    except InputError as error:
        raise InputError(
            f"{error}. Here {reading.doubt}" if reading.doubt else str(error)
        ) from None
    if reading.doubt:
        warnings.warn(reading.doubt, stacklevel=1)
    if len(basis) < len(generators):
        needed = independent(generators)
        labels = [each.label for each in generators if each not in needed]
        shown = ", ".join(labels[:8]) + ", ..." * (len(labels) > 8)
        warnings.warn(f"dependent generators were dropped: {shown}", stacklevel=1)
    seed = replace(least_encoder(basis, generators[0].n), name=name)
    if hints.shape not in (None, seed.shape) or hints.n not in (None, seed.n):
        asked = hints.shape or f"n={hints.n}"
        raise InputError(f"the generators give a {seed.shape} seed, but {asked} was asked for")
    return seed


def _line(row: Any, barred: bool) -> str:
    """A row of bits gets its bar. Anything else, such as a `stim.PauliString`, spells itself."""
    if not isinstance(row, list | tuple | np.ndarray):
        return str(row)
    cells = row.tolist() if isinstance(row, np.ndarray) else row
    entries = [str(int(x)) if isinstance(x, bool | np.bool_) else str(x) for x in cells]
    half = len(entries) // 2
    return f"{', '.join(entries[:half])}{' |' if barred else ','} {', '.join(entries[half:])}"


def read_generators(generators: Any, hints: Hints = NO_HINTS, *, gf4: bool = False) -> Reading:
    """What `from_generators` takes, as generators."""
    if hasattr(generators, "toarray"):
        generators = generators.toarray()
    if isinstance(generators, str):
        generators = generators.splitlines()
    if not isinstance(generators, Iterable):
        raise InputError(f"generators are text, or a list of rows, not {generators!r}")
    barred = hints.layout in (None, "xz", "zx") and hints.additive is None and not gf4
    lines = [line for row in generators if (line := _line(row, barred)).strip()]
    if gf4:
        lines = [f"gf4: {line}" for line in lines]
    reading = find_generators("\n".join(lines), hints, commas_list=len(lines) == 1)
    if reading is None:
        raise InputError(
            "no generators were found: write Pauli strings such as XXX|XZY, rows of [X(D)|Z(D)] "
            "such as 1+D, 1, 1+D | 0, D, D, or digits over GF(4) such as gf4:11,12,13"
        )
    return reading


@normalized
def from_generators(
    generators: Any,
    *,
    gf4: bool = False,
    name: str = "",
    n: int | None = None,
    block: bool = False,
    additive: bool | None = None,
    layout: str | None = None,
) -> Seed:
    """The non-catastrophic seed with the least memory that has these stabilizers.

    The generators fix the code and its free distance. They leave the logical operators open, so d1
    and the spectra belong to the encoder that is chosen here. Signs are dropped. So are dependent
    generators, with a warning.

    Args:
        generators: A text with one generator a line, or a list of them. Each is a Pauli string
            with frames parted by | or spaces, a row of [X(D)|Z(D)], or a row of polynomials in D
            and w over GF(4). A matrix of bits is a block code's [X|Z], and gives m = 0.
        gf4: Read every row over GF(4). Its entries may then be digits, 0 1 2 3 for 0, 1, w and
            w^2, with the lowest power of D first.
        name: The seed's name. By default it is made from the rows.
        n: The qubits of a frame, by which rows that have no frames are cut.
        block: Read Pauli strings as a block code's, whatever spaces they have.
        additive: Whether a row over GF(4) is one generator, and not two as in a linear code. By
            default it is told from the rows.
        layout: The order of a binary matrix's columns: `xz` by default, `zx`, or `pto`.

    >>> from_generators(["XXX|XZY", "ZZZ|ZYX"]).shape
    Shape(n=3, k=1, m=1)
    >>> from_generators("11,12,13", gf4=True) == from_generators("1+D, 1+wD, 1+w^2D")
    True
    """
    hints = Hints(n=n, block=block, additive=additive, layout=layout)
    return seed_of_reading(read_generators(generators, hints, gf4=gf4), hints, name)


@normalized
def stabilizer_generators(seed: Seed, notation: str = "paulis") -> list[str]:
    """A minimal-span basis of the seed's stabilizers of finite weight, one generator an ancilla.

    An ebit adds two generators. They are given on the sender's qubits, where they do not commute.

    Args:
        seed: Any seed. A catastrophic one has generators too: the fault is its encoder's.
        notation: `paulis` for strings with | between frames, or `polynomials` for the rows of
            [X(D)|Z(D)].

    >>> seed = from_generators("11,12,13", gf4=True)
    >>> stabilizer_generators(seed)
    ['XXX|XZY', 'ZZZ|ZYX']
    >>> stabilizer_generators(seed, "polynomials")[0]
    '1+D, 1, 1+D | 0, D, D'
    """
    require_choice("notation", notation, NOTATIONS)
    n = seed.n
    write = spelled if notation == "paulis" else binary_row
    return [write(frames_of(stream, 2 * n), n) for stream in minimal_basis(seed)]
