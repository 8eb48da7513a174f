"""The seed transformation of a quantum convolutional encoder."""

import hashlib
import operator
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from qcsearch.algebra import pauli
from qcsearch.seeds import layouts
from qcsearch.seeds.shape import Shape, checked_shape
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError


@normalized
@dataclass(frozen=True)
class Seed:
    """A symplectic map on n+m qubits: (logical, ancilla, memory) -> (memory, physical).

    Args:
        n: Physical qubits a step.
        k: Logical qubits a step.
        m: Memory qubits.
        rows: The 2(n+m) rows of the map as integers, in the `pto` layout.
        name: A label, which plays no part in equality. By default it is made from the rows.
        ebits: How many of the n-k ancilla inputs, the last ones, are halves of Bell pairs whose
            other halves the receiver holds without noise.
        circuit: The text of a known circuit of the map, which exports and counts then use. It
            plays no part in equality, and is passed over if it is not of these rows.
        lean_circuit: Likewise, that of an equivalent seed.

    >>> seed = Seed.from_rows(2, 1, 1, [42, 16, 10, 20, 2, 5], layout="circuit")
    >>> seed.inline()
    '2,1,1:34,5,32,17,42,4'
    """

    _named_by: ClassVar = "load_seed"

    n: int
    k: int
    m: int
    rows: tuple[int, ...]
    name: str = field(default="", compare=False, kw_only=True)
    ebits: int = field(default=0, kw_only=True)
    circuit: str = field(default="", compare=False, kw_only=True)
    lean_circuit: str = field(default="", compare=False, kw_only=True)

    def __post_init__(self) -> None:
        shape = checked_shape(self.n, self.k, self.m, self.ebits)
        for attribute, value in zip((*"nkm", "ebits"), (*shape, shape.ebits), strict=True):
            object.__setattr__(self, attribute, value)
        object.__setattr__(self, "rows", _checked_rows(shape, self.rows, "pto"))
        if not self.name:
            digest = hashlib.sha256(self.inline().encode()).hexdigest()[:8]
            object.__setattr__(self, "name", f"s{'-'.join(map(str, shape.numbers))}-{digest}")

    def __repr__(self) -> str:
        rows = str(self.rows)
        if len(rows) > 160:
            rows = f"({self.rows[0]}, {self.rows[1]}, ... {len(self.rows)} rows)"
        shape = f"n={self.n}, k={self.k}, m={self.m}"
        return f"Seed({shape}, rows={rows}, name={self.name[:60]!r}, ebits={self.ebits})"

    @classmethod
    @normalized
    def from_rows(
        cls,
        n: int,
        k: int,
        m: int,
        rows: Iterable[int],
        *,
        layout: str = "pto",
        name: str = "",
        ebits: int = 0,
    ) -> "Seed":
        """Read 2(n+m) integers in any layout.

        Args:
            n: Physical qubits a step.
            k: Logical qubits a step.
            m: Memory qubits.
            rows: An integer a row, most significant bit first.
            layout: `pto`, `circuit`, `zx` or `xz`.
            name: A label. By default it is made from the rows.
            ebits: How many of the ancilla inputs are halves of Bell pairs.
        """
        return cls(
            n, k, m, _checked_rows(checked_shape(n, k, m), rows, layout), name=name, ebits=ebits
        )

    @classmethod
    @normalized
    def from_matrix(
        cls,
        n: int,
        k: int,
        m: int,
        matrix: Any,
        *,
        layout: str = "pto",
        name: str = "",
        ebits: int = 0,
    ) -> "Seed":
        """Read a square matrix of zeros and ones in any layout.

        Args:
            n: Physical qubits a step.
            k: Logical qubits a step.
            m: Memory qubits.
            matrix: 2(n+m) rows of as many bits: an array, or lists.
            layout: `pto`, `circuit`, `zx` or `xz`.
            name: A label. By default it is made from the rows.
            ebits: How many of the ancilla inputs are halves of Bell pairs.
        """
        from qcsearch.algebra.field import checked_bits, pack

        size = 2 * (checked_shape(n, k, m).n + m)
        rows = pack(checked_bits(matrix, size))
        return cls.from_rows(n, k, m, rows, layout=layout, name=name, ebits=ebits)

    @property
    def shape(self) -> Shape:
        return Shape(self.n, self.k, self.m, self.ebits)

    @property
    def matrix(self) -> Any:
        """The seed as a new `galois.GF2` matrix, in the `pto` layout."""
        from qcsearch.algebra.field import gf2, unpack

        return gf2()(unpack(self.rows, len(self.rows)))

    def to_rows(self, layout: str = "pto") -> tuple[int, ...]:
        """The seed as 2(n+m) integers.

        Args:
            layout: `pto`, `circuit`, `zx` or `xz`.
        """
        return layouts.from_pto(self.shape, self.rows, layout)

    def inline(self, layout: str = "pto") -> str:
        """The form `n,k,m:ROW,ROW,...` that commands accept, or `n,k,m,c:...` with c ebits.

        Args:
            layout: `pto`, `circuit`, `zx` or `xz`.
        """
        rows = self.rows if layout == "pto" else self.to_rows(layout)
        return ":".join(",".join(map(str, part)) for part in (self.shape.numbers, rows))

    @cached_property
    def _blocks(self) -> "Blocks":
        n, k, rows = self.n, self.k, self.rows
        first_ebit = 2 * (n - self.ebits)
        ancilla = rows[2 * k + 1 : first_ebit : 2]
        return Blocks(n, rows[: 2 * k], ancilla, rows[2 * n :], rows[first_ebit : 2 * n])


