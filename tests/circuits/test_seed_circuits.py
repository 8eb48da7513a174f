"""Stim confirms the circuits of seeds, and brute force confirms their bounds."""

import json
import re
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
import stim

import qcsearch
from benchmarks.circuits import gates_and_depth
from qcsearch.catalog.entries import described
from qcsearch.catalog.shipped import shipped_entries
from qcsearch.circuits import of_seeds
from qcsearch.circuits.equivalence import are_equivalent
from qcsearch.circuits.lower_bound import least_gates
from qcsearch.circuits.moves import MoveCircuit, X, Z, as_moves
from qcsearch.interchange.clifford import to_tableau
from qcsearch.seeds.layouts import LAYOUTS
from samples import random_seeds, reference_seed, valid_seeds

PAPER = reference_seed("pto-3-1-4")
# The most gates that each may take: for the same matrix, and for an equivalent seed.
MOST_GATES = {
    "pto-3-1-3": (9, 7),
    "pto-3-1-4": (13, 8),
    "pto-2-1-4": (11, 6),
    "best-3-1-4": (16, 7),
    "best-3-1-4-outer-v2": (15, 8),
    "best-3-1-5-outer": (19, 9),
    "best-3-1-6-outer": (24, 10),
    "best-3-1-8-linear": (27, 13),
}


def exported_gates(seed, **settings):
    text = qcsearch.export_seed(seed, "stim", **settings).decode()
    return gates_and_depth(stim.Circuit(text))[0]


@pytest.mark.parametrize("shape", [(1, 1, 0), (2, 2, 0), (3, 1, 2, 1), (3, 1, 4), (4, 1, 22)])
def test_the_tableau_is_the_seed_with_its_signs_in_every_layout(shape):
    (seed,) = random_seeds(shape, 1)
    for layout in LAYOUTS:
        circuit = qcsearch.seed_circuit(seed, layout)
        assert circuit.to_tableau() == to_tableau(seed, layout)
        assert re.fullmatch(r"((H|S|CX|I) )*(SWAP )?", "".join(f"{g.name} " for g in circuit))


@pytest.mark.parametrize("name", MOST_GATES)
def test_shipped_seeds_export_in_their_stored_gates(name):
    entry = shipped_entries()[name]
    counts = exported_gates(name), exported_gates(name, lean=True)
    assert counts == (entry.gates, entry.lean_gates)
    assert all(count <= most for count, most in zip(counts, MOST_GATES[name], strict=True))


def test_the_search_is_the_same_on_every_machine():
    assert str(of_seeds.short_circuit(PAPER)) == (
        "4XZ 6YZ 5XY 2ZX 3ZX 1XY 0XZ: Y6Z4 X5X4 Y1X2 X1Z5 Z1Y6 Z3Z6 X0X6 Z2Y6 Y3Y2 Y2Z1 X6X5 Y5Z0"
    )
    assert str(of_seeds.lean_circuit(PAPER)) == (
        "6ZX 2YX 4ZX 1XZ 0YX 3YZ 5ZX:"
        " X3X1 Z1Z6 Z5Y6 X5Z4 Z4Z3 Z4Y1 Y6Y2 Z6Y4 / 10 28 64 208 31 106 15 103"
    )


@pytest.mark.parametrize("shape", [(2, 1, 0), (2, 1, 2), (3, 2, 2), (3, 1, 3), (3, 1, 2, 1)])
def test_a_lean_seed_has_the_same_spectra(shape):
    for seed in valid_seeds(shape, 2):
        own, lean = (qcsearch.inspect_seed(each) for each in (seed, qcsearch.lean_seed(seed)))
        assert (own.spectrum, own.spectrum_one, own.d2) == (
            lean.spectrum,
            lean.spectrum_one,
            lean.d2,
        )
        assert lean.gates == lean.lean_gates == own.lean_gates <= own.gates
        assert of_seeds.read_lean_circuit(seed, own.lean_circuit).circuit.rows == tuple(lean.rows)


@pytest.mark.parametrize("suffix", ["stim", "qasm"])
def test_a_lean_export_has_its_rows_in_its_comment(cli, suffix):
    cli(f"export pto-3-1-4 --lean -o lean.{suffix}")
    (inline,) = re.findall(r"3,1,4:[\d,]+", Path(f"lean.{suffix}").read_text())
    lean = qcsearch.lean_seed("pto-3-1-4")
    assert qcsearch.load_seed(f"lean.{suffix}") == qcsearch.load_seed(inline) == lean != PAPER
    assert "is a catalog" in cli("export published --lean", status=2).err


def test_equivalence_fails_for_a_gate_or_a_basis_that_is_not_free():
    circuit, memory = of_seeds.lean_circuit(PAPER)
    lean = replace(PAPER, rows=circuit.rows)
    assert are_equivalent(PAPER, lean, memory)
    assert not are_equivalent(PAPER, lean, memory[2:] + memory[:2])
    assert not are_equivalent(PAPER, lean, (0,) * 8)
    for index in range(circuit.gates):
        fewer = replace(circuit, moves=np.delete(circuit.moves, index, axis=0))
        assert not are_equivalent(PAPER, replace(PAPER, rows=fewer.rows), memory)


