"""DRAT proofs, and the queries exported for other solvers."""

import shutil
from pathlib import Path

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import qcsearch
from qcsearch.distance.solvers import query_files
from samples import DATA, SAVED_FORMS, SMALL_SHAPES, valid_seeds

RECURSIVE = "2,1,2,1:238,148,63,56,94,151,100,231"


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proofs")
    qcsearch.distances(qcsearch.load_seed("pto-3-1-3"), proof=folder)
    return folder


@pytest.fixture
def proofs(cli, written):
    return Path(shutil.copytree(written, "proofs"))


def test_the_proofs_of_the_papers_seed_are_accepted(cli):
    assert "free distance: 6 (sat" in cli("distance pto-3-1-4 --proof out/proofs").out
    names = {path.name for path in Path("out/proofs").iterdir()}
    assert names == {"about-the-proofs.txt"} | {
        f"{distance}.{kind}" for distance in ("free_distance", "d1") for kind in ("cnf", "drat")
    }
    assert "d1 >= 7" in Path("out/proofs/about-the-proofs.txt").read_text()
    shown = cli("verify out/proofs").out
    assert "free distance exactly 6" in shown and "d1 exactly 7" in shown


def test_a_proof_is_held_to_a_seed_or_a_catalog(cli, proofs):
    assert "for pto-3-1-3" in cli("verify pto-3-1-3 --proof proofs").out
    assert cli("verify published --proof proofs --json").json["passed"]
    assert "about another seed" in cli("verify pto-3-1-4 --proof proofs", status=1).out
    assert "about another seed" in cli("verify forney-grassl-guha --proof proofs", status=1).out


def test_a_line_that_does_not_follow_is_rejected(cli, proofs):
    lines = (proofs / "d1.drat").read_text().splitlines()
    # "The first step leaves the last qubit alone" is no consequence of a few lemmas.
    lines[2] = "-1 0"
    (proofs / "d1.drat").write_text("\n".join(lines))
    shown = cli("verify proofs", status=1).out
    assert "d1.drat: line 3 does not follow" in shown and "free distance exactly 4" in shown


