"""Files of version 4 open, verify and resume. Never regenerate them."""

import json
import shutil

import qcsearch
from qcsearch.catalog.simulations import to_experiment
from samples import DATA

CATALOG = DATA / "catalog-v4.json"


def test_the_catalog_opens_whole_and_replays_exactly():
    catalog = qcsearch.load_catalog(CATALOG)
    assert catalog.to_json() == json.loads(CATALOG.read_text())
    assert qcsearch.verify(catalog, full=True) == qcsearch.Verification((), ())


def test_the_result_file_is_resumed(tmp_path):
    file = shutil.copy(DATA / "results-v4.csv", tmp_path)
    for stored in qcsearch.load_catalog(CATALOG).codes:
        point = to_experiment(stored.simulations[0], qcsearch.load_code(f"{CATALOG}:{stored.name}"))
        limits = {"max_shots": 96, "min_confidence": [0.7]}
        (resumed,) = qcsearch.simulate(point, output=file, **limits)
        (fresh,) = qcsearch.simulate(point, **limits)
        assert (resumed.errors, resumed.post_selection) == (fresh.errors, fresh.post_selection)
    assert [tally.shots for tally in qcsearch.read_results(file)] == [96] * 3
