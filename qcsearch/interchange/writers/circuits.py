"""Seeds and finite codes as Stim circuits, and circuits as OpenQASM."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, groupby
from typing import Any

import numpy as np
import stim

from qcsearch.circuits.of_seeds import in_layout, short_circuit
from qcsearch.circuits.signed import PIECE, SignedCircuit, line, parsed
from qcsearch.codes.channel import PauliChannel, require_memoryless
from qcsearch.codes.finite import Code
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError


def _swaps(destinations: list[int]) -> Iterator[int]:
    """Pairs of wires whose exchange, in turn, takes each wire's qubit to its destination."""
    for wire in range(len(destinations)):
        while (other := destinations[wire]) != wire:
            destinations[wire], destinations[other] = destinations[other], other
            yield from (wire, other)


@normalized
def seed_circuit(seed: Seed, layout: str = "circuit") -> Any:
    """A short `stim.Circuit` of H, S and CX. Any SWAPs at its end only rename the wires.

    Args:
        seed: The seed.
        layout: The order of the qubits. Only in `circuit` do copies chain by a plain shift.

    >>> import qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> seed_circuit(seed).num_qubits
    6
    """
    circuit = SignedCircuit.positive(in_layout(seed, short_circuit(seed), layout))
    moves, outputs = circuit.moves.copy(), circuit.wires.tolist()
    moves[:, ::2] = np.argsort(outputs)[moves[:, ::2]]
    by_input = replace(circuit, cliffords=[circuit.cliffords[w] for w in outputs], moves=moves)
    return parsed([*by_input.lines(), line("SWAP", _swaps(outputs))])


def ebit_wires(code: Code) -> Array:
    """The qubits on which the sender's halves of the Bell pairs enter."""
    ancillas, reads_z = code._syndrome_sources
    return code._input_wires[1][ancillas[reads_z]]


@normalized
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
    return parsed(chain(lines, code._encoding.lines()))


def _noise(channel: PauliChannel, length: int) -> Iterator[str]:
    priors = channel.priors(length).tolist()
    for (_, z, x, y), qubits in groupby(range(length), key=priors.__getitem__):
        depolarizing = x == y == z and channel.p <= 0.75 and len(channel.ratios) == 1
        gate = (
            f"DEPOLARIZE1({channel.p!r})"
            if depolarizing
            else f"PAULI_CHANNEL_1({x!r}, {y!r}, {z!r})"
        )
        yield line(gate, qubits)
    if channel.erasure:
        yield line(f"HERALDED_ERASE({channel.erasure!r})", np.arange(length))


@normalized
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
    bell = stim.Circuit(line("H", partners) + line("CX", pairs.ravel()))
    encoder = encoding_circuit(code)
    # Undoing a Bell pair moves the Z part of its error onto the partner.
    sources, reads_z = code._syndrome_sources
    measured, pairs = ancillas[sources], pairs[: code.qubits]
    measured[reads_z] = partners[code.qubits :]
    lines = [line("M", measured)]
    outcomes = *range(-len(measured), 0), *range(-code._detectors(channel), -len(measured))
    lines += (f"DETECTOR rec[{index}]\n" for index in outcomes)
    lines.append(line("M", pairs[:, ::-1].ravel()))
    lines += (f"OBSERVABLE_INCLUDE({i}) rec[{i - pairs.size}]\n" for i in range(pairs.size))
    starts, circuit = range(len(halves), len(encoder), PIECE), encoder[: len(halves)] + bell
    for start in starts:
        circuit += encoder[start : start + PIECE]
    circuit += parsed(_noise(channel, code.length))
    for start in reversed(starts):
        circuit += encoder[start : start + PIECE].inverse()
    circuit += bell.inverse() + parsed(lines)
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
        text = circuit.to_qasm(open_qasm_version=2)
    except ValueError as error:
        raise InputError(f"the circuit cannot be written as OpenQASM: {error}") from None
    # The standard's own qelib1.inc has no swap, and strict readers hold to it.
    swap = "gate swap a, b { CX a, b; CX b, a; CX a, b; }\n" * ("\nswap " in text)
    return text.replace("\nqreg ", f"\n{swap}qreg ", 1)
