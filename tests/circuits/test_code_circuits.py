"""Stim confirms the encoders of whole codes, plain and lean."""

import json
from pathlib import Path

import numpy as np
import pytest
import stim

import qcsearch
from benchmarks.circuits import gates_and_depth
from qcsearch import BlockCode, PauliChannel, ScatteredCode, TailBitingCode, TurboCode
from qcsearch.algebra.pauli import LETTERS
from qcsearch.circuits.controlled_paulis import controlled_paulis
from qcsearch.circuits.moves import as_moves
from qcsearch.circuits.scheduling import depth_of, scheduled
from qcsearch.circuits.signed import SignedCircuit, parsed
from qcsearch.codes.gates import Placed, Synthesized
from qcsearch.codes.recipe import Recipe
from qcsearch.interchange.clifford import to_tableau
from qcsearch.interchange.code_comment import read_comment
from qcsearch.interchange.decoding.syndrome_files import observable_flips
from samples import MIXED_CODE, counted, reference_seed, same_rate

SEED = reference_seed("pto-3-1-3")
RING = TailBitingCode(SEED, 5, length=26)
BLOCK = BlockCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"])
SHORT = [RING, BLOCK, ScatteredCode(RING), BlockCode(["XX", "ZZ"]), BlockCode(["YII"])]
# The most gates and depth that each may take with --lean.
MOST = {
    "short-48-6": (246, 57),
    "short-72-12": (300, 40),
    "short-126-28": (846, 91),
    "short-144-12": (645, 98),
    "short-254-28": (1240, 121),
}


def string(paulis):
    return stim.PauliString("".join(LETTERS[each] for each in paulis))


def images(code, inputs, pauli):
    return list(map(string, code._images(inputs, pauli)))


def by_input(tableau, wires):
    return [(tableau.x_output(wire), tableau.z_output(wire)) for wire in np.concatenate(wires)]


def gate_by_gate(code):
    """The encoder with no wire renamed, and no gate moved or merged."""
    tableau = stim.Tableau(code.length)
    for part in code._gates():
        if isinstance(part, Placed):
            for block, _, start in part.stage.placed():
                step = to_tableau(qcsearch.Seed(block.n, block.k, block.m, block.rows))
                for first in range(start, start + block.steps * block.n, block.n):
                    tableau.append(step, part.wires[first : first + len(step)])
        elif isinstance(part, Synthesized):
            tableau.append(parsed(part.circuit.lines()).to_tableau(), part.targets)
        else:
            for wire in part.targets:
                tableau.append(stim.Tableau.from_named_gate(part.name), [wire])
    return tableau


@pytest.mark.parametrize("code", [MIXED_CODE, ScatteredCode(qcsearch.ConvolutionalCode(SEED, 9))])
def test_a_long_codes_export_is_its_parts_in_turn_with_their_signs(code):
    circuit = qcsearch.encoding_circuit(code)
    expected = by_input(gate_by_gate(code), code._input_places)
    assert by_input(circuit.to_tableau(), code._input_wires) == expected
    assert {gate.name for gate in circuit} <= {"QUBIT_COORDS", "H", "S", "CX", "I"}


@pytest.mark.parametrize("code", SHORT)
def test_a_short_codes_export_is_its_whole_encoder(code):
    inputs, tableau = slice(0, code.length), qcsearch.encoding_circuit(code).to_tableau()
    expected = list(zip(images(code, inputs, 2), images(code, inputs, 1), strict=True))
    assert by_input(tableau, code._input_wires) == expected


def test_a_rings_inputs_enter_in_order():
    assert np.concatenate(RING._input_wires).tolist() == list(range(RING.length))