def seed_of(shape: Shape, rows: Iterable[int], *, layout: str = "pto") -> Seed:
    """A seed of this shape, ebits included."""
    return Seed.from_rows(*shape, rows, layout=layout, ebits=shape.ebits)


@dataclass(frozen=True)
class Blocks:
    """The rows of the effective seed, which leaves out X on the ancillas.

    An ebit is the identity on every edge, so its rows, X then Z, take no part in a step.
    """

    n: int
    logical: tuple[int, ...]
    ancilla: tuple[int, ...]
    memory: tuple[int, ...]
    ebit: tuple[int, ...]

    @property
    def measured(self) -> tuple[int, ...]:
        """The rows that an undetected error commutes with: one for each syndrome bit of a step."""
        return self.ancilla + self.ebit

    def to_memory(self, rows: Iterable[int]) -> list[int]:
        return [row >> 2 * self.n for row in rows]

    def step(self, state: int, logical: int, ancilla: int) -> tuple[int, int]:
        """The next state and the physical output. `ancilla` has one bit, for Z, a qubit."""
        image = (
            pauli.apply(state, self.memory)
            ^ pauli.apply(logical, self.logical)
            ^ pauli.apply(ancilla, self.ancilla)
        )
        return divmod(image, 1 << 2 * self.n)


def blocks(seed: Seed) -> Blocks:
    return seed._blocks


def _checked_rows(shape: Shape, given: Iterable[int], layout: str) -> tuple[int, ...]:
    """Validate rows, and return them in `pto`."""
    size = 2 * (shape.n + shape.m)
    try:
        rows = tuple(operator.index(row) for row in given)
    except TypeError:
        raise InputError("the rows of a seed must be integers") from None
    if len(rows) != size:
        raise InputError(f"a {shape} seed has 2(n+m) = {size} rows, but {len(rows)} were given")
    for number, row in enumerate(rows, start=1):
        if not 0 <= row < 1 << size:
            raise InputError(f"row {number} is {row}, outside 0 to {(1 << size) - 1}")
    stored = rows if layout == "pto" else layouts.to_pto(shape, rows, layout)
    if faults := pauli.symplectic_faults(stored):
        raise InputError(_describe_faults(shape, rows, layout, faults))
    return stored


def _describe_faults(
    shape: Shape, rows: tuple[int, ...], layout: str, faults: list[tuple[int, int]]
) -> str:
    shown = []
    for first, second in faults[:4]:
        low, high = sorted(layouts.row_number(shape, row, layout) for row in (first, second))
        relation = "anticommute" if first ^ 1 == second else "commute"
        shown.append(f"rows {low} and {high} should {relation}")
    if len(faults) > len(shown):
        shown.append(f"and {len(faults) - len(shown)} more pairs")
    message = f"the matrix is not symplectic in layout {layout}: {', '.join(shown)}"
    others = [
        other
        for other in layouts.LAYOUTS
        if not pauli.symplectic_faults(layouts.to_pto(shape, rows, other))
    ]
    if others:
        message += (
            f". It is symplectic in layout {' and in '.join(others)}, which give different codes: "
            "give the --layout in which it was written"
        )
    return message


TINY_SEED = Seed(2, 1, 1, (34, 5, 32, 17, 42, 4))
"""Kernels are run on this once, so that they are compiled before a clock starts."""
