"""What a caller says of how to read a source, and what a reader made of its generators."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from types import MappingProxyType
from typing import NamedTuple

from qcsearch.interchange.readers.sparse_generators import as_sparse, is_block
from qcsearch.seeds.generators.streams import anticommute, frames_of, joined, minimal_span
from qcsearch.seeds.generators.validity import Generator, checked_basis
from qcsearch.seeds.layouts import LAYOUTS
from qcsearch.seeds.shape import MAX_QUBITS, Shape
from qcsearch.support.errors import InputError, require_choice, require_positive

BINARY = "[X(D)|Z(D)]"


@dataclass(frozen=True, kw_only=True)
class Hints:
    """Each applies to a source, or is refused. `n` is the shape's, if there is one.

    `file_name` can show that a matrix is one half of a CSS code.
    """

    shape: Shape | None = None
    layout: str | None = None
    n: int | None = None
    block: bool = False
    additive: bool | None = None
    file_name: str = ""

    def __post_init__(self) -> None:
        require_positive(n=self.n)
        if self.layout is not None:
            require_choice("layout", self.layout, LAYOUTS)
        if self.shape is not None:
            if self.n not in (None, self.shape.n):
                raise InputError(f"n is {self.n}, but the shape is {self.shape}")
            object.__setattr__(self, "n", self.shape.n)

    def refuse(self, what: str, *names: str) -> None:
        """Refuse those of these hints that were given, for they say nothing of `what`."""
        for name in names:
            if getattr(self, name) is not None and (name != "block" or self.block):
                flag = {
                    "shape": "n, --k and --m",
                    "additive": "additive" if self.additive else "linear",
                }
                raise InputError(f"--{flag.get(name, name)} cannot apply to {what}")

    def but(self, shape: Shape | None, layout: str | None) -> "Hints":
        return replace(self, shape=shape, layout=layout)


NO_HINTS = Hints()


class Reading(NamedTuple):
    """`doubt` is a warning that names the flag for another likely reading.

    `stated` has the n and k, and `name` the name, that the source gives the code.
    """

    generators: Sequence[Generator]
    notation: str
    doubt: str = ""
    stated: Mapping[str, int] = MappingProxyType({})
    name: str = ""

    def require_sizes(self, n: int, k: int) -> None:
        for name, value in (("n", n), ("k", k)):
            if (said := self.stated.get(name, value)) != value:
                raise InputError(f"the header says {name}={said}, but the generators give {value}")

    @property
    def understood(self) -> str:
        """
        >>> Reading([Generator("1", 3, [42, 39]), Generator("2", 3, [21, 30])], "").understood
        '2 generators of 2 frames, on 3 qubits a frame'
        """
        count, n = len(self.generators), self.generators[0].n
        heading = f"{count:,} generator{'s' * (count > 1)}"
        if is_block(self.generators):
            return f"{heading} of 1 frame: a block code on {n:,} qubits"
        sizes = sorted({len(each.frames) for each in self.generators})
        frames = " to ".join(map(str, dict.fromkeys([sizes[0], sizes[-1]])))
        return f"{heading} of {frames} frames, on {n} qubits a frame"


def commuting_rank(generators: Sequence[Generator]) -> int:
    """How many are independent, or 0 if they give no code."""
    try:
        if not is_block(generators):
            return len(checked_basis(generators, MAX_QUBITS))
        if (n := generators[0].n) > MAX_QUBITS:
            from qcsearch.codes.block import BlockCode

            return n - BlockCode(as_sparse(generators).paulis).qubits
    except InputError:
        return 0
    basis = minimal_span([each.stream for each in generators], 2 * n)
    clash = any(anticommute(*pair) for pair in combinations(basis, 2))
    return 0 if clash or any(each.n != n for each in generators) else len(basis)


def recut(generator: Generator, n: int) -> Generator:
    """The same Paulis in frames of n qubits, with the last one filled up by identities."""
    qubits = generator.n * len(generator.frames)
    stream = joined([1, *generator.frames], 2 * generator.n) << 2 * (-qubits % n)
    return Generator(generator.label, n, frames_of(stream, 2 * n)[1:])