@pytest.mark.parametrize(("count", "qubits", "most"), [(1, 3, 3), (5, 4, 30), (13, 150, 1100)])
def test_shared_gates_do_what_each_control_would(count, qubits, most):
    draws = np.random.default_rng(count)
    paulis = draws.integers(4, size=(count, qubits), dtype=np.uint8)
    upper = np.triu(draws.integers(2, size=(count, count)), 1)
    lines = [f"C{LETTERS[p]} {qubits + j} {q}\n" for (j, q), p in np.ndenumerate(paulis) if p]
    lines += (f"CZ {qubits + i} {qubits + j}\n" for i, j in np.argwhere(upper))
    shared = controlled_paulis(paulis, upper + upper.T)
    assert parsed(shared.lines()).to_tableau() == parsed(lines).to_tableau()
    assert shared.gates <= most


def test_scheduling_keeps_the_operation_and_cuts_the_depth():
    draws, wires = np.random.default_rng(0), 8
    ends = [draws.permutation(wires)[:2] for _ in range(900)]
    paulis = draws.choice([1, 2, 3], (900, 2), p=[0.96, 0.02, 0.02])
    moves = as_moves(np.stack([ends, paulis], axis=-1))
    both = moves, scheduled(moves, wires, 1)
    circuits = [parsed(SignedCircuit(np.arange(wires), [0] * wires, m).lines()) for m in both]
    by_name = (f"{LETTERS[p]}C{LETTERS[q]} {a} {b}\n" for a, p, b, q in moves)
    assert circuits[0].to_tableau() == circuits[1].to_tableau() == parsed(by_name).to_tableau()
    depths = [gates_and_depth(circuit)[1] for circuit in circuits]
    assert depths == [depth_of(each, wires) for each in both] and depths[1] < 0.8 * depths[0]


@pytest.mark.parametrize("code", [*SHORT, *MOST])
def test_a_lean_circuit_prepares_the_same_stabilizers(code):
    most = MOST.get(code, (150, 40))
    code = qcsearch.load_code(code) if code in MOST else code
    circuit = stim.Circuit(qcsearch.export_code(code, lean=True).decode())
    simulator = stim.TableauSimulator()
    for wire in circuit.get_final_qubit_coordinates():
        simulator.do(stim.Circuit(f"H {wire}\nCX {wire} {code.length + wire}"))
    simulator.do(circuit)
    undo = simulator.current_inverse_tableau()
    for stabilizer in images(code, slice(code.qubits, code.length), 1) if code.qubits else ():
        inputs = undo(stabilizer + stim.PauliString(len(undo) - code.length))
        assert inputs.sign == 1 and not inputs.pauli_indices("XY")
    gates, depth = gates_and_depth(circuit)
    assert gates <= most[0] and depth <= most[1]


@pytest.mark.parametrize(
    "code", ["--code short-48-6", "--outer pto-3-1-3 --inner pto-2-1-4 --qubits 9 --checks 5"]
)
def test_inspect_counts_what_export_writes(cli, code):
    about = cli(f"inspect {code} --json").json
    for prefix, flag in (("", ""), ("lean_", "--lean")):
        circuit = stim.Circuit(cli(f"export {code} {flag}").out)
        assert gates_and_depth(circuit) == (about[f"{prefix}gates"], about[f"{prefix}depth"])
        qasm = cli(f"export {code} {flag} --format qasm").out
        assert qasm.count("\ncx ") == about[f"{prefix}gates"]
    assert about["lean_gates"] < about["gates"]


def test_the_long_code_shares_the_gates_of_its_checks():
    assert qcsearch.load_code("code-1-2-9k")._encoding.gates < 110_000


