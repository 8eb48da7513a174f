import json
from pathlib import Path

import numpy as np
import pytest

import qcsearch
from all_errors import AllErrors
from listed_operators import list_operators
from qcsearch import InputError, PauliChannel, TailBitingCode, load_seed
from qcsearch.search.design.rings.expurgation import expurgated
from samples import counted

SEED = load_seed("best-3-1-3-outer")
DRAWN = TailBitingCode(SEED, 4, checks=8)
ROWS = DRAWN._stabilizer_rows[-8:]


def test_chosen_checks_raise_the_distance_and_travel_with_the_code(cli):
    code = expurgated(DRAWN, PauliChannel(0.01), 0.1)
    assert code == expurgated(DRAWN, PauliChannel(0.01), 0.1)
    assert (code.length, code.qubits) == (DRAWN.length, DRAWN.qubits)
    assert qcsearch.code_distance(code).lower > qcsearch.code_distance(DRAWN).upper
    qcsearch.save_code(code, "c.json", name="c", tallies=[counted(code, PauliChannel(0.1), 64)])
    assert json.loads(Path("c.json").read_text())["version"] == 4
    cli("verify c.json --full")
    cli("export --code c.json -o h.mtx")
    assert qcsearch.load_code("c.json:c") == qcsearch.load_code("h.mtx") == code != DRAWN


def test_under_dephasing_it_is_the_operators_of_z_that_go():
    def lightest_of_z(code):
        everything, words = AllErrors(code), np.arange(4**code.length)
        logical = (everything.syndromes == 0) & (everything.classes != 0)
        return everything.weights[logical & (words & 0xAAAAAA == 0)].min()

    drawn = TailBitingCode(load_seed("best-3-2-2"), 2, length=9, interleaver_seed=1)
    chosen = expurgated(drawn, PauliChannel.biased(0.01, np.inf), 0.1)
    assert lightest_of_z(chosen) > lightest_of_z(drawn)


def test_the_drawn_checks_given_in_full_make_the_same_code():
    assert TailBitingCode(SEED, 4, checks=8, stabilizers=ROWS)._checksum == DRAWN._checksum


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (ROWS[:, 1:], "35 qubits, not 36"),
        (ROWS[[0] * 9], "room for 8"),
        (ROWS[[0, 1, 0]], "check 3 follows"),
        (["X" + "I" * 35], "check 1 does not commute with the seed's"),
        (DRAWN._encoder.images[0], "check 1 does not commute with check 2"),
    ],
)
def test_checks_that_do_not_fit_are_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        TailBitingCode(SEED, 4, checks=8, stabilizers=rows)


def test_the_shipped_second_version_is_its_ring_with_a_greater_distance():
    first, second = qcsearch.load_code("short-48-6"), qcsearch.load_code("short-48-6-v2")
    assert (second.seed, second.qubits, second._checksum) == (first.seed, 6, "7bb794861acacb6e")
    assert np.flatnonzero(list_operators(second._stabilizer_rows, 10).harmful).tolist() == [10]


def test_a_designed_ring_has_chosen_checks():
    code = qcsearch.design_code(1 / 6, 36, samples=20, rng_seed=0).code
    assert code.stabilizers is not None
