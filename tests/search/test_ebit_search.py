"""The sieve, `find`, `design` and catalogs, on seeds with ebits."""

import json
import math

import numpy as np
import pytest

import qcsearch
from qcsearch.algebra.packed import new_stream
from qcsearch.catalog.model import Catalog
from qcsearch.search.sieve import families
from qcsearch.search.sieve.leaders import Candidate, select, spectrum_rank
from qcsearch.search.sieve.packed_paths import (
    MAX_WEIGHT,
    RECURSIVE,
    count_lightest,
    load_seed,
    new_counter,
)
from qcsearch.search.sieve.units import DistanceTask, run_distance_unit
from qcsearch.seeds.seed import seed_of
from qcsearch.seeds.shape import as_shape
from qcsearch.support.parallel.workers import NEVER
from samples import ASSISTED_SHAPES, random_seeds

RECURSIVE_SEED, PLAIN_SEED = (
    "2,1,2,1:238,148,63,56,94,151,100,231",
    "2,1,2:238,148,63,56,94,151,100,231",
)
QUICK = {"validate": False, "wer_seeds": 0, "rng_seed": 0, "workers": 1}


@pytest.mark.parametrize("shape", ASSISTED_SHAPES, ids=str)
def test_the_sieve_equals_the_analysis(shape):
    counter, terms, free = new_counter(as_shape(shape)), np.zeros(1), np.zeros(MAX_WEIGHT)
    for seed in random_seeds(shape, 60):
        entry = qcsearch.inspect_seed(seed)
        assert load_seed(counter, np.array(seed.rows)) != entry.catastrophic
        if entry.catastrophic:
            continue
        d, d1 = entry.free_distance.upper, entry.d1.upper
        inner = (RECURSIVE + entry.d2, entry.d2_paths) if entry.d2 else (d1, entry.spectrum_one[d1])
        for one, expected in ((False, (d, entry.spectrum[d])), (True, inner)):
            assert (count_lightest(counter, one, terms, 0, free, math.inf), *terms) == expected


def test_early_rejection_loses_no_leader():
    shape, stream, everything = as_shape((3, 1, 1, 1)), new_stream("sieve", 4, 0), []
    rows = families.new_rows(shape)
    for sample in range(301):
        families.draw(rows, 3, 1, families.GENERAL, stream)
        entry = qcsearch.inspect_seed(seed_of(shape, rows.tolist()))
        if sample and not entry.catastrophic:
            inner = (-RECURSIVE - entry.d2, entry.d2_paths, 0, 0) if entry.recursive else None
            ranks = spectrum_rank(entry.spectrum, 3), inner or spectrum_rank(entry.spectrum_one, 3)
            everything.append(Candidate(*ranks, tuple(entry.rows), "general"))
    assert {candidate.d1 >= RECURSIVE for candidate in everything} == {True, False}
    for objective in ("balanced", "outer", "inner"):
        task = DistanceTask(shape, objective, None, "general", 4, 300, (4, 0), "sat", NEVER)
        assert run_distance_unit(task).leaders == select(everything, objective, 4)


@pytest.mark.parametrize("strategy", ["anneal", "random"])
def test_find_keeps_the_recursive_seeds_with_the_largest_d2(strategy):
    sampled = (qcsearch.inspect_seed(seed) for seed in random_seeds((2, 1, 2, 1), 150))
    best_sampled = max(entry.d2 or 0 for entry in sampled)
    report = qcsearch.find(
        2, 1, 2, ebits=1, objective="inner", strategy=strategy, samples=4000, keep=5, **QUICK
    )
    entries = report.catalog.entries
    assert all(e.recursive and not e.catastrophic and e.ebits == 1 for e in entries)
    ranks = [(-entry.d2, entry.d2_paths) for entry in entries]
    assert (
        ranks == sorted(ranks) and entries[0].d2 >= best_sampled and "inner" in entries[0].best_for
    )
    assert report.counts["catastrophic"] and report.published is None


@pytest.mark.parametrize("family", ["general", "linear", "css"])
def test_every_family_has_seeds_with_both_ancillas_and_ebits(family):
    report = qcsearch.find(4, 1, 1, ebits=1, family=family, samples=3000, **QUICK)
    assert max(entry.free_distance.lower for entry in report.catalog.entries) >= 3
    assert qcsearch.verify(report.catalog, workers=1).passed


