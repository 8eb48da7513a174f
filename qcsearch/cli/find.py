"""`qcsearch find`."""

from collections.abc import Iterator
from typing import Any

import click

import qcsearch
from qcsearch.cli import options, reports, terminal


@click.command(
    "find",
    epilog=options.example(
        "find --n 3 --k 1 --m 3 --time-limit 20 -o mine.json",
        "find --n 3 --k 1 --m 3 --strategy exhaustive",
        "find --n 3 --k 1 --m 4 --max-gates 5",
    ),
)
@options.shape(required=True)
@options.ebits
@options.choice(
    "--objective",
    "balanced",
    "outer",
    "inner",
    "wer",
    help="Least F (outer), least F1 (inner), the front of both, or least WER with itself.",
)
@options.choice(
    "--strategy",
    "anneal",
    "random",
    "exhaustive",
    help="Annealing, the paper's uniform sampling, or every code or circuit, which is a proof.",
)
@options.family
@click.option("--encoders-of", metavar="SEED", help="Search only the encoders of this seed's code.")
@click.option("--max-gates", type=int, help="Search circuits of at most this many two-qubit gates.")
@click.option(
    "--sampler",
    type=click.Choice(["galois", "packed"]),
    help="What draws general seeds.  [default: galois; packed for small random samples]",
)
@click.option(
    "--samples", type=int, help="Candidates to try. With --rng-seed, it fixes the result."
)
@options.time_limit(
    "Seconds for the whole run.  [default: 50, if annealing or sampling has no --samples]"
)
@click.option("--keep", type=int, default=10, help="Most entries to keep.")
@click.option(
    "--wer-seeds", type=int, help="How many of them to choose by WER.  [default: up to 3]"
)
@options.solver
@click.option("--validate/--no-validate", default=True, help="End by simulating each entry.")
@click.option("--qubits", type=int, default=200, help="K at which WER is judged.")
@click.option("--p", type=float, help="p at which WER is judged.  [default: suits the rate]")
@options.output("The catalog to merge into.  [default: catalog-N-K-M.json]")
@options.rng_seed(None)
@options.cluster
@options.as_json
def command(n: int, k: int, m: int, output: str | None, as_json: bool, **settings: Any) -> int:
    """Search for good seeds of one shape, certify them, and catalog them."""
    ebits = settings["ebits"]
    output = output or f"catalog-{n}-{k}-{m}{f'-{ebits}' if ebits else ''}.json"
    settings["encoders_of"] = options.optional_seed(settings["encoders_of"], "pto")
    with terminal.progress() as progress:
        report = qcsearch.find(n, k, m, output=output, progress=progress, **settings)
    entries = report.catalog.entries
    outcome = (
        f"{len(entries)} found, and merged into {output}" if entries else "No valid seed was found"
    )
    ending = [*report.notes, f"{outcome} ({report.seconds:.0f} s, --rng-seed {report.rng_seed})."]
    if as_json:
        terminal.print_json(report.to_json())
    else:
        if entries:
            reports.print_found(report)
        ending = ["", *_tried(report, ebits), *ending, "", *report.advice]
        steps = report.next_commands(output)
        ending += ["Next:"] * bool(steps) + [f"  {steps[aim]}    # {aim}" for aim in steps]
    for line in ending:
        terminal.say(line, err=as_json)
    return 0 if entries else 1


def _tried(report: "qcsearch.SearchReport", ebits: int) -> Iterator[str]:
    if (counts := report.counts)["sampled"]:
        yield (
            f"Of {counts['sampled']:,} candidates, {counts['catastrophic']:,} "
            f"were removed as catastrophic{'' if ebits else ' (every recursive seed is)'}, "
            f"{counts['free_distance']:,} on free distance and {counts['d1']:,} on d1; "
            f"{counts['passed']:,} were ranked."
        )
    if report.wer_counts:
        yield f"{report.wer_counts.get('measured', 0):,} more were measured on EXIT curves."
