"""Circuits with their signs, and how they are written in H, S and CX."""

import functools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest
from typing import Any

import numpy as np

from qcsearch.circuits.moves import MoveCircuit, X, Z, listed
from qcsearch.circuits.one_qubit import BY_IMAGES, IMAGES, INVERSE, PAULI, THEN, WORDS
from qcsearch.circuits.scheduling import layers_of
from qcsearch.support.compiling import Array

# Stim hears no Ctrl-C while it works, so a long circuit is handed to it a piece at a time.
PIECE = 10_000


def line(gate: str, targets: Iterable[int]) -> str:
    text = " ".join(map(str, targets))
    return f"{gate} {text}\n" if text else ""


def parsed(lines: Iterable[str]) -> Any:
    import stim

    circuit, waiting = stim.Circuit(), iter(lines)
    while part := list(islice(waiting, PIECE)):
        circuit.append_from_stim_program_text("".join(part))
    return circuit


@functools.cache
def _turns(basis: int) -> list[list[tuple[str, int, bool]]]:
    """By the Clifford that a wire is owed and a move's Pauli, how to make that Pauli `basis`.

    It is the gates to write, the Clifford that is then owed, and whether the sign is negative.
    """

    def turn(owed: int, pauli: int) -> tuple[str, int, bool]:
        rests = ((word, THEN[INVERSE[index]][owed]) for index, word in enumerate(WORDS))
        word, rest = next(each for each in rests if abs(IMAGES[each[1]][basis]) == pauli)
        return word, rest, IMAGES[rest][basis] < 0

    return [[turn(owed, pauli or Z) for pauli in range(4)] for owed in range(len(WORDS))]


def _spelled(words: dict[int, str]) -> Iterator[str]:
    """Lines that give each wire its word of H and S."""
    for letters in zip_longest(*words.values()):
        for gate in "HS":
            yield line(gate, (w for w, own in zip(words, letters, strict=True) if own == gate))


@dataclass(frozen=True, eq=False)
class SignedCircuit:
    """Input i enters on wire `wires[i]`. Each wire takes its Clifford, and then come the moves."""

    wires: Array
    cliffords: Sequence[int]
    moves: Array

    @classmethod
    def of(cls, circuit: MoveCircuit) -> "SignedCircuit":
        """With whatever signs come."""
        cliffords = [0] * circuit.wires
        for wire, x, z in circuit.starts.tolist():
            cliffords[wire] = BY_IMAGES[x, z]
        return cls(circuit.starts[:, 0], cliffords, circuit.moves)

    @classmethod
    def positive(cls, circuit: MoveCircuit) -> "SignedCircuit":
        """The circuit whose images of each X and Z are all positive."""
        signed = cls.of(circuit)
        x_signs, z_signs = signed._tableau(inverse=False).to_numpy(bit_packed=True)[4:]
        x, z = np.unpackbits([x_signs, z_signs], 1, circuit.wires, bitorder="little")
        pairs = zip((2 * z + x).tolist(), signed.cliffords, strict=True)
        return cls(signed.wires, [THEN[PAULI[p]][own] for p, own in pairs], signed.moves)

    @functools.cached_property
    def _layers(self) -> Array:
        return layers_of(self.moves, len(self.wires))

    @property
    def gates(self) -> int:
        return len(self.moves)

    @property
    def depth(self) -> int:
        return int(self._layers.max(initial=-1)) + 1

    def lines(self) -> Iterator[str]:
        """Stim's text, a layer at a time. One-qubit gates are put off for as long as can be."""
        owed, controls, targets = list(self.cliffords), _turns(Z), _turns(X)
        moves = iter(listed(self.moves[np.argsort(self._layers, kind="stable")]))
        for count in np.bincount(self._layers).tolist():
            words, pairs = dict[int, str](), list[int]()
            for a, p, b, q in islice(moves, count):
                control, target = controls[owed[a]][p], targets[owed[b]][q]
                other = controls[owed[b]][q], targets[owed[a]][p]
                if len(other[0][0] + other[1][0]) < len(control[0] + target[0]):
                    a, b, (control, target) = b, a, other
                # To be controlled by -P is to be controlled by P, and to have the target flipped.
                owed[a] = THEN[PAULI[Z * target[2]]][control[1]]
                owed[b] = THEN[PAULI[X * control[2]]][target[1]]
                words[a], words[b] = control[0], target[0]
                pairs += a, b
            yield "".join(_spelled(words)) + line("CX", pairs)
        yield from _spelled({wire: WORDS[own] for wire, own in enumerate(owed)})
        last = len(owed) - 1
        if not owed[last] and not (self.moves[:, ::2] == last).any():
            yield line("I", [last])

    def _tableau(self, *, inverse: bool) -> Any:
        """A `stim.Tableau`, by wire. Stim's simulator keeps the inverse of what it has run."""
        import stim

        simulator, waiting, pieces = stim.TableauSimulator(), self.lines(), []
        simulator.set_num_qubits(len(self.wires))
        while part := list(islice(waiting, 1 + 100 * PIECE // len(self.wires))):
            pieces.append(stim.Circuit("".join(part)))
        for piece in pieces if inverse else (each.inverse() for each in reversed(pieces)):
            simulator.do_circuit(piece)
        return simulator.current_inverse_tableau()

    def negative(self, stabilizers: Iterable[Array]) -> Array:
        """Which of some stabilizers of the output, in pieces of rows, have the value -1 on it."""
        import stim

        undo, rows = self._tableau(inverse=True), chain.from_iterable(stabilizers)
        strings = (stim.PauliString.from_numpy(xs=row > 1, zs=row % 2 > 0) for row in rows)
        return np.array([undo(each).sign == -1 for each in strings], np.uint8)
