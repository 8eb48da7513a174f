"""The kernel-graph criteria on packed words: the compiled twin of `analysis.kernel`."""

from qcsearch.algebra.packed import swap_xz
from qcsearch.support.compiling import Array, compiled_leaf


@compiled_leaf
def reduce(word: int, basis: Array, size: int) -> int:
    for index in range(size):
        word = min(word, word ^ basis[index])
    return word


@compiled_leaf
def _advance(state: int, rows: Array, n: int, m: int) -> int:
    image = 0
    for bit in range(2 * m):
        image ^= rows[rows.size - 1 - bit] & -(state >> bit & 1)
    return image >> 2 * n


@compiled_leaf
def _residue(state: int, rows: Array, n: int, m: int, reached: Array, size: int) -> int:
    """Zero exactly for the states of V0: those that 2m steps without input bring into S0."""
    for _ in range(2 * m):
        state = _advance(state, rows, n, m)
    return reduce(state, reached, size)


@compiled_leaf
def kernel_basis(
    rows: Array, n: int, k: int, m: int, ebits: int, scratch: Array, basis: Array
) -> int:
    """The dimension of the kernel, with its basis, or -1 for a catastrophic seed."""
    size = 0
    # Z of each ancilla, and both X and Z of each ebit.
    for row in range(2 * k, 2 * n):
        if row % 2 == 0 and row < 2 * (n - ebits):
            continue
        state = reduce(rows[row] >> 2 * n, scratch, size)
        while state:
            scratch[size] = state
            size += 1
            state = reduce(_advance(state, rows, n, m), scratch, size)
    if size == 2 * m:
        return 0
    for row in range(2 * k):
        if _residue(rows[row] >> 2 * n, rows, n, m, scratch, size):
            return -1
    for bit in range(2 * m):
        scratch[2 * m + bit] = _residue(1 << bit, rows, n, m, scratch, size)
    # Each bit of the residue is a linear form that vanishes on V0, and so names a vertex.
    dimension = 0
    for column in range(2 * m):
        form = 0
        for bit in range(2 * m):
            form |= (scratch[2 * m + bit] >> column & 1) << bit
        vertex = reduce(swap_xz(form), basis, dimension)
        if vertex:
            basis[dimension] = vertex
            dimension += 1
    return dimension
