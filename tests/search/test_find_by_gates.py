import re

import numpy as np
import pytest
import stim

import qcsearch
from qcsearch.algebra.packed import new_stream
from qcsearch.circuits.moves import MoveCircuit
from qcsearch.search.sieve import all_circuits, filters
from qcsearch.search.sieve.families import draw_seed, move_seed, new_rows
from qcsearch.search.sieve.gate_lists import gate_words, with_gates
from qcsearch.search.sieve.packed_paths import MAX_WEIGHT, TERMS, new_counter
from qcsearch.seeds.generators.families import in_family
from qcsearch.seeds.seed import seed_of
from qcsearch.seeds.shape import Shape
from samples import ROOT

QUICK = {"rng_seed": 0, "solver": "trellis", "validate": False}


def distances_of(shape, rows):
    """Both distances and their paths, of every seed that has any."""
    survivors = np.zeros((len(rows), filters.KEY_SIZE + rows.shape[1]), np.int64)
    any_d1, counts = np.zeros((MAX_WEIGHT, 64), np.int64), np.zeros(5, np.int64)
    sieve = filters.Sieve(0, new_stream(), any_d1, counts, survivors, np.zeros(TERMS))
    found = filters.sift_random(new_counter(shape), sieve, rows[0].copy(), rows, len(rows))
    return set(map(tuple, survivors[:found, [0, 1, 1 + TERMS, 2 + TERMS]].tolist()))


def listed(shape, gates):
    room = np.tile(new_rows(shape, gates), (5000, 1))
    for listing in all_circuits.listings(shape, gates):
        walk = all_circuits.start_walk(listing, gates)
        while count := all_circuits.list_circuits(walk, room):
            yield room[:count].copy()


def random_circuits(shape, gates, count):
    """Any renaming and one-qubit gates, and then any gates, with no thought of symmetry."""
    rng, qubits = np.random.default_rng(0), shape.n + shape.m

    def shuffled(size, *leading):
        return rng.random((count, *leading, size)).argsort()

    rows = (1 + shuffled(3, qubits)[..., :2] << 2 * shuffled(qubits)[..., None]).reshape(count, -1)
    for _ in range(gates):
        ends = rng.integers(1, 4, (count, 2)) << 2 * shuffled(qubits)[:, :2]
        swapped = (ends & 0x5555) << 1 | ends >> 1 & 0x5555
        clashes = np.bitwise_count(rows[:, None] & swapped[..., None]) % 2
        rows = rows ^ clashes[:, 0] * ends[:, 1:] ^ clashes[:, 1] * ends[:, :1]
    return rows


