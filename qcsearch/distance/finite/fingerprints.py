"""Linear hashes of a physical error, as tables by letter for `Words.images`.

An encoder keeps commutation. So a parity of an error's inputs is its commutator with one encoded
operator, and 63 encodings give 63 such parities for every one-qubit error at once.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qcdecoder import streams
from qcdecoder.block import Stage
from qcsearch.codes.block import BlockCode
from qcsearch.codes.finite import Code
from qcsearch.codes.scattered import ScatteredCode
from qcsearch.codes.turbo import TurboCode
from qcsearch.support.compiling import Array

BITS = 63


def without_checks(code: Code) -> Code:
    """The code that the iterative decoder sees: the qubits of the extra checks carry data too."""
    if isinstance(code, ScatteredCode):
        return code if (bare := without_checks(code.code)) is code.code else ScatteredCode(bare)
    if isinstance(code, TurboCode) and code.checks:
        return replace(code, qubits=code.qubits + code.checks, checks=0, lean_checks=False)
    return code


def _commutators(length: int, probe: Callable[[int], Array], count: int = BITS) -> Array:
    by_byte = np.zeros((2, 8, length), dtype=np.uint8)
    for bit in range(count):
        word = probe(bit)
        by_byte[0, bit // 8] |= word >> 1 << bit % 8
        by_byte[1, bit // 8] |= (word & 1) << bit % 8
    of_z, of_x = by_byte.transpose(0, 2, 1).copy().view("<i8")[:, :, 0]
    return np.column_stack([0 * of_z, of_z, of_x, of_z ^ of_x]).ravel()


def _random_paulis(count: int, *labels: int) -> Array:
    return np.random.default_rng(labels).integers(4, size=count, dtype=np.uint8)


def stage_classes(stage: Stage) -> Array:
    """As `classes`, for the physical qubits of one stage."""
    ancillas = np.zeros(stage.length - stage.qubits, dtype=np.uint8)
    return _commutators(
        stage.length,
        lambda bit: streams.encode(stage.circuit, _random_paulis(stage.qubits, 0, bit), ancillas),
    )


def classes(code: Code) -> Array:
    """Stabilizers go to 0. Any one logical operator does so with a chance of 2^-63.

    With no logical qubit, the distance is that of the stabilizers, so only the identity goes to 0.
    """
    if not code.qubits:
        return _commutators(code.length, lambda bit: _random_paulis(code.length, 0, bit))
    ancillas = np.zeros(code.length - code.qubits, dtype=np.uint8)
    if isinstance(code, BlockCode):
        logical = _random_paulis(BITS * code.qubits, 0).reshape(BITS, -1)
        probes = code._form.encode(logical, np.tile(ancillas, (BITS, 1)))
        return _commutators(code.length, probes.__getitem__)
    return _commutators(
        code.length, lambda bit: code._encode(_random_paulis(code.qubits, 0, bit), ancillas)
    )


def syndromes(code: Code, label: int) -> Array:
    """Errors with no syndrome go to 0. Any other one does so with a chance of 2^-63."""
    measured = np.ones(code.length - code.qubits, dtype=np.uint8)
    ancillas, reads_z = code._syndrome_sources
    measured[ancillas[reads_z]] = 3
    logical = np.zeros(code.qubits, dtype=np.uint8)
    return _commutators(
        code.length,
        lambda bit: code._encode(logical, measured & _random_paulis(len(measured), label, bit)),
    )


def failed_checks(code: TurboCode) -> Array:
    """Bit j tells whether an error fails extra check j."""
    logical, ancillas = np.zeros(code.qubits, dtype=np.uint8), np.arange(code.length - code.qubits)
    first = len(ancillas) - code.checks
    return _commutators(
        code.length,
        lambda bit: code._encode(logical, (ancillas == first + bit).astype(np.uint8)),
        code.checks,
    )
