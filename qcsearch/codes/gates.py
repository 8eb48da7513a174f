"""The parts of an encoding circuit, in no file's format, and how they are put together."""

import functools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Stage
from qcdecoder.turbo.extra_checks import ExtraChecks
from qcsearch.circuits.controlled_paulis import controlled_paulis
from qcsearch.circuits.moves import MoveCircuit
from qcsearch.circuits.of_seeds import in_layout, short_circuit
from qcsearch.circuits.signed import Assembly, SignedCircuit
from qcsearch.seeds.seed import Seed
from qcsearch.support.compiling import Array

# The gates of each of qcdecoder.CLIFFORDS.
_CLIFFORD_GATES = ("", "H", "HSH", "S", "SH", "HS")


class Gate(NamedTuple):
    """One gate, by Stim's name, on each of some qubits or pairs of qubits."""

    name: str
    targets: Array


class Placed(NamedTuple):
    """A stage, whose physical qubits lie on these wires."""

    stage: Stage
    wires: Array


class Synthesized(NamedTuple):
    """A circuit, whose outputs lie on these wires."""

    circuit: SignedCircuit
    targets: Array


Part = Gate | Placed | Synthesized


def clifford_gates(cliffords: Array, wires: Array) -> Iterator[Gate]:
    for index, names in enumerate(_CLIFFORD_GATES):
        yield from (Gate(name, wires[cliffords == index]) for name in names)


def check_gates(checks: ExtraChecks, wires: Array) -> Iterator[Gate]:
    """The encoder that `ExtraChecks` describes. H turns each X control into a Z one."""
    own = wires[-checks.count :]
    paulis = np.array([checks.paulis(check) for check in range(checks.count)])
    yield Gate("H", own)
    for name, targets in controlled_paulis(paulis, checks.couplings):
        yield Gate(name, wires[targets])
    yield Gate("H", own)


_positive = functools.lru_cache(maxsize=64)(SignedCircuit.positive)


def assembled(parts: Iterable[Part], length: int, seeds: Iterable[Seed]) -> SignedCircuit:
    """A block runs the circuit of one of `seeds` on n+m wires, and moves along by n each step."""
    circuits = dict[tuple[tuple[int, ...], int], MoveCircuit]()
    for seed in seeds:
        circuit, key = in_layout(seed, short_circuit(seed), "circuit"), (seed.rows, seed.m)
        if key not in circuits or circuit.gates < circuits[key].gates:
            circuits[key] = circuit
    assembly = Assembly(length)
    for part in reversed(list(parts)):
        if isinstance(part, Gate):
            assembly.prepend_gates(*part)
        elif isinstance(part, Synthesized):
            assembly.prepend(part.circuit, [part.targets.tolist()])
        else:
            places = part.wires.tolist()
            for block, _, start in part.stage.placed():
                firsts = reversed(range(start, start + block.steps * block.n, block.n))
                copies = (places[first : first + block.n + block.m] for first in firsts)
                assembly.prepend(_positive(circuits[block.rows, block.m]), copies)
    return assembly.finished()
