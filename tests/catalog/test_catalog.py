import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import jsonschema
import pytest

import qcsearch
from qcsearch.catalog.shipped import shipped_paths
from samples import DATA, REFERENCE, ROOT, SAVED_FORMS, random_seeds, reference_seed

RELEASED = DATA / "catalog-v1.json"
SCHEMA = json.loads((ROOT / "docs" / "catalog.schema.json").read_text())


def test_the_published_schema_is_the_model():
    assert qcsearch.catalog_schema() == SCHEMA


@pytest.mark.parametrize("name", shipped_paths())
def test_shipped_catalogs_verify(cli, monkeypatch, name):
    monkeypatch.setattr("qcsearch.verification.simulations._REPLAY_SECONDS", 0.05)
    monkeypatch.setattr("qcsearch.verification.simulations._LONGEST_SECONDS", 0.7)
    monkeypatch.setattr("qcsearch.verification.optima._SAMPLE_SECONDS", 0.01)
    monkeypatch.setattr("qcsearch.verification.optima._SAMPLED_SPACES", 3000)
    jsonschema.validate(json.loads(shipped_paths()[name].read_text()), SCHEMA)
    assert cli("verify --json", name).json["passed"]


def test_shipped_names():
    for name in ("pto-3-1-3", "pto-3-1-4", "pto-2-1-4"):
        assert list(qcsearch.load_seed(name).rows) == REFERENCE[name]["rows"]
    entries = [
        entry for catalog in qcsearch.shipped_catalogs().values() for entry in catalog.entries
    ]
    shapes = {entry.name: (entry.n, entry.k, entry.m) for entry in entries}
    assert len(shapes) == len(entries)
    for n, k in [(2, 1), (3, 1), (3, 2), (4, 1), (4, 2), (5, 1)]:
        assert all(shapes[f"best-{n}-{k}-{m}"] == (n, k, m) for m in range(1, 7))
    for top, bottom in [(1, 9), (1, 4), (4, 9)]:
        outer, inner = (shapes[f"turbo-{top}-{bottom}-{role}"] for role in ("outer", "inner"))
        assert outer[1] * inner[1] * bottom == outer[0] * inner[0] * top
    assert max(e.free_distance.lower for e in entries if (e.n, e.k, e.m) == (3, 1, 5)) == 8


def test_a_version_1_catalog_opens_whole_and_replays(cli):
    assert qcsearch.load_catalog(RELEASED).to_json() == json.loads(RELEASED.read_text())
    assert cli("verify --json", RELEASED).json["passed"]


def changed(value):
    if isinstance(value, bool):
        return [not value]
    return [value + 1, value - 1] if isinstance(value, int) else [value.replace("X", "Y", 1)]


CLAIMS = [
    *[
        (flag,)
        for flag in ("catastrophic", "completely_non_catastrophic", "recursive", "quasi_recursive")
    ],
    *[(size,) for size in ("n", "k", "m", "kernel_states")],
    *[(bound, part) for bound in ("free_distance", "d1") for part in ("lower", "upper", "witness")],
    *[("rows", 3), ("spectrum", 2), ("spectrum", 12), ("spectrum_one", 20)],
    *[
        ("simulations", 0, count)
        for count in ("qubits", "shots", "errors", "qubit_errors", "iterations")
    ],
]


def verify_altered(cli, path, value, entry=0):
    document = place = json.loads(RELEASED.read_text())
    for key in ("entries", entry, *path[:-1]):
        place = place[key]
    place[path[-1]] = value
    Path("altered.json").write_text(json.dumps(document))
    return cli("verify altered.json", status=1).out


@pytest.mark.parametrize("path", CLAIMS, ids=str)
def test_verify_catches_any_altered_claim(cli, path):
    value = json.loads(RELEASED.read_text())["entries"][0]
    for key in path:
        value = value[key]
    for other in changed(value):
        assert "FAILED: pto-3-1-3" in verify_altered(cli, path, other)


@pytest.mark.parametrize(
    ("entry", "path", "value", "cause"),
    [
        (0, ("d1",), None, "null"),
        (0, ("spectrum",), None, "must be given"),
        (0, ("d1", "witness"), "", "does not return"),
        (0, ("d1", "method"), "guess", "cannot have given"),
        (1, ("best_for",), ["outer"], "not the catalog's best"),
        (1, ("spectrum",), [0, 1], "must be null"),
    ],
)
def test_verify_names_what_is_wrong(cli, entry, path, value, cause):
    assert cause in verify_altered(cli, path, value, entry)