def test_a_carried_circuit_is_used_only_if_it_is_of_the_seed():
    own = of_seeds.short_circuit(PAPER)
    assert exported_gates(replace(PAPER, circuit=f"{own} X0Z1 X0Z1")) == own.gates + 2
    for text in (f"{own} X0Z1", "1XZ 0XZ:", "nonsense"):
        assert exported_gates(replace(PAPER, circuit=text)) == own.gates


@pytest.mark.parametrize(
    "text",
    ["", ":", "0XZ", "0XX:", "0XZ 0XZ:", "1XZ:", "0XZ 1XZ: X0Z0", "0XZ 1XZ: X0Z2", "0XZ 1XZ: I0Z1"],
)
def test_text_that_is_no_circuit_is_refused(text):
    with pytest.raises(qcsearch.InputError):
        MoveCircuit.read(text)


def is_within(columns, gates):
    """Whether some moves leave each row on one qubit. Every sequence of them is tried."""
    spread = sum((x | z).bit_count() for x, z in columns) - 2 * len(columns)
    if not spread or not gates:
        return not spread
    for (a, b), p, q in product(combinations(range(len(columns)), 2), (1, 2, 3), (1, 2, 3)):
        (xa, za), (xb, zb), after = columns[a], columns[b], list(columns)
        u, v = xa * (p & 1) ^ za * (p >> 1), xb * (q & 1) ^ zb * (q >> 1)
        after[a], after[b] = (
            (xa ^ v * (p >> 1), za ^ v * (p & 1)),
            (xb ^ u * (q >> 1), zb ^ u * (q & 1)),
        )
        if is_within(after, gates - 1):
            return True
    return False


def test_proved_minima_are_those_of_brute_force():
    minima = set()
    for seed in random_seeds((2, 1, 1), 25):
        bits = [sum((row >> at & 1) << i for i, row in enumerate(seed.rows)) for at in range(6)]
        columns = list(zip(bits[1::2], bits[::2], strict=True))
        fewest = next((gates for gates in range(4) if is_within(columns, gates)), 4)
        assert least_gates(seed.rows, 9) == fewest == of_seeds.short_circuit(seed).gates
        minima.add(fewest)
    assert len(minima) > 1


def test_no_bound_passes_a_circuit_that_exists():
    draws, proved = np.random.default_rng(0), 0
    for wires, gates in [(4, 3), (4, 4), (5, 4), (6, 4), (5, 5), (12, 9)] * 4:
        ends = [draws.permutation(wires)[:2] for _ in range(gates)]
        moves = as_moves(np.stack([ends, draws.integers(1, 4, (gates, 2))], axis=-1))
        starts = np.array([(wire, X, Z) for wire in draws.permutation(wires)])
        lower = least_gates(MoveCircuit(starts, moves).rows, 99, conflicts=5000)
        assert lower <= gates
        proved += lower == gates
    assert proved > 5


def test_inspect_shows_a_bound_as_a_bound(cli):
    about = cli("inspect pto-3-1-4 --json").json
    assert 6 < about["gates_lower"] < about["gates"] == exported_gates("pto-3-1-4")
    assert f"at least {about['gates_lower']} for" in cli("inspect pto-3-1-4").out
    assert "gates: 5 (proved: the fewest" in cli("inspect fgg-3-1-1 --prove-gates").out


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (lambda entry: {"gates": entry["gates"] - 1}, "but the circuit has"),
        (lambda entry: {"lean_gates": 1}, "lean_gates is 1"),
        (lambda entry: {"circuit": entry["circuit"][:-5]}, "not a circuit of this seed"),
        (
            lambda entry: {"lean_circuit": entry["lean_circuit"].replace(":", ": X0X3")},
            "equivalent",
        ),
        (lambda entry: {"circuit": None}, "without its circuit"),
        (lambda entry: {"gates_lower": 6}, "but a circuit has 5"),
        (
            lambda entry: {"gates": 7, "gates_lower": 7, "circuit": entry["circuit"] + " X0X1" * 2},
            "not proved again",
        ),
    ],
)
def test_verify_refuses_wrong_circuits(cli, changes, cause):
    catalog = qcsearch.Catalog.of([qcsearch.inspect_seed("fgg-3-1-1")]).to_json()
    catalog["entries"][0] |= changes(catalog["entries"][0])
    Path("c.json").write_text(json.dumps(catalog))
    assert cause in str(cli("verify c.json --json", status=1).json["failures"])


def test_a_users_own_field_named_gates_stays_theirs(cli):
    catalog = qcsearch.Catalog.of([described(PAPER)]).to_json()
    catalog["entries"][0]["gates"] = 31
    Path("c.json").write_text(json.dumps(catalog))
    assert qcsearch.load_catalog("c.json").to_json() == catalog
    cli("verify c.json")
    assert "own_gates" in cli("import -o c.json", PAPER.inline()).err
    saved = json.loads(Path("c.json").read_text())
    assert (saved["version"], saved["entries"][0]["own_gates"]) == (1, 31)
    assert qcsearch.load_catalog("c.json").entries[0].gates == exported_gates(PAPER)
