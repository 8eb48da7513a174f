"""An export records its code, and `decode` takes the code from it."""

from pathlib import Path

import pytest
import stim

import qcsearch
from samples import SAVED_FORMS, reference_seed

CODE = "--outer pto-3-1-3 --inner pto-2-1-4 --qubits 6 --padding 2 --interleaver-seed 4"
OUTER, INNER = reference_seed("pto-3-1-3"), reference_seed("pto-2-1-4")


@pytest.mark.parametrize("name", ["c.stim", "c.qasm", "c.mtx", "c.npz"])
def test_each_export_gives_its_code_back(cli, name):
    cli(f"export {CODE} -o {name}")
    assert qcsearch.load_code(name) == qcsearch.TurboCode(OUTER, INNER, 6, 2, 4)
    cli(f"export pto-3-1-3 --qubits 3 -o {name}")
    assert qcsearch.load_code(name) == qcsearch.ConvolutionalCode(OUTER, 3)


@pytest.fixture
def sampled(cli):
    cli(f"export {CODE} --p 0.08 --bias 3 -o e.stim")
    sampler = stim.Circuit.from_file("e.stim").compile_detector_sampler(seed=1)
    sampler.sample_write(64, filepath="s.01", format="01")


def test_decode_takes_the_code_and_the_channel_from_the_export(cli, sampled):
    expected = cli(f"decode s.01 {CODE} --p 0.08 --bias 3").out
    assert cli(f"decode s.01 {CODE} --p 0.08 --bias 3 --interleaver-seed 0").out != expected
    assert cli(f"decode s.01 --code e.stim {CODE}").out == expected
    text = Path("e.stim").read_text()
    for saved in [*SAVED_FORMS.values(), lambda text: text.replace(" ", "\xa0").encode()]:
        Path("e.stim").write_bytes(saved(text))
        assert cli("decode s.01 --code e.stim").out == expected


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--code e.stim --interleaver-seed 0", "has --interleaver-seed 4, not 0"),
        ("--code e.stim --inner pto-3-1-3", "has --inner 2,1,4:"),
        ("--code s.01", "no comment that names a code"),
        ("--code damaged.stim", "no valid qubits"),
        ("--code e.stim -o e.stim", "also an input"),
        ("--p 0.1", "give --code, or --outer and --qubits"),
    ],
)
def test_decode_refuses_a_code_in_doubt(cli, sampled, options, cause):
    Path("damaged.stim").write_text(Path("e.stim").read_text().replace('"qubits"', '"K"'))
    assert cause in cli(f"decode s.01 {options}", status=2).err
