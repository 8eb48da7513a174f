"""The search from both ends, held to the table and to an independent prototype."""

import json
from pathlib import Path

import pytest

import qcsearch
from benchmarks.compare_engines import disagreements, small_seeds
from qcsearch.distance import bounds
from qcsearch.distance.bracket import open_brackets
from qcsearch.distance.trellis import both_ends, table
from qcsearch.distance.witness import physical_weight, read_witness
from qcsearch.seeds.diagram import diagram_tables
from qcsearch.seeds.kernel import KernelGraph
from samples import DATA, SMALL_SHAPES, valid_seeds

LARGE = json.loads((DATA / "large-seeds.json").read_text())


def assert_equals_the_table(seed, max_weight=9):
    kernel = KernelGraph(seed)
    for bracket in open_brackets(kernel, "trellis"):
        one = bracket.weight_one
        counts = table.count_paths(diagram_tables(kernel), max_weight, weight_one=one)
        assert both_ends.first_counts(kernel, max_weight, one) == counts
        both_ends.narrow(bracket)
        witness = read_witness(kernel, bracket.bound().witness, weight_one=one)
        lightest = physical_weight(table.lightest_path(kernel, one))
        assert bracket.lower == physical_weight(witness) == lightest


@pytest.mark.parametrize("shape", [*SMALL_SHAPES, (3, 1, 4), (4, 2, 3), (2, 1, 5)])
def test_both_ends_equal_the_table(shape):
    seeds = valid_seeds(shape, 150)
    larger_kernels = [seed for seed in seeds if KernelGraph(seed).vertices.dimension]
    assert larger_kernels or shape[2] == 0 or shape[0] >= 3
    for seed in seeds[:12] + larger_kernels[:12]:
        assert_equals_the_table(seed)


@pytest.mark.parametrize("name", ["best-4-1-4-inner", "best-3-2-3-inner", "best-5-1-3-inner"])
def test_seeds_whose_half_paths_merge_often(name):
    assert_equals_the_table(qcsearch.load_seed(name), 11)


def test_a_delay_line_opens_with_many_edges_of_weight_0():
    rows = [1 << (bit - 6) % 8 for bit in reversed(range(8))]
    seed = qcsearch.Seed(1, 1, 3, rows)
    assert qcsearch.spectra(seed, 2).spectrum[1] == 3
    assert_equals_the_table(seed)


@pytest.mark.parametrize("known", LARGE, ids=lambda known: known["seed"].partition(":")[0])
def test_distances_far_past_the_table(known):
    seed = qcsearch.load_seed(known["seed"])
    found = qcsearch.distances(seed, solver="trellis")
    for field, one in (("free_distance", False), ("d1", True)):
        bound = getattr(found, field)
        witness = read_witness(KernelGraph(seed), bound.witness, weight_one=one)
        assert bound.lower == bound.upper == physical_weight(witness) == known[field]


def test_counts_past_53_bits_come_from_the_table_or_are_refused():
    seed = valid_seeds((2, 1, 7), 1)[0]
    assert len(both_ends.first_counts(KernelGraph(seed), 26, False)) < 27
    counts = table.count_paths(diagram_tables(KernelGraph(seed)), 26, weight_one=False)
    assert qcsearch.spectra(seed, 26).spectrum == counts and counts[-1] > 2**53
    with pytest.raises(qcsearch.InputError, match=r"only to weight \d+"):
        qcsearch.spectra(padded_with_memory(), 60)


def padded_with_memory():
    """A small seed with ten idle memory qubits more, so past the table but quick to count."""
    seed = qcsearch.load_seed("best-2-1-2")
    idle = [1 << 8 + bit for bit in reversed(range(20))]
    return qcsearch.Seed(2, 1, 12, [*seed.rows[:4], *idle, *seed.rows[4:]])


@pytest.mark.parametrize("gib", [1e-9, 1e-4, 1e-3])
def test_full_memory_leaves_proved_bounds(gib, monkeypatch):
    monkeypatch.setattr(bounds, "_LIGHTENING_EFFORT", 100)
    known = LARGE[2]
    seed = qcsearch.load_seed(known["seed"])
    found = qcsearch.distances(seed, solver="trellis", memory_limit=gib)
    assert 1 < found.d1.lower < known["d1"] <= found.d1.upper
    assert found.free_distance.lower <= known["free_distance"] <= found.free_distance.upper
    assert physical_weight(read_witness(KernelGraph(seed), found.d1.witness, weight_one=True)) == (
        found.d1.upper
    )


def test_distance_turns_to_the_trellis_and_names_it(cli, monkeypatch):
    assert "d1: 6 (sat;" in cli("distance pto-3-1-3").out
    monkeypatch.setattr(bounds, "_SAT_FIRST_SECONDS", 0.1)
    shown = cli("distance", LARGE[0]["seed"]).out
    assert "free distance: 11 (trellis;" in shown and "d1: 21 (trellis;" in shown


def test_inspect_import_and_verify_are_exact_past_the_table(cli):
    entry = cli("inspect --json", LARGE[0]["seed"]).json
    assert entry["spectrum"][:11] == [0] * 11 and len(entry["spectrum"]) == 14
    assert len(entry["spectrum_one"]) == 24 and entry["spectrum_one"][21]
    cli("import -o mine.json", LARGE[0]["seed"])
    catalog = json.loads(Path("mine.json").read_text())
    assert catalog["version"] == 2 and catalog["entries"][0]["d1"] == entry["d1"]
    cli("verify mine.json")

    catalog["entries"][0]["spectrum_one"][23] += 1
    catalog["entries"][0]["free_distance"] = entry["d1"]
    Path("mine.json").write_text(json.dumps(catalog))
    shown = cli("verify mine.json", status=1).out
    assert "spectrum_one[23] is" in shown and "lower bound is 21, but the distance is 11" in shown


def test_bounds_of_an_old_catalog_verify_and_are_tightened_by_import(cli):
    seed = qcsearch.load_seed(LARGE[0]["seed"])
    entry = qcsearch.inspect_seed(seed).to_json() | {"spectrum": None, "spectrum_one": None}
    for field in ("free_distance", "d1"):
        entry[field] |= {"lower": 3, "method": "sat", "timed_out": True}
    old = {"format": "qcsearch-catalog", "version": 1, "entries": [entry]}
    Path("old.json").write_text(json.dumps(old))
    cli("verify old.json")
    assert qcsearch.load_catalog("old.json").to_json()["version"] == 1
    cli("import -o old.json", seed.inline())
    (tightened,) = qcsearch.load_catalog("old.json").entries
    assert str(tightened.d1) == "21" and tightened.spectrum[11]


def test_annealing_works_past_the_table(cli):
    line = "find --n 3 --k 1 --m 11 --objective outer --samples 300 --keep 2 --solver trellis"
    entries = cli(f"{line} --rng-seed 0 --json").json["entries"]
    assert entries[0]["free_distance"]["lower"] >= 11 and entries[0]["found"]["sampler"] == "galois"
    cli("verify catalog-3-1-11.json")


def test_the_comparison_script_finds_no_disagreement_and_could(monkeypatch):
    seeds = list(small_seeds(20))
    assert [fault for seed in seeds for fault in disagreements(seed)] == []
    monkeypatch.setattr(both_ends, "first_counts", lambda *given: ())
    assert all(disagreements(seed) for seed in seeds[:2])
