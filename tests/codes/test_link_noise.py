"""Erasures, bursts and each shot's own priors, on every kind of code."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import stim

import qcsearch
from all_errors import AllErrors, drawn, marginals
from qcdecoder import TurboDecoder
from qcsearch import ConvolutionalCode, Experiment, InputError, PauliChannel, TailBitingCode
from qcsearch.error_rates.simulation.shots import decode_sample, draw_errors
from samples import MIXED_CODE, counted, same_rate, stim_errors

SMALL = qcsearch.load_seed("best-2-1-1")
TINY = [ConvolutionalCode(SMALL, 2, padding=1), TailBitingCode(SMALL, 2, length=7)]
CODES = [ConvolutionalCode(SMALL, 8), TailBitingCode(SMALL, 4, checks=8), MIXED_CODE]
PAIR = "--outer best-2-1-2 --inner best-2-1-2 --qubits 12"
BURSTS = PauliChannel(0.03, burst_p=0.4, burst_length=3, burst_gap=5)


def assert_exact(decoded, shot, exact):
    assert decoded.posteriors[shot] == pytest.approx(marginals(exact), abs=1e-4)


@pytest.mark.parametrize("code", TINY)
@pytest.mark.parametrize("p", [0, 0.06])
def test_posteriors_under_erasures_are_the_sum_over_all_errors(code, p):
    rng, everything = np.random.default_rng(0), AllErrors(code)
    channel, erased = PauliChannel(p, erasure=0.3), rng.random((24, code.length)) < 0.3
    priors = np.where(erased[:, :, None], 0.25, channel.priors(code.length))
    syndromes = [code.syndrome(drawn(rows, rng)) for rows in priors]
    decoded = code.decode(syndromes, channel, erased=erased)
    for shot, syndrome in enumerate(syndromes):
        assert_exact(
            decoded, shot, everything.posterior(everything.chances(priors[shot]), syndrome)
        )


@pytest.mark.parametrize("code", TINY)
def test_posteriors_under_own_priors_are_the_sum_over_all_errors(code):
    rng, everything = np.random.default_rng(1), AllErrors(code)
    priors = rng.dirichlet([3, 0.5, 0.5, 0.5], (24, code.length))
    syndromes = [code.syndrome(drawn(rows, rng)) for rows in priors]
    decoded = code.decode(syndromes, priors=priors)
    for shot, syndrome in enumerate(syndromes):
        assert_exact(
            decoded, shot, everything.posterior(everything.chances(priors[shot]), syndrome)
        )


@pytest.mark.parametrize("code", TINY)
@pytest.mark.parametrize("erasure", [0, 0.2])
def test_posteriors_under_bursts_are_the_sum_over_all_errors(code, erasure):
    rng, everything = np.random.default_rng(2), AllErrors(code)
    erased = np.arange(code.length) == (2 if erasure else -1)
    chances = everything.chances_in_bursts(BURSTS, erased)
    syndromes = rng.integers(2, size=(20, code.syndrome_bits))
    decoded = code.decode(syndromes, replace(BURSTS, erasure=erasure), erased=[erased] * 20)
    for shot, syndrome in enumerate(syndromes):
        assert_exact(decoded, shot, everything.posterior(chances, syndrome))


@pytest.mark.parametrize("channel", [PauliChannel(0.02, erasure=0.15), BURSTS.at(0.01)])
def test_the_vector_turbo_decoder_equals_the_scalar_one(channel):
    point = Experiment.of(MIXED_CODE, channel)
    sample = draw_errors(point, 0, 20)[1]
    noise = sample.noise(channel, MIXED_CODE.length)
    interleaver = MIXED_CODE.interleaver.permutation, MIXED_CODE.interleaver.cliffords
    fast, slow = (
        TurboDecoder(*MIXED_CODE.stages, iterations=3, early_stop=False, scalar=scalar).decode(
            sample.syndromes[:, : -MIXED_CODE.checks], noise, *interleaver
        )
        for scalar in (False, True)
    )
    assert fast.posteriors == pytest.approx(slow.posteriors, abs=2e-3)


def test_each_shot_of_a_turbo_batch_gets_its_own_priors():
    rng, code = np.random.default_rng(3), MIXED_CODE
    channels = [PauliChannel.per_qubit(rng.uniform(0, 0.04, (code.length, 3))) for _ in range(20)]
    priors = np.array([channel.priors(code.length) for channel in channels])
    syndromes = [code.syndrome(drawn(rows, rng)) for rows in priors]
    together = code.decode(syndromes, priors=priors)
    for shot in (0, 7, 19):
        alone = code.decode([syndromes[shot]] * 20, channels[shot])
        assert together.posteriors[shot] == pytest.approx(alone.posteriors[0], abs=1e-5)


def test_knowing_of_bursts_saves_words():
    code = replace(qcsearch.load_code("code-1-2-9k"), qubits=1000, spread=9)
    channel = PauliChannel(0.01, burst_p=0.35, burst_length=20, burst_gap=180)
    point = Experiment.of(code, channel)
    sample = draw_errors(point, 0, 64)[1]
    told_the_mean = replace(point, channel=PauliChannel(0.044))
    aware, unaware = (
        decode_sample(each, sample)[1].astype(bool).sum() for each in (point, told_the_mean)
    )
    assert unaware > 4 and aware < unaware / 2


def test_bursts_are_drawn_from_the_steady_chain():
    channel = PauliChannel(0, burst_p=1, burst_length=4, burst_gap=12)
    inside = draw_errors(Experiment.of(MIXED_CODE, channel), 0, 4000)[0] != 0
    assert inside[:, 0].mean() == pytest.approx(0.25, abs=0.025)
    assert inside[:, 1:][inside[:, :-1]].mean() == pytest.approx(3 / 4, abs=0.01)
    assert inside[:, 1:][~inside[:, :-1]].mean() == pytest.approx(1 / 12, abs=0.005)


def test_erased_qubits_get_each_pauli_alike_and_the_rest_the_channel():
    errors, sample = draw_errors(Experiment.of(MIXED_CODE, PauliChannel(0.1, erasure=0.3)), 0, 1000)
    assert sample.erased.mean() == pytest.approx(0.3, abs=0.01)
    assert np.bincount(errors[sample.erased]) / sample.erased.sum() == pytest.approx(0.25, abs=0.01)
    assert (errors[~sample.erased] != 0).mean() == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize("code", CODES)
def test_stims_heralded_shots_agree_with_simulate(code):
    channel = PauliChannel(0.02, erasure=0.2)
    assert "HERALDED_ERASE" in str(qcsearch.stim_experiment(code, channel))
    own = counted(code, channel, 1000)
    assert own.errors > 30 and same_rate(stim_errors(code, channel, 1000), 1000, own.errors, 1000)


def test_the_bounds():
    assert PauliChannel(0, erasure=0.1).hashing_rate() == pytest.approx(0.8)
    entropy = 1 - PauliChannel(0.03).hashing_rate()
    both = PauliChannel(0.03, erasure=0.1)
    assert both.hashing_rate() == pytest.approx(0.8 - 0.9 * entropy)
    assert both.at(both.hashing_bound(0.5)).hashing_rate() == pytest.approx(0.5)
    assert replace(both, erasure=both.erasure_bound(0.5)).hashing_rate() == pytest.approx(0.5)


def test_a_sweep_of_erasures_is_stored_resumed_replayed_and_plotted(cli):
    line = f"simulate {PAIR} --erasure 0.25,0.35 -o r.csv --max-shots"
    assert "0.35" in cli(line, 64).out
    cli(line, 128)
    low, high = qcsearch.read_results("r.csv")
    assert (low.shots, low.metadata["erasure"], low.metadata["p"]) == (128, 0.25, 0)
    assert cli(f"simulate {PAIR} --erasure 0.35 --json --replay", high.failed_shots[0]).json[
        "failed"
    ]
    assert "rasure" in qcsearch.plot_results([low, high]).axes[0].get_xlabel()
    cli("import best-2-1-2 -o c.json")
    assert json.loads(Path("c.json").read_text())["version"] == 1
    cli("validate c.json --qubits 12 --erasure 0.3 --max-shots 32")
    assert json.loads(Path("c.json").read_text())["version"] == 3
    cli("verify c.json --full")


def test_files_and_sinter_take_heralds_and_priors(cli):
    cli(f"export {PAIR} --erasure 0.25 --format experiment -o e.stim")
    code, circuit = qcsearch.load_code("e.stim"), stim.Circuit.from_file("e.stim")
    bits = circuit.compile_detector_sampler(seed=0).sample(40)
    syndromes, erased = np.split(bits, [code.syndrome_bits], axis=1)
    for name, rows in (("all.01", bits), ("bare.01", syndromes)):
        np.savetxt(name, rows, fmt="%d", delimiter="")
    np.save("priors.npy", np.where(erased[:, :, None], 0.25, [1, 0, 0, 0]))
    heralded = cli("decode all.01 --code e.stim").out
    assert heralded == cli(f"decode bare.01 {PAIR} --priors priors.npy").out
    decoder = qcsearch.SinterDecoder(code, PauliChannel(0, erasure=0.25))
    task = qcsearch.sinter_task(code, PauliChannel(0, erasure=0.25))
    flips = decoder.compile_decoder_for_dem(dem=task.detector_error_model).decode_shots_bit_packed(
        bit_packed_detection_event_data=np.packbits(bits, axis=1, bitorder="little")
    )
    rows = np.unpackbits(flips, axis=1, count=2 * code.qubits, bitorder="little")
    assert ["".join(map(str, row)) for row in rows] == heralded.split()
    np.save("priors.npy", np.load("priors.npy")[:30])
    assert "30" in cli(f"decode bare.01 {PAIR} --priors priors.npy", status=2).err
    cli(f"decode bare.01 {PAIR} --p 0.02 --burst-p 0.3 --burst-length 4 --burst-gap 20")


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("value", [-0.1, np.nan, np.inf])
def test_bad_priors_are_refused_by_shot_and_qubit(code, value):
    syndromes, priors = np.zeros((3, code.syndrome_bits), int), np.full((3, code.length, 4), 0.25)
    with pytest.raises(InputError, match="shape"):
        code.decode(syndromes, priors=priors[:2])
    priors[2, 5, 1] = value
    with pytest.raises(InputError, match=r"shot 2, qubit 5"):
        code.decode(syndromes, priors=priors)


BURST_OPTIONS = "--p 0.02 --burst-p 0.3 --burst-length 4 --burst-gap 20"


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"estimate {PAIR} --p 0.01 --erasure 0.1", "cannot take erasures"),
        (f"estimate {PAIR} {BURST_OPTIONS}", "cannot take bursts"),
        (f"design --rate 1/3 --length 60 {BURST_OPTIONS}", "cannot take bursts"),
        (f"export {PAIR} --format experiment {BURST_OPTIONS}", "cannot take bursts"),
        (f"simulate {PAIR} --p 0.02 --burst-p 0.3", "need all of"),
        (f"simulate {PAIR} {BURST_OPTIONS} --messages posterior", "extrinsic"),
        (f"simulate {PAIR} --erasure 1.5", "between 0 and 1"),
        ("design --rate 1/2 --length 60 --erasure 0.3", "below the hashing bound"),
    ],
)
def test_what_cannot_be_taken_is_refused_in_a_line(cli, line, cause):
    assert cause in cli(line, status=2).err
