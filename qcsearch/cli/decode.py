"""`qcsearch decode`."""

from typing import Any

import click

import qcsearch
from qcsearch.cli import options, terminal
from qcsearch.cli.code_choice import CodeChoice, code_choice


@click.command(
    "decode", epilog=options.example("decode syndromes.01 --code experiment.stim -o corrections.01")
)
@click.argument("syndromes", default="-")
@code_choice(decoder=True)
@click.option("--p", type=float, help="The error probability to assume.  [default: the export's]")
@options.noise
@click.option(
    "--in-format", type=click.Choice(["01", "b8"]), help="[default: b8 for a .b8 file, else 01]"
)
@click.option("--out-format", type=click.Choice(["01", "b8", "pauli"]), help="[default: likewise]")
@options.replaced_output("Where the corrections go.", default="-")
@click.option("--confidences", metavar="FILE", help="Write each shot's confidence, one a line.")
@options.workers
def command(
    syndromes: str,
    choice: CodeChoice,
    p: float | None,
    bias: float | None,
    channel: str | None,
    **settings: Any,
) -> None:
    """Decode a file of syndromes, or standard input, and write the logical corrections.

    Bits 2i and 2i+1 of a correction are X and Z on logical qubit i: the observables of the
    experiment that `export` writes for the same code.
    """
    from qcsearch.support.outputs import require_distinct

    for output in (settings["output"], settings["confidences"]):
        require_distinct(output, channel, *choice.files)
    code, (noise,) = choice.code(), choice.channels([p], bias, channel)
    shots = qcsearch.decode_file(code, noise, syndromes, **settings)
    terminal.say(f"decoded {shots:,} shots", err=True)
