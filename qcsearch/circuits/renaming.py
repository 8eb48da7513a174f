"""Pays for a circuit's renaming in gates, so that input i enters on wire i."""

import numpy as np

from qcsearch.circuits.moves import MoveCircuit, X, Z, as_moves, listed


def in_place(circuit: MoveCircuit) -> MoveCircuit:
    """The same map. A SWAP is three moves, but only one more where it stands beside another."""
    # Going back in time: where each old wire now is, and where each wire's qubit must get to.
    wires, goals = list(range(circuit.wires)), np.argsort(circuit.starts[:, 0]).tolist()
    cycles, moves = [-1] * circuit.wires, list[tuple[int, int, int, int]]()

    def name_cycle(first: int) -> None:
        wire, cycles[first] = first, first
        while (wire := goals[wire]) != first:
            cycles[wire] = first

    for wire in wires:
        if cycles[wire] < 0:
            name_cycle(wire)
    for old_a, p, old_b, q in listed(circuit.moves[::-1]):
        a, b = wires[old_a], wires[old_b]
        if p != q and cycles[a] == cycles[b]:
            moves.append((a, q, b, p))
            wires[old_a], wires[old_b], goals[a], goals[b] = b, a, goals[b], goals[a]
            name_cycle(a)
            name_cycle(b)
        moves.append((a, p, b, q))
    for a in range(circuit.wires):
        while (b := goals[a]) != a:
            goals[a], goals[b] = goals[b], goals[a]
            moves += (a, Z, b, X), (a, X, b, Z), (a, Z, b, X)
    starts = np.column_stack([np.arange(circuit.wires), circuit.starts[:, 1:]])
    return MoveCircuit(starts, as_moves(moves[::-1]))
