"""The order in which qubits are sent, and a user's own interleaver."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import qcsearch
from qcdecoder import TurboDecoder
from qcsearch import Experiment, InputError, Interleaver, PauliChannel, ScatteredCode, TurboCode
from qcsearch.error_rates.simulation.shots import decode_sample, draw_errors
from samples import MIXED_CODE, counted, same_rate, stim_errors

SMALL = qcsearch.load_seed("best-2-1-1")
CODES = [
    qcsearch.ConvolutionalCode(SMALL, 8),
    qcsearch.TailBitingCode(SMALL, 4, checks=8),
    qcsearch.BlockCode(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]),
    MIXED_CODE,
]
BURSTS = PauliChannel(0.01, burst_p=0.35, burst_length=20, burst_gap=180)


def test_the_order_is_pinned():
    assert ScatteredCode(qcsearch.ConvolutionalCode(SMALL, 1, 2)).order.tolist() == [
        1,
        3,
        4,
        2,
        6,
        5,
        0,
    ]


@pytest.mark.parametrize("code", CODES)
def test_scattering_only_renumbers_the_physical_qubits(code):
    sent, rng = ScatteredCode(code), np.random.default_rng(0)
    errors = (rng.random((20, code.length)) < 0.05) * rng.integers(4, size=(20, code.length))
    syndromes = [code.syndrome(error) for error in errors]
    assert (np.array([sent.syndrome(error[sent.order]) for error in errors]) == syndromes).all()
    priors, erased = rng.dirichlet([40, 1, 1, 1], code.length), rng.random(errors.shape) < 0.1
    plain = code.decode(syndromes, priors=priors, erased=erased)
    moved = sent.decode(syndromes, priors=priors[sent.order], erased=erased[:, sent.order])
    assert (plain.estimates == moved.estimates).all()
    for sparse in {False, code is not MIXED_CODE}:
        rows, others = (
            qcsearch.stabilizer_matrix(c, sparse=sparse).toarray() for c in (code, sent)
        )
        assert (rows.reshape(-1, code.length)[:, sent.order].reshape(rows.shape) == others).all()
    channel = PauliChannel(0.08, erasure=0.1)
    own = counted(sent, channel, 300)
    assert own.errors > 10 and same_rate(stim_errors(sent, channel, 300), 300, own.errors, 300)


def test_scattered_bursts_are_found_alike_by_the_vector_and_the_scalar_decoder():
    sent, channel = ScatteredCode(MIXED_CODE), replace(BURSTS, burst_length=4, burst_gap=12)
    sample = draw_errors(Experiment.of(sent, channel), 0, 20)[1]
    noise = sample.noise(channel, sent.length).gathered(sent.order)
    fast, slow, unscattered = (
        TurboDecoder(*MIXED_CODE.stages, iterations=3, early_stop=False, scalar=scalar).decode(
            sample.syndromes[:, : -MIXED_CODE.checks], told, *MIXED_CODE._mixing
        )
        for scalar, told in [(False, noise), (True, noise), (False, channel._noise(sent.length))]
    )
    assert fast.posteriors == pytest.approx(slow.posteriors, abs=2e-3)
    assert fast.posteriors != pytest.approx(unscattered.posteriors, abs=2e-3)


def test_scattered_bursts_are_looked_for_in_the_order_of_sending():
    code = replace(qcsearch.load_code("code-1-2-9k"), qubits=1000, spread=9)
    point = Experiment.of(code, replace(BURSTS, p=0.002, burst_p=0.5), scatter=True)
    sample, mean = draw_errors(point, 0, 64)[1], replace(point, channel=PauliChannel(0.052))
    aware, unaware = (decode_sample(each, sample)[1].astype(bool).sum() for each in (point, mean))
    assert unaware > 8 and aware < unaware / 2


def test_scatter_is_part_of_the_recipe(cli):
    noise = "--p 0.01 --burst-p 0.3 --burst-length 4 --burst-gap 30 --max-shots 32"
    assert "--scatter" in "".join(cli(f"simulate --code short-48-6 {noise}")[1:])
    told = cli(f"simulate --code short-48-6 --scatter {noise} -o r.csv")
    assert "--scatter" not in "".join(told[1:]) and 'format"":4' in Path("r.csv").read_text()
    cli("export --code short-48-6 --scatter -o c.stim")
    code = qcsearch.load_code("c.stim")
    assert code == ScatteredCode("short-48-6") != qcsearch.load_code("short-48-6")
    tallies = qcsearch.simulate(Experiment.of(code, PauliChannel(0.1)), max_shots=32)
    qcsearch.save_code(code, "c.json", tallies=tallies)
    assert json.loads(Path("c.json").read_text())["version"] == 4
    assert qcsearch.load_code("c.json") == code
    assert cli("verify c.json --json").json["passed"]
    with pytest.raises(InputError, match="not of the code"):
        qcsearch.save_code("short-48-6", "c.json", tallies=tallies)


def test_a_given_interleaver_is_used_stored_and_replayed(cli):
    drawn = TurboCode(SMALL, SMALL, 10, interleaver_seed=5)
    given = TurboCode(SMALL, SMALL, 10, interleaver=drawn.interleaver)
    assert given._checksum == drawn._checksum != TurboCode(SMALL, SMALL, 10)._checksum
    assert replace(given, name="other").interleaver == drawn.interleaver
    assert replace(drawn, interleaver_seed=6).interleaver != drawn.interleaver
    point = Experiment(
        outer=SMALL,
        inner=SMALL,
        qubits=10,
        channel=PauliChannel(0.1),
        interleaver=given.interleaver,
    )
    assert (draw_errors(point, 0, 2)[1].permutations == drawn.interleaver.permutation).all()
    qcsearch.save_code(given, "c.json", tallies=qcsearch.simulate(point, max_shots=64))
    assert qcsearch.verify(qcsearch.load_catalog("c.json")) == qcsearch.Verification((), ())
    cli("export --code c.json -o c.stim")
    assert qcsearch.load_code("c.json") == qcsearch.load_code("c.stim") == given
    with pytest.raises(InputError, match="has 29 qubits, but the outer stage sends 31"):
        replace(given, qubits=11)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([[1, 2, 3]], "0 to 2, and not 3"),
        ([[0, 0, 1]], "qubit 0 more than once"),
        ([[0.5, 1]], "not 0.5"),
        ([[[0, 1]]], "one list"),
        ([[0, 1], [0]], "a number for each qubit"),
        ([[0, 1], [0, 6]], "0 to 5"),
        (["abc"], "list of numbers"),
    ],
)
def test_a_bad_interleaver_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Interleaver(*arguments)
