"""One's own permutation reads alike in every form, and reaches the commands."""

import json

import numpy as np
import pandas as pd
import pytest

import qcsearch
from qcsearch import Interleaver
from qcsearch.interchange.readers.interleaver_file import read_interleaver

OWN = Interleaver.random(45, rng_seed=3)
ORDER, BOTH = OWN.permutation, np.column_stack([OWN.permutation, OWN.cliffords])
PLAIN = {
    "line.txt": " ".join(map(str, ORDER)),
    "matlab.m": f"% mine\np = [{', '.join(map(str, ORDER + 1))}];",
    "repr.txt": repr(ORDER),
    "column.csv": pd.DataFrame(ORDER).to_csv(index=False),
    "indexed.csv": pd.DataFrame(ORDER + 1).to_csv(),
    "named.csv": pd.DataFrame({"source": ORDER}).to_csv(sep=";"),
    "pairs.txt": "\n".join(map("{} {}".format, ORDER[:-1:2], ORDER[1::2])) + f"\n{ORDER[-1]}",
    "list.json": json.dumps(ORDER.tolist(), indent=1),
    "one.npy": ORDER + 1.0,
}
TURNED = {
    "two.csv": "My interleaver\nqubit,clifford\n" + "\n".join(map("{0[0]},{0[1]}".format, BOTH)),
    "indexed.csv": pd.DataFrame(BOTH).to_csv(),
    "turns first.csv": pd.DataFrame(BOTH[:, ::-1]).to_csv(index=False, header=False),
    "rows.json": json.dumps(BOTH.T.tolist()),
    "named.json": json.dumps({"cliffords": OWN.cliffords.tolist(), "permutation": ORDER.tolist()}),
    "stored.json": json.dumps(OWN._written()),
    "two.npy": BOTH + np.array([1, 0]),
}


@pytest.mark.parametrize(("forms", "right"), [(PLAIN, Interleaver(ORDER)), (TURNED, OWN)])
def test_every_form_reads_alike(tmp_path, forms, right):
    for name, contents in forms.items():
        path = tmp_path / name
        path.write_text(contents) if isinstance(contents, str) else np.save(path, contents)
        assert read_interleaver(path) == right, name


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2 2 4", "3 is missing, and 2 is repeated"),
        ("0 1 2.5 3", "2 is missing"),
        ("[3 0 ... 2 1]", "'...' is not a number"),
        ("2\n0\nabc\n1", "line 3"),
        ("2 0\n0 6\n1 1\n3 1", "Cliffords must hold 0 to 5"),
        ("", "no numbers"),
        ('{"a": [0], "b": [0]}', "named permutation"),
        ('{"permutation": [0, "x"]}', "lists of numbers"),
    ],
)
def test_faults_are_named(tmp_path, text, cause):
    (tmp_path / "p.txt").write_text(text)
    with pytest.raises(qcsearch.InputError, match=cause):
        read_interleaver(tmp_path / "p.txt")


def test_commands_take_it(cli):
    seed = qcsearch.load_seed("pto-3-1-3")
    line = "--outer pto-3-1-3 --inner pto-3-1-3 --qubits 10"
    np.savetxt("p.csv", BOTH, delimiter=",")
    cli(f"export {line} -o drawn.stim")
    cli("export --code drawn.stim --interleaver p.csv -o own.stim")
    assert qcsearch.load_code("own.stim") == qcsearch.TurboCode(seed, seed, 10, interleaver=OWN)
    run = "--p 0.14 --max-shots 64 --rng-seed 1 --workers 1 --json"
    typed, stored = (
        cli(f"simulate {code} {run}").json[0] | {"seconds": 0, "outer": "", "inner": ""}
        for code in (f"{line} --interleaver p.csv", "--code own.stim")
    )
    assert typed == stored and typed["interleaver"] == OWN._digest
    assert "has 45 qubits" in cli(f"export {line}1 --interleaver p.csv", status=2).err
    assert "also an input" in cli(f"export {line} --interleaver p.csv -o p.csv", status=2).err
