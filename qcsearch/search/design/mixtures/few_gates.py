"""What a limit on gates adds to a design: seeds that are bred as circuits, and blocks that are cut.

Every seed of such a design carries its circuit, which is what an export then writes.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcdecoder.block import Stage
from qcsearch.algebra.packed import random_below
from qcsearch.circuits.moves import MoveCircuit, as_moves
from qcsearch.codes.extra_checks import lean_check_cost
from qcsearch.codes.mixture import MAX_PARTS, Mixture
from qcsearch.codes.turbo import TurboCode
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array

# In layers. A cut costs the few qubits of a block's end, which is then a thousandth of the rate.
DEEPEST_BLOCK = 2200
_STEPS_TIMED = 24


def seed_with(shape: Shape, circuit: MoveCircuit) -> Seed:
    return Seed(*shape, circuit.rows, circuit=str(circuit))


@functools.lru_cache(maxsize=4096)
def gates_in(circuit: str) -> int:
    return MoveCircuit.read(circuit).gates if circuit else 0


def gates_of(code: TurboCode) -> int:
    """Those of the code's export, without building it."""
    seeds = (seed for mixture in code.mixtures for seed in mixture.seeds)
    pairs = zip(seeds, code.blocks, strict=True)
    of_seeds = sum(gates_in(seed.circuit) * block.steps for seed, block in pairs)
    return of_seeds + lean_check_cost(code.qubits, code.checks)


def _paulis(stream: Array) -> tuple[int, int]:
    """What a one-qubit gate makes of X and of Z."""
    x = random_below(stream, 3)
    return 1 + x, 1 + (x + 1 + random_below(stream, 2)) % 3


def _move(wires: int, stream: Array) -> list[int]:
    a = random_below(stream, wires)
    b = (a + 1 + random_below(stream, wires - 1)) % wires
    return [a, 1 + random_below(stream, 3), b, 1 + random_below(stream, 3)]


def _changed(circuit: MoveCircuit, stream: Array) -> MoveCircuit:
    """With a gate added, dropped or altered, or with inputs that enter in another way."""
    starts, moves, wires = circuit.starts.copy(), circuit.moves.tolist(), circuit.wires
    kind, fresh = random_below(stream, 7) if moves else 0, _move(wires, stream)
    at, a, b = random_below(stream, len(moves) + (kind == 0)), fresh[0], fresh[2]
    if kind == 0:
        moves.insert(at, fresh)
    elif kind == 1:
        del moves[at]
    elif kind == 2:
        moves[at] = fresh
    elif kind <= 4:
        end = 2 * (kind - 3)
        moves[at][end + 1] = fresh[1]
        if a != moves[at][2 - end] and random_below(stream, 2):
            moves[at][end] = a
    elif kind == 5:
        starts[[a, b]] = starts[[b, a]]
    else:
        starts[a, 1:] = _paulis(stream)
    return MoveCircuit(starts, as_moves(moves))


def propose_circuit(shapes: Sequence[Shape], parents: Sequence[Seed], stream: Array) -> Seed:
    """A seed whose circuit is near a parent's, or is new and of about a gate and a half a wire."""
    parents = [parent for parent in parents if parent.m]
    if parents and random_below(stream, 4):
        parent = parents[random_below(stream, len(parents))]
        circuit = MoveCircuit.read(parent.circuit)
        for _ in range(1 + random_below(stream, 2)):
            circuit = _changed(circuit, stream)
        return seed_with(parent.shape, circuit)
    shape = shapes[random_below(stream, len(shapes))]
    wires = shape.n + shape.m
    order = np.argsort([random_below(stream, 1 << 20) for _ in range(wires)], kind="stable")
    starts = np.array([(wire, *_paulis(stream)) for wire in order])
    moves = [_move(wires, stream) for _ in range(wires - 2 + random_below(stream, wires))]
    return seed_with(shape, MoveCircuit(starts, as_moves(moves)))


def _layers_a_step(seed: Seed) -> float:
    """Only the memory makes a step wait for the one before."""
    circuit, memory = MoveCircuit.read(seed.circuit), [0] * seed.m
    for _ in range(_STEPS_TIMED):
        ready = np.zeros(circuit.wires, dtype=int)
        ready[circuit.starts[seed.n :, 0]] = memory
        for a, _, b, _ in circuit.moves:
            ready[a] = ready[b] = max(ready[a], ready[b]) + 1
        memory = ready[: seed.m].tolist()
    return max(memory, default=0) / _STEPS_TIMED


def _cut_stage(mixture: Mixture, stage: Stage) -> Mixture:
    blocks = zip(mixture.seeds, stage.blocks, strict=True)
    depths = [block.steps * _layers_a_step(seed) for seed, block in blocks]
    deepest = max(DEEPEST_BLOCK, sum(depths) / (MAX_PARTS - len(depths)))
    pieces = (max(1, math.ceil(depth / deepest)) for depth in depths)
    return Mixture(
        (seed, round(share / count, 6))
        for (seed, share), count in zip(mixture.parts, pieces, strict=True)
        for _ in range(count)
    )


def cut(code: TurboCode) -> TurboCode:
    """The code with each deep block cut into equal ones, which are encoded side by side."""
    outer, inner = map(_cut_stage, code.mixtures, code.stages)
    return replace(code, outer=outer, inner=inner)
