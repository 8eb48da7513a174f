"""The parity checks of a convolutional code, in minimal-span form.

A step's *signal* is its physical output, and for d1 its logical input as well. A finite sequence of
signals comes from a closed path exactly when it satisfies every shift of every check. No two
checks begin at the same bit of a step, and no two end at the same one. That makes each as short as
it can be, and lets a solver read off a forced bit by propagation alone.

A check is a word whose lowest bits belong to its first step.
"""

from itertools import permutations

from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import LinearSystem, Subspace, invariant_closure
from qcsearch.seeds.generators.streams import cancellations, span_of, trimmed
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.support.parallel.workers import Deadline


def _response(kernel: KernelGraph, state: int, steps: int, width: int) -> int:
    """The signals that follow from a state without input."""
    word = 0
    for step in range(steps):
        state, physical = kernel.blocks.step(state, 0, 0)
        word |= physical << width * step
    return word


def impulse_responses(kernel: KernelGraph, steps: int, width: int) -> list[int]:
    """The signals that follow from each input bit, in the order of `logical + ancilla` rows."""
    parts, shift, words = kernel.blocks, 2 * kernel.seed.n, []
    for place, row in enumerate(parts.logical + parts.ancilla):
        state, physical = divmod(row, 1 << shift)
        logical = 1 << len(parts.logical) >> place + 1
        first = (logical << shift | physical) & (1 << width) - 1
        words.append(first | _response(kernel, state, steps - 1, width) << width)
    return words


def _shorten(rows: list[int], width: int) -> bool:
    """One step toward a minimal span. Stored proofs depend on the order in which they are taken."""
    for longer, shorter in permutations(range(len(rows)), 2):
        totals = cancellations(rows[longer], rows[shorter], width)
        if totals and span_of(rows[shorter]) <= span_of(rows[longer]):
            rows[longer] = trimmed(totals[-1], width)
            return True
    return False


def minimal_parity_rows(
    kernel: KernelGraph, deadline: Deadline, *, with_logical: bool
) -> list[int] | None:
    """Checks on 2n bits a step or, with the logical input above them, on 2n+2k.

    They are the relations among the signals of ever longer windows. None means that time ran out.
    """
    seed, parts = kernel.seed, kernel.blocks
    width, rows = 2 * (seed.n + seed.k * with_logical), parts.logical + parts.ancilla
    reachable = invariant_closure(parts.to_memory(rows), kernel.memory_map).basis
    longest = 2 * seed.m + 1
    starts = [_response(kernel, state, longest, width) for state in reachable]
    impulses = impulse_responses(kernel, longest, width)
    checks: list[int] = []
    known, steps = Subspace(), 0
    while len(checks) < width - len(rows):
        if deadline.passed:
            return None
        steps += 1
        assert steps <= longest, "a check is no longer than the state has bits, plus one step"
        bits = width * steps
        words = starts + [word << width * step for word in impulses for step in range(steps)]
        for check in checks:
            known.add(check << width * (steps + -check.bit_length() // width))
        window = pauli.transpose([word & (1 << bits) - 1 for word in words], bits)
        checks += filter(known.add, LinearSystem(window).null_space)
    while _shorten(checks, width):
        pass
    return sorted(checks)
