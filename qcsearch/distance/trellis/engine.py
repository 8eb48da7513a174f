"""The trellis engine: the table of all states, or, where faster, the search from both ends."""

from qcsearch.distance.bracket import Bracket, open_brackets
from qcsearch.distance.trellis import both_ends, table
from qcsearch.distance.trellis.both_ends import (
    MAX_INPUT_BITS,
    MAX_WORD_QUBITS,
    MEMORY,
    fits_both_ends,
)
from qcsearch.distance.witness import Distances, physical_weight, steered_impulse
from qcsearch.seeds.diagram import diagram_tables, fits_trellis
from qcsearch.seeds.kernel import KernelGraph, non_catastrophic_kernel
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import NEVER, Deadline

# Below this the table takes milliseconds, and checks the sieve with code of its own.
_LEAST_MEMORY_FOR_BOTH_ENDS = 7


def takes(shape: Shape) -> bool:
    return fits_trellis(shape) or fits_both_ends(shape)


def require_taken(shape: Shape) -> None:
    if not takes(shape):
        raise InputError(
            f"shape {shape} is past the trellis limit (n+k <= {MAX_INPUT_BITS} and n+k+m <= "
            f"{MAX_WORD_QUBITS}, or 2m+n+k <= 24); the sat and ilp solvers bound its distances"
        )


def from_both_ends(shape: Shape) -> bool:
    return shape.m >= _LEAST_MEMORY_FOR_BOTH_ENDS or not fits_trellis(shape)


def is_compiled(shape: Shape) -> bool:
    """Whether the engine would start at once. The table's search is quick to compile."""
    return not from_both_ends(shape) or both_ends.is_compiled()


def prepare(shape: Shape) -> None:
    """Refuse a shape, or do the compiling that should not count against a time limit."""
    require_taken(shape)
    if from_both_ends(shape):
        both_ends.compile_search()


def narrow(
    bracket: Bracket, deadline: Deadline = NEVER, memory: int = MEMORY, goal: int | None = None
) -> None:
    """Close a bracket, or raise it to `goal`, as far as time and memory allow."""
    if bracket.closed:
        return
    if from_both_ends(bracket.kernel.seed.shape):
        both_ends.narrow(bracket, deadline, memory, goal)
    else:
        path = table.lightest_path(bracket.kernel, bracket.weight_one)
        bracket.raise_to(physical_weight(path), "trellis")
        bracket.offer(path, "trellis")


def trellis_distances(seed: Seed) -> Distances:
    require_taken(seed.shape)
    brackets = open_brackets(non_catastrophic_kernel(seed), "trellis")
    for bracket in brackets.in_turn():
        narrow(bracket)
    return brackets.distances()


def path_counts(
    kernel: KernelGraph, max_weight: int, weight_one: bool, deadline: Deadline = NEVER
) -> tuple[int, ...]:
    """A spectrum up to `max_weight`. Only the deadline, or the memory past the table, cuts it."""
    shape = kernel.seed.shape
    if weight_one and shape.ebits and not steered_impulse(kernel):
        return (0,) * (max_weight + 1)
    if from_both_ends(shape):
        counts = both_ends.first_counts(kernel, max_weight, weight_one, deadline)
        if len(counts) > max_weight or deadline.passed or not fits_trellis(shape):
            return counts
    tables = diagram_tables(kernel)
    return table.count_paths(tables, max_weight, weight_one=weight_one, deadline=deadline)
