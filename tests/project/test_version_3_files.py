"""Files of format version 3 must open in every later release, with their codes and their shots."""

import json
import shutil

import qcsearch
from qcsearch.catalog.simulations import to_experiment
from samples import DATA

CATALOG, RESULTS = DATA / "catalog-v3.json", DATA / "results-v3.csv"


def test_the_catalog_opens_whole_and_its_shots_replay():
    catalog = qcsearch.load_catalog(CATALOG)
    assert catalog.to_json() == json.loads(CATALOG.read_text()) and catalog.version == 3
    stored = [each for code in catalog.codes for each in code.simulations]
    assert len(stored) == 5
    for simulation in stored:
        (again,) = qcsearch.simulate(to_experiment(simulation), max_shots=simulation.shots)
        assert (again.errors, again.qubit_errors) == (simulation.errors, simulation.qubit_errors)


def test_the_result_file_opens_whole_and_resumes(cli):
    old = qcsearch.read_results(RESULTS)
    assert [tally.shots for tally in old] == [48] * 5
    shutil.copy(RESULTS, "r.csv")
    cli("simulate --p 0.02 --erasure 0.2 --max-shots 64 -o r.csv --code", f"{CATALOG}:ring")
    assert sorted(tally.shots for tally in qcsearch.read_results("r.csv")) == [48] * 4 + [64]
