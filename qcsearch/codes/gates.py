"""The parts of an encoding circuit, in no file's format, and how they are put together."""

import functools
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from qcdecoder.block import Stage
from qcdecoder.turbo.extra_checks import ExtraChecks
from qcsearch.circuits.assembly import Assembly, gate
from qcsearch.circuits.controlled_paulis import controlled_paulis
from qcsearch.circuits.moves import MoveCircuit
from qcsearch.circuits.of_seeds import in_layout, short_circuit
from qcsearch.circuits.signed import SignedCircuit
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


def check_gates(checks: ExtraChecks, wires: Array) -> Iterator[Part]:
    """The encoder that `ExtraChecks` describes. H turns each X control into a Z one."""
    own = wires[-checks.count :]
    paulis = np.array([checks.paulis(check) for check in range(checks.count)])
    yield Gate("H", own)
    yield Synthesized(controlled_paulis(paulis, checks.couplings), wires)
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
            assembly.prepend(gate(part.name), part.targets)
        elif isinstance(part, Synthesized):
            assembly.prepend(*part)
        else:
            for block, _, start in part.stage.placed():
                places = part.wires[start : start + block.length]
                assembly.prepend(_positive(circuits[block.rows, block.m]), places, block.n)
    return assembly.finished()
