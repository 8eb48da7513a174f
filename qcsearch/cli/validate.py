"""`qcsearch validate`."""

from typing import Any

import click

import qcsearch
from qcsearch.cli import options, reports, terminal
from qcsearch.cli.noise_choice import NoiseChoice, noise_choice


@click.command(
    "validate",
    cls=options.ListCommand,
    epilog=options.example("validate published --qubits 100 --p 0.1"),
)
@click.argument("catalog")
@options.number_list("--qubits", int, "Logical qubits K.", default=["200"])
@options.number_list("--p", float, "Error probabilities.  [default: one that suits each rate]")
@noise_choice(erasure="several", bursts=True)
@click.option("--partner", metavar="SEED", help="Pair each entry with this seed, not with itself.")
@options.choice("--partner-role", "inner", "outer", help="The partner's place.")
@options.layout
@options.iterations()
@options.messages
@click.option("--max-shots", type=int, default=2000, help="Most shots a point.")
@click.option("--max-errors", type=int, default=100, help="Word errors that end a point.")
@options.time_limit("Seconds, shared among the points.")
@options.rng_seed(0)
@options.cluster
@options.as_json
def command(
    catalog: str,
    noise: NoiseChoice,
    partner: str | None,
    layout: str,
    as_json: bool,
    **settings: Any,
) -> None:
    """Simulate each entry, store the results in the catalog, and rank by WER."""
    if partner is None:
        options.warn_unused("without --partner", "partner_role")
    kind, mate = noise.kinds()[0], options.optional_seed(partner, layout)
    settings["p"] = settings["p"] or [kind.p] * bool(kind.p)
    with terminal.progress() as progress:
        standings = qcsearch.validate(
            catalog,
            channel=kind,
            erasure=noise.erasures,
            partner=mate,
            progress=progress,
            **settings,
        )
    if as_json:
        terminal.print_json([standing.to_json() for standing in standings])
    else:
        reports.print_standings(standings)
