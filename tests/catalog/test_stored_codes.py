"""Finite codes in catalogs, and `--code` in every command."""

import csv
import io
import json
from dataclasses import fields, replace
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import stim

import qcsearch
from qcsearch import Catalog, Experiment, InputError, PauliChannel, TurboCode
from qcsearch.catalog.checkpoints import Checkpoints
from qcsearch.catalog.stored_codes import to_stored
from qcsearch.codes.options import CODE_OPTIONS
from qcsearch.error_rates.results.curves import group_curves
from qcsearch.verification import simulations as replay
from samples import DATA, MIXED_CODE as CODE, SAVED_FORMS, reference_seed, same_rate

SEED = reference_seed("pto-3-1-3")
PAIR = "--outer pto-3-1-3 --inner pto-3-1-3 --qubits 12"
TURBO_OPTIONS = CODE_OPTIONS.keys() - {"tail_biting", "length", "scatter"}


def read(path="c.json"):
    return json.loads(Path(path).read_text())


def write(document, path="c.json"):
    Path(path).write_text(json.dumps(document))


@pytest.fixture
def saved(cli):
    tallies = qcsearch.simulate(Experiment.of(CODE, PauliChannel(0.07)), max_shots=64, workers=1)
    assert tallies[0].errors > 3
    qcsearch.save_code(CODE, "c.json", tallies=tallies)
    return tallies[0]


def test_every_keyword_of_a_code_is_in_its_recipe():
    plain = {"outer", "inner", "qubits", "padding", "interleaver_seed", "decoder", "name"}
    plain.add("_given")
    assert {field.name for field in fields(TurboCode)} - plain == set(TURBO_OPTIONS)
    assert set(CODE_OPTIONS) <= {field.name for field in fields(Experiment)}


def test_a_code_comes_back_from_its_catalog_and_its_exports(cli, saved):
    assert read()["version"] == 2 and not read()["entries"]
    jsonschema.validate(read(), qcsearch.catalog_schema())
    for name in ("c.stim", "c.qasm", "c.mtx", "c.npz"):
        cli(f"export --code c.json -o {name}")
    for spec in ("c.json", Path("c.json"), "c.json:mixed", "c.stim", "c.qasm", "c.mtx", "c.npz"):
        code = qcsearch.load_code(spec)
        assert (code, code.name) == (CODE, "mixed")
    text = Path("c.json").read_text()
    for form in SAVED_FORMS.values():
        Path("c.json").write_bytes(form(text))
        assert qcsearch.load_code("c.json").outer.seeds[0].name == "pto-3-1-3"


@pytest.mark.parametrize(
    "code",
    [
        TurboCode(SEED, SEED, 5),
        qcsearch.ConvolutionalCode(SEED, 5, 1),
        TurboCode(SEED, replace(SEED, ebits=1), 5),
    ],
)
def test_plain_codes_are_stored_and_verified_too(cli, code):
    tallies = qcsearch.simulate(Experiment.of(code, PauliChannel(0.1)), max_shots=32, workers=1)
    name = qcsearch.save_code(code, "c.json", tallies=tallies)
    assert qcsearch.load_code(f"c.json:{name}") == code
    assert cli("verify c.json --json").json == {"passed": True, "failures": [], "notes": []}
    assert f"[[{code.length}, 5]]" in cli("inspect --code c.json").out


def test_the_checksum_covers_what_is_built_and_nothing_else():
    changes = [{"qubits": 22}, {"padding": 3}, {"interleaver_seed": 6}, {"inner": SEED}]
    changes += ({name: getattr(CODE, name) + 1} for name in TURBO_OPTIONS)
    sums = {(replace(CODE, **change))._checksum for change in [{}, *changes]}
    assert len(sums) == len(changes) + 1
    tuned = replace(CODE, name="other", decoder=qcsearch.DecoderSettings())
    assert tuned._checksum == CODE._checksum