@pytest.mark.parametrize(
    ("name", "edit", "fault"),
    [
        ("d1.drat", lambda text: text[: len(text) // 3].rpartition("\n")[0], "empty clause"),
        ("d1.drat", lambda text: "0\n", "line 1 does not follow"),
        ("d1.drat", lambda text: "1 two 0\n" + text, "line 1 is not a step"),
        ("d1.drat", lambda text: "99999999999 0\n" + text, "far past"),
        ("d1.cnf", lambda text: text + "1 0\n-1 0\n", "its clauses are not"),
        (
            "d1.cnf",
            lambda text: text.replace("max_weight=5", "max_weight=6"),
            "its clauses are not",
        ),
        ("d1.cnf", lambda text: text.replace("steps=", "steps=9999"), "its clauses are not"),
        ("d1.cnf", lambda text: text.replace("distance=d1", "distance=free_distance"), "is about"),
        ("d1.cnf", lambda text: text.replace("encoding=1", "encoding=7"), "encoding 7"),
        ("d1.cnf", lambda text: text.replace("c witness ", "c witness X:II:III "), "witness"),
        ("d1.cnf", lambda text: text.partition("\n")[2], "no `qcsearch query` line"),
    ],
)
def test_an_edited_proof_is_rejected(proofs, name, edit, fault):
    (proofs / name).write_text(edit((proofs / name).read_text()))
    (failure,) = qcsearch.verify_proofs(proofs).failures
    assert failure.startswith(name) and fault in failure


def test_a_valid_proof_renamed_for_another_seed_is_rejected(proofs):
    ours, other = (qcsearch.load_seed(name) for name in ("pto-3-1-3", "best-3-1-3"))
    for path in proofs.glob("*.cnf"):
        path.write_text(path.read_text().replace(ours.inline(), other.inline()))
    failures = qcsearch.verify_proofs(proofs, other).failures
    assert len(failures) == 2 and all("its clauses are not" in failure for failure in failures)


def test_missing_proofs_and_time_outs_do_not_pass(cli, proofs):
    assert "not checked within" in cli("verify proofs --time-limit 1e-9", status=1).out
    (proofs / "d1.drat").unlink()
    assert "cannot read" in cli("verify proofs", status=1).out
    Path("empty").mkdir()
    assert "holds no proofs" in cli("verify empty", status=2).err
    assert "not a folder" in cli("distance pto-3-1-3 --proof proofs/d1.cnf", status=2).err


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_proofs_are_read_as_people_save_them(proofs, form):
    for path in proofs.glob("d1.*"):
        path.unlink()
    for path in proofs.glob("free*"):
        path.write_bytes(SAVED_FORMS[form](path.read_text()))
    result = qcsearch.verify_proofs(proofs)
    assert result.passed and "free distance exactly 4" in result.notes[-1]


def test_stored_proofs_stay_valid():
    """They were written in encoding 1, and are never to be regenerated."""
    result = qcsearch.verify_proofs(DATA / "proofs-v1", qcsearch.load_seed("best-2-1-2"))
    assert [note.partition(",")[0] for note in result.notes] == [
        "proved: free distance exactly 3",
        "proved: d1 exactly 5",
    ]


def test_a_proof_that_falls_short_says_so(tmp_path, monkeypatch):
    from qcsearch.distance.solvers import proofs

    refute = proofs._refute
    monkeypatch.setattr(proofs, "_refute", lambda *given: refute(*given) if given[2] < 4 else None)
    with pytest.warns(UserWarning, match="proof of d1 >= 6 shows only d1 >= 4"):
        qcsearch.distances(qcsearch.load_seed("pto-3-1-3"), solver="trellis", proof=tmp_path)
    assert "d1 at least 4" in qcsearch.verify_proofs(tmp_path).notes[1]


def test_an_infinite_d1_replaces_an_old_proof_by_a_note(cli, proofs):
    cli("distance --proof proofs", RECURSIVE)
    assert "d1 is infinite" in (proofs / "about-the-proofs.txt").read_text()
    assert "no proof for d1" in cli("verify proofs").out


def satisfiable(seed, max_weight, d1):
    text = qcsearch.export_seed(seed, "dimacs", max_weight=max_weight, d1=d1).decode()
    with Solver(name="minisat22", bootstrap_with=CNF(from_string=text).clauses) as solver:
        return solver.solve()


@pytest.mark.parametrize("effort", [0, 50_000], ids=["worst-case-length", "shortened"])
def test_an_exported_query_is_satisfiable_from_the_distance_on(effort, monkeypatch):
    monkeypatch.setattr(query_files, "_SHORTENING_EFFORT", effort)
    for seed in (seed for shape in SMALL_SHAPES for seed in valid_seeds(shape, 2)):
        found = qcsearch.distances(seed, solver="trellis")
        for d1, distance in ((False, found.free_distance.upper), (True, found.d1.upper)):
            answers = [satisfiable(seed, distance + offset, d1) for offset in (-1, 0, 3)]
            assert answers == [False, True, True]
    assert not satisfiable(qcsearch.load_seed(RECURSIVE), 6, True)


@pytest.mark.parametrize(
    ("options", "least"), [("2", None), ("3", 3), ("4 --d1", None), ("7 --d1", 5)]
)
def test_scip_solves_an_exported_program_to_the_distance(cli, options, least):
    from ortools.linear_solver.python import model_builder

    cli(f"export best-2-1-2 -o query.mps --max-weight {options}")
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file("query.mps")
    assert solver.solve(model).name == ("OPTIMAL" if least else "INFEASIBLE")
    assert not least or round(solver.objective_value) == least


def test_a_query_needs_its_weight_and_nothing_else_takes_one(cli):
    assert "p cnf" in cli("export pto-3-1-3 --format dimacs --max-weight 3").out
    for options, cause in [
        ("pto-3-1-3 --format dimacs", "give --max-weight"),
        ("pto-3-1-3 --format mps --max-weight -1", "from 0 to 1000"),
        ("pto-3-1-3 --format rows --d1", "belong to the formats dimacs and mps"),
        ("pto-3-1-3 --qubits 4 --max-weight 3", "belong to the formats dimacs and mps"),
        ("2,1,1:34,5,32,17,42,4 --format dimacs --max-weight 3", "catastrophic"),
    ]:
        assert cause in cli(f"export {options}", status=2).err
