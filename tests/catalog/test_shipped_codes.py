import pytest

import qcsearch
from qcsearch.catalog.simulations import to_tally

# The checksum, the most qubits, the least rate, and the WER that the counts must show at each p.
PROMISED = {
    "code-1-2-9k": ("ad9d84f14292c784", 9216, 4612 / 9216, {0.055: 2e-3, 0.05: 1e-4}),
    "code-1-4-16k": ("94250498471834fa", 16384, 4142 / 16384, {0.108: 1e-2, 0.1: 1e-4}),
    "code-1-9-9k": ("aef3b394f670d85c", 9216, 1 / 9, {0.138: 5e-2, 0.12: 2e-5}),
    "code-1-3-312k": ("2efaecb4f8f8fb0f", 312_000, 1 / 3, {0.097: 2e-2, 0.1: 2e-2}),
    "code-1-2-524k": ("24a62398a5eae3de", 524_288, 1 / 2, {0.064: 2e-2, 0.067: 2e-2}),
}


@pytest.mark.parametrize("stored", qcsearch.load_catalog("codes").codes, ids=lambda code: code.name)
def test_a_shipped_name_keeps_its_code_and_its_record(stored):
    checksum, length, rate, limits = PROMISED[stored.name]
    code = qcsearch.load_code(stored.name)
    assert stored.checksum == checksum and code.length <= length and code.rate >= rate
    counted = {record.p: to_tally(record).wer_interval[1] for record in stored.simulations}
    assert [p for p in limits if counted[p] > limits[p]] == []
