"""Docstrings and --help are the reference, and every public call takes arguments alike."""

import inspect
import json
import re
import shlex
from pathlib import Path

import click
import numpy as np
import pytest
from pydantic import BaseModel

import qcsearch
from interface import parameters, public_objects
from qcsearch import cli as command_line
from qcsearch.support import arguments
from samples import DATA, reference_seed

CALLS = {name: value for name, value in public_objects() if callable(value)}
COMMANDS = command_line.qcsearch.commands
# sinter calls these, and documents them.
_SINTERS = ("compile_decoder_for_dem", "decode_shots_bit_packed", "decode_via_files")


def described(call):
    section = re.search(r"^(Args|Attributes):\n((?:    .*\n?)+)", inspect.getdoc(call) or "", re.M)
    names = set(re.findall(r"^    \**(\w+): \S", section[2], re.M)) if section else set()
    if inspect.isclass(call) and issubclass(call, BaseModel):
        names |= {name for name, field in call.model_fields.items() if field.description}
    return names


def test_every_argument_is_described():
    lacking = {
        name: missing
        for name, call in CALLS.items()
        if not name.endswith(_SINTERS)
        and (
            missing := [each.name for each in parameters(call) if each.name not in described(call)]
        )
    }
    assert lacking == {}
    assert [name for name, call in CALLS.items() if not inspect.getdoc(call)] == []


def test_four_calls_in_five_have_an_example():
    """Functions, and the classes that people build: those with Args, and not only Attributes."""
    docs = {
        name: inspect.getdoc(call) or "" for name, call in CALLS.items() if name.count(".") == 1
    }
    docs = {n: doc for n, doc in docs.items() if inspect.isfunction(CALLS[n]) or "Args:" in doc}
    lacking = [name for name, doc in docs.items() if ">>> " not in doc]
    assert len(lacking) <= len(docs) / 5, lacking


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_examples_that_parse(cli, name):
    text = cli(name, "--help").out
    examples = re.split(r"\n +Examples?:\n", text)[-1].strip().splitlines()
    assert examples
    for example in examples:
        program, command, *words = shlex.split(example)
        assert (program, command) == ("qcsearch", name)
        assert isinstance(COMMANDS[name].make_context(name, words), click.Context)


def takes_numbers_or_lists(call):
    named = (each for each in parameters(call) if each.kind != each.VAR_POSITIONAL)
    return any(arguments._converter(each.annotation) is not arguments._plain for each in named)


def test_every_call_that_takes_numbers_or_lists_normalizes_them():
    lacking = [
        name
        for name, call in CALLS.items()
        if name.startswith("qcsearch")
        and "Args:" in (inspect.getdoc(call) or "")
        and not (inspect.isclass(call) and issubclass(call, BaseModel))
        and takes_numbers_or_lists(call)
        and not hasattr(call.__init__ if inspect.isclass(call) else call, "__wrapped__")
    ]
    assert lacking == []


def test_searches_take_numpy_numbers_and_save_them(cli):
    settings = {
        "samples": np.int64(2000),
        "rng_seed": np.uint8(3),
        "keep": 2.0,
        "p": np.float32(0.125),
    }
    qcsearch.find(*np.array([2, 1, 1], np.uint8), qubits=5, output="f.json", **settings)
    found = json.loads(Path("f.json").read_text())["entries"][0]["found"]
    assert (found["samples"], found["rng_seed"], found["keep"], found["p"]) == (2000, 3, 2, 0.125)
    shape = np.array([2, 1, 1])
    qcsearch.design(shape, shape, qubits=np.int32(5), samples=8e0, output=Path("d.json"))
    assert qcsearch.load_catalog("d.json").pairs[0].found["qubits"] == 5


def test_arrays_and_lone_items_pass_for_lists(cli):
    catalog = qcsearch.import_seeds(DATA / "catalog-v1.json")
    catalog = qcsearch.Catalog.of(catalog.entries[:1])
    ranked = qcsearch.validate(
        catalog, qubits=np.array([4, 5]), p=np.linspace(0.1, 0.2, 2), max_shots=16
    )
    assert len(json.loads(json.dumps([each.to_json() for each in ranked]))) == 4
    (standing,) = qcsearch.validate(catalog, qubits=4, p=0.1, max_shots=16)
    assert standing.tally.errors == ranked[0].tally.errors
    assert (
        qcsearch.plot_spectra(catalog.entries[0]).axes
        and qcsearch.plot_results(standing.tally).axes
    )
    results = DATA / "results-v1.csv"
    assert qcsearch.read_results([results]) == qcsearch.read_results(results)
    assert qcsearch.from_filter(np.array([1, 0, 1]), np.ones(3)) == qcsearch.from_filter(
        [1, 0, 1], [1, 1, 1]
    )


def test_a_float_passes_for_an_int_only_if_it_is_whole():
    seed, channel = reference_seed("pto-3-1-3"), qcsearch.PauliChannel(np.float64(0.2))
    point = qcsearch.Experiment(outer=seed, qubits=1e1, channel=channel, early_stop=np.True_)
    assert qcsearch.simulate(point, max_errors=1e2)[0].errors == 100
    assert qcsearch.TurboCode(seed, seed, np.uint8(200)) == qcsearch.TurboCode(seed, seed, 200)
    for wrong, cause in ((2.5, "whole number"), (np.nan, "whole number"), ("9", "be a number")):
        with pytest.raises(qcsearch.InputError, match=f"max errors must.* {cause}"):
            qcsearch.simulate(point, max_errors=wrong)
