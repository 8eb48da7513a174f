"""What every command shares without asking: how numbers and choices are read, and its summary."""

from collections.abc import Callable
from functools import partial
from typing import Any

import click

from qcsearch.support.errors import InputError
from qcsearch.support.typed_numbers import parse_real, parse_seconds, parse_whole


class TypedNumber(click.ParamType):  # type: ignore[type-arg]
    def __init__(self, name: str, parse: Callable[[str], float]) -> None:
        self.name, self._parse = name, parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(value) if isinstance(value, str) else value
        except InputError as error:
            self.fail(str(error), param, ctx)


def apply_conventions(command: click.Command) -> click.Command:
    """Let integers take `1e6` and `9k`, times `5m`, probabilities `5%`, and choices any case."""
    # click would cut each summary short, and not wrap it.
    command.short_help = (command.help or "").partition("\n")[0]
    for option in command.params:
        if option.type is click.INT:
            option.type = TypedNumber("integer", parse_whole)
        elif option.name == "time_limit":
            option.type = TypedNumber("seconds", parse_seconds)
        elif option.type is click.FLOAT:
            is_share = (option.name or "").rpartition("_")[2] in ("p", "rate")
            option.type = TypedNumber("float", partial(parse_real, percent=is_share))
        elif isinstance(option.type, click.Choice):
            option.type.case_sensitive = False
    return command
