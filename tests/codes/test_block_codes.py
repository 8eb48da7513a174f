import itertools
import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import stim
from scipy import sparse

import qcsearch
from benchmarks.short_rivals import RIVALS
from qcsearch import BlockCode, DecoderSettings, Experiment, InputError, PauliChannel
from qcsearch.algebra.tableau import Tableau

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]


def random_checks(length, count, rng):
    """Commuting rows, with a product of two and the identity among them."""
    tableau, rows = Tableau(length), []
    while len(rows) < count:
        row = tableau.logical_operator(rng.random(2 * tableau.qubits) < 0.4)
        if tableau.add(row):
            rows.append(row)
    return rng.permutation([*rows, rows[0] ^ rows[-1], 0 * rows[0]])


def clashes(first, second):
    first, second = np.asarray(first, int), np.asarray(second, int)
    return ((first >> 1) @ (second & 1).T + (first & 1) @ (second >> 1).T) % 2


def toric(size):
    ring = sparse.eye_array(size) + sparse.eye_array(size, k=1) + sparse.eye_array(size, k=1 - size)
    one, kron = sparse.eye_array(size), sparse.kron
    hx = sparse.hstack([kron(ring, one), kron(one, ring.T)])
    return BlockCode.from_css(hx, sparse.hstack([kron(one, ring), kron(ring.T, one)]))


def bicycle():
    return BlockCode.from_matrix(RIVALS["short-72-12"].checks(), name="bb72")


@pytest.mark.parametrize("length", [1, 2, 5, 9, 31, 32, 33, 70])
def test_the_encoder_is_symplectic_and_keeps_the_given_checks(length):
    rng = np.random.default_rng(length)
    for count in {1, (length + 1) // 2, length}:
        rows = random_checks(length, count, rng)
        code, form = BlockCode(rows), BlockCode(rows)._form
        assert code.qubits == length - count
        images = form.images().reshape(2 * length, length)
        assert (clashes(images, images) == np.kron(np.eye(length), [[0, 1], [1, 0]])).all()
        assert (images[2 * code.qubits :: 2] == rows[form.kept]).all()
        error = rng.integers(4, size=length)
        assert (code.encode(*code.unencode(error)) == error).all()
        assert (code._every_row(code.syndrome(error)[None]) == clashes([error], rows)).all()


def test_every_form_of_the_rows_gives_one_code():
    code = BlockCode(FIVE)
    terms = ["X0 Z1 Z2 X3", "X1*Z2*Z3*X4", "Z4 X0 X2 Z3", "-Z0 X1 X3 Z4"]
    forms = terms, " ".join(FIVE), list(map(stim.PauliString, FIVE)), code.stabilizers.paulis
    assert all(BlockCode(form) == code for form in forms)
    assert BlockCode.from_matrix(qcsearch.stabilizer_matrix(code)) == code


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["XXI", "IXX", "IIZ"], "rows 2 and 3 do not commute"),
        (["XX", "XXX"], "row 2 has 3 qubits, not 2"),
        (["XQ"], "row 1 is not Paulis"),
        (["X0 Z0"], "names a qubit twice"),
        (["X20000"], "1 to 20,000 qubits"),
        ([[0, 4]], "numbers 0 to 3"),
        ([[0, 1], [1]], "equal length"),
        ([], "one or more rows"),
        (None, "numbers 0 to 3"),
    ],
)
def test_bad_rows_are_named(rows, cause):
    with pytest.raises(InputError, match=cause):
        BlockCode(rows)


def test_css_rows_that_clash_are_named_in_their_own_matrices():
    with pytest.raises(InputError, match="row 2 of Hx and row 1 of Hz"):
        BlockCode.from_css([[1, 1, 0], [0, 1, 1]], [[1, 1, 0]])


def test_the_list_decoder_agrees_with_the_sum_over_all_errors():
    rng, channel = np.random.default_rng(0), PauliChannel(0.1)
    errors = np.array(list(itertools.product(range(4), repeat=6)), np.uint8)
    chances = channel.priors(6)[np.arange(6), errors].prod(axis=1)
    for count in (3, 4, 5):
        code = BlockCode(random_checks(6, count, rng))
        shots = code._sample(errors)
        syndromes, which = np.unique(shots.syndromes, axis=0, return_inverse=True)
        masses, classes = np.zeros((len(syndromes), 64)), 4 ** np.arange(code.qubits)
        np.add.at(masses, (which.ravel(), shots.truths @ classes), chances)
        decoded = code.decode(syndromes, channel)
        chosen = masses[np.arange(len(masses)), decoded.estimates @ classes]
        assert chosen == pytest.approx(masses.max(axis=1), rel=1e-4)
        assert decoded.confidences == pytest.approx(chosen / masses.sum(axis=1), rel=1e-3)


