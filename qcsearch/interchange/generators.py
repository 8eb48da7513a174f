"""From stabilizer generators to a seed, and back."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from qcsearch.interchange.readers.matrix_rows import binary_row
from qcsearch.interchange.readers.pasted_generators import Reading, find_generators
from qcsearch.seeds.closed_paths import minimal_basis
from qcsearch.seeds.generators.encoder import Encoder
from qcsearch.seeds.generators.streams import frames_of, spelled
from qcsearch.seeds.generators.validity import Generator, checked_basis
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import MAX_QUBITS, checked_shape
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice

NOTATIONS = ("paulis", "polynomials")


def least_memory_seed(generators: Sequence[Generator], name: str = "") -> Seed:
    encoder = Encoder(checked_basis(generators, MAX_QUBITS), generators[0].n)
    shape = checked_shape(encoder.n, encoder.k, encoder.m)
    return Seed(*shape, tuple(encoder.rows()), name=name)


def _line(row: Any) -> str:
    """A row of bits gets its bar. Anything else, such as a `stim.PauliString`, spells itself."""
    if not isinstance(row, list | tuple | np.ndarray):
        return str(row)
    cells = row.tolist() if isinstance(row, np.ndarray) else row
    entries = [str(int(x)) if isinstance(x, bool | np.bool_) else str(x) for x in cells]
    half = len(entries) // 2
    return f"{', '.join(entries[:half])} | {', '.join(entries[half:])}"


def read_generators(generators: Any, *, gf4: bool = False) -> Reading:
    """What `from_generators` takes, as generators."""
    if hasattr(generators, "toarray"):
        generators = generators.toarray()
    if isinstance(generators, str):
        generators = generators.splitlines()
    if not isinstance(generators, Iterable):
        raise InputError(f"generators are text, or a list of rows, not {generators!r}")
    lines = [line for line in map(_line, generators) if line.strip()]
    if gf4:
        lines = [f"gf4: {line.replace(' | ', ', ')}" for line in lines]
    reading = find_generators("\n".join(lines), commas_list=len(lines) == 1)
    if reading is None:
        raise InputError(
            "no generators were found: write Pauli strings such as XXX|XZY, rows of [X(D)|Z(D)] "
            "such as 1+D, 1, 1+D | 0, D, D, or digits over GF(4) such as gf4:11,12,13"
        )
    return reading


@normalized
def from_generators(generators: Any, *, gf4: bool = False, name: str = "") -> Seed:
    """The non-catastrophic seed with the least memory that has these stabilizers.

    The generators fix the code and its free distance. They leave the logical operators open, so d1
    and the spectra belong to the encoder that is chosen here. Signs are dropped.

    Args:
        generators: A text with one generator a line, or a list of them. Each is a Pauli string
            with frames parted by | or spaces, a row of [X(D)|Z(D)], or a row of polynomials in D
            and w over GF(4). A matrix of bits is a block code's [X|Z], and gives m = 0.
        gf4: Read every row over GF(4). Its entries may then be digits, 0 1 2 3 for 0, 1, w and
            w^2, with the lowest power of D first.
        name: The seed's name. By default it is made from the rows.

    >>> from_generators(["XXX|XZY", "ZZZ|ZYX"]).shape
    Shape(n=3, k=1, m=1)
    >>> from_generators("11,12,13", gf4=True) == from_generators("1+D, 1+wD, 1+w^2D")
    True
    """
    return least_memory_seed(read_generators(generators, gf4=gf4).generators, name)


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
