"""The circuit of a seed, and the lean seed that is equivalent to it.

Circuits run from the inputs to the outputs of the `pto` layout. `effort` scales a search. At 1, a
(3,1,4) seed takes about a tenth of a second, and the largest under two seconds.
"""

import functools
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcsearch.circuits import beam
from qcsearch.circuits.equivalence import (
    are_equivalent,
    cooling_steps,
    same_memory,
    sparse_equivalents,
)
from qcsearch.circuits.moves import Columns, MoveCircuit, as_moves, paulis_of
from qcsearch.seeds.layouts import qubit_orders
from qcsearch.seeds.seed import TINY_SEED, Seed, seed_of
from qcsearch.support.arguments import normalized
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

# In pairs of qubits times rows, the work that a search may do at an effort of 1.
_WORK = 20_000_000
_WIDEST = 600
_COOLINGS = 60
_MOST_EFFORT = 100


class LeanCircuit(NamedTuple):
    """The circuit of an equivalent seed, whose memory states are the old ones times `memory`."""

    circuit: MoveCircuit
    memory: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.circuit} /{''.join(f' {row}' for row in self.memory)}"


def require_effort(effort: float) -> None:
    if not 0 < effort <= _MOST_EFFORT:
        raise InputError(f"effort must be above 0 and at most {_MOST_EFFORT}, not {effort}")


def read_circuit(seed: Seed, text: str) -> MoveCircuit:
    """Refuses the circuit of any other matrix."""
    circuit = MoveCircuit.read(text)
    if circuit.wires != seed.n + seed.m or circuit.rows != seed.rows:
        raise InputError("it is not a circuit of this seed")
    return circuit


def read_lean_circuit(seed: Seed, text: str) -> LeanCircuit:
    """Refuses the circuit of a seed that is not equivalent."""
    gates, _, rows = text.partition("/")
    circuit, words = MoveCircuit.read(gates), rows.split()
    if circuit.wires == seed.n + seed.m and all(w.isdecimal() and len(w) < 20 for w in words):
        memory = tuple(map(int, words))
        if are_equivalent(seed, seed_of(seed.shape, circuit.rows), memory):
            return LeanCircuit(circuit, memory)
    raise InputError("it is not a circuit of an equivalent seed")


def in_layout(seed: Seed, circuit: MoveCircuit, layout: str) -> MoveCircuit:
    """With its inputs and its wires in a layout's order."""
    inputs, outputs = qubit_orders(seed.shape, layout)
    starts, moves, wires = circuit.starts[inputs], circuit.moves.copy(), np.argsort(outputs)
    starts[:, 0], moves[:, ::2] = wires[starts[:, 0]], wires[moves[:, ::2]]
    return MoveCircuit(starts, moves)


def _finished(root: Array, steps: Array, reached: Array) -> MoveCircuit:
    """The circuit of a root, from the beam's steps on both its sides and the state between them."""
    qubits = root.shape[1]
    rest, between = paulis_of(beam.rows_of(reached), qubits), as_moves([])
    if np.count_nonzero(rest) > len(rest):
        from qcsearch.circuits.synthesis import circuit_of

        between = circuit_of(rest).moves
        rest = Columns(rest).after(between[::-1]).paulis()
    # What is left is free, and a move before it is another move after it.
    wires, (x, z) = rest[::2].argmax(axis=1), rest.max(axis=1).reshape(-1, 2).T
    turned = np.column_stack([0 * x, z, x, x ^ z])
    before, after = (steps[steps[:, 0] == side, 1:] for side in (1, 0))
    a, p, b, q = before.T
    early = np.column_stack([wires[a], turned[a, p], wires[b], turned[b, q]])
    return MoveCircuit.of(np.concatenate([early, between, after[::-1]]), beam.rows_of(root))


def _width(qubits: int, gates: int, work: float) -> int:
    return max(1, int(work / (qubits**3 * max(gates, 1))))


