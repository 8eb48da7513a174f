"""The shipped block codes, the table that they beat, and their export."""

import re
from pathlib import Path

import numpy as np
import pytest

import qcsearch
from qcsearch.distance.finite.best_known import (
    Parameters,
    best_known,
    implied,
    improved_cells,
    table,
)
from samples import DATA

STORED = qcsearch.load_catalog("block-records").codes
RECORDS = [
    Parameters(each.physical_qubits, each.qubits, each.distance.lower, each.distance.pure)
    for each in STORED
]


def test_each_record_beats_the_table_and_follows_from_no_other():
    assert len(RECORDS) >= 80 and {code.distance for code in RECORDS} >= {11, 12, 13}
    reached = {code: implied(code) for code in RECORDS}
    for stored, code in zip(STORED, RECORDS, strict=True):
        cell = code.length, code.distance
        assert stored.name == "block-{}-{}-{}".format(*code) and code.qubits > table()[cell]
        assert [each for each in RECORDS if reached[each].get(cell, 0) >= code.qubits] == [code]
        first, second = stored.found["proofs"]
        assert second["mirrored"] and first["checks"] < second["checks"] == len(stored.stabilizers)


def test_the_records_page_counts_the_cells():
    page = (Path(__file__).parents[2] / "docs" / "reference" / "records.md").read_text()
    direct, in_all = (len(improved_cells(RECORDS, by_rules=rules)) for rules in (False, True))
    assert f"{direct} cells directly, and {in_all:,} with" in " ".join(page.split())


def test_the_rules_puncture_only_a_pure_code():
    impure, pure = (implied(Parameters(123, 62, 12, each)) for each in (False, True))
    assert impure[123, 12] == impure[256, 12] == impure[123, 10] == 62
    assert (122, 11) not in impure and (123, 13) not in pure and (122, 12) not in pure
    assert (pure[122, 11], pure[121, 10]) == (63, 64) and (120, 10) not in pure
    cells = improved_cells([Parameters(123, 62, 12)], by_rules=True)
    assert cells == {(n, k) for n in (123, 124, 125) for k in (60, 61, 62)}
    assert improved_cells([Parameters(123, 59, 12), Parameters(50, 9, 9)], by_rules=False) == set()


@pytest.mark.parametrize(
    ("qubits", "least", "most"), [(54, 13, None), (55, 12, 12), (60, 11, 11), (73, None, 9)]
)
def test_the_table_claims_nothing_outside_its_distances(qubits, least, most):
    known = best_known(123, qubits)
    assert (known["at_least"], known["at_most"]) == (least, most)
    assert "codetables.de" in known["source"] and "2026-11-04" in known["source"]


def test_the_commands_show_a_record_beside_the_best_known(cli):
    beside = "best known distance of [[99, 51]]: at most 9, which this code beats"
    assert beside in cli("inspect --code block-99-51-10").out
    assert re.search(r"block-99-51-10 +99 +51 +10 +at most 9", cli("list block-records").out)
    assert "block-99-51-10" not in cli("list --codes").out
    assert "unchecked" not in cli("verify block-99-51-10 --json").json
    shown = cli("distance --code short-144-12 --time-limit 1e-9 --json").json
    assert shown["best_known"]["at_least"] == 13


@pytest.mark.parametrize("suffix", ["magma", "g"])
def test_magma_and_gap_get_the_stabilizers(cli, suffix):
    code = qcsearch.load_code(DATA / "inputs" / "shor.json")
    qcsearch.save_code(code, "c.json", name="one\nexit;")
    qcsearch.save_code(qcsearch.load_code("short-48-6"), "c.json")
    cli(f"export c.json -o all.{suffix}")
    cli(f"export --code short-48-6 -o one.{suffix}")
    text = Path(f"all.{suffix}").read_text()
    rows = [re.findall("[01]", row) for row in re.findall(r"(?m)^\[?[01],.*?(?=\]|$)", text)]
    assert [len(row) for row in rows] == [18] * 8 + [96] * 42 and "\nexit" not in text
    bits = np.array(rows[:8], dtype=int)
    bits = np.hstack([bits[:, ::2], bits[:, 1::2]]) if suffix == "g" else bits
    assert (bits == qcsearch.stabilizer_matrix(code).toarray()).all()
    assert qcsearch.load_code(f"one.{suffix}") == qcsearch.load_code("short-48-6")
    assert "has none" in cli(f"export published -o none.{suffix}", status=2).err
