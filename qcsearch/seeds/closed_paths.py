"""The stabilizers of a seed that have finite weight, as paths."""

from qcsearch.algebra import pauli
from qcsearch.algebra.subspace import LinearSystem
from qcsearch.seeds.generators.streams import frames_of, joined, minimal_span
from qcsearch.seeds.generators.trellis import saturated
from qcsearch.seeds.seed import Seed, blocks


def closed_paths(seed: Seed) -> list[list[int]]:
    """A minimal-span basis of the paths of checks from the identity state back to it.

    A path is the seed's output at each step: the next state, and then the physical frame.
    """
    n, _, m = seed.shape
    parts, width = blocks(seed), 2 * (n + m)
    # Within 2m+1 steps the states of one check's response become dependent.
    responses, ends = [], []
    for image in parts.measured:
        stream = 0
        for _ in range(2 * m + 1):
            state, physical = divmod(image, 4**n)
            # The state goes last, so that a path's span is that of its physical frames.
            responses.append(stream := stream << width | physical << 2 * m | state)
            ends.append(state)
            image = pauli.apply(state, parts.memory)
    closed = [pauli.apply(choice, responses) for choice in LinearSystem(ends).null_space]
    return [
        [frame % 4**m << 2 * n | frame >> 2 * m for frame in frames_of(stream, width)]
        for stream in minimal_span(closed, width)
    ]


def minimal_basis(seed: Seed) -> list[int]:
    """A minimal-span basis of the seed's stabilizers of finite weight, as streams."""
    n = seed.n
    streams = [joined((image % 4**n for image in path), 2 * n) for path in closed_paths(seed)]
    return saturated(streams, n)
