"""The extra checks that a seed names."""

import functools
import hashlib
from collections.abc import Iterator
from typing import cast

import numpy as np

from qcdecoder.block import Stage
from qcdecoder.turbo.extra_checks import Checks, ExtraChecks
from qcdecoder.turbo.lean_checks import NO_DATA, LeanChecks
from qcsearch.codes.gates import Gate, Part, check_gates
from qcsearch.codes.paths.block_paths import ANY_INPUTS
from qcsearch.codes.paths.stage_paths import stage_paths
from qcsearch.codes.paths.words import firsts
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import NEVER

# For each interleaved qubit of a short code. A long one gets as many in all.
_PATHS = 40
# Rounds without data. Unencoding ends with the first, which spread its last errors over the checks.
_FIRST_ROUNDS, _LAST_ROUNDS = 10, 2


def _light_paths(outer: Stage) -> tuple[Array, Array]:
    """The logical parts of the stage's light paths: of each, once, and the lightest first."""
    inputs, outputs = stage_paths(outer, {ANY_INPUTS: _PATHS}, NEVER, as_outer=True)
    paths = inputs.take(np.argsort(outputs.patterns.weights[outputs.pattern], kind="stable"))
    hashes = np.frombuffer(hashlib.shake_128().digest(32 * outer.qubits), "<i8")
    paths = paths.take(firsts(paths.images(hashes)))
    return paths.starts, paths.letters


def _dense(outer: Stage, count: int, rng_seed: int) -> ExtraChecks:
    """Uniformly random checks on the data: the same on every machine and in every release."""
    qubits = outer.qubits - count
    stream = hashlib.shake_128(f"checks {qubits} {count} {rng_seed}".encode())
    words = np.frombuffer(stream.digest(8 * (2 * qubits + count)), "<i8") & (1 << count) - 1
    x_parts, z_parts, rows = np.split(words, [qubits, 2 * qubits])
    upper = np.triu(rows[:, None] >> np.arange(count) & 1, 1)
    return ExtraChecks(x_parts, z_parts, upper + upper.T, functools.partial(_light_paths, outer))


def require_pairs(count: int) -> None:
    if not count or count % 2:
        raise InputError(f"lean checks work in pairs: give an even --checks above 0, not {count}")


def _rounds(qubits: int, count: int) -> int:
    return _FIRST_ROUNDS + -(-2 * qubits // count) + _LAST_ROUNDS


def lean_check_cost(qubits: int, count: int) -> int:
    """The two-qubit gates of so many lean checks on so many data qubits."""
    return qubits + _rounds(qubits, count) * count // 2 if count else 0


def _lean(outer: Stage, count: int, rng_seed: int) -> LeanChecks:
    """Random pairs, which meet the data in a random order: the same in every release.

    That order parts the qubits of a light path, whose errors might else cancel in the register.
    """
    qubits, pairs = outer.qubits - count, count // 2
    rounds = _rounds(qubits, count)
    stream = hashlib.shake_128(f"lean checks {qubits} {count} {rng_seed}".encode())
    keys = np.frombuffer(stream.digest(8 * (qubits + rounds * pairs)), "<i8")
    data = np.full(rounds * pairs, NO_DATA)
    data[_FIRST_ROUNDS * pairs :][:qubits] = np.argsort(keys[:qubits], kind="stable")
    low = np.tile(np.arange(pairs), (rounds, 1))
    high = pairs + low
    # Partners move on along a random cycle. If two stayed together, two errors could cancel.
    for at, cycle in enumerate(np.argsort(keys[qubits:].reshape(rounds, pairs), kind="stable")):
        high[at, cycle] = high[at - 1, np.roll(cycle, 1)]
    # The halves of the register take turns to act first, so that every error is soon passed on.
    even = np.arange(rounds)[:, None] % 2 == 0
    first, second = (qubits + np.where(even, *halves) for halves in ((low, high), (high, low)))
    steps = np.column_stack([first.ravel(), second.ravel(), data]).reshape(rounds, pairs, 3)
    return LeanChecks(steps, qubits, functools.partial(_light_paths, outer))


def _lean_gates(checks: LeanChecks, wires: Array) -> Iterator[Part]:
    """The encoder that `LeanChecks` describes."""
    register = wires[checks.qubits :]
    for steps in checks.steps:
        idle = steps[:, 2] == NO_DATA
        yield from (Gate("H", register), Gate("S", register))
        yield Gate("CX", wires[steps[~idle][:, [0, 2]]].ravel())
        yield Gate("CZ", wires[np.vstack([steps[~idle, 1:], steps[idle, :2]])].ravel())


@functools.lru_cache(maxsize=4)
def draw_checks(outer: Stage, count: int, rng_seed: int, lean: bool) -> Checks:
    return (_lean if lean else _dense)(outer, count, rng_seed)


def gates_of_checks(checks: Checks, wires: Array) -> Iterator[Part]:
    if isinstance(checks, LeanChecks):
        return _lean_gates(checks, wires)
    return check_gates(cast(ExtraChecks, checks), wires)