def test_find_shows_the_ebits_and_their_hashing_bound(cli):
    shown = cli("find --n 2 --k 1 --m 1 --ebits 1 --samples 2000 --keep 2 --qubits 10 --rng-seed 0")
    assert "(1 ebit)" in shown.out and "infinite, d2" in shown.out
    assert f"bound of p = {qcsearch.PauliChannel(0).hashing_bound(1 / 4, 3 / 4):.3f}" in shown.out
    assert "every recursive seed" not in shown.out
    assert cli("verify --json catalog-2-1-1-1.json").json["passed"]
    assert "from 0 to n-k=1" in cli("find --n 2 --k 1 --m 1 --ebits 2", status=2).err


def test_assisted_and_unassisted_seeds_are_never_ranked_together(cli):
    cli("import -o both.json", RECURSIVE_SEED, PLAIN_SEED)
    catalog = qcsearch.load_catalog("both.json")
    assert [entry.best_for for entry in catalog.entries] == [["outer", "inner", "balanced"]] * 2
    standings = qcsearch.validate(catalog, qubits=5, p=0.1, max_shots=16, workers=1)
    assert [standing.rank for standing in standings] == [1, 1]
    for form in ("csv", "tex"):
        cli(f"export both.json -o table.{form}")
        assert qcsearch.read_seeds(f"table.{form}") == [entry.seed for entry in catalog.entries]


def test_only_a_catalog_that_needs_it_has_version_2(cli, tmp_path):
    def version():
        return json.loads((tmp_path / "mine.json").read_text())["version"]

    cli("import -o mine.json", PLAIN_SEED)
    assert version() == 1 and "ebits" not in (tmp_path / "mine.json").read_text()
    partner = qcsearch.load_seed(RECURSIVE_SEED)
    qcsearch.validate("mine.json", qubits=5, max_shots=16, partner=partner, workers=1)
    assert version() == 2 == qcsearch.import_seeds(partner).version


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda entry: entry.update(d2=entry["d2"] + 1), "d2 is"),
        (lambda entry: entry.update(d2_paths=9), "d2_paths is 9"),
        (lambda entry: entry.update(ebits=0), "called infinite"),
        (lambda entry: entry.update(d1=entry["free_distance"]), "d1: the witness has logical"),
        (lambda entry: entry.update(ebits=0), "recursive is True"),
    ],
)
def test_verify_catches_a_false_claim_about_ebits(change, fault):
    document = qcsearch.import_seeds(RECURSIVE_SEED).to_json()
    assert qcsearch.verify(Catalog.model_validate(document), workers=1).passed
    change(document["entries"][0])
    assert fault in " ".join(qcsearch.verify(Catalog.model_validate(document), workers=1).failures)


def test_an_infinite_free_distance_is_refused(cli, tmp_path):
    document = qcsearch.import_seeds(RECURSIVE_SEED).to_json()
    document["entries"][0]["free_distance"] = document["entries"][0]["d1"]
    (tmp_path / "bad.json").write_text(json.dumps(document))
    assert "only d1 can be infinite" in cli("list bad.json", status=2).err


def test_the_shipped_pair_is_within_a_tenth_of_its_bound_and_gains_with_length():
    outer, inner = (qcsearch.load_seed(f"turbo-1-9-assisted-{role}") for role in ("outer", "inner"))
    bound = qcsearch.PauliChannel(0).hashing_bound(1 / 9, 2 / 3)
    assert 0.9 * bound < qcsearch.exit_threshold(outer, inner, steps=6000) < bound
    settings = {"outer": outer, "inner": inner, "channel": qcsearch.PauliChannel(0.26)}
    points = [qcsearch.Experiment(qubits=size, iterations=32, **settings) for size in (25, 100)]
    short, long = qcsearch.simulate(points, max_shots=6000, workers=1)
    assert long.wer_interval[1] < short.wer_interval[0]


def test_design_takes_ebits_in_either_stage(cli):
    line = "design --outer 2,1,1,1 --inner 2,1,1,1 --qubits 10 --samples 8 --rng-seed 0 --workers 1"
    assert "47 ebits" in (shown := cli(line).out)
    assert f"bound is {qcsearch.PauliChannel(0).hashing_bound(1 / 4, 3 / 4):.3f}" in shown
    catalog = qcsearch.load_catalog("designs.json")
    assert {entry.ebits for entry in catalog.entries} == {1}
    assert qcsearch.verify(catalog, workers=1).passed
