"""`qcsearch decode`."""

from dataclasses import replace
from typing import Any

import click

import qcsearch
from qcsearch.cli import options, terminal
from qcsearch.cli.code_choice import CodeChoice, code_choice
from qcsearch.cli.noise_choice import NoiseChoice, noise_choice


@click.command(
    "decode", epilog=options.example("decode syndromes.01 --code experiment.stim -o corrections.01")
)
@click.argument("syndromes", default="-")
@code_choice(decoder=True)
@click.option("--p", type=float, help="The error probability to assume.  [default: the export's]")
@noise_choice(bursts=True)
@click.option(
    "--in-format", type=click.Choice(["01", "b8", "npy"]), help="[default: the suffix, or else 01]"
)
@click.option(
    "--out-format", type=click.Choice(["01", "b8", "npy", "pauli"]), help="[default: likewise]"
)
@click.option("--physical", is_flag=True, help="Write corrections of the physical qubits.")
@options.replaced_output("Where the corrections go.", default="-")
@click.option("--confidences", metavar="FILE", help="Write each shot's confidence, one a line.")
@click.option(
    "--priors",
    metavar="FILE.npy",
    help="In place of a channel: the probabilities of I, Z, X and Y, by shot and qubit.",
)
@options.workers
def command(
    syndromes: str,
    choice: CodeChoice,
    p: float | None,
    noise: NoiseChoice,
    **settings: Any,
) -> None:
    """Decode a file of syndromes, or standard input, and write the logical corrections.

    Bits 2i and 2i+1 of a correction are X and Z on logical qubit i: the observables of the
    experiment that `export` writes for the same code. Under erasures, a herald for each qubit
    follows each syndrome.
    """
    from qcsearch.support.outputs import require_distinct

    for output in (settings["output"], settings["confidences"]):
        require_distinct(output, noise.channel, *choice.files)
    code = choice.code()
    if settings["priors"] is None:
        channel = choice.channels([p], noise)[0]
    elif p is not None or noise.names_paulis or noise.bursts:
        raise qcsearch.InputError("--priors takes the place of --p and the channel: give one")
    else:
        # Only its erasures matter, which say whether the shots have heralds.
        channel = choice.channels([0], replace(noise, channel="depolarizing"))[0]
    shots = qcsearch.decode_file(code, channel, syndromes, **settings)
    terminal.say(f"decoded {shots:,} shots", err=True)
