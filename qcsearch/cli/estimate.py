"""`qcsearch estimate`."""

from typing import Any

import click

import qcsearch
from qcsearch.cli import options, terminal
from qcsearch.cli.code_choice import CodeChoice, code_choice
from qcsearch.cli.noise_choice import NoiseChoice, noise_choice


@click.command(
    "estimate",
    cls=options.ListCommand,
    epilog=options.example(
        "estimate --outer pto-3-1-3 --inner pto-3-1-3 --qubits 50 --p 0.03,0.05 -o low.json"
    ),
)
@code_choice(decoder=True)
@options.number_list("--p", float, "Error probabilities, as in 0.04,0.05 or 0.03:0.06:0.01.")
@noise_choice(erasure="none")
@click.option("--max-shots", type=int, help="Most shots a point. Alone, it fixes the result.")
@options.time_limit("Seconds for the whole run.  [default: 60, without --max-shots]")
@options.output("A JSON file of estimates to add to, and resume from.")
@options.rng_seed(0)
@options.cluster
@options.as_json
def command(
    choice: CodeChoice,
    p: list[float | None],
    noise: NoiseChoice,
    as_json: bool,
    **run: Any,
) -> int:
    """Estimate one finite code's word error rate, far below what shots can count."""
    from qcsearch.error_rates.estimation.figure import METHODS

    code, channels = choice.code(), choice.channels(p, noise)
    with terminal.progress() as progress:
        levels = [each.p for each in channels]
        points = qcsearch.estimate(code, levels, channel=channels[0], progress=progress, **run)
    if as_json:
        terminal.print_json([point.to_json() for point in points])
    elif points:
        terminal.print_table(
            ["p", "estimated WER [95% interval]", "method", "mostly", "failures of shots"],
            (
                [f"{x.metadata['p']:g}", x, x.method, x.dominant, f"{x.failures:,} of {x.shots:,}"]
                for x in points
            ),
        )
        terminal.say("")
        for method in dict.fromkeys(point.method for point in points):
            terminal.say(f"{method}: {METHODS[method]}.")
        listing = ", and that a list fails on a light error only if that has a likely rival"
        terminal.say(
            "These are estimates, not counts. The intervals allow for the noise that was not "
            "sampled, assuming that more errors do not make a shot safer"
            f"{listing * (points[0].decoder == 'list')}."
        )
    return 0 if points else 1
