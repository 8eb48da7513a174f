"""Seeds as Stim tableaus and circuits. Signs play no part in a seed, and are dropped."""

import re
from typing import Any

import numpy as np

from qcsearch.algebra.field import unpack
from qcsearch.errors import InputError
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import checked_shape

_ANNOTATIONS = {"TICK", "QUBIT_COORDS", "SHIFT_COORDS"}
_MAX_REPEATED_GATES = 1_000_000
_QASM_GATES = {name: name.upper() for name in ("h", "s", "x", "y", "z", "cx", "cy", "cz", "swap")}
_QASM_GATES |= {"id": "I", "sdg": "S_DAG", "sx": "SQRT_X", "sxdg": "SQRT_X_DAG"}


def to_tableau(seed: Seed, layout: str = "circuit") -> Any:
    """The seed, with its qubits in a layout's order and every sign positive."""
    import stim

    bits = unpack(seed.to_rows(layout), len(seed.rows)).astype(np.bool_)
    x, z = _parts(seed.n + seed.m, layout)
    return stim.Tableau.from_numpy(x2x=bits[x, x], x2z=bits[x, z], z2x=bits[z, x], z2z=bits[z, z])


def _parts(qubits: int, layout: str) -> tuple[slice, slice]:
    """Where a layout keeps its X and its Z rows, and likewise its columns."""
    if layout == "zx":
        return slice(qubits, None), slice(qubits)
    return slice(0, None, 2), slice(1, None, 2)


def _count_gates(circuit: Any) -> int:
    import stim

    total = 0
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            total += item.repeat_count * max(1, _count_gates(item.body_copy()))
        elif item.name in _ANNOTATIONS or stim.gate_data(item.name).is_unitary:
            total += 1
        else:
            raise InputError(f"a seed is a unitary circuit, but this one has {item.name}")
    return total


def from_stim(
    n: int, k: int, m: int, clifford: Any, *, layout: str = "circuit", name: str = ""
) -> Seed:
    """The seed of a `stim.Tableau` or a unitary `stim.Circuit`.

    `layout` gives the order of the qubits: by default memory, logical, ancilla going in, and
    physical, memory coming out.
    """
    import stim

    qubits = checked_shape(n, k, m).n + m
    is_circuit = isinstance(clifford, stim.Circuit)
    if not is_circuit and not isinstance(clifford, stim.Tableau):
        raise InputError(f"expected a stim.Tableau or stim.Circuit, not {type(clifford).__name__}")
    size = clifford.num_qubits if is_circuit else len(clifford)
    if size > qubits or (size < qubits and not is_circuit):
        raise InputError(f"a ({n},{k},{m}) seed acts on {qubits} qubits, but this acts on {size}")
    if is_circuit:
        if _count_gates(clifford) > _MAX_REPEATED_GATES:
            raise InputError(f"the circuit is past the limit of {_MAX_REPEATED_GATES:,} gates")
        try:
            clifford = clifford.to_tableau() + stim.Tableau(qubits - size)
        except (ValueError, IndexError) as error:
            raise InputError(f"the circuit is not a Clifford map: {error}") from None
    bits, (x, z) = np.zeros((2 * qubits, 2 * qubits), np.uint8), _parts(qubits, layout)
    bits[x, x], bits[x, z], bits[z, x], bits[z, z] = clifford.to_numpy()[:4]
    return Seed.from_matrix(n, k, m, bits, layout=layout, name=name)


def qasm_as_stim(text: str) -> str:
    """An OpenQASM program of plain Clifford gates on one register, as a Stim circuit's text."""
    lines, registers = [], 0
    for statement in map(str.strip, re.sub(r"//.*", "", text).split(";")):
        word = re.split(r"\W", statement)[0].lower()
        registers += word in ("qreg", "qubit")
        targets = re.fullmatch(r"\w+\s+\w+\[(\d+)\](?:\s*,\s*\w+\[(\d+)\])?", statement)
        if word in _QASM_GATES and targets and registers == 1:
            lines.append(" ".join([_QASM_GATES[word], *filter(None, targets.groups())]))
        elif statement and word not in ("openqasm", "include", "qreg", "qubit", "creg", "barrier"):
            raise InputError(f"{statement!r} is not a plain Clifford gate on the one register")
    return "\n".join(lines)
