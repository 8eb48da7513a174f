"""What a notebook needs: short reprs, importable types, and names in place of objects."""

import inspect
import json
import re

import numpy as np
import pytest

import qcdecoder
import qcsearch
from interface import public_objects
from samples import DATA, ROOT

PUBLIC = {name: value for name, value in public_objects() if name.count(".") == 1}


def largest_objects():
    """One of each public class, as large as a quick test can make it."""
    long = "a-very-long-name-" * 40
    seed = qcsearch.sample_seeds(12, 6, 14, count=1, rng_seed=0)[0]
    code, ring = qcsearch.load_code("code-1-2-9k"), qcsearch.load_code("short-72-12")
    channel = qcsearch.PauliChannel.per_qubit(np.random.default_rng(0).uniform(0, 0.02, (72, 3)))
    point = qcsearch.Experiment.of(ring, channel)
    block = qcsearch.BlockCode.from_matrix(qcsearch.stabilizer_matrix(ring), name=long)
    yield from (seed, code, code.outer, code.interleaver, code.decoder, code.blocks[0])
    yield from (ring, block, channel, point, qcsearch.ScatteredCode(code), code._new_decoder())
    yield from (qcsearch.Experiment.of(code, qcsearch.PauliChannel(0.01)), ring._list_decoder)
    yield qcsearch.ConvolutionalCode("best-3-1-8-linear", 100)
    yield ring.decode(np.zeros((20, 60)), channel)
    yield qcdecoder.siso(code.blocks[0], np.zeros((2, code.blocks[0].syndrome_bits)), [9, 1, 1, 1])
    yield from (qcsearch.SinterDecoder(ring, channel), qcsearch.replay_shot(point, 0))
    (tally,) = qcsearch.simulate(point, max_shots=16, min_confidence=[0.5, 0.9])
    yield from (tally, *tally.post_selection, *qcsearch.read_estimates(DATA / "estimates-v1.json"))
    for catalog in qcsearch.shipped_catalogs().values():
        for item in (*catalog.entries, *catalog.pairs, *catalog.codes):
            yield from (catalog, item, item.model_copy(update={"name": long}), *item.simulations)
    found = qcsearch.distances("pto-3-1-4", solver="trellis")
    yield from (found, found.d1, qcsearch.spectra("pto-3-1-4"), qcsearch.classify("pto-3-1-4"))
    yield from (next(qcsearch.state_diagram("pto-3-1-3")), qcsearch.Verification((long,) * 9, ()))
    yield qcsearch.code_distance(qcsearch.TurboCode("best-2-1-1", "best-2-1-1", 5, checks=2))
    yield qcsearch.exit_curve("best-2-1-1")
    report = qcsearch.find(2, 1, 1, samples=2000, qubits=5, rng_seed=0, solver="trellis")
    yield from (report, *qcsearch.validate(report.catalog, qubits=5, max_shots=16))
    yield qcsearch.design((2, 1, 1), (2, 1, 1), samples=8, qubits=5, rng_seed=0)
    yield qcsearch.design_code(1 / 4, 20, samples=1, rng_seed=0)
    yield from (
        qcsearch.design_block_code(20, 4, qubits=6, rng_seed=0),
        qcsearch.lean_code("short-48-6"),
    )


@pytest.mark.filterwarnings("ignore")
def test_no_repr_is_over_300_characters():
    objects = list(largest_objects())
    assert {type(each).__name__ for each in objects if len(repr(each)) > 300} == set()
    classes = {
        name: kind
        for name, kind in PUBLIC.items()
        if inspect.isclass(kind) and not issubclass(kind, BaseException)
    }
    untried = [n for n, kind in classes.items() if not any(isinstance(o, kind) for o in objects)]
    assert untried == []


def test_every_type_that_a_call_returns_can_be_imported():
    names, hidden = {name.partition(".")[2] for name in PUBLIC}, set()
    for call in (value for _, value in public_objects() if inspect.isfunction(value)):
        returned = str(inspect.signature(call).return_annotation)
        hidden |= set(re.findall(r"qc(?:search|decoder)[\w.]*\.([A-Z]\w+)", returned)) - names
    assert hidden == set()
    assert qcsearch.Decoded is qcdecoder.Decoded


def test_a_name_passes_for_a_seed_or_a_code():
    seed, code = qcsearch.load_seed("pto-3-1-3"), qcsearch.load_code("short-48-6")
    assert qcsearch.TurboCode("pto-3-1-3", "pto-3-1-3", 5) == qcsearch.TurboCode(seed, seed, 5)
    assert qcsearch.Mixture({"pto-3-1-3": 1}) == qcsearch.Mixture({seed: 1})
    assert qcsearch.seed_circuit("pto-3-1-3") == qcsearch.seed_circuit(seed)
    assert qcsearch.inspect_code("short-48-6") == qcsearch.inspect_code(code)
    with pytest.raises(qcsearch.InputError, match="Did you mean pto-3-1-3"):
        qcsearch.classify("pto-3-1-33")
    with pytest.raises(qcsearch.InputError, match="is a seed, not a code"):
        qcsearch.inspect_code("pto-3-1-3")


def test_every_argument_that_is_a_seed_or_a_code_takes_a_name():
    lacking = []
    for name, call in public_objects():
        function = call.__init__ if inspect.isclass(call) else call
        if name.startswith("qcsearch") and "Args:" in (inspect.getdoc(call) or ""):
            kinds = str(list(getattr(function, "__annotations__", {"return": 0}).items())[:-1])
            if re.search(r"\b(Seed|Code)\b", kinds) and not hasattr(function, "__wrapped__"):
                lacking.append(name)
    # A mixture's seeds are the keys of its argument, and are tried above.
    assert lacking == ["qcsearch.Mixture"]


def test_the_example_notebook_runs_and_shows_its_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = json.loads((ROOT / "docs" / "start" / "notebook.ipynb").read_text())["cells"]
    names, shown = {}, []
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        exec("".join(cell["source"][:-1]), names)
        shown.append(eval(cell["source"][-1], names))
    figures = [
        each._repr_png_()
        for each in shown
        if hasattr(each, "axes") and not hasattr(each, "columns")
    ]
    assert len(figures) == 2 and all(png.startswith(b"\x89PNG") for png in figures)
    assert not list(tmp_path.iterdir())
