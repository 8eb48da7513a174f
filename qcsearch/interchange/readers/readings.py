"""What a caller says of how to read a source, and what a reader made of its generators."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from qcsearch.seeds.generators.streams import frames_of, joined
from qcsearch.seeds.generators.validity import Generator, checked_basis
from qcsearch.seeds.layouts import LAYOUTS
from qcsearch.seeds.shape import MAX_QUBITS, Shape
from qcsearch.support.errors import InputError, require_choice, require_positive

BINARY = "[X(D)|Z(D)]"


@dataclass(frozen=True, kw_only=True)
class Hints:
    """Each applies to a source, or is refused. `n` is the shape's, if there is one."""

    shape: Shape | None = None
    layout: str | None = None
    n: int | None = None
    block: bool = False
    additive: bool | None = None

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
    """`doubt` is a warning that names the flag for another likely reading."""

    generators: list[Generator]
    notation: str
    doubt: str = ""

    @property
    def understood(self) -> str:
        """
        >>> Reading([Generator("1", 3, [42, 39]), Generator("2", 3, [21, 30])], "").understood
        '2 generators of 2 frames, on 3 qubits a frame'
        """
        count, n = len(self.generators), self.generators[0].n
        sizes = sorted({len(each.frames) for each in self.generators})
        heading = f"{count} generator{'s' * (count > 1)}"
        if sizes == [1]:
            return f"{heading} of 1 frame: a block code on {n} qubits"
        frames = " to ".join(map(str, dict.fromkeys([sizes[0], sizes[-1]])))
        return f"{heading} of {frames} frames, on {n} qubits a frame"


def valid_basis(generators: list[Generator]) -> list[int] | None:
    """Their minimal-span basis, or None if they give no seed."""
    try:
        return checked_basis(generators, MAX_QUBITS)
    except InputError:
        return None


def recut(generator: Generator, n: int) -> Generator:
    """The same Paulis in frames of n qubits, with the last one filled up by identities."""
    qubits = generator.n * len(generator.frames)
    stream = joined([1, *generator.frames], 2 * generator.n) << 2 * (-qubits % n)
    return Generator(generator.label, n, frames_of(stream, 2 * n)[1:])
