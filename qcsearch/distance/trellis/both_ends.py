"""Distances, witnesses and the first terms of the spectra, by a search from both ends."""

import functools
import math

from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import LinearSystem
from qcsearch.distance.bracket import Bracket
from qcsearch.distance.trellis import half_paths
from qcsearch.distance.trellis.half_paths import BACKWARD, FORWARD, GAVE_UP, MAX_COUNT, Ends
from qcsearch.distance.witness import walk
from qcsearch.seeds.kernel import Edge, KernelGraph
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import is_cached
from qcsearch.support.parallel.stopping import watch_kernel
from qcsearch.support.parallel.workers import NEVER, Deadline

MEMORY = 3 * 2**30
# The edges of a state are listed one by one, and an edge must fit in a word.
MAX_INPUT_BITS = 16
MAX_WORD_QUBITS = 31

# A step of a path: its logical input, its physical output, and its target modulo the kernel.
_Step = tuple[int, int, int]


def fits_both_ends(shape: Shape) -> bool:
    return shape.edge_bits - 2 * shape.m <= MAX_INPUT_BITS and sum(shape) <= MAX_WORD_QUBITS


def generating_edges(kernel: KernelGraph) -> list[int]:
    """The edge of each ancilla, logical and state bit, in that order, modulo the kernel."""
    n, k, parts = kernel.seed.n, kernel.seed.k, kernel.blocks

    def edge(row: int, logical: int = 0) -> int:
        state, physical = divmod(row, 1 << 2 * n)
        return (kernel.vertices.reduce(state) << 2 * k | logical) << 2 * n | physical

    inputs = [edge(row) for row in parts.ancilla]
    inputs += [edge(row, 1 << bit) for bit, row in enumerate(reversed(parts.logical))]
    return inputs + [edge(row) for row in reversed(parts.memory)]


def _loaded(kernel: KernelGraph, memory: int) -> Ends:
    edges = generating_edges(kernel)
    ends = half_paths.new_ends(kernel.seed.shape, len(edges) - 2 * kernel.seed.m, memory)
    ends.rows[0] = edges
    half_paths.load_edges(ends)
    return ends


@functools.cache
def compile_search() -> None:
    """Compile or load the kernels. It cannot be cut short, so it is done before a clock starts."""
    ends = _loaded(KernelGraph(Seed(1, 1, 0, (2, 1))), 0)
    half_paths.count_weight(ends, False, 1, 0.0)
    half_paths.paths_at(ends, FORWARD, 0, 0)


def is_compiled() -> bool:
    """Whether `compile_search` would be quick."""
    return is_cached(half_paths.count_weight)


def _split(ends: Ends, edge: int) -> _Step:
    rest, physical = divmod(edge, 1 << 2 * ends.n)
    state, logical = divmod(rest, 1 << 2 * ends.k)
    return logical, physical, state


def _totals(harmful: bool, logical: int, one: bool) -> list[bool]:
    """Whether the rest of a path may be harmful, if with this input the whole is to be or not."""
    if not logical:
        return [harmful]
    if not harmful or (one and pauli.weight(logical) > 1):
        return []
    return [False] if one else [False, True]


def _half(ends: Ends, side: int, depth: int, state: int, harmful: bool, one: bool) -> list[_Step]:
    """The steps of a half path that a layer holds, in the order of time."""
    steps: list[_Step] = []
    while state:
        logical, physical, nearer, depth, harmful = next(
            (logical, physical, nearer, left, was_harmful)
            for edge in half_paths.edges_from(ends, 1 - side, state)
            for logical, physical, nearer in [_split(ends, edge)]
            if (left := depth - pauli.weight(physical)) >= 0
            for was_harmful in _totals(harmful, logical, one)
            if half_paths.paths_at(ends, side, left, nearer)[was_harmful]
        )
        steps.append((logical, physical, state if side == FORWARD else nearer))
        state = nearer
    return steps[::-1] if side == FORWARD else steps


def _witness(kernel: KernelGraph, ends: Ends, one: bool) -> list[Edge]:
    """The path through the last meeting of the two sides."""
    side, near, origin, edge, far = ends.meeting.tolist()
    logical, physical, met = _split(ends, edge)
    start, source, rest, target = (
        (near, origin, far, met) if side == FORWARD else (far, met, near, origin)
    )
    before, after = next(
        (before, after)
        for before in (False, True)
        for after in (False, True)
        if (weight := before + pauli.weight(logical) + after) == 1 or (weight and not one)
        if half_paths.paths_at(ends, FORWARD, start, source)[before]
        and half_paths.paths_at(ends, BACKWARD, rest, target)[after]
    )
    steps = [
        *_half(ends, FORWARD, start, source, before, one),
        (logical, physical, target),
        *_half(ends, BACKWARD, rest, target, after, one),
    ]
    return _with_ancillas(kernel, steps)


def _with_ancillas(kernel: KernelGraph, steps: list[_Step]) -> list[Edge]:
    shift = 2 * kernel.seed.n

    def modulo_kernel(state: int, physical: int) -> int:
        return kernel.vertices.reduce(state) << shift | physical

    system = LinearSystem([modulo_kernel(*divmod(r, 1 << shift)) for r in kernel.blocks.ancilla])
    inputs, state = [], 0
    for logical, physical, target in steps:
        unaided = modulo_kernel(*kernel.blocks.step(state, logical, 0))
        ancilla = system.solve(unaided ^ modulo_kernel(target, physical))
        assert ancilla is not None, "an edge modulo the kernel lifts to every state of its coset"
        inputs.append((logical, ancilla))
        state = kernel.blocks.step(state, logical, ancilla)[0]
    return walk(kernel, inputs)


def narrow(
    bracket: Bracket, deadline: Deadline = NEVER, memory: int = MEMORY, goal: int | None = None
) -> None:
    """Rule out one weight after another, up to a path, the `goal`, or the end of time or memory."""
    compile_search()
    ends, one = _loaded(bracket.kernel, memory), bracket.weight_one

    def search() -> None:
        for total in range(1, min(goal or bracket.upper, bracket.upper)):
            paths = half_paths.count_weight(ends, one, total, 0.0)
            if paths == GAVE_UP:
                return
            if paths:
                return bracket.offer(_witness(bracket.kernel, ends, one), "trellis")
            bracket.raise_to(total + 1, "trellis")

    watch_kernel(search, ends.halt, deadline, bracket.tick)


def first_counts(
    kernel: KernelGraph,
    max_weight: int,
    weight_one: bool,
    deadline: Deadline = NEVER,
    memory: int = MEMORY,
) -> tuple[int, ...]:
    """A spectrum up to `max_weight`, or as far as time, memory and counts of 53 bits allow."""
    compile_search()
    ends, counts = _loaded(kernel, memory), [0]

    def count() -> None:
        for total in range(1, max_weight + 1):
            paths = half_paths.count_weight(ends, weight_one, total, math.inf)
            if not 0 <= paths < MAX_COUNT:
                return
            counts.append(int(paths))

    watch_kernel(count, ends.halt, deadline)
    return tuple(counts)
