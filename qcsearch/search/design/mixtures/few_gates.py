"""What a limit on gates adds to a design: seeds that are bred as circuits, and blocks that are cut.

Every seed of such a design carries its circuit, which is what an export then writes.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcdecoder.block import Stage
from qcsearch.algebra.packed import new_stream, random_below
from qcsearch.circuits.moves import MoveCircuit
from qcsearch.circuits.of_seeds import prepare
from qcsearch.codes.convolutional import ConvolutionalCode
from qcsearch.codes.extra_checks import lean_check_cost
from qcsearch.codes.mixture import MAX_PARTS, Mixture
from qcsearch.codes.turbo import TurboCode
from qcsearch.search.sieve.gate_lists import (
    draw_circuits,
    gate_words,
    move_circuit,
    run_gates,
    with_gates,
)
from qcsearch.seeds.seed import TINY_SEED, Seed
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array

# In layers. A cut costs the few qubits of a block's end, so two stages are left under 5,000.
DEEPEST_BLOCK = 2200
_STEPS_TIMED = 24


@functools.lru_cache(maxsize=4096)
def gates_in(circuit: str) -> int:
    return MoveCircuit.read(circuit).gates if circuit else 0


def gates_of(code: TurboCode) -> int:
    """Those of the code's export, without building it."""
    seeds = (seed for mixture in code.mixtures for seed in mixture.seeds)
    pairs = zip(seeds, code.blocks, strict=True)
    of_seeds = sum(gates_in(seed.circuit) * block.steps for seed, block in pairs)
    return of_seeds + lean_check_cost(code.qubits, code.checks)


def _near(parent: Seed, stream: Array) -> Array:
    """Its rows and gates after a move. Before it, a gate may be dropped, or copied to the end."""
    size, gates = len(parent.rows), gates_in(parent.circuit)
    rows = np.array([*parent.rows, *gate_words(parent)])
    at, change = size + 2 * random_below(stream, gates), random_below(stream, 5)
    run_gates(rows, size, -1)
    if change == 0 and gates > 1:
        rows = np.delete(rows, [at, at + 1])
    elif change == 1:
        rows = np.append(rows, rows[at : at + 2])
    run_gates(rows, size, 1)
    move_circuit(rows, size, False, stream)
    return rows


def propose_circuit(shapes: Sequence[Shape], parents: Sequence[Seed], stream: Array) -> Seed:
    """A seed whose circuit is near a parent's, or is new and of about a gate and a half a wire."""
    parents = [parent for parent in parents if gates_in(parent.circuit)]
    if parents and random_below(stream, 4):
        parent = parents[random_below(stream, len(parents))]
        shape, size, rows = parent.shape, len(parent.rows), _near(parent, stream)
    else:
        shape = shapes[random_below(stream, len(shapes))]
        wires = shape.n + shape.m
        size, gates = 2 * wires, wires - 1 + random_below(stream, wires)
        rows = np.zeros(size + 2 * gates, dtype=np.int64)
        draw_circuits(rows[None], size, shape.n, shape.k, False, stream)
    return with_gates(Seed(*shape, tuple(rows[:size].tolist())), rows[size:].tolist())


def load_breeding() -> None:
    """Compile or load the kernels of circuits."""
    stream = new_stream("loading")
    _near(propose_circuit([TINY_SEED.shape], [], stream), stream)
    prepare()


def _layers_a_step(seed: Seed) -> float:
    """Only the memory makes a step wait for the one before, so the ends are left out."""
    short, long = (
        ConvolutionalCode(seed, times * _STEPS_TIMED * seed.k, 0)._encoding.depth
        for times in (1, 2)
    )
    return (long - short) / _STEPS_TIMED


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