@pytest.mark.parametrize(
    ("place", "value", "cause"),
    [
        (["interleaver_seed"], 6, "checksum"),
        (["outer", 0, "share"], 0.9, "checksum"),
        (["inner", 0, "seed"], "1,1,0:1,1", "symplectic"),
        (["physical_qubits"], 50, "but the code has"),
        (["decoder", "iterations"], "many", "no valid iterations"),
        (["simulations", 0, "errors"], 0, "contradict"),
        (["simulations", 0, "converged_errors"], 999, "contradict"),
        (["simulations", 0, "p"], 0.2, "checksum"),
        (["simulations", 0, "checks"], 0, "another code"),
    ],
)
def test_verify_catches_an_edit(cli, saved, place, value, cause):
    document = read()
    target = document["codes"][0]
    for step in place[:-1]:
        target = target[step]
    target[place[-1]] = value
    write(document)
    assert cause in cli("verify c.json", status=1).out


def test_verify_replays_the_shots_unless_they_take_long(cli, saved, monkeypatch):
    assert "1 codes, no claim failed" in cli("verify c.json").out
    forged = replace(saved, errors=64, qubit_errors=64)
    qcsearch.save_code(CODE, "forged.json", tallies=forged)
    assert "a replay gives" in cli("verify forged.json", status=1).out
    monkeypatch.setattr(replay, "_LONGEST_SECONDS", 0)
    assert "not replayed" in cli("verify forged.json").out
    cli("verify forged.json --full", status=1)


def test_a_changed_recipe_is_taken_only_without_its_checksum(cli, saved):
    document = read()
    document["codes"][0] |= {"interleaver_seed": 6, "simulations": []}
    write(document)
    assert "delete the checksum" in cli("simulate --code c.json --p 0.1", status=2).err
    del document["codes"][0]["checksum"]
    write(document)
    assert qcsearch.load_code("c.json") == replace(CODE, interleaver_seed=6)
    assert "no checksum" in cli("verify c.json").out


def test_merging_keeps_every_code_and_the_longest_run(cli, saved):
    document = read()
    document["codes"][0]["note"] = document["codes"][0]["simulations"][0]["note"] = "mine"
    write(document)
    longer = qcsearch.simulate(Experiment.of(CODE, PauliChannel(0.07)), max_shots=80, workers=1)
    assert qcsearch.save_code(CODE, "c.json", name="again", tallies=longer) == "mixed"
    assert qcsearch.save_code(replace(CODE, checks=15), "c.json") == "mixed-2"
    cli("import 2,1,1:34,5,32,17,42,4 c.json -o all.json")
    first, second = read("all.json")["codes"]
    assert [(run["shots"], run["note"]) for run in first["simulations"]] == [(80, "mine")]
    assert (first["note"], second["checks"]) == ("mine", 15)
    assert [code["name"] for code in cli("list all.json --codes --json").json] == [
        "mixed",
        "mixed-2",
    ]
    assert "mixed-2" in cli("list all.json").out
    with pytest.warns(UserWarning, match="the first is taken"):
        assert qcsearch.load_code("all.json") == CODE
    with pytest.raises(InputError, match="not of the code"):
        qcsearch.save_code(replace(CODE, checks=16), "c.json", tallies=longer)


def test_a_search_s_provisional_codes_make_way_for_its_last(cli):
    best = [replace(CODE, interleaver_seed=1)]
    stopped, run = (
        Checkpoints("c.json", lambda: Catalog.of([], codes=[to_stored(best[0])])) for _ in "ab"
    )
    with pytest.raises(KeyboardInterrupt) as stop, stopped.saving_on_interrupt():
        raise KeyboardInterrupt
    assert "mixed" in stop.value.__notes__[-1]
    best[0] = replace(CODE, interleaver_seed=2)
    run.save()
    assert cli("list c.json").out.count("(provisional)") == 2
    assert run.finish(Catalog.of([], codes=[to_stored(CODE)])).codes == {"mixed": "mixed"}
    left = {code["name"]: code["interleaver_seed"] for code in read()["codes"]}
    assert left == {"mixed-provisional": 1, "mixed": CODE.interleaver_seed}


