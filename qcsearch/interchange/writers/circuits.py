"""Seeds and finite codes as Stim circuits, and circuits as OpenQASM."""

from collections.abc import Iterable, Iterator
from itertools import groupby, islice
from typing import Any

import numpy as np
import stim

from qcdecoder.block import Stage
from qcsearch.codes.channel import PauliChannel, require_memoryless
from qcsearch.codes.finite import Code
from qcsearch.codes.gates import Placed, gates_of
from qcsearch.interchange.clifford import to_tableau
from qcsearch.seeds.layouts import LAYOUTS
from qcsearch.seeds.seed import Seed
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError, require_choice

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
        gates = gates_of(seed_circuit(Seed(block.n, block.k, block.m, block.rows)))
        for first in range(start, start + block.steps * block.n, block.n):
            yield "".join(_line(name, wires[first + targets]) for name, targets in gates)


def ebit_wires(code: Code) -> Array:
    """The qubits on which the sender's halves of the Bell pairs enter."""
    ancillas, reads_z = code._syndrome_sources
    return code._input_wires[1][ancillas[reads_z]]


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
        for kind, wires in enumerate((code._input_wires[0], ebit_wires(code)))
        for index, wire in enumerate(wires)
    ]
    for part in code._gates():
        lines += _repeated_seeds(*part) if isinstance(part, Placed) else [_line(*part)]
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
    if channel.erasure:
        yield _line(f"HERALDED_ERASE({channel.erasure!r})", np.arange(length))


def stim_experiment(code: Code, channel: PauliChannel) -> Any:
    """A code-capacity experiment: encode, apply the channel once, and undo the encoding.

    Detector j is syndrome bit j. Each logical qubit is half of a Bell pair with a noiseless
    partner, so observables 2i and 2i+1 read both the X part and the Z part of its error. The
    receiver's halves of any ebits follow those partners, and are noiseless too. Under erasures, a
    detector for each physical qubit's herald follows those of the syndrome.

    Args:
        code: A finite code.
        channel: The noise on its physical qubits.

    >>> import qcsearch
    >>> code = qcsearch.ConvolutionalCode(qcsearch.load_seed("pto-3-1-3"), qubits=2, padding=1)
    >>> stim_experiment(code, PauliChannel(0.1)).num_detectors == code.syndrome_bits
    True
    """
    require_memoryless(channel, "a Stim experiment", erasures=True)
    logical, ancillas = code._input_wires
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
    outcomes = *range(-len(measured), 0), *range(-code._detectors(channel), -len(measured))
    lines += (f"DETECTOR rec[{index}]\n" for index in outcomes)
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
