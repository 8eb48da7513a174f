"""Seeds as Stim tableaus and circuits. Signs play no part in a seed, and are dropped."""

import warnings
from typing import Any

import numpy as np

from qcsearch.algebra.field import unpack
from qcsearch.interchange.readers.qasm import MAX_GATES
from qcsearch.seeds.layouts import LAYOUTS, ancilla_qubits
from qcsearch.seeds.seed import Seed
from qcsearch.seeds.shape import checked_shape
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice

_ANNOTATIONS = {"TICK", "QUBIT_COORDS", "SHIFT_COORDS"}
# For each reset, the gate that makes its state from |0>.
_RESETS = {"R": "I", "RX": "H", "RY": "H_YZ"}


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
    if layout == "xz":
        return slice(qubits), slice(qubits, None)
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


def _without_resets(circuit: Any, ancillas: range, layout: str) -> Any:
    """An encoder may open by preparing its ancillas, which a seed takes to start in |0>."""
    import stim

    unitary = stim.Circuit()
    used: set[int] = set()
    for item in circuit:
        if isinstance(item, stim.CircuitRepeatBlock):
            used.update(range(item.body_copy().num_qubits))
            unitary.append(item)
            continue
        qubits = [target.qubit_value for target in item.targets_copy()]
        if item.name not in _RESETS:
            used.update(() if item.name in _ANNOTATIONS else qubits)
            unitary.append(item)
            continue
        for qubit in qubits:
            if qubit in used:
                raise InputError(f"a seed is unitary, but qubit {qubit} is reset after it is used")
            if qubit not in ancillas:
                raise InputError(
                    f"the circuit resets qubit {qubit}, but in layout {layout} the ancillas are "
                    f"{', '.join(map(str, ancillas)) or 'none'}: check the shape and the layout"
                )
            used.add(qubit)
        unitary.append(_RESETS[item.name], qubits)
    return unitary


@normalized
def from_stim(
    n: int,
    k: int,
    m: int,
    clifford: Any,
    *,
    layout: str = "circuit",
    name: str = "",
    ebits: int = 0,
) -> Seed:
    """The seed of a Clifford map from Stim.

    Args:
        n: Physical qubits a step.
        k: Logical qubits a step.
        m: Memory qubits.
        clifford: A `stim.Tableau`, or a unitary `stim.Circuit`, which may open with resets of
            its ancillas.
        layout: The order of the qubits: by default memory, logical, ancilla going in, and
            physical, memory coming out.
        name: The seed's name. By default it is made from the rows.
        ebits: How many of the ancillas, from the last, are halves of Bell pairs.

    >>> import stim
    >>> from_stim(2, 1, 1, stim.Circuit("CX 0 1 1 2")).inline()
    '2,1,1:34,5,32,17,42,4'
    """
    import stim

    require_choice("layout", layout, LAYOUTS)
    qubits = checked_shape(n, k, m).n + m
    is_circuit = isinstance(clifford, stim.Circuit)
    if not is_circuit and not isinstance(clifford, stim.Tableau):
        raise InputError(f"expected a stim.Tableau or stim.Circuit, not {type(clifford).__name__}")
    size = clifford.num_qubits if is_circuit else len(clifford)
    if size > qubits or (size < qubits and not is_circuit):
        raise InputError(f"a ({n},{k},{m}) seed acts on {qubits} qubits, but this acts on {size}")
    if is_circuit:
        clifford = _without_resets(clifford, ancilla_qubits(n, k, m, layout), layout)
        if _count_gates(clifford) > MAX_GATES:
            raise InputError(f"the circuit is past the limit of {MAX_GATES:,} gates")
        try:
            clifford = clifford.to_tableau() + stim.Tableau(qubits - size)
        except (ValueError, IndexError) as error:
            raise InputError(f"the circuit is not a Clifford map: {error}") from None
        if size < qubits:
            warnings.warn(
                f"the circuit names {size} qubits, and a ({n},{k},{m}) seed has {qubits}: the "
                f"rest are taken to be idle. If they are, add the line `I {qubits - 1}`",
                stacklevel=3,
            )
    bits, (x, z) = np.zeros((2 * qubits, 2 * qubits), np.uint8), _parts(qubits, layout)
    bits[x, x], bits[x, z], bits[z, x], bits[z, z] = clifford.to_numpy()[:4]
    return Seed.from_matrix(n, k, m, bits, layout=layout, name=name, ebits=ebits)