@pytest.mark.parametrize("value", ["see my notes", 3, [{"name": "x"}], None])
def test_a_user_s_fields_of_version_1_stay_theirs(cli, value):
    document = read(DATA / "catalog-v1.json")
    entry = next(entry for entry in document["entries"] if entry["simulations"])
    document["codes"] = entry["ebits"] = entry["simulations"][0]["checks"] = value
    entry["d1"]["infinite"], entry["simulations"][0]["converged_errors"] = value, "few"
    write(document)
    catalog = qcsearch.load_catalog("c.json")
    assert catalog.to_json() == document and catalog.model_extra["codes"] == value
    cli("verify c.json")
    cli("import c.json -o copy.json")
    cli("import c.json -o copy.json")
    assert read("copy.json") == document
    with pytest.warns(UserWarning, match="is kept as 'own_"):
        qcsearch.save_code(CODE, "copy.json")
    upgraded = read("copy.json")
    (run, *_) = upgraded["entries"][document["entries"].index(entry)]["simulations"]
    assert upgraded["own_codes"] == run["own_checks"] == value
    assert qcsearch.load_code("copy.json") == CODE
    cli("verify copy.json")


def test_simulate_takes_the_code_s_settings_unless_others_are_typed(cli, saved):
    line = "simulate --code c.json --p 0.07 --max-shots 64 --json"
    (own,) = cli(line).json
    assert (own["code"], own["max_iterations"], own["errors"]) == ("mixed", 12, saved.errors)
    (typed,) = cli(line, "--iterations", 8, "--no-early-stop").json
    assert (typed["iterations"], typed["patience"]) == (8 * 64, 2)


def test_a_stored_pair_has_the_shots_of_its_seeds(cli):
    qcsearch.save_code(TurboCode(SEED, SEED, 12, 4, 3, spread=2, checks=5), "c.json")
    typed = f"{PAIR} --interleaver-seed 3 --spread 2 --checks 5"
    cli(f"simulate {typed} --p 0.12 --max-shots 32 -o r.csv")
    cli("simulate --code c.json --p 0.12 --max-shots 48 -o r.csv")
    assert [tally.shots for tally in qcsearch.read_results("r.csv")] == [48]
    cli(f"export {typed} -o c.stim")
    assert qcsearch.load_code("c.stim") == qcsearch.load_code("c.json")


def test_only_rows_with_options_are_of_version_2_and_they_stay_apart(cli, saved):
    qcsearch.save_code(TurboCode(CODE.outer, CODE.inner, 21), "d.json", name="bare")
    for code in (PAIR, f"{PAIR} --checks 4", "--code d.json", "--code c.json"):
        cli(f"simulate {code} --p 0.1 --max-shots 16 -o r.csv")
    rows = csv.DictReader(io.StringIO(Path("r.csv").read_text()))
    assert [json.loads(row["json_metadata"])["qcsearch_format"] for row in rows] == [1, 2, 1, 2]
    _, families = group_curves(qcsearch.read_results("r.csv"))
    first, second, *named = families
    assert "checks 0" in first and "checks 4" in second and named == ["bare", "mixed"]


def test_shots_that_stim_samples_give_the_same_wer(cli, saved):
    cli("export --code c.json --p 0.06 -o e.stim")
    sampler = stim.Circuit.from_file("e.stim").compile_detector_sampler(seed=1)
    sampler.sample_write(3000, filepath="s.b8", format="b8", obs_out_filepath="truth.01")
    decoded = cli("decode s.b8 --code e.stim").out
    assert cli("decode s.b8 --code c.json --p 0.06").out == decoded
    assert cli("decode s.b8 --code e.stim --iterations 1").out != decoded
    errors = sum(
        a != b for a, b in zip(decoded.split(), Path("truth.01").read_text().split(), strict=True)
    )
    (own,) = cli("simulate --code e.stim --max-shots 3000 --json").json
    assert 100 < errors < 1500 and same_rate(errors, 3000, own["errors"], 3000)


