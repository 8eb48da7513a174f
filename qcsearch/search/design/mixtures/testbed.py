"""Measures many seeds' EXIT curves on the same priors, so that their differences stand out.

At first the a priori messages are Gaussian. Real ones are not: a degenerate outer code is often
sure of half a Pauli, and a doped inner stage mixes strong messages with empty ones. So once there
is a design, each stage is fed what the other stage of that design really puts out.
"""

import functools
from typing import NamedTuple

import numpy as np

from qcdecoder import CLIFFORDS
from qcdecoder.vectorized.probe import LANES, Constituent, iteration_cost, message_array
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.mixture import Mixture
from qcsearch.codes.stages import block_of
from qcsearch.distance.spectrum import spectra
from qcsearch.error_rates.exit_charts.curves import (
    OUTER_POINTS,
    gaussian_messages,
    gaussian_strength,
    message_means,
)
from qcsearch.search.design.mixtures.few_gates import gates_in
from qcsearch.seeds.seed import Seed
from qcsearch.support.compiling import Array

# The floor is judged at the last of these.
INNER_LEVELS = (
    0,
    0.02,
    0.06,
    0.12,
    0.2,
    0.3,
    0.4,
    0.5,
    0.6,
    0.7,
    0.79,
    0.87,
    0.93,
    0.97,
    0.99,
    0.998,
)
LEAST_QUBITS, MOST_QUBITS = 1 << 13, 1 << 16
FLOOR_WEIGHTS = 9
_STRATUM = 512
_MARGIN_STEPS = 10
_WIDEST_EXPANSION = 4


class Conditions(NamedTuple):
    """`design` is the outer and the inner mixture whose messages to use, or None for Gaussian."""

    channel: PauliChannel
    design: tuple[Mixture, Mixture] | None = None
    rng_seed: int = 0
    qubits: int = MOST_QUBITS
    """The size of the pools of priors: a multiple of 512."""


class Profile(NamedTuple):
    """A seed in one role. Its sizes and a spectrum are for each interleaved qubit.

    `floor` is an outer seed's spectrum, or an inner one's last Bhattacharyya parameter.
    """

    seed: Seed
    as_outer: bool
    curve: Array
    floor: Array
    cost: float

    @property
    def gates(self) -> float:
        """Those of the circuit that the seed carries, or 0 where gates are not limited."""
        return gates_in(self.seed.circuit) / (self.seed.n if self.as_outer else self.seed.k)

    @property
    def qubits(self) -> float:
        """The logical qubits of an outer seed, or the physical ones of an inner seed."""
        return self.seed.k / self.seed.n if self.as_outer else self.seed.n / self.seed.k


def _cost(seed: Seed, as_outer: bool) -> float:
    cost = iteration_cost(block_of(seed, seed.k, 0), as_outer=as_outer)
    return cost / (seed.n if as_outer else seed.k)


@functools.lru_cache(maxsize=1024)
def spectrum_of(seed: Seed) -> Array:
    """The first terms of F, for each physical qubit."""
    return np.array(spectra(seed, FLOOR_WEIGHTS - 1).spectrum, dtype=np.float64) / seed.n


