"""Describes the public interface as JSON. Run on a release, it writes that release's pin.

python tests/interface.py > tests/data/interface-VERSION.json
"""

import dataclasses
import inspect
import io
import json
import tempfile
from contextlib import chdir, redirect_stdout

import click

import qcdecoder
import qcsearch
from qcsearch import cli

_SMALL = "--outer best-2-1-1 --inner best-2-1-1 --qubits 5"
JSON_COMMANDS = {
    "find": "--n 2 --k 1 --m 1 --samples 2000 --qubits 5 --keep 2 --rng-seed 0 --solver trellis",
    "design": "--outer 2,1,1 --inner 2,1,1 --samples 8 --qubits 5 --rng-seed 0",
    "inspect": "pto-3-1-3",
    "distance": "pto-3-1-3 --solver trellis",
    "list": "catalog-2-1-1.json",
    "verify": "designs.json",
    "validate": "designs.json --qubits 5 --max-shots 16",
    "simulate": "--outer pto-3-1-3 --inner pto-3-1-3 --qubits 5 --p 0.1 --max-shots 16",
    "import": "2,1,1:34,5,32,17,42,4",
    "design --rate": "1/3 --length 2100 --samples 1 --rng-seed 0 -o codes.json",
    "inspect --code": "code-1-2-9k",
    "distance --outer": "best-2-1-1 --inner best-2-1-1 --qubits 5",
    "simulate --replay": f"3 {_SMALL} --p 0.1",
    "estimate": f"{_SMALL} --p 0.02 --max-shots 32",
}


def public_objects():
    """Each public name, and each public method that this project defines on a public class."""
    for package in (qcsearch, qcdecoder):
        for name in package.__all__:
            value = getattr(package, name)
            yield f"{package.__name__}.{name}", value
            for owner in reversed(value.__mro__) if inspect.isclass(value) else ():
                members = vars(owner) if owner.__module__.startswith("qc") else ()
                for member in members:
                    if not member.startswith(("_", "model_")):
                        yield f"{package.__name__}.{name}.{member}", getattr(value, member, None)


def parameters(value):
    """The parameters of a call, or nothing for a constant, a property or an exception."""
    is_exception = inspect.isclass(value) and issubclass(value, BaseException)
    if not callable(value) or is_exception:
        return []
    listed = inspect.signature(value).parameters.values()
    return [each for each in listed if each.name not in ("self", "extra_data")]


def _default(parameter):
    if parameter.default is parameter.empty:
        return "required"
    is_plain = isinstance(parameter.default, int | float | str | tuple | None)
    return repr(parameter.default) if is_plain else "optional"


def python_interface():
    described = {}
    for name, value in public_objects():
        described[name] = {
            each.name: [place if each.kind < each.KEYWORD_ONLY else None, _default(each)]
            for place, each in enumerate(parameters(value))
            if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        }
        for field in dataclasses.fields(value) if dataclasses.is_dataclass(value) else ():
            described.setdefault(f"{name}.{field.name}", {})
    return described


def command_interface():
    described = {}
    for name, command in cli.qcsearch.commands.items():
        places = iter(range(len(command.params)))
        described[name] = {
            flag: {
                "required": option.required,
                "default": option.default
                if isinstance(option.default, int | float | str)
                else None,
                "choices": list(getattr(option.type, "choices", ())),
            }
            for option in command.params
            for flag in (
                [f"argument {next(places)}"]
                if isinstance(option, click.Argument)
                else option.opts + option.secondary_opts
            )
        }
    return described


def _paths(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            # Which rejections a short search meets is a matter of chance.
            if key != "wer_counts" and (key != "counts" or "d1" in item):
                yield from _paths(item, f"{path}.{key}")
    for item in value if isinstance(value, list) else ():
        yield from _paths(item, f"{path}[]")


def json_fields():
    fields = {}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for start, rest in JSON_COMMANDS.items():
            with redirect_stdout(io.StringIO()) as printed:
                assert cli.run([*start.split(), *rest.split(), "--json"]) == 0, start
            fields[start] = sorted(set(_paths(json.loads(printed.getvalue()))))
    return fields


if __name__ == "__main__":
    parts = {"python": python_interface(), "commands": command_interface(), "json": json_fields()}
    blocks = (
        f' "{part}": {{\n'
        + ",\n".join(f'  "{name}": {json.dumps(value)}' for name, value in values.items())
        + "\n }"
        for part, values in parts.items()
    )
    print("{\n" + ",\n".join(blocks) + "\n}")
