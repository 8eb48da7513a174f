"""The two-state trellis beside the inner stage that finds the bursts, for a vector of shots.

Given what the code says of every other qubit, it tells how likely each qubit is to lie in a burst,
and so gives the inner stage its next priors.
"""

from typing import Any, NamedTuple

from qcdecoder.block import Array
from qcdecoder.noise import Noise
from qcdecoder.vectorized.vectors import QUBIT_BYTES, VECTOR_BYTES, load, splat, store
from qcdecoder.vectorized.workspace import message_array
from qcjit import compiled_leaf, signed

_FLOOR = 1e-25


class BurstLanes(NamedTuple):
    """By [qubit, Pauli, lane]: the priors in each state, and the inner stage's messages.

    `forward` holds, in place of the Paulis, each state's probability given the qubits before, and
    each state's likelihood.
    """

    in_gap: Array
    in_burst: Array
    evidence: Array
    forward: Array

    @classmethod
    def blank(cls, qubits: int) -> "BurstLanes":
        return cls(*(message_array(qubits) for _ in range(4)))


@compiled_leaf
def _likelihood(priors: int, evidence: int) -> Any:
    total = splat(_FLOOR)
    for offset in range(0, QUBIT_BYTES, VECTOR_BYTES):
        total = total + load(priors + offset) * load(evidence + offset)
    return total


@compiled_leaf
def _shares(gap: Any, burst: Any) -> tuple[Any, Any]:
    scale = splat(1.0) / (gap + burst + splat(1e-37))
    return gap * scale, burst * scale


@compiled_leaf
def update_priors(noise: Noise, lanes: BurstLanes, priors: Array) -> None:
    stay, enter = splat(noise.chain[0, 0]), splat(noise.chain[0, 1])
    leave, last = splat(noise.chain[1, 0]), splat(noise.chain[1, 1])
    in_gap, in_burst = signed(lanes.in_gap.ctypes.data), signed(lanes.in_burst.ctypes.data)
    evidence, kept = signed(lanes.evidence.ctypes.data), signed(lanes.forward.ctypes.data)
    out, length, order = signed(priors.ctypes.data), len(lanes.evidence), noise.order
    gap, burst = splat(noise.steady[0]), splat(noise.steady[1])
    for place in range(length):
        at = (order[place] if len(order) else place) * QUBIT_BYTES
        of_gap = _likelihood(in_gap + at, evidence + at)
        of_burst = _likelihood(in_burst + at, evidence + at)
        store(kept + at, gap)
        store(kept + at + VECTOR_BYTES, burst)
        store(kept + at + 2 * VECTOR_BYTES, of_gap)
        store(kept + at + 3 * VECTOR_BYTES, of_burst)
        gap, burst = _shares(gap * of_gap, burst * of_burst)
        gap, burst = gap * stay + burst * leave, gap * enter + burst * last
    gap = burst = splat(1.0)
    for place in range(length - 1, -1, -1):
        at = (order[place] if len(order) else place) * QUBIT_BYTES
        of_gap, of_burst = _shares(gap * load(kept + at), burst * load(kept + at + VECTOR_BYTES))
        for cell in range(at, at + QUBIT_BYTES, VECTOR_BYTES):
            store(out + cell, of_gap * load(in_gap + cell) + of_burst * load(in_burst + cell))
        gap, burst = _shares(
            gap * load(kept + at + 2 * VECTOR_BYTES), burst * load(kept + at + 3 * VECTOR_BYTES)
        )
        gap, burst = gap * stay + burst * enter, gap * leave + burst * last