@pytest.mark.parametrize(
    ("shape", "gates"), [(Shape(2, 1, 1), 4), (Shape(2, 1, 2), 2), (Shape(3, 1, 1, 1), 2)]
)
def test_the_listing_has_just_the_distances_that_random_circuits_have(shape, gates):
    drawn = [
        random_circuits(shape, count, 20_000 // (1 + gates - count) ** 2)
        for count in range(gates + 1)
    ]
    every = distances_of(shape, np.concatenate(list(listed(shape, gates))))
    met = distances_of(shape, np.concatenate(drawn))
    assert met <= every and len(met) > 0.95 * len(every) > 5


@pytest.mark.parametrize("family", ["general", "css"])
def test_moves_keep_a_circuit_of_its_rows(family):
    shape, stream, seen = Shape(3, 1, 2), new_stream(1), set()
    draw_seed(rows := new_rows(shape, 4), shape, family, stream)
    for _ in range(100):
        move_seed(rows, shape, family, stream)
        seed = with_gates(seed_of(shape, rows[:10].tolist()), rows[10:].tolist())
        assert MoveCircuit.read(seed.circuit).rows == seed.rows
        assert gate_words(seed) == tuple(rows[10:]) and in_family(seed, family)
        seen.add(seed)
    assert len(seen) > 70


def test_five_gates_reach_the_best_free_distance_and_are_what_export_writes(cli):
    line = "find --n 3 --k 1 --m 4 --max-gates 5 --objective outer --samples 100000 --rng-seed 0"
    (entry,) = cli(f"{line} --keep 1 --no-validate --json -o a.json").json["entries"]
    assert (entry["free_distance"]["lower"], entry["gates"]) == (6, 5)
    assert entry["free_distance"]["method"] == "sat" and entry["found"]["max_gates"] == 5
    circuit = stim.Circuit(cli("export a.json:outer --format stim").out)
    pairs = [g for g in circuit if stim.gate_data(g.name).is_two_qubit_gate and g.name != "SWAP"]
    assert sum(len(gate.targets_copy()) for gate in pairs) == 2 * 5
    cli("verify a.json")


@pytest.mark.parametrize(
    "options",
    [
        {"objective": "wer", "samples": 16},
        {"objective": "wer", "samples": 8, "strategy": "random"},
        {"objective": "inner", "samples": 2000, "strategy": "random", "family": "css"},
        {"samples": 2000, "ebits": 1},
    ],
)
def test_every_objective_keeps_to_the_gates(options):
    catalog = qcsearch.find(3, 1, 2, max_gates=3, keep=3, qubits=10, **options, **QUICK).catalog
    assert catalog.entries and qcsearch.verify(catalog, workers=1).passed
    for entry in catalog.entries:
        circuit = MoveCircuit.read(entry.circuit)
        assert circuit.rows == entry.seed.rows and circuit.gates == entry.gates <= 3


def test_the_best_is_called_so_only_once_every_circuit_is_tried():
    unasked = qcsearch.find(2, 1, 2, max_gates=2, objective="outer", keep=1, **QUICK)
    assert unasked.counts["circuits"] == sum(map(len, listed(Shape(2, 1, 2), 2)))
    assert "of at most 2 gates: the best free distance is 2 (x" in unasked.notes[-1]
    for options in ({"samples": 500}, {"strategy": "exhaustive", "time_limit": 0.1}):
        report = qcsearch.find(3, 1, 3, max_gates=4, objective="outer", keep=1, **options, **QUICK)
        assert "circuits" not in report.counts and "Proved" not in str(report.notes)
        assert report.catalog.entries[0].optimal is None


def test_a_cheaper_seed_is_stored_beside_one_of_equal_spectra(tmp_path):
    file, settings = tmp_path / "a.json", {"objective": "outer", "samples": 3000, "keep": 1}
    (lean,) = qcsearch.find(2, 1, 1, max_gates=2, **settings, **QUICK).catalog.entries
    twin = qcsearch.inspect_seed(qcsearch.Seed(2, 1, 1, (*lean.rows[1::-1], *lean.rows[2:])))
    assert (twin.spectrum, twin.spectrum_one) == (lean.spectrum, lean.spectrum_one)
    twin.gates = 3
    for entry in (twin, lean):
        qcsearch.save_catalog(qcsearch.Catalog.of([entry]), file)
    assert qcsearch.load_catalog(file).entry(lean.name).gates <= 2


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--max-gates 0", "max gates must be above 0"),
        ("--max-gates 5 --family linear", "choose from general, css"),
        ("--max-gates 5 --encoders-of pto-3-1-4", "takes no --encoders-of"),
        ("--max-gates 6 --strategy exhaustive", "too many circuits"),
    ],
)
def test_what_a_search_by_gates_cannot_do_is_refused(cli, options, cause):
    assert cause in cli(f"find --n 3 --k 1 --m 4 {options}", status=2).err


def test_the_records_table_by_gates_is_that_of_the_shipped_seeds():
    page = (ROOT / "docs" / "reference" / "records.md").read_text()
    section = page.partition("## Seeds by gates")[2].partition("\n## ")[0]
    steps = {}
    for n, k, cells in re.findall(r"^\| (\d), (\d) \| (.*) \|$", section, re.M):
        for m, cell in enumerate(cells.split(" | "), start=1):
            row = [0, *map(int, re.findall(r"\d+", cell))]
            for gates in range(1, len(row)):
                if row[gates] > max(3, row[gates - 1]) or gates == len(row) - 1:
                    steps[f"best-{n}-{k}-{m}-g{gates}"] = row[gates], gates
    entries = qcsearch.load_catalog("by-gates").entries
    assert {e.name: (e.free_distance.lower, e.gates) for e in entries} == steps
