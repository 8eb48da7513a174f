"""Circuits for maps of any size."""

import numpy as np

from qcsearch.algebra.packed import new_stream
from qcsearch.circuits import greedy
from qcsearch.circuits.moves import MoveCircuit
from qcsearch.support.compiling import Array


def greedy_circuit(images: Array, pairs: int = 200) -> MoveCircuit:
    """The circuit of these images of X and Z on each input in turn."""
    x, z, wires = images[::2], images[1::2], images.shape[1]
    units = greedy.units_of(np.stack([x, z, x ^ z], axis=1).reshape(-1, wires), 3)
    rule = greedy.Rule((1 << 20) // np.arange(1, 3 * wires + 2), pairs, 0, 0)
    work, stream = greedy.scratch_for(units), new_stream("circuit")
    room, parts = np.empty((5 * wires, 4), np.int32), []
    for _ in range(wires):
        parts.append(room[: greedy.finish_a_unit(units, rule, work, stream, room)].copy())
    return MoveCircuit.of_images(np.concatenate(parts)[::-1], images)
