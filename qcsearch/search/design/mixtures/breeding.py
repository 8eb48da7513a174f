"""The work units of a design: measure known seeds, or breed new ones that the shares would buy.

Breeding is column generation. The linear program's prices say what any curve is worth, so a new
seed is judged without solving again, and measured for longer only while it looks promising.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcsearch.algebra.packed import new_stream, random_below, transvect
from qcsearch.circuits.of_seeds import lean_seed
from qcsearch.search.design.mixtures.few_gates import propose_circuit
from qcsearch.search.design.mixtures.shares import Prices
from qcsearch.search.design.mixtures.testbed import (
    MOST_QUBITS,
    Conditions,
    Profile,
    spectrum_of,
    testbed_of,
)
from qcsearch.search.sieve.families import CSS, FAMILIES, draw, has_family, move, new_rows
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import Shape
from qcsearch.support.compiling import Array
from qcsearch.support.parallel.workers import Deadline

# Shapes that are quick to decode, as (n, k) with the largest memory.
_OUTER = {(2, 1): 3, (3, 1): 3, (4, 1): 3, (5, 1): 2, (6, 1): 2, (3, 2): 3, (4, 2): 3, (5, 2): 2}
_OUTER |= {(4, 3): 3, (5, 3): 2, (5, 4): 3, (7, 1): 1, (8, 1): 1, (6, 4): 2, (6, 5): 3}
_OUTER |= {(6, 3): 2, (7, 5): 2, (7, 6): 3, (8, 6): 2, (8, 7): 3, (9, 7): 2}
_INNER = {(1, 1): 3, (2, 2): 3, (3, 3): 2, (2, 1): 4, (3, 2): 3, (4, 3): 2, (3, 1): 3}
SHAPES = {
    as_outer: [Shape(n, k, m) for (n, k), most in table.items() for m in range(1, most + 1)]
    for as_outer, table in ((True, _OUTER), (False, _INNER))
}
# The qubits of each stage of a measurement, and the loss in ln p that noise could then explain.
_STAGES = ((1024, 0.035), (4096, 0.015), (16384, 0.005))
_NEIGHBOURS_TRIED = 60
_LEAN_EFFORT = 0.2


class MeasureTask(NamedTuple):
    conditions: Conditions
    as_outer: bool
    seed: Seed


def run_measurement(task: MeasureTask) -> Profile:
    return testbed_of(task.conditions).measure(task.seed, task.as_outer)


class BreedTask(NamedTuple):
    conditions: Conditions
    as_outer: bool
    prices: Prices
    parents: tuple[Seed, ...]
    samples: int
    label: tuple[int, int]
    deadline: Deadline
    lean: bool = False


def _local_move(rows: Array, stream: Array) -> None:
    """A gate on one or two qubits. Seeds of few gates have unusual curves, which mixtures need."""
    qubits = rows.size // 2
    axis = (1 + random_below(stream, 3)) << 2 * random_below(stream, qubits)
    transvect(rows, axis ^ random_below(stream, 4) << 2 * random_below(stream, qubits))


def propose(shapes: Sequence[Shape], parents: Sequence[Seed], stream: Array) -> Seed:
    """A neighbour of a parent, or a new seed: uniform, of a special family, or of few gates."""
    if parents and random_below(stream, 3):
        parent = parents[random_below(stream, len(parents))]
        shape, rows = parent.shape, np.array(parent.rows)
        if random_below(stream, 2):
            move(rows, shape.n, 0, stream)
        else:
            _local_move(rows, stream)
    else:
        shape, kind = shapes[random_below(stream, len(shapes))], random_below(stream, 6)
        rows = new_rows(shape)
        family = kind if kind <= CSS and has_family(shape, FAMILIES[kind]) else 0
        draw(rows, shape.n, shape.k, family, stream)
        if kind >= len(FAMILIES):
            rows[:] = 1 << np.arange(rows.size)[::-1]
            for _ in range(rows.size + random_below(stream, 2 * rows.size)):
                _local_move(rows, stream)
    return Seed(*shape, tuple(rows.tolist()))


def is_part(seed: Seed, *, as_outer: bool) -> bool:
    """An outer seed must have a spectrum, while a catastrophic inner seed is welcome."""
    return not (as_outer and KernelGraph(seed).catastrophic)


def _worth(task: BreedTask, seed: Seed, bars: list[float]) -> list[float]:
    """The seed's gain at each stage, or nothing as soon as it is too far below that stage's bar."""
    testbed, gains, first = testbed_of(task.conditions), [], 0
    for (most, slack), bar in zip(_STAGES, bars, strict=True):
        qubits = max(_STAGES[0][0], most * testbed.qubits // MOST_QUBITS)
        gains.append(task.prices.gain(testbed.measure(seed, task.as_outer, qubits, first)))
        if gains[-1] < bar - slack:
            return []
        first += qubits
    return gains


def _floor_is_hopeless(task: BreedTask, seed: Seed) -> bool:
    """Whether light paths alone cost more than any curve could gain. That takes no measurement."""
    if not task.as_outer:
        return False
    return not is_part(seed, as_outer=True) or float(task.prices.floor @ spectrum_of(seed)) < -0.5


def run_breeding(task: BreedTask) -> tuple[list[Profile], int]:
    """The new seeds that gain most, measured in full, and how many were measured at all."""
    stream, parents = new_stream("mixture", *task.label), list(task.parents)
    # All seeds meet the same noise, so each stage's bar is what the parents score there.
    known = [_worth(task, seed, [-np.inf] * len(_STAGES)) for seed in parents[:3]]
    bars, found, measured = np.mean(known, axis=0).tolist(), {}, 0
    for _ in range(task.samples * _NEIGHBOURS_TRIED):
        if measured == task.samples or task.deadline.passed:
            break
        seed = (propose_circuit if task.lean else propose)(SHAPES[task.as_outer], parents, stream)
        if seed in parents or _floor_is_hopeless(task, seed):
            continue
        measured += 1
        if gains := _worth(task, seed, bars):
            found[seed] = gains[-1]
            parents.append(seed)
    best = sorted(found, key=found.__getitem__, reverse=True)[:3]
    best = [lean_seed(seed, _LEAN_EFFORT) for seed in best] if task.lean else best
    testbed = testbed_of(task.conditions)
    return [testbed.measure(seed, task.as_outer) for seed in best], measured
