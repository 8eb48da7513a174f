"""EXIT curves (Babar, Ng and Hanzo, arXiv:1502.00910), measured on the vector decoder.

Information is in units of two bits, a Pauli's worth. An a priori message is the posterior of a
Pauli sent through Gaussian noise that treats X, Y and Z alike, as a random interleaver does.
Priors are shifted by the true error, so one set of them serves every seed.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcdecoder.vectorized.probe import LANES, Constituent, message_array
from qcsearch.algebra.packed import derive_seed
from qcsearch.codes.channel import PauliChannel, require_qubits_alike
from qcsearch.codes.finite import decoder_faults
from qcsearch.codes.mixture import Mixture, as_mixture
from qcsearch.codes.stages import block_of
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import MAX_QUBITS
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import require_positive
from qcsearch.support.reprs import brief

INNER_POINTS = (0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.87, 0.93, 0.97, 0.995)
# The seeds of a mixture begin to decode at many levels, so they share an even grid.
OUTER_POINTS = (
    0.0,
    0.1,
    0.2,
    0.28,
    0.35,
    0.42,
    0.49,
    0.56,
    0.62,
    0.68,
    0.74,
    0.8,
    0.86,
    0.91,
    0.95,
    0.985,
)
_OUTER_OFFSETS = (
    -1,
    -0.7,
    -0.5,
    -0.35,
    -0.22,
    -0.12,
    -0.05,
    0,
    0.05,
    0.11,
    0.17,
    0.25,
    0.35,
    0.47,
    0.62,
    0.85,
)
CHUNK_STEPS = 600
# The ends of a block are unlike its middle, and are left out.
_MARGIN_STEPS = 12

Lane = tuple[float, PauliChannel | None]
"""An a priori information, and the channel if the seed is an inner code."""


@brief
@dataclass(frozen=True)
class ExitCurve:
    """The extrinsic information that a decoder gives for each a priori information.

    Attributes:
        a_priori: The levels of a priori information, from 0 to 1.
        extrinsic: The extrinsic information at each.
    """

    a_priori: tuple[float, ...]
    extrinsic: tuple[float, ...]


def information(messages: Array, axis: int = -1) -> Array:
    """What each message tells, taken as a true posterior."""
    return 1 + (messages * np.log2(messages + np.float32(1e-30))).sum(axis=axis) / 2


def gaussian_messages(noise: Array, strength: float | Array) -> Array:
    """Posteriors of the identity, by [qubit, Pauli, ...], sent through standard normal noise."""
    scores = strength * noise
    scores[:, 0] += strength**2
    weights = np.exp(scores - scores.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)


@functools.cache
def _strength_table() -> tuple[Array, Array]:
    noise = np.random.default_rng(0).standard_normal((8_000, 4))
    noise = np.concatenate([np.roll(noise, shift, axis=1) for shift in range(4)])
    # NumPy sums over the Paulis far faster when they are not the last axis.
    noise, strengths = np.ascontiguousarray(noise.T)[None], np.linspace(0, 6.5, 53)
    levels = [information(gaussian_messages(noise, each), axis=1).mean() for each in strengths]
    return np.array(levels), strengths


def gaussian_strength(levels: float | Array) -> Array:
    return np.asarray(np.interp(levels, *_strength_table()))


def _stratified(generator: np.random.Generator, size: int) -> Array:
    """Uniform numbers, one from each of `size` equal intervals, in a random order."""
    return (generator.permutation(size) + generator.random(size)) / size


def _a_priori(level: float, size: int, generator: np.random.Generator) -> Array:
    from scipy.special import ndtri

    noise = ndtri(np.column_stack([_stratified(generator, size) for _ in range(4)]))
    return gaussian_messages(noise, float(gaussian_strength(level)))


@functools.lru_cache(maxsize=128)
def _priors(lanes: tuple[Lane, ...], first: int, n: int, k: int, chunk: int) -> tuple[Array, Array]:
    """Logical and physical priors by [qubit, Pauli, lane], for one chunk of steps."""
    # The spare qubits are for the last memory, whatever its size.
    logical, padded = message_array(CHUNK_STEPS * k), message_array(CHUNK_STEPS * n + MAX_QUBITS)
    logical[:], padded[:], physical = 0.25, 0.25, padded[: CHUNK_STEPS * n]
    for lane, (level, channel) in enumerate(lanes):
        generator = np.random.default_rng(derive_seed("exit", first + lane, chunk))
        if channel is None:
            physical[:, :, lane] = _a_priori(level, len(physical), generator)
        else:
            logical[:, :, lane] = _a_priori(level, len(logical), generator)
            physical[:, :, lane] = channel._shifted_priors(_stratified(generator, len(physical)))
    return logical, padded


class Probe:
    """Feeds one seed, in one role, with a priori messages, and averages what comes out.

    Eight lanes are run twice over, on different noise, to fill a vector of sixteen.
    """

    def __init__(self, seed: Seed, lanes: Sequence[Lane]) -> None:
        self._copies = max(1, 16 // len(lanes))
        self._lanes, self._as_outer = tuple(lanes) * self._copies, lanes[0][1] is None
        block = block_of(seed, CHUNK_STEPS * seed.k, 0)
        with decoder_faults():
            self._seed, self._decoder = seed, Constituent(block, as_outer=self._as_outer)
        self._sums, self._chunks, self._forgotten = np.zeros((2, len(self._lanes))), 0, 0

    def run_to(self, chunks: int, *, afresh: bool = False) -> None:
        """Measure up to this many chunks in all. `afresh` forgets those measured before."""
        if afresh:
            self._sums[:], self._forgotten = 0, self._chunks
        n, k = self._seed.n, self._seed.k
        width = n if self._as_outer else k
        middle = slice(_MARGIN_STEPS * width, (CHUNK_STEPS - _MARGIN_STEPS) * width)
        for chunk in range(self._chunks, chunks):
            for first in range(0, len(self._lanes), LANES):
                lanes = self._lanes[first : first + LANES]
                logical, physical = _priors(lanes, first, n, k, chunk)
                messages = self._decoder.extrinsic(physical, logical)[middle]
                self._sums[:, first : first + LANES] += message_means(messages)[:, : len(lanes)]
        self._chunks = max(self._chunks, chunks)

    def _mean(self, row: int) -> Array:
        sums = self._sums[row].reshape(self._copies, -1)
        return sums.mean(axis=0) / (self._chunks - self._forgotten)

    @property
    def extrinsic(self) -> Array:
        return self._mean(0)

    @property
    def confusion(self) -> Array:
        """The messages' Bhattacharyya parameter: a wrong word of weight w goes as its power w."""
        return self._mean(1)


