import json
from pathlib import Path

import numpy as np
import pytest
import stim

import qcsearch
from all_errors import AllErrors, drawn, marginals
from brute_force import echelon
from qcsearch import DecoderSettings, InputError, PauliChannel, TailBitingCode, load_seed
from samples import counted, same_rate, stim_errors

SEED = load_seed("best-3-1-2-outer")
RING = TailBitingCode(SEED, 3, checks=5)
OPTIONS = "--outer best-3-1-2-outer --qubits 3 --tail-biting --checks 5"
TINY = [
    TailBitingCode(load_seed("best-2-1-1"), 2, checks=2),
    TailBitingCode(load_seed("best-3-1-1"), 1, length=8),
    TailBitingCode(load_seed("best-3-2-2"), 3, length=7),
]


def anticommuting(first, second):
    half = first.shape[1] // 2
    return first.astype(int) @ np.roll(second, half, axis=1).T % 2


@pytest.mark.parametrize(
    "name", ["best-2-1-1", "best-3-1-1", "best-3-2-3", "best-4-1-2", "pto-3-1-3"]
)
def test_any_size_gives_a_stabilizer_code_of_that_size(name):
    seed = load_seed(name)
    for length in range(8, 26):
        code = TailBitingCode(seed, 1 + length % 2, length=length)
        rows = qcsearch.stabilizer_matrix(code).toarray()
        assert rows.shape == (length - code.qubits, 2 * length)
        assert not anticommuting(rows, rows).any()
        assert not anticommuting(rows, qcsearch.logical_matrix(code).toarray()).any()
        assert len(echelon(AllErrors.number(row, 2) for row in rows)) == len(rows)


def test_every_shift_of_the_generators_is_a_stabilizer():
    for generator in qcsearch.stabilizer_generators(SEED):
        paulis = ["IZXY".index(letter) for letter in generator.replace("|", "")]
        word = np.pad(paulis, (0, RING.length - len(paulis)))
        for shift in range(0, RING.length, SEED.n):
            turned = np.roll(word, shift)
            assert not RING.syndrome(turned).any() and not RING.unencode(turned)[0].any()


@pytest.mark.parametrize("code", TINY)
def test_answers_and_confidences_are_those_of_the_sum_over_all_errors(code):
    rng, everything = np.random.default_rng(0), AllErrors(code)
    uneven = PauliChannel.per_qubit(rng.uniform(0, 0.15, (code.length, 3)))
    biased = (PauliChannel.biased(0.15, bias) for bias in (0.5, 10, np.inf))
    for channel in (*biased, uneven):
        priors = channel.priors(code.length)
        syndromes = [code.syndrome(drawn(priors, rng)) for _ in range(20)]
        decoded, chances = code.decode(syndromes, channel), everything.chances(priors)
        for shot, syndrome in enumerate(syndromes):
            exact = everything.posterior(chances, syndrome)
            assert exact[tuple(decoded.estimates[shot])] == pytest.approx(exact.max(), rel=1e-5)
            assert decoded.confidences[shot] == pytest.approx(exact.max(), rel=1e-5)
            assert decoded.posteriors[shot] == pytest.approx(marginals(exact), abs=1e-5)


@pytest.mark.parametrize("bias", [0.5, 6])
def test_a_list_that_is_cut_short_loses_all_but_nothing(bias):
    code, rng = TailBitingCode(load_seed("best-3-2-2"), 5, length=10), np.random.default_rng(1)
    everything, channel = AllErrors(code), PauliChannel.biased(0.05, bias)
    priors = channel.priors(code.length)
    syndromes = np.unique([code.syndrome(drawn(priors, rng)) for _ in range(100)], axis=0)
    decoded, chances = code.decode(syndromes, channel), everything.chances(priors)
    for estimate, confidence, syndrome in zip(
        decoded.estimates, decoded.confidences, syndromes, strict=True
    ):
        exact = everything.posterior(chances, syndrome)
        assert exact[tuple(estimate)] > 0.95 * exact.max()
        assert confidence == pytest.approx(exact[tuple(estimate)], abs=0.1)


def test_the_confidences_foretell_the_word_errors():
    code, rng = qcsearch.load_code("short-48-6"), np.random.default_rng(2)
    channel = PauliChannel(0.11)
    errors = rng.choice(4, (1500, code.length), p=channel.priors(1)[0])
    decoded = code.decode([code.syndrome(error) for error in errors], channel)
    wrong = (decoded.estimates != [code.unencode(error)[0] for error in errors]).any(axis=1)
    assert wrong.sum() > 100
    assert (1 - decoded.confidences).sum() == pytest.approx(wrong.sum(), rel=0.2)
    assert wrong[decoded.confidences > 0.99].mean() < 0.01


