"""Paths that witness an upper bound on a distance.

A witness is text, one `logical:ancilla:physical` group a step, starting from the identity state.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

from qcsearch.algebra import pauli
from qcsearch.seeds.kernel import Edge, KernelGraph
from qcsearch.seeds.steering import steering
from qcsearch.support.errors import InputError
from qcsearch.support.reprs import brief

Inputs = list[tuple[int, int]]
"""The logical word and the ancilla bits of each step."""

INFINITE = cast(int, math.inf)
"""The d1 of a recursive seed. It compares and multiplies as the other distances do."""


@brief
@dataclass(frozen=True, kw_only=True)
class Bound:
    """What is known of a distance. It is `exact` when the two bounds meet.

    A recursive seed has no path for d1: both bounds are then `math.inf`, and `infinite` is true.

    Attributes:
        lower: No harmful path is lighter than this.
        upper: The weight of `witness`.
        method: The engine that proved `lower`: `sat`, `ilp` or `trellis`, or `algebra` if it is
            infinite.
        witness: A harmful path, one `logical:ancilla:physical` group a step.
    """

    lower: int
    upper: int
    method: str
    witness: str

    @property
    def exact(self) -> bool:
        return self.lower == self.upper

    @property
    def infinite(self) -> bool:
        return self.lower == INFINITE

    def __str__(self) -> str:
        if self.infinite:
            return "infinite"
        return str(self.lower) if self.exact else f"{self.lower}..{self.upper}"


@brief
@dataclass(frozen=True)
class Distances:
    """The two distances of one seed, as `distances` gives them.

    Attributes:
        free_distance: The least weight of a path with any logical input.
        d1: The least weight of a path with a logical input on just one qubit.
    """

    free_distance: Bound
    d1: Bound


def turbo_bound(outer: Distances, inner: Distances) -> int:
    """The upper bound d* x d1 on the minimum distance of the concatenation.

    It is `math.inf` for a recursive inner seed.

    Args:
        outer: The distances of the outer seed, whose free distance d* counts.
        inner: The distances of the inner seed, whose d1 counts.

    >>> import qcsearch
    >>> found = qcsearch.distances(qcsearch.load_seed("pto-3-1-3"))
    >>> turbo_bound(found, found)
    24
    """
    return outer.free_distance.upper * inner.d1.upper


def walk(kernel: KernelGraph, inputs: Iterable[tuple[int, int]]) -> list[Edge]:
    """Follow inputs from the identity state until they end or first return to the kernel."""
    edges: list[Edge] = []
    state = 0
    for logical, ancilla in inputs:
        target, physical = kernel.blocks.step(state, logical, ancilla)
        if state or logical or ancilla:
            edges.append(Edge(state, logical, ancilla, physical, target))
            if target in kernel.vertices:
                break
        state = target
    return edges


def physical_weight(path: Iterable[Edge]) -> int:
    return sum(pauli.weight(edge.physical) for edge in path)


def spell(kernel: KernelGraph, path: Iterable[Edge]) -> str:
    (n, k, _), ancillas = kernel.seed.shape, kernel.seed.shape.ancillas
    return " ".join(
        ":".join(
            (
                pauli.to_letters(edge.logical, k),
                "".join("IZ"[edge.ancilla >> bit & 1] for bit in reversed(range(ancillas))),
                pauli.to_letters(edge.physical, n),
            )
        )
        for edge in path
    )


def read_witness(kernel: KernelGraph, witness: str, *, weight_one: bool) -> list[Edge]:
    """The path that a witness spells, or an error that says why it witnesses nothing."""
    (n, k, _), ancillas = kernel.seed.shape, kernel.seed.shape.ancillas
    inputs = []
    for step in witness.split():
        parts = re.fullmatch(rf"([IXYZ]{{{k}}}):([IZ]{{{ancillas}}}):[IXYZ]{{{n}}}", step)
        if parts is None:
            raise InputError(f"{step!r} is not a step of a {kernel.seed.shape} seed")
        ancilla = int("0" + parts[2].replace("I", "0").replace("Z", "1"), 2)
        inputs.append((pauli.from_letters(parts[1]), ancilla))
    path = walk(kernel, inputs)
    if spell(kernel, path).split() != witness.split():
        raise InputError("the seed does not turn the witness's inputs into its outputs")
    if not path or path[-1].target not in kernel.vertices:
        raise InputError("the witness does not return to the kernel")
    logical_weight = sum(pauli.weight(edge.logical) for edge in path)
    if logical_weight == 0 or (weight_one and logical_weight > 1):
        raise InputError(f"the witness has logical weight {logical_weight}")
    return path


def steered_impulse(kernel: KernelGraph, *, weight_one: bool = True) -> list[Edge]:
    """A harmful path by linear algebra: an impulse, and then inputs that end it.

    With `weight_one` only the ancillas may end it, and for a recursive seed the path is empty.
    """
    parts, paths = kernel.blocks, []
    kicks = parts.to_memory(parts.ancilla if weight_one else parts.logical + parts.ancilla)
    for logical in pauli.single_qubit_paulis(kernel.seed.k):
        state = pauli.apply(logical, kernel.logical_map)
        # In the impulse's own step, only the ancillas are free.
        if words := steering(kernel, state, kernel.vertices, kicks, parts.to_memory(parts.ancilla)):
            later = (divmod(word, 1 << len(parts.ancilla)) for word in words[1:])
            paths.append(walk(kernel, [(logical, words[0]), *later]))
    return min(paths, key=physical_weight, default=[])