def test_a_forged_simulation_fails_its_replay(cli):
    record = json.loads(RELEASED.read_text())["entries"][0]["simulations"][0]
    forged = {**record, "errors": 1, "qubit_errors": 1, "checksum": None}
    assert "a replay gives" in verify_altered(cli, ("simulations", 0), forged)


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_catalogs_as_people_save_them(tmp_path, form):
    (tmp_path / "saved.json").write_bytes(SAVED_FORMS[form](RELEASED.read_text()))
    assert qcsearch.load_catalog(tmp_path / "saved.json") == qcsearch.load_catalog(RELEASED)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text[:900], "truncated"),
        (lambda text: text.replace('"version": 1', '"version": 5'), "version 5"),
        (lambda text: text.replace('"n": 3', '"n": "three"'), "entries[0].n"),
        (lambda text: text.replace('"n": 3', '"n": 3, "n": 4'), "'n' is repeated"),
        (lambda text: "My seeds\n" + text, "line 1 is text"),
        (lambda text: "[1, 2]", "not a catalog"),
        (lambda text: "[" * 100_000, "not valid JSON"),
    ],
)
@pytest.mark.parametrize("line", ["list", "verify", "inspect", "validate", "import 1,1,0:2,1 -o"])
def test_a_bad_catalog_is_refused_and_left_alone(cli, damage, cause, line):
    text = damage(RELEASED.read_text())
    Path("bad.json").write_text(text)
    error = cli(line, "bad.json", status=2).err
    assert cause in error and error.count("\n") == 1
    assert Path("bad.json").read_text() == text


def test_users_fields_survive_a_merge_and_a_validate(cli):
    document = json.loads(RELEASED.read_text())
    entry = document["entries"][0]
    for place in (document, entry, entry["d1"], entry["simulations"][0], document["pairs"][0]):
        place["mine"] = {"note": "für später", "values": [1, None, 2.5]}
    Path("c.json").write_text(json.dumps(document))
    cli(
        "import -o c.json",
        reference_seed("pto-3-1-3").inline(),
        reference_seed("pto-2-1-4").inline(),
    )
    shown = cli("validate c.json --qubits 10 --p 0.1 --max-shots 300 --max-errors 999")
    assert "running-example is catastrophic" in shown.err
    merged = json.loads(Path("c.json").read_text())
    entry = merged["entries"][0]
    for place in (merged, entry, entry["d1"], entry["simulations"][0], merged["pairs"][0]):
        assert place["mine"] == document["mine"]
    assert [record["shots"] for record in entry["simulations"]] == [300]
    assert len(merged["entries"]) == len(document["entries"]) + 1
    cli("verify c.json")


def test_users_fields_travel_with_an_imported_catalog(cli):
    document, added = json.loads(RELEASED.read_text()), {"seed": 7, "_mine": [1], "entry": "x"}
    for place in (document, document["entries"][0], document["pairs"][0]):
        place.update(added)
    Path("theirs.json").write_text(json.dumps(document))
    Path("ours.json").write_text(RELEASED.read_text())
    cli("import theirs.json -o ours.json")
    assert json.loads(Path("ours.json").read_text()) == document


def test_validate_ranks_beside_the_published_seed(cli):
    cli(
        "import -o c.json",
        reference_seed("plain-3-1-4").inline(),
        reference_seed("plain-3-1-2").inline(),
    )
    ranking = cli("validate c.json --qubits 20 --max-shots 200 --json").json
    assert [row["wer"] for row in ranking] == sorted(row["wer"] for row in ranking)
    assert [row["name"] for row in ranking if row["published"]] == ["pto-3-1-4"]
    for row in ranking:
        assert row["p"] == 0.11
        low, high = row["wer_interval"]
        meeting = [
            r["name"]
            for r in ranking
            if r["wer_interval"][0] <= high and r["wer_interval"][1] >= low
        ]
        assert row["overlaps"] == [name for name in meeting if name != row["name"]]
    partnered = cli("validate c.json --qubits 9 --max-shots 20 --partner pto-2-1-4 --json").json
    assert {row["inner"] for row in partnered} == {"pto-2-1-4"}
    cli("verify c.json")


def test_writers_at_once_lose_nothing(tmp_path):
    seeds, path = list(random_seeds((3, 1, 1), 24)), tmp_path / "shared.json"
    with ThreadPoolExecutor(6) as writers:
        list(writers.map(lambda seed: qcsearch.import_seeds([seed], name="x", output=path), seeds))
    assert {entry.seed for entry in qcsearch.load_catalog(path).entries} == set(seeds)


def test_a_failed_write_leaves_the_old_catalog(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "c.json"
    path.write_text(RELEASED.read_text())
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(qcsearch.InputError, match="No space left"):
        qcsearch.import_seeds([reference_seed("pto-2-1-4")], output=path)
    assert path.read_text() == RELEASED.read_text()
    assert not list(tmp_path.glob("*.tmp"))
