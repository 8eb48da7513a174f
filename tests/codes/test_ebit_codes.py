"""Finite codes with ebits: their syndromes, their Stim experiments and their error rates."""

import json

import numpy as np
import pytest
import stim

import qcsearch
from qcsearch import ConvolutionalCode, Experiment, PauliChannel, TurboCode, load_seed
from qcsearch.codes.mixture import Mixture
from qcsearch.interchange.decoding.syndrome_files import observable_flips
from samples import DATA, same_rate

RATES = json.loads((DATA / "ebits.json").read_text())["wer"]
PLAIN, ASSISTED = load_seed(RATES[0]["outer"]), load_seed(RATES[0]["inner"])
MIXED = load_seed("3,1,2,1:691,260,782,246,586,194,323,310,857,873")
CODES = [
    ConvolutionalCode(MIXED, 3, padding=1),
    TurboCode(ASSISTED, MIXED, 3, padding=1),
    TurboCode(Mixture({MIXED: 1, PLAIN: 1}), Mixture({ASSISTED: 1, MIXED: 1}), 4, 1, checks=2),
]


@pytest.mark.parametrize("code", CODES, ids=["alone", "pair", "mixtures"])
def test_stim_and_the_matrix_give_the_syndrome_of_any_error(code):
    experiment = qcsearch.stim_experiment(code, PauliChannel(0.1))
    assert experiment.num_qubits == code.length + code.qubits + code.ebits
    (noise,) = (index for index, gate in enumerate(experiment) if gate.name == "DEPOLARIZE1")
    assert max(target.value for target in experiment[noise].targets_copy()) == code.length - 1
    matrix = qcsearch.stabilizer_matrix(code).toarray()
    for error in np.random.default_rng(0).integers(4, size=(6, code.length)):
        flips = "".join(f"{'IZXY'[p]}_ERROR(1) {q}\n" for q, p in enumerate(error) if p)
        circuit = experiment[:noise] + stim.Circuit(flips) + experiment[noise + 1 :]
        detectors, observables = circuit.compile_detector_sampler().sample(
            4, separate_observables=True
        )
        assert (detectors == code.syndrome(error)).all()
        assert (detectors == matrix @ np.concatenate([error & 1, error >> 1]) % 2).all()
        assert (observables == observable_flips(code.unencode(error)[0][None])).all()


def experiment_of(row):
    seeds = {role: load_seed(row[role]) for role in ("outer", "inner")}
    return Experiment(**seeds, qubits=row["qubits"], channel=PauliChannel(row["p"]))


@pytest.mark.parametrize("row", RATES, ids=lambda row: f"p={row['p']}")
def test_error_rates_match_the_reference(row):
    (tally,) = qcsearch.simulate([experiment_of(row)], max_shots=2000, max_errors=2000, workers=1)
    assert tally.shots == 2000 and same_rate(tally.errors, 2000, row["errors"], row["shots"])
    assert tally.qubit_errors == pytest.approx(row["qubit_errors"], rel=0.2)


def test_shots_that_stim_samples_decode_at_the_simulated_rate():
    code, channel = experiment_of(RATES[0]).code, PauliChannel(RATES[0]["p"])
    sampler = qcsearch.stim_experiment(code, channel).compile_detector_sampler(seed=1)
    syndromes, observables = sampler.sample(2000, separate_observables=True)
    flips = observable_flips(code.decode(syndromes, channel).estimates)
    errors = int((flips != observables).any(axis=1).sum())
    assert same_rate(errors, 2000, RATES[0]["errors"], RATES[0]["shots"])


def test_the_hashing_bound_counts_the_ebits(cli):
    code = TurboCode(ASSISTED, ASSISTED, 10)
    assert (code.nominal_rate, code.nominal_ebit_rate, code.ebits) == (1 / 4, 3 / 4, 14 + 34)
    bound = PauliChannel(0).hashing_bound(1 / 4, 3 / 4)
    # With every ancilla an ebit, the rate is 1 less half of the entropy.
    assert (1 + PauliChannel(bound).hashing_rate()) / 2 == pytest.approx(1 / 4)
    inline = ASSISTED.inline()
    line = f"simulate --outer {inline} --inner {inline} --qubits 10 --p 0.1 --max-shots 16"
    shown, (row,) = cli(line).out, cli(f"{line} --json").json
    assert "ebits" in shown and " 48 " in shown and f"p = {bound:.5f}" in shown
    assert (row["ebits"], row["hashing_bound"]) == (48, round(bound, 6))


def test_an_assisted_pair_passes_the_bound_of_unassisted_codes():
    threshold = qcsearch.exit_threshold(PLAIN, load_seed(RATES[1]["inner"]), steps=6000)
    assert PauliChannel(0).hashing_bound(0) < 0.28 < threshold
    assert threshold < PauliChannel(0).hashing_bound(1 / 9, 2 / 3)


def test_a_stored_code_is_listed_with_its_ebits(cli):
    qcsearch.save_code(TurboCode(PLAIN, ASSISTED, 10), "codes.json")
    bound = PauliChannel(0).hashing_bound(10 / 100, 49 / 100)
    assert f"with 49 ebits (hashing bound {bound:.3f})" in cli("list codes.json").out
