"""Whether generators, as they were written, define a code that has a non-catastrophic encoder."""

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

from qcsearch.seeds.generators.streams import anticommute, frames_of, joined, minimal_span, spelled
from qcsearch.seeds.generators.trellis import StabilizerTrellis, saturated
from qcsearch.support.errors import InputError

MAX_FRAMES = 128


class Generator(NamedTuple):
    """`frames` are Pauli words on n qubits. `label` names the generator in an error."""

    label: str
    n: int
    frames: list[int]

    @property
    def stream(self) -> int:
        return joined(self.frames, 2 * self.n)

    def __str__(self) -> str:
        return f"{self.label} ({spelled(self.frames, self.n)})"


def _require_commuting(generators: Sequence[Generator]) -> None:
    width, longest = 2 * generators[0].n, max(len(each.frames) for each in generators)
    padded = [(each, each.stream << width * (longest - len(each.frames))) for each in generators]
    for shift in range(longest):
        for pair in combinations_with_replacement(padded, 2):
            for (early, left), (late, right) in (pair, pair[::-1]):
                if anticommute(left << width * shift, right):
                    how = (
                        f" (the second one {shift} frame{'s' * (shift > 1)} later)" if shift else ""
                    )
                    raise InputError(
                        f"generators {early} and {late} do not commute at shift {shift}{how}"
                    )


def _dependent(generators: Sequence[Generator]) -> bool:
    streams = [each.stream for each in generators]
    return bool(streams) and len(minimal_span(streams, 2 * generators[0].n)) < len(streams)


def _require_independent(generators: Sequence[Generator]) -> None:
    if not _dependent(generators):
        return
    size = next(size for size in range(len(generators) + 1) if _dependent(generators[:size]))
    culprits = list(generators[:size])
    for candidate in generators[:size]:
        if _dependent(others := [each for each in culprits if each is not candidate]):
            culprits = others
    if len(culprits) == 1:
        raise InputError(f"generator {culprits[0]} is the identity, so it is dependent: drop it")
    shifts = " and their shifts" * any(len(each.frames) > 1 for each in culprits)
    raise InputError(
        f"generators {', '.join(map(str, culprits[:-1]))} and {culprits[-1]} are dependent: "
        f"a product of them{shifts} is the identity. Drop one"
    )


def checked_basis(generators: Sequence[Generator], max_qubits: int) -> list[int]:
    """The minimal-span basis of the generators, or an error that says why they give no seed."""
    if not generators:
        raise InputError("no generators were found")
    first, n = generators[0], generators[0].n
    if n > max_qubits:
        raise InputError(f"frames of n={n} qubits are past the limit of {max_qubits} qubits")
    for each in generators:
        if each.n != n:
            raise InputError(f"the frames of generators {first} and {each} differ in length")
        if len(each.frames) > MAX_FRAMES:
            raise InputError(f"generator {each.label} is past the limit of {MAX_FRAMES} frames")
    # Any n+1 generators that commute are dependent, so those show the fault in a longer list.
    _require_commuting(generators[: n + 1])
    _require_independent(generators[: n + 1])
    if len(generators) == n:
        raise InputError(f"{n} generators on frames of {n} qubits leave no logical qubit")
    basis = minimal_span([each.stream for each in generators], 2 * n)
    least = -(-sum(len(frames_of(stream, 2 * n)) - 1 for stream in basis) // 2)
    if n + least > max_qubits:
        raise InputError(
            f"the generators need at least {least} memory qubits, so n+m is past the limit of "
            f"{max_qubits} qubits"
        )
    if missing := StabilizerTrellis(basis, n).missing_operator():
        operator, *whole = (
            spelled(frames_of(stream, 2 * n), n)
            for stream in minimal_span([missing], 2 * n) + saturated(basis, n)
        )
        raise InputError(
            f"the generators allow no non-catastrophic encoder: {operator} is an infinite product "
            "of their shifts but no finite one, as happens when polynomials share a factor. "
            f"These generate it too, and can be imported: {', '.join(whole)}"
        )
    return basis
