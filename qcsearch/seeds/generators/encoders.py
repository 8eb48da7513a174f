"""The many encoders of one code. They share its free distance, and differ in d1."""

from qcsearch.algebra.subspace import Subspace
from qcsearch.seeds.closed_paths import closed_paths, minimal_basis
from qcsearch.seeds.generators.encoder import Encoder
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape, checked_shape
from qcsearch.support.errors import InputError


def with_memory(seed: Seed, m: int) -> Seed:
    """The same code and distances, with a logical input held back a step a new memory qubit."""
    while seed.m < m:
        top, rows, inputs = 1 << 2 * (seed.n + seed.m), seed.rows, 2 * seed.n
        delayed = 2 * top, top, *rows[2:inputs], *rows[:2], *rows[inputs:]
        seed = Seed(seed.n, seed.k, seed.m + 1, delayed)
    return seed


def least_encoder(basis: list[int], n: int) -> Seed:
    encoder = Encoder(basis, n)
    return Seed(*checked_shape(n, encoder.k, encoder.m), tuple(encoder.rows()))


def first_encoder(seed: Seed, shape: Shape) -> Seed:
    """A non-catastrophic encoder of a seed's code, of this shape: the seed itself if it will do."""
    if seed.ebits or shape.ebits or (seed.n, seed.k) != (shape.n, shape.k):
        raise InputError(
            f"an encoder of {seed.name}'s code has its n and k, and no ebits: that seed is "
            f"{seed.shape}, and the search is for {shape}"
        )
    name = seed.name
    if seed.m > shape.m or KernelGraph(seed).vertices.dimension:
        seed = least_encoder(minimal_basis(seed), seed.n)
    if seed.m > shape.m:
        raise InputError(f"the code of {name} needs {seed.m} memory qubits, not {shape.m}")
    return with_memory(seed, shape.m)


def free_axes(seed: Seed) -> tuple[int, ...]:
    """The words along which a transvection leaves every stabilizer's path as it is."""
    fixed = Subspace(image for path in closed_paths(seed) for image in path)
    return tuple(fixed.commutant(seed.n + seed.m).basis)
