import pytest

import qcsearch
from qcsearch.catalog.shipped import shipped_codes
from qcsearch.catalog.simulations import to_tally

# The checksum, the most qubits, the least rate, and the WER that the counts show at each level.
PROMISED = {
    "code-1-2-9k": ("ad9d84f14292c784", 9216, 4612 / 9216, {0.055: 2e-3, 0.05: 1e-4}),
    "code-1-2-9k-lean": ("acd23a7fdbefe292", 9216, 4612 / 9216, {0.055: 1.1e-3}),
    "code-1-4-16k": ("94250498471834fa", 16384, 4142 / 16384, {0.108: 1e-2, 0.1: 1e-4}),
    "code-1-9-9k": ("aef3b394f670d85c", 9216, 1 / 9, {0.138: 5e-2, 0.12: 2e-5}),
    "code-1-2-9k-erasure": ("5bf6fa83ada1da3f", 9216, 1 / 2, {0.21: 1e-3}),
    "code-2-3-35k": ("8b9e076a259f8a74", 34_542, 23032 / 34542, {0.032: 1e-3}),
    "code-1-3-54k": ("e9f75caf424e9707", 60_000, 1 / 3, {0.0945: 1e-4}),
    "code-1-2-90k": ("e9e8f675fb99d1c9", 100_000, 1 / 2, {0.0635: 1e-4}),
    "code-1-3-312k": ("2efaecb4f8f8fb0f", 312_000, 1 / 3, {0.097: 2e-2, 0.1: 2e-2}),
    "code-1-2-524k": ("24a62398a5eae3de", 524_288, 1 / 2, {0.064: 2e-2, 0.067: 2e-2}),
}


@pytest.mark.parametrize("stored", qcsearch.load_catalog("codes").codes, ids=lambda code: code.name)
def test_a_shipped_name_keeps_its_code_and_its_record(stored):
    checksum, length, rate, limits = PROMISED[stored.name]
    code = qcsearch.load_code(stored.name)
    assert stored.checksum == checksum and code.length <= length and code.rate >= rate
    counted = {each.p + each.erasure: to_tally(each).wer_interval[1] for each in stored.simulations}
    assert [p for p in limits if counted[p] > limits[p]] == []


@pytest.mark.parametrize(
    ("length", "qubits", "checksum", "p", "wer"),
    [
        (48, 6, "9184f169d14829de", 0.05, 1.3e-3),
        (72, 12, "65155151d2223143", 0.05, 5e-4),
        (126, 28, "59adc79b4d9ea883", 0.06, 1.5e-3),
        (144, 12, "fa762f0604236c2d", 0.1, 1e-2),
        (254, 28, "522b4421e838a4fa", 0.1, 2.5e-2),
    ],
)
def test_a_short_code_keeps_its_checks_and_its_count(length, qubits, checksum, p, wer):
    name = f"short-{length}-{qubits}"
    code, (count,) = qcsearch.load_code(name), shipped_codes()[name].simulations
    assert (code.length, code.qubits, code._checksum, count.p) == (length, qubits, checksum, p)
    assert 50 <= count.errors <= wer * count.shots
