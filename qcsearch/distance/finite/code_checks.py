"""The checks of any finite code, as the searches of `exact` and `information_sets` take them."""

import numpy as np
from scipy import sparse

from qcsearch.codes.block import BlockCode
from qcsearch.codes.finite import Code
from qcsearch.distance.finite import bit_rows, fingerprints
from qcsearch.distance.finite.exact.checks import Checks
from qcsearch.support.compiling import Array

ANY, Z, X = range(3)
"""The errors that are searched: all of them, or those of one Pauli."""

# Past this length no matrix is eliminated, and a hash tells logical classes apart.
MAX_DENSE_LENGTH = 2000


def _rank(bits: Array) -> int:
    return len(bit_rows.echelon(bits)[1])


def css_matrices(code: Code) -> dict[int, sparse.csr_array] | None:
    """For a block code that is CSS, the supports of its X and of its Z stabilizers."""
    if not isinstance(code, BlockCode):
        return None
    bits, length = code.stabilizers.bits, code.length
    parts = {X: bits[:, :length], Z: bits[:, length:]}
    if not (np.diff(parts[X].indptr) * np.diff(parts[Z].indptr)).any():
        return {pauli: part[np.diff(part.indptr) > 0] for pauli, part in parts.items()}
    # Rows that mix X and Z may still generate a group that splits.
    small = length <= MAX_DENSE_LENGTH
    splits = small and sum(_rank(part.toarray()) for part in parts.values()) == length - code.qubits
    return parts if splits else None


def _by_bit(by_letter: Array, pauli: int) -> Array:
    columns = by_letter.reshape(-1, 4)[:, [pauli] if pauli else [Z, X]]
    return columns.reshape(-1, 1).view(np.uint64)


def _of_block(code: BlockCode, pauli: int) -> Checks:
    if pauli:
        matrices = css_matrices(code)
        assert matrices is not None
        parities, harmless = matrices[X + Z - pauli], matrices[pauli]
    else:
        of_z, of_x = code.length + np.arange(code.length), np.arange(code.length)
        parities = code.stabilizers.bits[:, np.c_[of_x, of_z].ravel()]
        harmless = code.stabilizers.bits[:, np.c_[of_z, of_x].ravel()]
    width = 1 if pauli else 2
    if code.length <= MAX_DENSE_LENGTH:
        harmless = harmless[: None if code.qubits else 0].toarray()
        return Checks.of_bits(parities.toarray(), bit_rows.null_space(harmless), width)
    rows = parities.tocoo()
    syndromes = np.zeros((rows.shape[1], 1 + rows.shape[0] // 64), dtype=np.uint64)
    np.bitwise_or.at(syndromes, (rows.col, rows.row // 64), 1 << (rows.row % 64).astype(np.uint64))
    return Checks.of_long_code(syndromes, _by_bit(fingerprints.classes(code), pauli), width, rows)


def checks_of(code: Code, pauli: int = ANY) -> Checks:
    if isinstance(code, BlockCode):
        return _of_block(code, pauli)
    if code.length > MAX_DENSE_LENGTH:
        syndromes = [_by_bit(fingerprints.syndromes(code, label), ANY) for label in (1, 2)]
        classes = _by_bit(fingerprints.classes(code), ANY)
        return Checks.of_long_code(np.hstack(syndromes), classes, 2)
    shots = code._sample(bit_rows.to_paulis(np.eye(2 * code.length, dtype=np.uint8)))
    return Checks.of_bits(shots.syndromes.T, bit_rows.of_paulis(shots.truths).T, 2)
