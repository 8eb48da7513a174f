"""Each shot's own priors, lone shots, bursts and erasures, on one core."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import qcsearch
from benchmarks.timing import rates
from qcsearch import Experiment, PauliChannel, Tally
from qcsearch.algebra.subspace import Subspace
from qcsearch.codes.finite import Sample
from qcsearch.error_rates.simulation.shots import decode_sample, draw_errors
from qcsearch.support.compiling import Array

HALF = "code-1-2-9k"
RNG_SEED = 2000


def _point(name: str, channel: PauliChannel) -> Experiment:
    return Experiment.of(qcsearch.load_code(name), channel, rng_seed=RNG_SEED)


def _tally(wrong: Array) -> Tally:
    return Tally(metadata={}, shots=len(wrong), errors=int(np.count_nonzero(wrong)))


def own_priors() -> None:
    point = _point(HALF, PauliChannel(0.05))
    sample, length = draw_errors(point, 0, 64)[1], point.code.length
    priors = np.tile(point.channel.priors(length), (64, 1, 1))
    decode = partial(point.code.decode, sample.syndromes, iterations=12, early_stop=False)
    found = rates(
        {"shared": (partial(decode, point.channel), 1), "own": (partial(decode, priors=priors), 1)}
    )
    ratio = found["shared"] / found["own"]
    print(f"{HALF}, 12 iterations: own priors cost {ratio:.2f} times shared ones (target: 1.3)")


def _one_by_one(point: Experiment, sample: Sample) -> Array:
    return np.concatenate([point.code.decode(s, point.channel).estimates for s in sample.syndromes])


def lone_shots() -> None:
    point = _point(HALF, PauliChannel(0.05))
    many, few = (draw_errors(point, 0, shots)[1] for shots in (256, 32))
    batch = partial(point.code.decode, many.syndromes, point.channel)
    found = rates({"batch": (batch, 256), "alone": (partial(_one_by_one, point, few), 32)})
    print(
        f"{HALF} at p = 0.05: {1e3 / found['alone']:.1f} ms alone, {1e3 / found['batch']:.1f} ms "
        f"in a batch: {found['batch'] / found['alone']:.2f} times (target: 5)"
    )
    point = _point(HALF, PauliChannel(0.059))
    sample = draw_errors(point, 0, 1500)[1]
    alone = (_one_by_one(point, sample) != sample.truths).any(axis=1)
    print(
        f"  at p = 0.059: {_tally(alone)} alone, {_tally(decode_sample(point, sample)[1])} batched"
    )


def bursts() -> None:
    channel = PauliChannel(0.02, burst_p=0.35, burst_length=20, burst_gap=180)
    code, rng = qcsearch.load_code(HALF), np.random.default_rng(RNG_SEED)
    inside = draw_errors(_point(HALF, replace(channel, p=0, burst_p=1)), 0, 1000)[0] != 0
    chances = np.where(inside, channel.burst_p, channel.p).astype(np.float32)
    errors = (rng.random(inside.shape) < chances) * rng.integers(1, 4, inside.shape, np.uint8)
    sample = code._sample(errors)
    print(f"{HALF} in bursts, with a decoder that is told")
    ways: list[tuple[str, int, dict[str, Any]]] = [
        ("the mean p", 100, {"channel": PauliChannel(0.053)}),
        ("the chain", 1000, {"channel": channel}),
        ("where they are", 1000, {"priors": np.stack([1 - chances, *[chances / 3] * 3], axis=-1)}),
    ]
    for told, shots, noise in ways:
        estimates = code.decode(sample.syndromes[:shots], **noise).estimates
        print(f"  {told}: {_tally((estimates != sample.truths[:shots]).any(axis=1))}", flush=True)
    (tally,) = qcsearch.simulate(Experiment.of(code, channel, scatter=True), max_shots=5000)
    print(f"  the chain, with --scatter: {tally} (target: 0.003)")


def _ambiguous_bits(stabilizers: Array, logicals: Array, erased: Array) -> int:
    """The dimension of the logical operators that lie within the erased qubits."""
    columns = np.vstack([stabilizers, logicals]).T[np.tile(erased, 2)]
    both = [int.from_bytes(np.packbits(column, bitorder="little"), "little") for column in columns]
    mask = (1 << len(stabilizers)) - 1
    return Subspace(both).dimension - Subspace(word & mask for word in both).dimension


def erasures() -> None:
    point = _point("short-72-12", PauliChannel(0, erasure=0.3))
    sample = draw_errors(point, 0, 20_000)[1]
    rows = [f(point.code).toarray() for f in (qcsearch.stabilizer_matrix, qcsearch.logical_matrix)]
    best = np.mean([1 - 0.5 ** _ambiguous_bits(rows[0], rows[1], each) for each in sample.erased])
    tally = _tally(decode_sample(point, sample)[1])
    print(f"short-72-12 at E = 0.3: {tally}; by elimination, the best on these shots is {best:.4f}")
