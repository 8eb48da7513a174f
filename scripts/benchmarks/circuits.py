"""Gate counts, beside Qiskit's where it is installed: `scripts/python -m benchmarks.circuits`.

Every circuit is counted, and confirmed, by Stim.
"""

import statistics
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import stim

import qcsearch
from qcsearch.algebra.packed import new_stream, sample_symplectic
from qcsearch.algebra.pauli import weight
from qcsearch.circuits.moves import MoveCircuit, X, Z
from qcsearch.circuits.of_seeds import prepare, short_circuit
from qcsearch.codes.constructions import build_code
from qcsearch.interchange.clifford import to_tableau

SEEDS = (
    "pto-3-1-3 pto-3-1-4 pto-2-1-4 best-3-1-4 best-3-1-4-outer-v2 best-3-1-5-outer "
    "best-3-1-6-outer best-3-1-8-linear"
)
CODES = "short-48-6 short-72-12 short-126-28 short-144-12 short-254-28 code-1-2-9k"


def gates_and_depth(circuit: Any) -> tuple[int, int]:
    gates, busy = 0, [0] * circuit.num_qubits
    for each in circuit:
        if stim.gate_data(each.name).is_two_qubit_gate and each.name != "SWAP":
            for a, b in each.target_groups():
                busy[a.value] = busy[b.value] = max(busy[a.value], busy[b.value]) + 1
                gates += 1
    return gates, max(busy)


def confirmed_gates(seed: qcsearch.Seed) -> int:
    circuit = qcsearch.seed_circuit(seed)
    assert circuit.to_tableau() == to_tableau(seed)
    return gates_and_depth(circuit)[0]


def random_seeds(n: int, m: int, count: int) -> Iterator[qcsearch.Seed]:
    stream, rows = new_stream("benchmark", n, m), np.zeros(2 * (n + m), np.int64)
    for _ in range(count):
        sample_symplectic(rows, stream)
        yield qcsearch.Seed(n, 1, m, tuple(rows.tolist()))


def seeds() -> None:
    print("seed: by elimination; stored, and lean; searched afresh, and lean; CPU seconds")
    for name in SEEDS.split():
        stored = qcsearch.load_seed(name)
        bare, began = replace(stored, circuit="", lean_circuit=""), time.process_time()
        forms = stored, qcsearch.lean_seed(stored), bare, qcsearch.lean_seed(bare)
        counts, seconds = list(map(confirmed_gates, forms)), time.process_time() - began
        plain = gates_and_depth(to_tableau(stored).to_circuit("elimination"))[0]
        print(f"  {name}: {plain}; {counts[:2]}; {counts[2:]}; {seconds:.2f}")
    began = time.process_time()
    largest = next(random_seeds(3, 23, 1))
    counts = [confirmed_gates(each) for each in (largest, qcsearch.lean_seed(largest))]
    print(f"  random (3,1,23): {counts}; {time.process_time() - began:.2f}")


def _qiskit_gates(seed: qcsearch.Seed) -> int:
    """The best of its methods, with SWAPs free as ours are."""
    from qiskit import quantum_info, synthesis  # type: ignore[import-not-found, unused-ignore]

    x2x, x2z, z2x, z2z, _, _ = to_tableau(seed).to_numpy()
    clifford = quantum_info.Clifford(np.block([[x2x, x2z], [z2x, z2z]]))
    methods = (getattr(synthesis, f"synth_clifford_{name}") for name in ("greedy", "ag", "layers"))
    return min(_unrolled_gates(method(clifford)) for method in methods)


def _unrolled_gates(circuit: Any) -> int:
    return sum(
        1 if each.name in ("cx", "cz") else _unrolled_gates(each.operation.definition)
        for each in circuit.data
        if len(each.qubits) > 1 and each.name != "swap"
    )


def random_cliffords() -> None:
    drawn, began = list(random_seeds(3, 4, 100)), time.process_time()
    ours = list(map(confirmed_gates, drawn))
    seconds = (time.process_time() - began) / len(drawn)
    print(f"100 uniform (3,1,4) seeds: mean {statistics.mean(ours)}, {seconds:.2f} s each")
    print(f"  {sorted(Counter(ours).items())}")
    try:
        theirs = list(map(_qiskit_gates, drawn))
    except ImportError:
        print("  Qiskit is not installed")
    else:
        fewer = sum(a < b for a, b in zip(ours, theirs, strict=True))
        print(f"  Qiskit's best: mean {statistics.mean(theirs)}; ours has fewer for {fewer}")


def planted(gates: int = 12, count: int = 100) -> None:
    """How often the search matches a circuit that is known to exist, among the densest such."""
    draws, starts = np.random.default_rng(0), np.array([(wire, X, Z) for wire in range(7)])
    matrices = []
    for _ in range(20 * count):
        pairs = np.array([draws.permutation(7)[:2] for _ in range(gates)])
        moves = np.stack([pairs, draws.integers(1, 4, (gates, 2))], axis=-1).reshape(-1, 4)
        matrices.append(MoveCircuit(starts, moves).rows)
    matrices.sort(key=lambda rows: -sum(map(weight, rows)))
    found = (short_circuit(qcsearch.Seed(3, 1, 4, rows)).gates for rows in matrices[:count])
    print(f"the densest 5% of {gates}-gate circuits on 7 qubits: {sorted(Counter(found).items())}")


def codes() -> None:
    print("code: (gates, depth) and CPU seconds: stored, and lean; searched afresh, and lean")
    for name in CODES.split():
        stored, figures = qcsearch.load_code(name), []
        for code in (stored, *[build_code(stored._recipe)] * (not stored.blocks)):
            for lean in (False, True):
                began = time.process_time()
                text = qcsearch.export_code(code, lean=lean)
                seconds = time.process_time() - began
                figures.append(f"{gates_and_depth(stim.Circuit(text.decode()))} {seconds:.1f}")
        print(f"  {name}: {'; '.join(figures)}")


if __name__ == "__main__":
    prepare()
    seeds()
    random_cliffords()
    planted()
    codes()
