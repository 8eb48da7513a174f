"""The options by which a command names its noise, but for `--p`."""

import functools
import os
import re
from dataclasses import dataclass, replace
from typing import Any

import click

import qcsearch
from qcsearch.cli import options
from qcsearch.codes.options import NOISE_OPTIONS
from qcsearch.support.errors import InputError

_BURSTS = ("burst_p", "burst_length", "burst_gap")


@dataclass(frozen=True)
class NoiseChoice:
    """What was typed. `bursts` holds only the options that were given."""

    bias: float | None
    channel: str | None
    erasures: list[float]
    bursts: dict[str, float]

    @property
    def names_paulis(self) -> bool:
        return self.bias is not None or self.channel is not None

    def __bool__(self) -> bool:
        return bool(self.names_paulis or self.erasures or self.bursts)

    def _paulis(self) -> "qcsearch.PauliChannel":
        from qcsearch.codes.channel import parse_channel

        bias, channel = self.bias, self.channel
        if bias is not None and channel is not None:
            raise InputError("give --bias or --channel, not both")
        if bias is not None:
            return qcsearch.PauliChannel.biased(0, bias)
        if channel is None or channel.lower() in ("depolarizing", "depolarising"):
            return qcsearch.PauliChannel(0)
        typed = re.fullmatch(r"[-+\d.,%/eE ]*([:,][-+\d.%/eE ]*)+", channel)
        if typed and not os.path.exists(channel):
            return parse_channel(channel, 0)
        return qcsearch.read_channel(channel)

    def kinds(self, stored: "qcsearch.PauliChannel | None" = None) -> list["qcsearch.PauliChannel"]:
        """A channel for each erasure probability. Only a file gives them a p above 0.

        What was not typed is as in the `stored` channel, if there is one.
        """
        if 0 < len(self.bursts) < len(_BURSTS):
            raise InputError("bursts need all of --burst-p, --burst-length and --burst-gap")
        kind = stored or self._paulis()
        if stored and self.names_paulis:
            kind = replace(self._paulis(), erasure=stored.erasure)
        bursts: dict[str, Any] = self.bursts
        return [replace(kind, erasure=each, **bursts) for each in self.erasures or [kind.erasure]]

    def channels(
        self, levels: list[float | None], stored: "qcsearch.PauliChannel | None" = None
    ) -> list["qcsearch.PauliChannel"]:
        kinds, given = self.kinds(stored), [p for p in levels if p is not None]
        if not (given or kinds[0].p or self.erasures or (stored and not self.names_paulis)):
            raise InputError("the error probability is missing: give --p")
        return [kind.at(p) for kind in kinds for p in given or [kind.p]]


def noise_choice(*, erasure: str = "one", bursts: bool = False) -> options.Decorator:
    """Add the options, and hand them to the command as its one argument `noise`.

    `erasure` is `several`, `one` or `none`. What a command cannot take is left out of its help, and
    is still read, so that the library can say why it is refused.
    """

    def gathering(command: Any) -> Any:
        @functools.wraps(command)
        def run(bias: float | None, channel: str | None, **given: Any) -> Any:
            erasures = given.pop("erasure")
            if len(erasures) > 1 and erasure != "several":
                raise InputError("this command takes one --erasure, and not a list")
            typed = {name: value for name in _BURSTS if (value := given.pop(name)) is not None}
            return command(noise=NoiseChoice(bias, channel, erasures, typed), **given)

        return run

    return options.together(
        click.option("--bias", type=float, help="Biased noise: pZ / (pX + pY)."),
        click.option(
            "--channel",
            metavar="X:Y:Z|FILE",
            help="Proportions, or a file with pX pY pZ for each qubit.  [default: depolarizing]",
        ),
        options.number_list(
            "--erasure",
            float,
            NOISE_OPTIONS["erasure"].text,
            hidden=erasure == "none",
            metavar="LIST" if erasure == "several" else "FLOAT",
        ),
        *(
            click.option(
                f"--{name.replace('_', '-')}",
                type=float,
                help=NOISE_OPTIONS[name].text,
                hidden=not bursts,
            )
            for name in _BURSTS
        ),
        gathering,
    )
