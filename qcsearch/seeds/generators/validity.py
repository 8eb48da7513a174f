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


def independent(generators: Sequence[Generator]) -> list[Generator]:
    """Those that are no product of earlier ones and their shifts. Past n+1 no more are sought."""
    kept, basis = list[Generator](), list[int]()
    for each in generators:
        if len(grown := minimal_span([*basis, each.stream], 2 * each.n)) > len(basis):
            kept.append(each)
        if len(basis := grown) > each.n:
            break
    return kept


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
    # No n+1 independent generators commute, so those show the fault in a longer list.
    if not (needed := independent(generators)):
        raise InputError("every generator is the identity")
    _require_commuting(needed)
    if len(needed) == n:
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
