"""Options that several commands share."""

import functools
import re
import warnings
from collections.abc import Callable
from typing import Any

import click

import qcsearch
from qcsearch.cli import terminal
from qcsearch.seeds.layouts import LAYOUTS
from qcsearch.support.errors import InputError
from qcsearch.support.typed_numbers import parse_list

Decorator = Callable[[Any], Any]


def together(*decorators: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def warn_unused(where: str, *names: str) -> None:
    """Name those of these options that were typed. To refuse them would break working scripts."""
    context = click.get_current_context()
    for option in context.command.params:
        source = context.get_parameter_source(option.name or "")
        if option.name in names and source is click.core.ParameterSource.COMMANDLINE:
            warnings.warn(f"{option.opts[-1]} has no effect {where}", stacklevel=1)


def example(*lines: str) -> str:
    """The `epilog` with which a command's help ends. click leaves a marked paragraph unwrapped."""
    return f"\b\nExample{'s' * (len(lines) > 1)}:" + "".join(f"\n  qcsearch {x}" for x in lines)


def number_list(name: str, kind: type, help: str, **settings: Any) -> Decorator:
    """An option that takes `1,2`, `1 2`, `FIRST:LAST:STEP`, or itself again."""

    def convert(
        context: click.Context, option: click.Parameter, texts: tuple[str, ...]
    ) -> list[Any]:
        try:
            values = [value for text in texts for value in parse_list(text, whole=kind is int)]
        except InputError as error:
            raise click.BadParameter(str(error)) from None
        return list(dict.fromkeys(values))

    settings.setdefault("metavar", "LIST")
    return click.option(name, multiple=True, callback=convert, help=help, **settings)


class ListCommand(click.Command):
    """Lets the numbers of a list stand as separate words."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        joined: list[str] = []
        lists = "--p", "--qubits", "--erasure", "--replay", "--min-confidence"
        for word in args:
            after_list = len(joined) > 1 and joined[-2] in lists
            if after_list and re.fullmatch(r"[\d.%][\d.,:eEkKM%/+-]*", word):
                joined[-1] += " " + word
            else:
                joined.append(word)
        return super().parse_args(ctx, joined)


def choice(name: str, *choices: str, help: str) -> Decorator:
    return click.option(name, type=click.Choice(choices), default=choices[0], help=help)


def shape(*, required: bool) -> Decorator:
    return together(
        click.option("--n", type=int, required=required, help="Physical qubits a step."),
        click.option("--k", type=int, required=required, help="Logical qubits a step."),
        click.option("--m", type=int, required=required, help="Memory qubits."),
    )


ebits = click.option(
    "--ebits",
    type=int,
    default=0,
    help="How many of a step's n-k ancillas are halves of Bell pairs.",
)


def output(help: str, **settings: Any) -> Decorator:
    """`-o` for a catalog or a result file, which a run adds to. `-` prints it at the end."""

    def with_standard_output(command: Any) -> Any:
        @functools.wraps(command)
        def run(**given: Any) -> Any:
            with terminal.kept_output(given["output"], given.get("as_json", False)) as path:
                return command(**given | {"output": path})

        return run

    option = click.option("-o", "--output", metavar="FILE", help=help, **settings)
    return together(option, with_standard_output)


def replaced_output(help: str, **settings: Any) -> Decorator:
    """`-o` for a file that is written anew, and the `--force` that goes with it."""
    return together(
        click.option("-o", "--output", metavar="FILE", help=help, **settings),
        click.option("--force", is_flag=True, help="Replace even a catalog or a result file."),
    )


def time_limit(help: str, default: float | None = None) -> Decorator:
    return click.option("--time-limit", type=float, default=default, metavar="S", help=help)


def rng_seed(default: int | None) -> Decorator:
    fresh = "  [default: a fresh one, which is recorded]" if default is None else ""
    return click.option(
        "--rng-seed", type=int, default=default, help=f"Seed of the random stream.{fresh}"
    )


def iterations(default: int = 8) -> Decorator:
    return click.option(
        "--iterations", type=int, default=default, help="Most turbo iterations a shot."
    )


as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON alone.")
layout = choice("--layout", *LAYOUTS, help="How to read the rows of an inline seed.")
solver = choice("--solver", "sat", "ilp", "trellis", help="The engine that proves distances.")
messages = choice("--messages", "extrinsic", "posterior", help="What the two decoders pass on.")
workers = click.option("--workers", type=int, help="Threads to use.  [default: all cores]")
cluster = together(
    workers, click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
)
family = click.option(
    "--family",
    type=click.Choice(["general", "linear", "css", "repeated"]),
    help="Search this family alone.",
)
inner = click.option(
    "--inner", metavar="SEED", help="The inner seed. Without it, the outer is used alone."
)


def optional_seed(spec: str | None, layout: str) -> "qcsearch.Seed | None":
    return None if spec is None else qcsearch.load_seed(spec, layout=layout)
