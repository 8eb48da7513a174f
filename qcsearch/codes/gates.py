"""The parts of an encoding circuit, in no file's format."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from qcdecoder.block import Stage
from qcdecoder.turbo.extra_checks import ExtraChecks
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


def gates_of(circuit: Any) -> list[Gate]:
    return [Gate(g.name, np.array([target.value for target in g.targets_copy()])) for g in circuit]


def clifford_gates(cliffords: Array, wires: Array) -> Iterator[Gate]:
    for index, names in enumerate(_CLIFFORD_GATES):
        yield from (Gate(name, wires[cliffords == index]) for name in names)


def check_gates(checks: ExtraChecks, wires: Array) -> Iterator[Gate]:
    """The encoder that `ExtraChecks` describes. H turns each X control into a Z one."""
    data, own = np.split(wires, [-checks.count])
    yield Gate("H", own)
    for check, wire in enumerate(own):
        paulis = checks.paulis(check)
        for pauli, gate in enumerate(("CZ", "CX", "CY"), start=1):
            targets = data[paulis == pauli]
            yield Gate(gate, np.column_stack([np.full_like(targets, wire), targets]).ravel())
    yield Gate("CZ", own[np.argwhere(np.triu(checks.couplings))].ravel())
    yield Gate("H", own)


def synthesized(length: int, encode: Callable[[Array], Array]) -> Iterator[Gate]:
    """Any encoder, from its images of each X and Z, in about length^2 gates."""
    import stim

    x, z = (np.array(list(map(encode, pauli * np.eye(length, dtype=np.uint8)))) for pauli in (2, 1))
    tableau = stim.Tableau.from_numpy(x2x=x > 1, x2z=x % 2 > 0, z2x=z > 1, z2z=z % 2 > 0)
    yield from gates_of(tableau.to_circuit("elimination"))
    yield Gate("I", np.array([length - 1]))
