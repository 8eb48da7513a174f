from dataclasses import replace

import numpy as np
import pytest
import stim

import qcsearch
from qcdecoder.turbo.repair import repair
from qcsearch import Experiment, InputError, PauliChannel, TurboCode
from qcsearch.codes.extra_checks import lean_check_cost
from qcsearch.error_rates.simulation.shots import draw_errors
from samples import reference_seed

SEED = reference_seed("pto-3-1-3")


def lean(qubits, checks, interleaver_seed=0):
    return TurboCode(SEED, SEED, qubits, 1, interleaver_seed, checks=checks, lean_checks=True)


@pytest.mark.parametrize(("qubits", "count"), [(1, 2), (7, 6), (3, 10)])
def test_the_encoder_is_the_circuit_that_stim_runs(qubits, count):
    code, rng = lean(qubits, count), np.random.default_rng(0)
    tableau = stim.Tableau.from_circuit(qcsearch.encoding_circuit(code))
    for paulis in rng.integers(4, size=(10, code.length), dtype=np.uint8):
        inputs = np.zeros(code.length, np.uint8)
        inputs[np.concatenate(code._input_wires)] = paulis
        x, z = tableau(stim.PauliString.from_numpy(xs=inputs > 1, zs=inputs % 2 > 0)).to_numpy()
        physical = code.encode(paulis[:qubits], paulis[qubits:])
        np.testing.assert_array_equal(physical, 2 * x + z)
        np.testing.assert_array_equal(np.concatenate(code.unencode(physical)), paulis)


@pytest.mark.parametrize(("qubits", "count"), [(90, 20), (101, 60)])
def test_they_cost_two_gates_a_data_qubit(qubits, count):
    def gates(code):
        pairs = (g for g in qcsearch.encoding_circuit(code) if g.name in ("CX", "CY", "CZ"))
        return sum(len(gate.targets_copy()) // 2 for gate in pairs)

    bare = TurboCode(SEED, SEED, qubits + count, 1)
    assert gates(lean(qubits, count)) - gates(bare) == lean_check_cost(qubits, count)
    assert 0 < lean_check_cost(qubits, count) - 2 * qubits < 7 * count


def test_sampled_shots_have_the_code_s_own_syndromes_and_truths():
    code = lean(12, 8)
    errors, sample = draw_errors(Experiment.of(code, PauliChannel(0.2)), 0, 10)
    np.testing.assert_array_equal(sample.syndromes, list(map(code.syndrome, errors)))
    np.testing.assert_array_equal(sample.truths, [code.unencode(error)[0] for error in errors])


@pytest.mark.parametrize("interleaver_seed", range(3))
def test_no_error_on_two_qubits_passes_and_those_on_three_as_seldom_as_is_said(interleaver_seed):
    checks = lean(300, 40, interleaver_seed)._extra_checks
    masks = checks.masks[:, 1:].ravel()
    assert masks.all() and len(set(masks)) == len(masks)
    first, second = np.triu_indices(len(masks), 1)
    apart = first // 3 != second // 3
    like_a_third = np.isin((masks[first] ^ masks[second])[apart], masks).mean()
    assert checks.repair_risk(0) / 4 < like_a_third < checks.repair_risk(0)
    assert checks.pass_chance / 8 < like_a_third / len(masks) < checks.pass_chance


def test_repair_mends_up_to_three_confident_paths_and_owns_its_risk():
    checks = lean(200, 60)._extra_checks
    table = checks.path_table
    for paths in [(9000,), (900, 9000), (40, 900, 9000)]:
        word = np.zeros(len(checks.masks), np.uint8)
        for path in paths:
            letters = table.letters[table.starts[path] : table.starts[path + 1]]
            word[letters >> 2] ^= (letters & 3).astype(np.uint8)
        failed = int(np.bitwise_xor.reduce(checks.masks[np.arange(len(word)), word]))
        risk = repair(checks, word, np.where(np.arange(4) == word[:, None], 1, 1e-12), failed)
        assert not word.any() and risk * checks.pass_chance == pytest.approx(4 / 200, rel=0.1)


def test_they_stop_right_shots_early_and_flag_the_wrong_ones():
    code = replace(lean(100, 30), decoder=qcsearch.DecoderSettings(iterations=16, patience=3))
    checked, bare = (
        qcsearch.simulate(Experiment.of(each, PauliChannel(0.12)), max_shots=100, workers=1)[0]
        for each in (code, replace(code, qubits=130, checks=0, lean_checks=False))
    )
    assert 5 < checked.errors == checked.flagged_errors < 95
    assert checked.iterations < bare.iterations - 100


def test_the_draw_is_the_same_in_every_release():
    assert lean(50, 20, 3)._checksum == "90993238c57b0ffd"


def test_a_catalog_keeps_them_under_a_new_version():
    code = lean(12, 8)
    qcsearch.save_code(code, "codes.json", name="mine")
    assert qcsearch.load_code("codes.json:mine") == code != replace(code, lean_checks=False)
    assert qcsearch.load_catalog("codes.json").version == 4


@pytest.mark.parametrize("count", [0, 7])
def test_they_come_in_pairs(count):
    with pytest.raises(InputError, match="even --checks"):
        lean(10, count)
