"""Seeds and finite codes as Stim circuits, and circuits as OpenQASM."""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import Any

import numpy as np
import stim

from qcdecoder.block import Stage
from qcdecoder.extra_checks import ExtraChecks
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.finite import Code, TurboCode
from qcsearch.interchange.clifford import to_tableau
from qcsearch.seeds.layouts import LAYOUTS
from qcsearch.seeds.seed import Seed
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError, require_choice

# The gates of each of qcdecoder.CLIFFORDS.
_CLIFFORD_GATES = ("", "H", "HSH", "S", "SH", "HS")
# Stim hears no Ctrl-C while it works, so a long circuit is handed to it a piece at a time.
_PIECE = 10_000


def seed_circuit(seed: Seed, layout: str = "circuit") -> Any:
    """A `stim.Circuit` of H, S and CX, with the qubits in a layout's order.

    Args:
        seed: The seed.
        layout: The order of the qubits. Only in `circuit` do copies chain by a plain shift.

    >>> import qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> seed_circuit(seed).num_qubits
    6
    """
    require_choice("layout", layout, LAYOUTS)
    circuit = to_tableau(seed, layout).to_circuit("elimination")
    if circuit.num_qubits < seed.n + seed.m:
        circuit.append("I", [seed.n + seed.m - 1])
    return circuit


def _line(gate: str, targets: Array) -> str:
    return f"{gate} {' '.join(map(str, targets.tolist()))}\n" if len(targets) else ""


def _parsed(lines: Iterable[str]) -> Any:
    circuit, waiting = stim.Circuit(), iter(lines)
    while part := list(islice(waiting, _PIECE)):
        circuit.append_from_stim_program_text("".join(part))
    return circuit


def _repeated_seeds(stage: Stage, wires: Array) -> Iterator[str]:
    """Each block's seed on the first n+m of its wires, then moved along by n at each step."""
    for block, _, start in stage.placed():
        circuit = seed_circuit(Seed(block.n, block.k, block.m, block.rows))
        gates = [(gate.name, np.array([t.value for t in gate.targets_copy()])) for gate in circuit]
        for first in range(start, start + block.steps * block.n, block.n):
            yield "".join(_line(name, wires[first + targets]) for name, targets in gates)


def _check_gates(checks: ExtraChecks, wires: Array) -> Iterator[str]:
    """The encoder that `qcdecoder.extra_checks` describes. H turns each X control into a Z one."""
    data, own = np.split(wires, [-checks.count])
    yield _line("H", own)
    for check, wire in enumerate(own):
        paulis = checks.paulis(check)
        for pauli, gate in enumerate(("CZ", "CX", "CY"), start=1):
            targets = data[paulis == pauli]
            yield _line(gate, np.column_stack([np.full_like(targets, wire), targets]).ravel())
    yield _line("CZ", own[np.argwhere(np.triu(checks.couplings))].ravel())
    yield _line("H", own)


def input_wires(code: Code) -> tuple[Array, Array]:
    """The qubits on which the logical inputs enter, and those of the ancillas, in order."""
    first, last = code.stages[0].circuit, code.stages[-1].circuit
    if not isinstance(code, TurboCode):
        return first.logical_positions, first.syndrome_positions
    wires = _outer_wires(code)
    data, checks = np.split(wires[first.logical_positions], [code.qubits])
    return data, np.concatenate([wires[first.syndrome_positions], last.syndrome_positions, checks])


def ebit_wires(code: Code) -> Array:
    """The qubits on which the sender's halves of the Bell pairs enter."""
    ancillas, reads_z = code._syndrome_sources
    return input_wires(code)[1][ancillas[reads_z]]


def _outer_wires(code: TurboCode) -> Array:
    """The outer code runs where the inner code wants its outputs, so no qubit is swapped."""
    return code.stages[1].circuit.logical_positions[np.argsort(code.interleaver.permutation)]


