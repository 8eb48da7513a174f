"""Finds, by linear algebra, the inputs that bring a seed's memory to rest."""

from collections.abc import Sequence

from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import LinearSystem, Subspace
from qcsearch.seeds.kernel import KernelGraph


def steering(
    kernel: KernelGraph, state: int, goal: Subspace, kicks: Sequence[int], first: Sequence[int] = ()
) -> list[int] | None:
    """The fewest steps that lead from a state into `goal`, or None if none do.

    The first word chooses among `first`, which are added to the state at once. Each later one
    chooses among `kicks`, which are added after a step.
    """
    controls = list(first)
    for steps in range(2 * kernel.seed.m + 1):
        choice = LinearSystem(list(map(goal.reduce, controls))).solve(goal.reduce(state))
        if choice is not None:
            words = (choice >> len(kicks) * later for later in reversed(range(steps)))
            return [choice >> len(kicks) * steps, *(word % 2 ** len(kicks) for word in words)]
        state, *controls = (pauli.apply(each, kernel.memory_map) for each in [state, *controls])
        controls += kicks
    return None
