"""Binary matrices as arrays with a bit to a byte, and their linear algebra."""

import numpy as np

from qcsearch.support.compiling import Array


def of_paulis(paulis: Array) -> Array:
    """Two columns a qubit: the Z part, and then the X part."""
    bits = np.stack([paulis & 1, paulis >> 1], axis=-1).astype(np.uint8)
    return bits.reshape(*paulis.shape[:-1], 2 * paulis.shape[-1])


def to_paulis(bits: Array) -> Array:
    return np.asarray(bits[..., ::2] | bits[..., 1::2] << 1)


def commutation_checks(paulis: Array) -> Array:
    """The parities of `of_paulis(error)` that tell whether it anticommutes with each row."""
    return of_paulis(paulis >> 1 | (paulis & 1) << 1)


def packed(bits: Array) -> Array:
    """Each row as words of 64 bits, the first bit lowest. There is at least one word."""
    octets = np.zeros((len(bits), 8 * max(1, -(-bits.shape[1] // 64))), dtype=np.uint8)
    octets[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return octets.view(np.uint64)


def unpacked(words: Array, count: int) -> Array:
    return np.unpackbits(words.view(np.uint8), axis=-1, count=count, bitorder="little")


def span(words: Array) -> Array:
    """Entry i is the sum of the words that the bits of i choose."""
    sums = np.zeros(1, dtype=words.dtype)
    for word in words:
        sums = np.concatenate([sums, sums ^ word])
    return sums


def echelon(bits: Array) -> tuple[Array, Array]:
    """The reduced row echelon form, without its zero rows, and the column of each pivot."""
    count = bits.shape[1]
    by_pivot: dict[int, int] = {}
    pivots = 0
    for words in packed(bits):
        row = int.from_bytes(words.tobytes(), "little")
        while shared := row & pivots:
            row ^= by_pivot[shared & -shared]
        if pivot := row & -row:
            by_pivot[pivot] = row
            pivots |= pivot
    order = sorted(by_pivot)
    for pivot in reversed(order):
        while shared := by_pivot[pivot] & pivots ^ pivot:
            by_pivot[pivot] ^= by_pivot[shared & -shared]
    size = count // 8 + 1
    octets = b"".join(by_pivot[pivot].to_bytes(size, "little") for pivot in order)
    rows = unpacked(np.frombuffer(octets, dtype=np.uint8).reshape(-1, size), count)
    return rows, np.array([pivot.bit_length() - 1 for pivot in order], dtype=np.int64)


def null_space(bits: Array) -> Array:
    """A basis of the rows that are orthogonal to all of these."""
    rows, pivots = echelon(bits)
    free = np.setdiff1d(np.arange(bits.shape[1]), pivots)
    basis = np.zeros((len(free), bits.shape[1]), dtype=np.uint8)
    basis[np.arange(len(free)), free] = 1
    basis[:, pivots] = rows[:, free].T
    return basis


def product(left: Array, right: Array) -> Array:
    """The matrix product over GF(2)."""
    sums = np.zeros((len(left), max(1, -(-right.shape[1] // 64))), dtype=np.uint64)
    for chosen, row in zip(left.T, packed(right), strict=True):
        sums[chosen > 0] ^= row
    return unpacked(sums, right.shape[1])