def encoding_circuit(code: Code) -> Any:
    """The unitary encoder, on the physical qubits. `QUBIT_COORDS(0, i)` marks logical input i.

    `QUBIT_COORDS(1, j)` marks where the sender's half of ebit j enters.

    Args:
        code: A finite code.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=2, padding=1)
    >>> encoding_circuit(code).num_qubits == code.length
    True
    """
    lines = [
        f"QUBIT_COORDS({kind}, {index}) {wire}\n"
        for kind, wires in enumerate((input_wires(code)[0], ebit_wires(code)))
        for index, wire in enumerate(wires)
    ]
    if isinstance(code, TurboCode):
        (outer, inner), wires = code.stages, _outer_wires(code)
        if checks := code._extra_checks:
            lines += _check_gates(checks, wires[outer.circuit.logical_positions])
        lines += _repeated_seeds(outer, wires)
        slots = inner.circuit.logical_positions
        for index, gates in enumerate(_CLIFFORD_GATES):
            lines += (_line(gate, slots[code.interleaver.cliffords == index]) for gate in gates)
    lines += _repeated_seeds(code.stages[-1], np.arange(code.length))
    return _parsed(lines)


def _noise(channel: PauliChannel, length: int) -> Iterator[str]:
    priors = channel.priors(length).tolist()
    for (_, z, x, y), qubits in groupby(range(length), key=priors.__getitem__):
        depolarizing = x == y == z and channel.p <= 0.75 and len(channel.ratios) == 1
        gate = (
            f"DEPOLARIZE1({channel.p!r})"
            if depolarizing
            else f"PAULI_CHANNEL_1({x!r}, {y!r}, {z!r})"
        )
        yield _line(gate, np.array(list(qubits)))


def stim_experiment(code: Code, channel: PauliChannel) -> Any:
    """A code-capacity experiment: encode, apply the channel once, and undo the encoding.

    Detector j is syndrome bit j. Each logical qubit is half of a Bell pair with a noiseless
    partner, so observables 2i and 2i+1 read both the X part and the Z part of its error. The
    receiver's halves of any ebits follow those partners, and are noiseless too.

    Args:
        code: A finite code.
        channel: The noise on its physical qubits.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=2, padding=1)
    >>> stim_experiment(code, PauliChannel(0.1)).num_detectors == code.syndrome_bits
    True
    """
    logical, ancillas = input_wires(code)
    halves = np.concatenate([logical, ebit_wires(code)])
    partners = code.length + np.arange(len(halves))
    pairs = np.column_stack([partners, halves])
    bell = stim.Circuit(_line("H", partners) + _line("CX", pairs.ravel()))
    encoder = encoding_circuit(code)
    # Undoing a Bell pair moves the Z part of its error onto the partner.
    sources, reads_z = code._syndrome_sources
    measured, pairs = ancillas[sources], pairs[: code.qubits]
    measured[reads_z] = partners[code.qubits :]
    lines = [_line("M", measured)]
    lines += (f"DETECTOR rec[{index}]\n" for index in range(-len(measured), 0))
    lines.append(_line("M", pairs[:, ::-1].ravel()))
    lines += (f"OBSERVABLE_INCLUDE({i}) rec[{i - pairs.size}]\n" for i in range(pairs.size))
    starts, circuit = range(len(halves), len(encoder), _PIECE), encoder[: len(halves)] + bell
    for start in starts:
        circuit += encoder[start : start + _PIECE]
    circuit += _parsed(_noise(channel, code.length))
    for start in reversed(starts):
        circuit += encoder[start : start + _PIECE].inverse()
    circuit += bell.inverse() + _parsed(lines)
    return circuit


def circuit_text(circuit: Any) -> str:
    """Stim's own text keeps six digits of a probability. This keeps them all."""
    lines = []
    for gate in circuit:
        text = str(gate)
        if stim.gate_data(gate.name).is_noisy_gate and gate.gate_args_copy():
            arguments = ", ".join(map(repr, gate.gate_args_copy()))
            text = f"{gate.name}({arguments}){text.partition(')')[2]}"
        lines.append(text + "\n")
    return "".join(lines)


def to_qasm(circuit: Any) -> str:
    """A unitary Stim circuit as OpenQASM 2.

    Args:
        circuit: A `stim.Circuit`, as from `seed_circuit` or `encoding_circuit`.

    >>> to_qasm(stim.Circuit("CX 0 1")).splitlines()[-1]
    'cx q[0], q[1];'
    """
    try:
        return circuit.to_qasm(open_qasm_version=2)
    except ValueError as error:
        raise InputError(f"the circuit cannot be written as OpenQASM: {error}") from None