def test_a_ring_given_as_a_matrix_is_decoded_as_well():
    ring = qcsearch.load_code("short-48-6")
    block = BlockCode.from_matrix(qcsearch.stabilizer_matrix(ring))
    errors = np.random.default_rng(0).choice(4, (60, 48), p=[0.94, 0.02, 0.02, 0.02])
    right = []
    for code in (ring, block):
        shots = code._sample(errors.astype(np.uint8))
        estimates = code.decode(shots.syndromes, PauliChannel(0.06)).estimates
        right.append((estimates == shots.truths).all(axis=1).sum())
    assert block._algorithm == "list" and right[1] >= right[0] - 1 >= 54


def test_bp_osd_corrects_light_errors_and_erasures():
    code, rng = bicycle(), np.random.default_rng(0)
    errors, erased = np.zeros((40, 72), np.uint8), np.zeros((40, 72), bool)
    for shot in range(40):
        places = rng.choice(72, 5 if shot % 2 else 1, replace=False)
        errors[shot, places], erased[shot, places] = rng.integers(1, 4, len(places)), shot % 2
    shots = code._sample(errors)
    decoded = code.decode(shots.syndromes, PauliChannel(0.001, erasure=0.1), erased=erased)
    assert (decoded.estimates == shots.truths).all() and not decoded.flagged.any()
    assert not decoded.confidences.any()


def test_the_bicycle_code_has_the_wer_of_the_records():
    (tally,) = qcsearch.simulate(Experiment.of(bicycle(), PauliChannel(0.05)), max_shots=2000)
    assert tally.metadata["algorithm"] == "bp-osd"
    assert tally.wer_interval[0] < 0.020 < tally.wer_interval[1]


def test_no_wer_is_given_where_no_decoder_suits(cli, monkeypatch):
    dense = BlockCode(random_checks(120, 60, np.random.default_rng(0)))
    qcsearch.save_code(dense, "c.json")
    assert "none here suits it" in cli("inspect --code c.json").out
    for choice, cause in ("", "too dense"), ("bp-osd", "sparse"), ("list", "too large"):
        words = ["--algorithm", choice] * bool(choice)
        assert cause in cli("simulate --code c.json --p 0.01", *words, status=2).err
    with pytest.raises(InputError, match="no logical qubit"):
        Experiment.of(BlockCode(["XX", "ZZ"]), PauliChannel(0.1))
    monkeypatch.setitem(sys.modules, "ldpc", None)
    with pytest.raises(InputError, match=r"\[ldpc\]"):
        Experiment.of(bicycle(), PauliChannel(0.1))


def test_a_block_code_is_stored_simulated_exported_and_verified(cli):
    code = replace(toric(3), decoder=DecoderSettings(algorithm="bp-osd"))
    tallies = qcsearch.simulate(Experiment.of(code, PauliChannel(0.08)), max_shots=200)
    qcsearch.save_code(code, "c.json", name="toric", tallies=tallies)
    document = json.loads(Path("c.json").read_text())
    assert document["version"] == 4 and len(document["codes"][0]["stabilizers"]) == 18
    assert qcsearch.load_code("c.json") == code
    assert qcsearch.verify(qcsearch.load_catalog("c.json")) == qcsearch.Verification((), ())
    assert "toric" in cli("list c.json").out
    for shots in (100, 200):
        (point,) = cli(f"simulate --code c.json --p 0.08 --max-shots {shots} -o r.csv --json").json
    assert point["errors"] == tallies[0].errors > 0
    cli("plot r.csv -o r.png")
    cli("export --code c.json --p 0.02 -o e.stim")
    sampler = stim.Circuit.from_file("e.stim").compile_detector_sampler(seed=0)
    syndromes, flips = sampler.sample(200, separate_observables=True)
    stim.write_shot_data_file(data=syndromes, path="s.01", format="01", num_detectors=16)
    cli("decode s.01 --code e.stim -o out.01")
    answers = stim.read_shot_data_file(path="out.01", format="01", num_observables=4)
    assert (answers != flips).any(axis=1).sum() < 15 < flips.any(axis=1).sum()
    document["codes"][0]["stabilizers"].pop()
    Path("c.json").write_text(json.dumps(document))
    assert "checksum" in cli("verify c.json", status=1).out


def test_a_long_code_is_stored_by_its_supports(tmp_path):
    code = toric(30)
    qcsearch.save_code(code, tmp_path / "c.json")
    assert (tmp_path / "c.json").stat().st_size < 80_000 and code.qubits == 2
    assert qcsearch.load_code(tmp_path / "c.json") == code


def test_the_logical_basis_is_pinned():
    rows = qcsearch.logical_matrix(BlockCode(FIVE)).toarray()
    assert ["".join("IZXY"[p] for p in 2 * row[:5] + row[5:]) for row in rows] == ["ZIIZX", "ZZZZZ"]
