"""Files of format version 2 must open in every later release, with their codes and their shots."""

import hashlib
import json
import shutil
from dataclasses import replace

import pytest

import qcsearch
from qcsearch.catalog.simulations import checksum, to_experiment
from qcsearch.error_rates.simulation.shots import draw_errors
from samples import DATA, MIXED_CODE

CATALOG, RESULTS = DATA / "catalog-v2.json", DATA / "results-v2.csv"
POINT = qcsearch.Experiment.of(MIXED_CODE, qcsearch.PauliChannel(0.07))


def test_the_recipes_build_the_blocks_interleavers_and_checks_that_they_did():
    document = json.loads(CATALOG.read_text())
    assert qcsearch.load_catalog(CATALOG).to_json() == document
    assert [stored["name"] for stored in document["codes"]] == ["mixed", "long"]
    for stored in document["codes"]:
        code = qcsearch.load_code(f"{CATALOG}:{stored['name']}")
        assert (code._checksum, code.length) == (stored["checksum"], stored["physical_qubits"])


def test_a_stored_simulation_names_the_experiment_that_it_did():
    (record,) = qcsearch.load_catalog(CATALOG).codes[0].simulations
    assert checksum(record) == record.checksum
    assert to_experiment(record).strong_id == POINT.strong_id in RESULTS.read_text()


@pytest.mark.parametrize(
    ("changes", "digest"),
    [({}, "b354d4fb65f10eb0"), ({"spread": 0, "interleaver_seed": None}, "99be182cc4549043")],
)
def test_errors_syndromes_and_logical_parts_keep_their_streams(changes, digest):
    errors, sample = draw_errors(replace(POINT, **changes), 5, 8)
    drawn = b"".join(array.tobytes() for array in (errors, sample.syndromes, sample.truths))
    assert hashlib.sha256(drawn).hexdigest()[:16] == digest


def test_the_result_file_opens_whole_and_resumes(cli):
    (old,) = qcsearch.read_results(RESULTS)
    assert (old.shots, old.errors, old.unconverged_errors, old.flagged_errors) == (48, 5, 5, 5)
    assert old.failed_shots == (16, 24, 32, 33, 36)
    shutil.copy(RESULTS, "r.csv")
    cli("simulate --p 0.07 --max-shots 64 -o r.csv --code", f"{CATALOG}:mixed")
    (new,) = qcsearch.read_results("r.csv")
    assert (new.shots, new.failed_shots[:5]) == (64, old.failed_shots)
