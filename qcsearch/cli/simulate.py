"""`qcsearch simulate`."""

from typing import Any

import click

import qcsearch
from qcsearch.cli import options, shot_reports, terminal
from qcsearch.cli.code_choice import CodeChoice, code_choice
from qcsearch.cli.noise_choice import NoiseChoice, noise_choice


@click.command(
    "simulate",
    cls=options.ListCommand,
    epilog=options.example(
        "simulate --outer pto-3-1-3 --inner pto-3-1-3 --qubits 50,200 --p 0.1,0.11 -o wer.csv",
        "simulate --outer pto-3-1-3 --inner pto-3-1-3 --qubits 50 --p 0.11 --replay 3",
        "simulate --code short-48-6 --p 0.08 --min-confidence 0.9,0.99 --max-shots 20000",
    ),
)
@code_choice(decoder=True, several=True)
@options.number_list("--p", float, "Error probabilities, as in 0.1,0.12 or 0.08:0.12:0.01.")
@noise_choice(erasure="several", bursts=True)
@click.option(
    "--max-shots", type=int, help="Most shots a point.  [default: 10000, if no limit is set]"
)
@click.option(
    "--max-errors", type=int, help="Word errors that end a point.  [default: 100, likewise]"
)
@options.number_list(
    "--min-confidence",
    float,
    "Also count the shots whose confidence is at least each of these. --max-errors then counts "
    "the errors that the strictest keeps.",
)
@options.time_limit("Seconds, shared among the points.")
@options.output("A sinter CSV file to append to, and resume from.")
@click.option(
    "--failures", type=int, default=100, help="Failed shots a point whose numbers are recorded."
)
@options.number_list("--replay", int, "Show these shots in full, and count nothing.")
@options.rng_seed(0)
@options.cluster
@options.as_json
def command(
    choice: CodeChoice,
    p: list[float | None],
    noise: NoiseChoice,
    rng_seed: int,
    replay: list[int],
    as_json: bool,
    **run: Any,
) -> None:
    """Measure word and qubit error rates of a finite code."""
    experiments = choice.experiments(p, noise, rng_seed)
    if replay:
        if len(experiments) > 1:
            raise qcsearch.InputError("a shot belongs to one point: give one --p and one --qubits")
        options.warn_unused("on a replay, which counts and stores nothing", *run)
        shots = [qcsearch.replay_shot(experiments[0], number) for number in replay]
        if as_json:
            shown = [experiments[0].metadata() | shot.to_json() for shot in shots]
            terminal.print_json(shown if len(shown) > 1 else shown[0])
        for shot in () if as_json else shots:
            if shot is not shots[0]:
                terminal.say("")
            shot_reports.print_replay(shot)
        return
    with terminal.progress() as progress:
        tallies = qcsearch.simulate(experiments, progress=progress, **run)
    if as_json:
        terminal.print_json([tally.to_json() for tally in tallies])
    else:
        shot_reports.print_tallies(tallies)
