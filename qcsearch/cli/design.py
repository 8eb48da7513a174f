"""`qcsearch design`."""

import shlex
from typing import Any

import click
from click.core import ParameterSource

import qcsearch
from qcsearch.cli import code_reports, distance_reports, options, reports, shot_reports, terminal
from qcsearch.cli.noise_choice import NoiseChoice, noise_choice

_OF_A_PAIR = ("outer", "inner", "qubits", "family")
_OF_A_BLOCK = (
    "length",
    "distance",
    "qubits",
    "time_limit",
    "name",
    "rng_seed",
    "workers",
    "scheduler",
)


def _run(given: dict[str, Any]) -> "qcsearch.DesignReport | qcsearch.CodeReport | None":
    from qcsearch.seeds.shape import parse_shape

    if given.keys() & {"rate", "length", "construction", "max_gates"}:
        for name in (name for name in _OF_A_PAIR if name in given):
            raise qcsearch.InputError(f"--{name} is for a pair of seeds: leave it out with --rate")
        if "rate" not in given or "length" not in given:
            raise qcsearch.InputError(
                "a whole code needs both --rate and --length, or else --length and --distance"
            )
        return qcsearch.design_code(**given)
    if "outer" not in given or "inner" not in given:
        raise qcsearch.InputError(
            "give --rate and --length for a whole code, --length and --distance for a block code, "
            "or --outer and --inner for a pair of seeds"
        )
    return qcsearch.design(
        parse_shape(given.pop("outer")), parse_shape(given.pop("inner")), **given
    )


@click.command(
    "design",
    epilog=options.example(
        "design --rate 1/2 --length 9000 --name mine",
        "design --rate 1/2 --length 9000 --max-gates 40000",
        "design --rate 1/6 --length 72 --p 0.05",
        "design --length 123 --distance 12",
        "design --outer 3,1,3 --inner 3,1,3 --qubits 500 --name mine",
    ),
)
@click.option("--rate", type=float, help="The least true rate of a whole code.")
@click.option("--length", type=int, help="Its most physical qubits N.")
@click.option("--distance", type=int, help="Or the distance D of a block code of that length.")
@click.option(
    "--construction",
    type=click.Choice(["turbo", "tail-biting"]),
    help="Its kind.  [default: the better]",
)
@click.option("--max-gates", type=int, help="The most two-qubit gates in its export.")
@click.option("--outer", metavar="n,k,m", help="Or a pair's outer shape. A fourth number is ebits.")
@click.option("--inner", metavar="n,k,m", help="The pair's inner shape.")
@click.option(
    "--qubits",
    type=int,
    help="The logical qubits K.  [default: 1000 for a pair; the most for a block code]",
)
@click.option("--p", type=float, help="Where the waterfall is judged.  [default: suits the rate]")
@click.option("--floor-p", type=float, help="Where the floor is judged.  [default: about 0.8 p]")
@click.option(
    "--floor-weight",
    type=float,
    default=200.0,
    help="The aim is the least WER(p) + this x WER(floor p).",
)
@noise_choice()
@click.option(
    "--iterations", type=int, help="Most turbo iterations a shot.  [default: 200; 32 for a pair]"
)
@options.family
@click.option("--samples", type=int, help="Seeds to measure. With --rng-seed, it fixes the result.")
@options.time_limit("Seconds for the whole run.  [default: 300, without --samples]")
@click.option("--name", help="The name of the code, or of the pair NAME-outer and NAME-inner.")
@options.output("The catalog to merge into.", default="designs.json")
@options.rng_seed(None)
@options.cluster
@options.as_json
def command(noise: NoiseChoice, output: str, as_json: bool, **settings: Any) -> int:
    """Design a code of a length and a rate or a distance, or a pair of seeds of given shapes."""
    given = {name: value for name, value in settings.items() if value is not None}
    if "distance" in given:
        return _design_block(given, output, as_json)
    (kind,) = noise.kinds()
    with terminal.progress() as progress:
        report = _run(given | {"channel": kind, "output": output, "progress": progress})
    if report is None:
        terminal.say("No valid pair was found.", err=True)
        return 1
    if as_json:
        terminal.print_json(report.to_json(output))
    else:
        _print(report, output)
    for miss in report.misses:
        terminal.say(f"warning: {miss}", err=True)
    return 0


def _design_block(given: dict[str, Any], output: str, as_json: bool) -> int:
    from qcsearch.search.design.blocks.block_code import design_block_code

    context = click.get_current_context()
    for option in context.command.params:
        typed = context.get_parameter_source(option.name or "") == ParameterSource.COMMANDLINE
        if typed and option.name not in (*_OF_A_BLOCK, "output", "as_json"):
            raise qcsearch.InputError(f"{option.opts[-1]} does not go with --distance")
    if "length" not in given:
        raise qcsearch.InputError("a block code needs both --length and --distance")
    settings = {name: given[name] for name in _OF_A_BLOCK if name in given}
    with terminal.progress() as progress:
        report = design_block_code(**settings, output=output, progress=progress)
    if as_json:
        terminal.print_json(report.to_json())
        return 0
    code, found = report.code, report.distance
    terminal.say(f"{code.name}: [[{code.length}, {code.qubits}, {found}]]")
    terminal.say(
        f"That no logical operator is lighter than {given['distance']} was proved twice, the "
        "second time mirrored and with another hash."
    )
    terminal.say(f"One of weight {found.upper}: {found.witness}")
    distance_reports.print_best_known(code.length, code.qubits, found.lower)
    terminal.say(
        f"Merged into {output} ({report.seconds:.0f} s, --rng-seed {report.rng_seed}). To check:"
    )
    terminal.say(f"qcsearch verify {shlex.quote(f'{output}:{code.name}')} --full")
    return 0


def _print(report: "qcsearch.DesignReport | qcsearch.CodeReport", output: str) -> None:
    if isinstance(report, qcsearch.CodeReport):
        code_reports.print_summary(qcsearch.inspect_code(report.code, count_gates=False))
    else:
        reports.print_entries(report.catalog.entries)
    terminal.say("")
    counts = {
        "p": list(map(shot_reports.level, report.tallies)),
        reports.WER_COLUMN: report.tallies,
    }
    shot_reports.print_columns(counts | shot_reports.random_code_column(report.tallies))
    terminal.say("")
    threshold = f" EXIT threshold: {report.exit_threshold:.3f}." * (report.construction == "turbo")
    terminal.say(
        f"The construction is {report.construction}. "
        f"These shots took no part in the choice.{threshold}"
    )
    if "ebits" in (figures := report.tallies[0].metadata):
        terminal.say(
            f"A word consumes {figures['ebits']:,} ebits. With them the hashing bound is "
            f"{figures['hashing_bound']:.3f}."
        )
    terminal.say(
        f"Merged into {output} ({report.seconds:.0f} s, --rng-seed {report.rng_seed}). To check:"
    )
    terminal.say(report.check_command(output))