def _stratified(generator: np.random.Generator, size: int) -> Array:
    """Uniform numbers, of which even a short run covers the unit interval evenly."""
    strata = generator.permuted(np.tile(np.arange(_STRATUM), (size // _STRATUM, 1)), axis=1)
    return (strata.ravel() + generator.random(size)) / _STRATUM


def _in_vectors(messages: Array) -> list[Array]:
    """Messages by [qubit, Pauli, level], as the decoder takes them."""
    vectors = []
    for first in range(0, messages.shape[2], LANES):
        vectors.append(message_array(len(messages)))
        vectors[-1][:] = messages[:, :, first : first + LANES]
    return vectors


def _gaussian_pool(levels: Array, size: int, generator: np.random.Generator) -> list[Array]:
    from scipy.special import ndtri

    draws = np.column_stack([_stratified(generator, size) for _ in range(4)])
    noise = ndtri(draws).astype(np.float32)[:, :, None]
    return _in_vectors(gaussian_messages(noise, gaussian_strength(levels).astype(np.float32)))


def _levels(pool: list[Array]) -> Array:
    return np.concatenate([message_means(vector)[0] for vector in pool]).clip(0, 1)


class Testbed:
    """`levels[as_outer]` are the a priori informations at which curves are measured."""

    def __init__(self, conditions: Conditions) -> None:
        self._generator = generator = np.random.default_rng(conditions.rng_seed)
        self.qubits = conditions.qubits
        draws = _stratified(generator, _WIDEST_EXPANSION * self.qubits)
        self._channel = message_array(len(draws))
        self._channel[:] = conditions.channel._shifted_priors(draws)[:, :, None]
        self.levels = {False: np.array(INNER_LEVELS), True: np.array(OUTER_POINTS)}
        self._pools = {True: _gaussian_pool(self.levels[True], self.qubits, generator)}
        if conditions.design is None:
            self._pools[False] = _gaussian_pool(self.levels[False], self.qubits, generator)
            return
        outer, inner = conditions.design
        reached = np.maximum.accumulate(_levels(self._output(outer, as_outer=True)))
        needed = np.interp(INNER_LEVELS, [*reached, 1], [*OUTER_POINTS, 1])
        self._pools[True] = _gaussian_pool(
            needed * (self.levels[False] > 0), self.qubits, generator
        )
        for as_outer, mixture in ((True, outer), (False, inner)):
            self._pools[not as_outer] = pool = self._output(mixture, as_outer=as_outer)
            if as_outer:
                # The first level and the last, which sets the floor, are the same for any design.
                ends = _gaussian_pool(self.levels[False], self.qubits, generator)
                pool[0][:, :, 0], pool[-1][:, :, -1] = 0.25, ends[-1][:, :, -1]
            self.levels[not as_outer] = _levels(pool)

    def _messages(self, seed: Seed, as_outer: bool, first: int, qubits: int) -> list[Array]:
        """The output of about `qubits` qubits from the pool, but for the ends of the block."""
        width = seed.n if as_outer else seed.k
        steps = min(qubits // width + 2 * _MARGIN_STEPS, (self.qubits - first - seed.m) // width)
        steps = min(steps, (len(self._channel) - first - seed.m) // seed.n)
        block, outputs = block_of(seed, steps * seed.k, 0), []
        for vector in self._pools[as_outer]:
            priors = (vector[first:],) if as_outer else (self._channel[first:], vector[first:])
            messages = Constituent(block, as_outer=as_outer).extrinsic(*priors)
            outputs.append(messages[_MARGIN_STEPS * width : (steps - _MARGIN_STEPS) * width])
        return outputs

    def _output(self, mixture: Mixture, *, as_outer: bool) -> list[Array]:
        """A pool of what a stage puts out, in random order and under random Cliffords."""
        pieces, first = [], 0
        for seed, share in zip(mixture.seeds, mixture.shares, strict=True):
            qubits = max(seed.n, round(share * (self.qubits - _STRATUM)))
            first = min(first, self.qubits - _STRATUM - qubits)
            pieces.append(np.concatenate(self._messages(seed, as_outer, first, qubits), axis=2))
            first += qubits
        messages = np.concatenate(pieces)
        rows = np.resize(self._generator.permutation(len(messages)), self.qubits)
        return _in_vectors(messages[rows[:, None], self._generator.choice(CLIFFORDS, self.qubits)])

    def measure(
        self, seed: Seed, as_outer: bool, qubits: int = MOST_QUBITS, first: int = 0
    ) -> Profile:
        outputs = self._messages(seed, as_outer, first, qubits)
        curve, confusions = np.concatenate([message_means(output) for output in outputs], axis=1)
        floor = spectrum_of(seed) if as_outer else confusions[-1:]
        return Profile(seed, as_outer, curve.clip(0, 1), floor, _cost(seed, as_outer))


@functools.lru_cache(maxsize=2)
def testbed_of(conditions: Conditions) -> Testbed:
    return Testbed(conditions)