def test_sinter_s_decoder_uses_the_code_s_settings():
    channel = PauliChannel(0.06)
    task = qcsearch.sinter_task(CODE, channel)
    packed = task.circuit.compile_detector_sampler(seed=1).sample(64, bit_packed=True)
    flips = [
        qcsearch.SinterDecoder(CODE, channel, **settings)
        .compile_decoder_for_dem(dem=task.detector_error_model)
        .decode_shots_bit_packed(bit_packed_detection_event_data=packed)
        for settings in ({}, {"iterations": 12, "patience": 2}, {"iterations": 1})
    ]
    assert np.array_equal(flips[0], flips[1]) and not np.array_equal(flips[0], flips[2])


def test_inspect_gives_shares_rate_and_cost(cli, saved):
    about = cli("inspect --code c.json --json").json
    assert [part["share"] for part in about["inner"]] == pytest.approx([0.7, 0.2, 0.1])
    assert sum(part["physical_qubits"] for part in about["inner"]) == CODE.length
    assert about["rate"] == 21 / CODE.length < about["nominal_rate"]
    short, long = (cli(f"inspect {PAIR}{more} --json").json["cost"] for more in ("00", "000"))
    assert long / short == pytest.approx(10, rel=0.02)
    assert "cost of a shot" in cli("inspect --code c.json").out


def test_the_exit_chart_of_a_code_has_its_name(cli, saved):
    cli("plot --code c.json --p 0.05 --title chart -o exit.svg")
    assert "inner stage of mixed" in Path("exit.svg").read_text()


def test_a_table_lists_the_codes(cli, saved):
    (row,) = csv.DictReader(io.StringIO(cli("export c.json --format csv").out))
    assert (row["name"], row["checks"], row["errors"]) == ("mixed", "14", str(saved.errors))
    assert f"$[[{CODE.length}, 21]]$" in cli("export c.json --format latex").out
    for table in ("t.csv", "t.tex"):
        cli(f"export c.json -o {table}")
        assert "from their catalog" in cli(f"import {table}", status=2).err
    cli("import 2,1,1:34,5,32,17,42,4 -o c.json")
    for table in ("t.csv", "t.tex"):
        cli(f"export c.json -o {table}")
        with pytest.warns(UserWarning, match="from their catalog"):
            assert len(qcsearch.read_seeds(table)) == 1


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("simulate --p 0.1", "give --code, or --outer and --qubits"),
        ("simulate --code c.json", "give --p"),
        ("simulate --code c.json --qubits 21,22 --p 0.1", "has --qubits 21, not 22"),
        ("simulate --code c.json --checks 0 --p 0.1", "has --checks 14, not 0"),
        ("simulate --code c.json:mixd --p 0.1", "c.json has mixed"),
        ("simulate --code nowhere --p 0.1", "no shipped code"),
        ("simulate --code gone.json --p 0.1", "gone.json"),
        ("simulate --code pto-3-1-3 --p 0.1", "a seed, not a code"),
        ("simulate --code published --p 0.1", "holds no codes"),
        ("simulate --outer c.json:mixed --qubits 5 --p 0.1", "a code, not a seed"),
        (f"simulate {PAIR} --spread 2 --p 0.1", "give an interleaver seed"),
        ("export pto-3-1-3 --qubits 5 --checks 2", "needs an inner code"),
        ("export pto-3-1-3 --checks 2", "give --qubits"),
        ("export --code c.json -o c.json --force", "also an input"),
        ("inspect c.json", "give it with --code"),
        ("inspect pto-3-1-3 --code c.json", "not both"),
        ("inspect", "name a seed"),
    ],
)
def test_a_code_in_doubt_is_refused(cli, line, cause):
    qcsearch.save_code(CODE, "c.json")
    assert cause in cli(line, status=2).err