@pytest.mark.parametrize(
    ("code", "noise"),
    [
        (RING, PauliChannel(0.1)),
        (ScatteredCode(RING), PauliChannel(0.03, erasure=0.2)),
        (BLOCK, PauliChannel(0.1)),
        (TurboCode(SEED, SEED, 8, checks=4), PauliChannel(0.13)),
    ],
)
def test_a_lean_experiments_shots_decode_to_the_simulated_wer(cli, code, noise):
    Path("e.stim").write_bytes(qcsearch.export_code(code, "experiment", channel=noise, lean=True))
    experiment, shots = stim.Circuit.from_file("e.stim"), 1000
    detectors, flips = experiment.compile_detector_sampler(seed=1).sample(
        shots, separate_observables=True
    )
    stim.write_shot_data_file(
        data=detectors, path="s.01", format="01", num_detectors=len(detectors.T)
    )
    cli("decode s.01 --code e.stim -o c.01 --workers 1")
    found = stim.read_shot_data_file(path="c.01", format="01", num_observables=2 * code.qubits)
    lean = qcsearch.load_code("e.stim")
    lost, tally = (found != flips).any(axis=1).sum(), counted(lean, noise, shots)
    assert tally.errors > 30 and same_rate(lost, shots, tally.errors, shots)
    usual = observable_flips(code.decode(detectors[:100], noise).estimates)
    assert (usual != flips[:100]).any(axis=1).mean() > 1.5 * lost / shots
    assert qcsearch.sinter_task(lean, noise).circuit == experiment
    packed = qcsearch.SinterDecoder(lean, noise).decode_shots_bit_packed(
        bit_packed_detection_event_data=np.packbits(detectors[:100], axis=1, bitorder="little")
    )
    assert (np.unpackbits(packed, 1, found.shape[1], bitorder="little") == found[:100]).all()


def test_a_lean_export_carries_its_basis_and_hides_its_recipe(cli, monkeypatch):
    lean = qcsearch.lean_code(RING)
    Path("e.stim").write_bytes(text := qcsearch.export_code(lean))
    monkeypatch.delattr("qcsearch.codes.lean._searched")
    assert qcsearch.load_code("e.stim") == lean != RING
    with pytest.raises(qcsearch.InputError):
        Recipe.read(read_comment("e.stim"))
    last = str(lean.circuit).split()[-1]
    for old, new, cause in [
        (f' {last}"', '"', "does not encode this code"),
        ('"basis"', '"lost"', "basis"),
        ('"version": 4', '"version": 5', "later version"),
    ]:
        Path("e.stim").write_text(text.decode().replace(old, new))
        assert cause in cli("inspect --code e.stim", status=2).err


@pytest.mark.parametrize("name", ["c.stim", "c.npz"])
def test_a_comment_of_any_length_is_read(cli, monkeypatch, name):
    monkeypatch.setattr("qcsearch.interchange.code_comment._SEARCHED_BYTES", 100)
    monkeypatch.setattr("qcsearch.interchange.code_comment._ZIP_COMMENT_BYTES", 100)
    cli(f"export --code short-48-6 --lean -o {name}")
    assert qcsearch.load_code(name) == qcsearch.lean_code("short-48-6")


def test_an_encoder_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("qcsearch.circuits.synthesis.MAX_GATES", 20)
    with pytest.raises(qcsearch.InputError, match="20 gates: --lean"):
        qcsearch.export_code(TailBitingCode(SEED, 5, checks=2))


@pytest.mark.parametrize("code", [RING, TurboCode(SEED, SEED, 8)])
def test_verify_checks_a_stored_codes_circuits(cli, code):
    qcsearch.save_code(code, "c.json", count_gates=True)
    catalog = json.loads(Path("c.json").read_text())
    (stored,) = catalog["codes"]
    assert f"{stored['lean_gates']} ({stored['lean_depth']})" in cli("list c.json").out
    cli("verify c.json")
    broken = [text.replace(":", ": X0Y5") for text in stored["lean_circuits"]]
    changes = {name: stored[name] - 1 for name in ("gates", "depth", "lean_gates", "lean_depth")}
    for name, value in (changes | {"lean_circuits": broken, "circuits": broken}).items():
        Path("c.json").write_text(json.dumps(catalog | {"codes": [stored | {name: value}]}))
        assert f": {name}" in str(cli("verify c.json --json", status=1).json["failures"])