def message_means(messages: Array) -> Array:
    """For each lane, the mean information and the mean Bhattacharyya parameter."""
    entropy = np.einsum("qpl,qpl->l", messages, np.log2(messages + np.float32(1e-30))) / len(
        messages
    )
    i, z, x, y = np.sqrt(messages).transpose(1, 0, 2)
    # The sum over pairs of Paulis, which stays exact where the messages are nearly certain.
    pairs = (i + z) * (x + y) + i * z + x * y
    return np.array([1 + entropy / 2, pairs.mean(axis=0, dtype=np.float64) * 2 / 3])


def outer_points(seed: Seed, offsets: Sequence[float] = _OUTER_OFFSETS) -> tuple[float, ...]:
    """A priori levels, closest together where an outer code of this rate begins to decode."""
    turn = (1 + (seed.k - seed.ebits) / seed.n) / 2
    return tuple(turn + offset * (turn if offset < 0 else 1 - turn) for offset in offsets)


@normalized
def exit_curve(
    seed: Seed | Mixture, channel: PauliChannel | None = None, *, steps: int = 30_000
) -> ExitCurve:
    """The curve of a seed or of a mixture, as the inner or as the outer stage.

    Args:
        seed: A seed, or a mixture, whose curve is the share-weighted mean of its seeds'.
        channel: The noise on an inner stage, or None for an outer one.
        steps: The trellis steps over which each point is averaged.

    >>> wire = Seed(1, 1, 0, (2, 1))
    >>> round(exit_curve(wire, PauliChannel(0.1), steps=600).extrinsic[0], 2)
    0.69
    """
    require_positive(steps=steps)
    if channel is not None:
        require_qubits_alike(channel, "EXIT curves need")
    mixture = as_mixture(seed)
    points: tuple[float, ...] = INNER_POINTS
    if channel is None:
        points = outer_points(mixture.seeds[0]) if len(mixture.parts) == 1 else OUTER_POINTS
    return curve_at(points, mixture, channel, steps)


def curve_at(
    points: Sequence[float], mixture: Mixture, channel: PauliChannel | None, steps: float
) -> ExitCurve:
    """The noise of a point goes by its place among those given, which may be in any order."""
    extrinsic = np.zeros(len(points))
    for part, share in zip(mixture.seeds, mixture.shares, strict=True):
        probe = Probe(part, [(level, channel) for level in points])
        probe.run_to(math.ceil(steps / CHUNK_STEPS))
        extrinsic += share * probe.extrinsic
    return ExitCurve(
        tuple(sorted(points)), tuple(extrinsic[np.argsort(points)].clip(0, 1).tolist())
    )