def test_a_shot_that_reaches_the_cap_is_flagged():
    roomy = qcsearch.load_code("short-48-6")
    capped = roomy._with_decoder(list_size=300)
    few, many = (counted(code, PauliChannel(0.08), 300) for code in (roomy, capped))
    assert few.flagged_errors == 0 and many.flagged_errors > 2 * few.errors


@pytest.mark.parametrize("code", [*TINY, TailBitingCode(SEED, 1, length=10)])
def test_the_distance_and_its_operators_are_those_of_a_plain_list(code):
    everything, found = AllErrors(code), qcsearch.code_distance(code)
    logical = (everything.syndromes == 0) & (everything.classes != 0)
    weights, classes = everything.weights[logical], everything.classes[logical]
    assert (found.lower, found.upper) == (weights.min(), weights.min())
    assert found.counts[found.upper] == len(set(classes[weights == weights.min()]))
    witness = np.zeros(code.length, int)
    for term in found.witness.split():
        witness[int(term[1:])] = "IZXY".index(term[0])
    assert np.count_nonzero(witness) == found.upper
    assert not code.syndrome(witness).any() and code.unencode(witness)[0].any()


def test_stims_shots_agree_with_simulate():
    channel = PauliChannel.biased(0.1, 3)
    own = counted(RING, channel, 3000)
    assert own.errors > 100 and same_rate(stim_errors(RING, channel, 3000), 3000, own.errors, 3000)


def test_it_is_a_code_like_any_other(cli):
    qcsearch.save_code(RING, "c.json", name="ring", tallies=[counted(RING, PauliChannel(0.1), 64)])
    assert json.loads(Path("c.json").read_text())["version"] == 3
    assert qcsearch.load_code("c.json:ring") == RING
    cli("distance --code c.json -o c.json")
    cli("verify c.json --full")
    assert "tail-biting" in cli("inspect --code c.json").out and "ring" in cli("list c.json").out
    assert "random code" in cli(f"simulate {OPTIONS} --p 0.05,0.1 --max-shots 200 -o r.csv").out
    tally = qcsearch.read_results("r.csv")[-1]
    shot = tally.failed_shots[0]
    assert cli(f"simulate --code c.json --p 0.1 --json --replay {shot}").json["failed"]
    labels = [text.get_text() for text in qcsearch.plot_results([tally]).legends[0].get_texts()]
    assert any("random" in label for label in labels)
    (found,) = qcsearch.estimate(RING, 0.02, max_shots=2000)
    low, high = counted(RING, PauliChannel(0.02), 20_000).wer_interval
    assert found.wer_interval[0] < high and low < found.wer_interval[1] < 10 * high


def test_its_exports_name_it_and_decode(cli):
    cli(f"export {OPTIONS} --p 0.05 --format experiment -o e.stim")
    cli(f"export {OPTIONS} -o h.mtx")
    assert qcsearch.load_code("e.stim") == qcsearch.load_code("h.mtx") == RING
    sampler = stim.Circuit.from_file("e.stim").compile_detector_sampler(seed=0)
    sampler.sample_write(200, filepath="s.01", obs_out_filepath="o.01", obs_out_format="01")
    lines = cli("decode s.01 --code e.stim --confidences c.txt").out.split()
    assert sum(map(str.__eq__, lines, Path("o.01").read_text().split())) > 180
    assert all(0 < float(word) <= 1 for word in Path("c.txt").read_text().split())
    tableau = qcsearch.encoding_circuit(RING).to_tableau()
    image = ["IZXY"[pauli] for pauli in RING.encode([2, 0, 0])]
    assert str(tableau.x_output(0))[1:].replace("_", "I") == "".join(image)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"length": 6}, "room for 2"),
        ({"length": 5000}, "limit of 4,096"),
        ({"length": 24, "checks": 2}, "room for 8"),
        ({"decoder": DecoderSettings(iterations=3)}, "not by iterations"),
        ({"checks": 200}, "check"),
    ],
)
def test_what_gives_no_code_is_refused(settings, cause):
    with pytest.raises(InputError, match=cause):
        TailBitingCode(SEED, 3, **settings)