@functools.lru_cache(maxsize=1024)
def _searched(rows: tuple[int, ...], effort: float) -> MoveCircuit:
    root, qubits = beam.state_of(rows), len(rows) // 2
    widest = min(_WIDEST * qubits // 7, _width(qubits, qubits**2 // 3, _WORK / 2))
    return _finished(root, *beam.search(root[None], max(1, int(effort * widest)))[1:])


def short_circuit(seed: Seed, effort: float = 1) -> MoveCircuit:
    """The circuit that the seed carries, or else a short one of the same matrix."""
    with suppress(InputError):
        return read_circuit(seed, seed.circuit)
    return _searched(seed.rows, effort)


@functools.lru_cache(maxsize=1024)
def _annealed(seed: Seed, effort: float, gates: int) -> LeanCircuit | None:
    """The best found in fewer than `gates`. The more gates, the more patient the search."""
    qubits, best = seed.n + seed.m, None
    cooling = 7 * qubits * cooling_steps(seed) // 4
    coolings = max(1, min(_COOLINGS, int(effort * _WORK / 4 / max(cooling, 1))))
    width = min(2 * _COOLINGS, _width(qubits, gates, effort * _WORK / 16))
    work, idle = 0, 0
    for roots, bases in sparse_equivalents(seed, coolings) if cooling and gates else ():
        index, steps, reached = beam.search(roots, width, gates - 1)
        work += coolings * cooling + qubits**3 * (width * len(steps) + coolings)
        idle += 1
        # A large matrix stalls the beam, and is then worth finishing in another way.
        if beam.is_free(reached) or gates > max(8 * qubits, len(steps) + 1):
            circuit = _finished(roots[index], steps, reached)
            if circuit.gates < gates:
                best, idle = LeanCircuit(circuit, beam.rows_of(bases[index])), 0
                gates = circuit.gates
        if not gates or work > 3 * effort * _WORK or idle >= effort * max(gates - 5, 1) ** 2:
            break
    return best


def lean_circuit(seed: Seed, effort: float = 1) -> LeanCircuit:
    """The one that the seed carries, or else the shortest found among equivalent seeds."""
    with suppress(InputError):
        return read_lean_circuit(seed, seed.lean_circuit)
    own = short_circuit(seed, effort)
    return _annealed(seed, effort, own.gates) or LeanCircuit(own, same_memory(seed))


@normalized
def lean_seed(seed: Seed, effort: float = 1) -> Seed:
    """A seed of fewer gates with the same spectra and EXIT curves. It carries its circuit.

    Args:
        seed: Any seed.
        effort: Up to 100. It scales the search, where the seed carries no lean circuit.

    >>> import qcsearch
    >>> qcsearch.inspect_seed(lean_seed("pto-3-1-4")).gates
    8
    """
    require_effort(effort)
    circuit, memory = lean_circuit(seed, effort)
    if circuit.rows == seed.rows and memory == same_memory(seed):
        name = seed.name
    else:
        name = f"{seed.name.removesuffix('-lean')}-lean"
    lean = str(LeanCircuit(circuit, same_memory(seed)))
    return replace(seed, rows=circuit.rows, name=name, circuit=str(circuit), lean_circuit=lean)


def with_circuits(seed: Seed, known: MoveCircuit | None = None, effort: float = 1) -> Seed:
    """The seed, carrying both its circuits. A `known` one is kept unless a shorter is found."""
    circuit = short_circuit(seed, effort)
    if known is not None and known.gates <= circuit.gates:
        circuit = read_circuit(seed, str(known))
    seed = replace(seed, circuit=str(circuit))
    lean = lean_circuit(seed, effort)
    if lean.circuit.gates > circuit.gates:
        lean = LeanCircuit(circuit, same_memory(seed))
    return replace(seed, lean_circuit=str(lean))


def prepare() -> None:
    """Compile the kernels that small seeds need."""
    lean_circuit(TINY_SEED)
