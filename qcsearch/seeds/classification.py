"""What kind of encoder a seed gives, and why."""

from collections.abc import Mapping
from dataclasses import dataclass

from qcsearch.algebra import pauli
from qcsearch.algebra.pauli import to_letters
from qcsearch.seeds.kernel import Edge, KernelGraph
from qcsearch.seeds.recursion import finite_impulse, settling_impulse
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.reprs import brief

# A cycle can pass through all 4**m - 1 states.
MAX_CYCLE_EDGES = 64


@brief
@dataclass(frozen=True, kw_only=True)
class Classification:
    """The verdicts on a seed, as `classify` gives them.

    Attributes:
        catastrophic: Whether a cycle of zero physical weight has logical weight.
        completely_non_catastrophic: Whether the only such cycle is the loop at the identity.
        recursive: Whether no admissible path of logical weight 1 reaches a cycle of zero weight.
        quasi_recursive: Whether each one-qubit logical input alone gives an endless output.
        kernel_states: The number of states on cycles of zero physical weight.
        reasons: A sentence for each of the four flags.
        cycle: For a catastrophic seed, a cycle of zero physical weight that opens with a logical
            edge. It is cut short after 64 edges.
    """

    catastrophic: bool
    completely_non_catastrophic: bool
    recursive: bool
    quasi_recursive: bool
    kernel_states: int
    reasons: Mapping[str, str]
    cycle: tuple[Edge, ...]


def _offending_cycle(kernel: KernelGraph) -> list[Edge]:
    basis = kernel.vertices.basis
    starts = pauli.span(basis[:4]) + basis[4:]
    cycles = [kernel.cycle_from(v, MAX_CYCLE_EDGES) for v in starts if kernel.edge_from(v).logical]
    return min(cycles, key=len)


def _describe_cycle(seed: Seed, cycle: list[Edge]) -> str:
    text = to_letters(cycle[0].source, seed.m) + "".join(
        f" -({to_letters(edge.logical, seed.k)})-> {to_letters(edge.target, seed.m)}"
        for edge in cycle
    )
    if cycle[-1].target != cycle[0].source:
        text += " ... (the cycle goes on)"
    return f"a cycle of zero physical weight carries logical weight: {text}"


@normalized
def classify(seed: Seed) -> Classification:
    """Classify a seed by linear algebra on its kernel graph, which lists no states.

    Args:
        seed: A seed of any size.

    >>> verdict = classify(Seed(2, 1, 1, (34, 5, 32, 17, 42, 4)))
    >>> verdict.catastrophic, verdict.kernel_states
    (True, 2)
    """
    kernel = KernelGraph(seed)
    states = 1 << kernel.vertices.dimension
    cycle = _offending_cycle(kernel) if kernel.catastrophic else []
    settling, finite = settling_impulse(kernel), finite_impulse(kernel)
    reasons = {
        "catastrophic": _describe_cycle(seed, cycle)
        if cycle
        else "every cycle of zero physical weight has zero logical weight",
        "completely_non_catastrophic": f"{states} states lie on cycles of zero physical weight"
        if states > 1
        else "the only cycle of zero physical weight is the loop at the identity",
        "recursive": "no admissible path of logical weight 1 reaches a cycle of zero weight"
        if settling is None
        else f"an admissible path from state {to_letters(settling[0], seed.m) or 'I'} with the "
        f"one logical input {to_letters(settling[1], seed.k)} reaches a cycle of zero weight",
        "quasi_recursive": "every one-qubit logical input alone gives an output of infinite weight"
        if finite is None
        else f"the logical input {to_letters(finite, seed.k)} alone gives a finite output",
    }
    return Classification(
        catastrophic=bool(cycle),
        completely_non_catastrophic=states == 1,
        recursive=settling is None,
        quasi_recursive=finite is None,
        kernel_states=states,
        reasons=reasons,
        cycle=tuple(cycle),
    )
