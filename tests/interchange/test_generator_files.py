"""Generators and assisted seeds through `import`, `export` and `inspect`."""

import numpy as np
import pytest

import qcsearch
from qcsearch.interchange.writers.seed_forms import SEED_FORMS
from samples import SAVED_FORMS

RATE_THIRD = qcsearch.from_generators(["XXX|XZY", "ZZZ|ZYX"])
FIVE_QUBIT = qcsearch.from_generators("XZZXI,IXZZX,XIXZZ,ZXIXZ")
BITS = [list(map(int, row)) for row in ("1001001100", "0100100110", "1010000011", "0101010001")]


@pytest.mark.parametrize(
    ("words", "seed", "notation"),
    [
        (["--gf4", "11,12,13"], RATE_THIRD, "GF(4) polynomials"),
        (["--gf4", "1+D,1+wD,1+w^2D"], RATE_THIRD, "GF(4) polynomials"),
        (["1+D, 1+wD, 1+w^2D"], RATE_THIRD, "GF(4) polynomials"),
        (["XXX|XZY", "ZZZ|ZYX"], RATE_THIRD, "Pauli strings"),
        (["1+D,1,1+D|0,D,D; 0,D,D|1+D,1+D,1"], RATE_THIRD, "[X(D)|Z(D)]"),
        (["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"], FIVE_QUBIT, "Pauli strings"),
    ],
)
def test_generators_on_the_command_line_form_one_code(cli, words, seed, notation):
    assert f"Read as {notation}" in cli("import", *words).out
    (entry,) = qcsearch.load_catalog("imported.json").entries
    assert (entry.seed, entry.free_distance.upper) == (seed, 3)


def test_rows_over_gf4_may_be_several():
    seed = qcsearch.from_generators("1,1,1,1,0; 0,1,2,3,1", gf4=True)
    assert seed.shape == (5, 1, 0) and qcsearch.spectra(seed, 3).spectrum == (0, 0, 0, 30)


@pytest.mark.parametrize("form", ["generators", "polynomials"])
@pytest.mark.parametrize("saved", SAVED_FORMS)
def test_exported_generators_read_back_however_they_are_saved(tmp_path, form, saved):
    path = tmp_path / "code.txt"
    path.write_bytes(SAVED_FORMS[saved](qcsearch.export_seed(RATE_THIRD, form).decode()))
    assert qcsearch.read_seeds(path) == [RATE_THIRD]


def test_a_check_matrix_reads_from_numpy_and_pandas(tmp_path):
    np.save(tmp_path / "h.npy", BITS)
    np.savetxt(tmp_path / "h.txt", BITS)
    rows = [["", *range(10)], *([index, *row] for index, row in enumerate(BITS))]
    (tmp_path / "h.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    for name in ("h.npy", "h.txt", "h.csv"):
        assert qcsearch.read_seeds(tmp_path / name) == [FIVE_QUBIT]
        assert qcsearch.read_seeds(tmp_path / name, shape=(5, 1, 0)) == [FIVE_QUBIT]


def test_a_lost_line_or_another_shape_is_refused(cli, tmp_path):
    cli("export fgg-3-1-2 --format generators -o whole.txt")
    lines = (tmp_path / "whole.txt").read_text().splitlines()
    (tmp_path / "cut.txt").write_text("\n".join(lines[:-1]))
    assert "header says k=1, but the generators give 2" in cli("import cut.txt", status=2).err
    assert "give a (3,1,2) seed" in cli("import whole.txt --n 3 --k 1 --m 3", status=2).err
    assert "do not commute at shift 0" in cli("import XXI IZZ", status=2).err
    assert not (tmp_path / "imported.json").exists()


def test_inspect_shows_the_generators(cli):
    assert "generators: XXX|XZY, ZZZ|ZYX\n" in cli("inspect fgg-3-1-1").out
    assert cli("inspect fgg-3-1-1 --json").json["generators"] == ["XXX|XZY", "ZZZ|ZYX"]


@pytest.mark.parametrize("form", SEED_FORMS)
def test_every_form_of_a_seed_keeps_its_ebits(tmp_path, form):
    seed, path = qcsearch.load_seed("2,1,2,1:238,148,63,56,94,151,100,231"), tmp_path / "seed"
    path.write_bytes(qcsearch.export_seed(seed, form))
    assert qcsearch.read_seeds(path, shape=seed.shape if form == "npy" else None) == [seed]
