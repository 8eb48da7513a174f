"""The extra checks that a seed names."""

import functools
import hashlib

import numpy as np

from qcdecoder.block import Stage
from qcdecoder.turbo.extra_checks import ExtraChecks
from qcsearch.codes.paths.block_paths import ANY_INPUTS
from qcsearch.codes.paths.stage_paths import stage_paths
from qcsearch.codes.paths.words import firsts
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import NEVER

# For each interleaved qubit of a short code. A long one gets as many in all.
_PATHS = 40


def _light_paths(outer: Stage) -> tuple[Array, Array]:
    """The logical parts of the stage's light paths: of each, once, and the lightest first."""
    inputs, outputs = stage_paths(outer, {ANY_INPUTS: _PATHS}, NEVER, as_outer=True)
    paths = inputs.take(np.argsort(outputs.patterns.weights[outputs.pattern], kind="stable"))
    hashes = np.frombuffer(hashlib.shake_128().digest(32 * outer.qubits), "<i8")
    paths = paths.take(firsts(paths.images(hashes)))
    return paths.starts, paths.letters


@functools.lru_cache(maxsize=4)
def draw_extra_checks(outer: Stage, count: int, rng_seed: int) -> ExtraChecks:
    """Uniformly random checks on the data: the same on every machine and in every release."""
    qubits = outer.qubits - count
    stream = hashlib.shake_128(f"checks {qubits} {count} {rng_seed}".encode())
    words = np.frombuffer(stream.digest(8 * (2 * qubits + count)), "<i8") & (1 << count) - 1
    x_parts, z_parts, rows = np.split(words, [qubits, 2 * qubits])
    upper = np.triu(rows[:, None] >> np.arange(count) & 1, 1)
    return ExtraChecks(x_parts, z_parts, upper + upper.T, functools.partial(_light_paths, outer))
