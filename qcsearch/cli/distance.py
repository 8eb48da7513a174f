"""`qcsearch distance`."""

from typing import Any

import click

import qcsearch
from qcsearch.cli import code_reports, options, reports, terminal
from qcsearch.cli.code_choice import CodeChoice, code_choice

_SEED_SECONDS = 60.0


@click.command(
    "distance",
    epilog=options.example(
        "distance best-3-1-12",
        "distance pto-3-1-4 --proof proofs",
        "distance pto-3-1-3 --inner pto-3-1-3 --qubits 10",
    ),
)
@click.argument("seed", required=False)
@click.option(
    "--solver",
    type=click.Choice(["sat", "ilp", "trellis", "enumeration"]),
    help="The engine that proves distances. Enumeration is for finite codes.  "
    "[default: each where it is fastest]",
)
@options.time_limit(
    "Seconds after which the bounds reached are given.  [default: 60, or 45 for a finite code]"
)
@click.option(
    "--memory-limit",
    type=float,
    metavar="GIB",
    help="Most memory for a seed's trellis.  [default: 3]",
)
@click.option(
    "--proof", metavar="DIR", help="Write checkable proofs of a seed's lower bounds here."
)
@code_choice()
@options.output("Store the finite code with its bounds in this catalog.")
@options.as_json
def command(
    seed: str | None, choice: CodeChoice, output: str | None, as_json: bool, **given: Any
) -> None:
    """Prove a seed's free distance and d1, or bound them in the time given.

    Of a finite code (--code, or seeds and --qubits), bound the least weight of a logical operator.
    """
    choice = choice.with_seed(seed)
    settings = {name: value for name, value in given.items() if value is not None}
    if choice.is_finite:
        _of_code(choice, output, as_json, settings)
    elif not choice.outer:
        raise qcsearch.InputError("name a seed, or give --code")
    elif output is not None or choice.shaping or given["solver"] == "enumeration":
        raise qcsearch.InputError(
            "-o, --padding, --interleaver-seed and enumeration are for a finite code: give --qubits"
        )
    else:
        _of_seed(choice.outer, choice.layout, as_json, {"time_limit": _SEED_SECONDS} | settings)


def _of_code(
    choice: CodeChoice, output: str | None, as_json: bool, settings: dict[str, Any]
) -> None:
    from qcsearch.catalog.store import require_mergeable

    if settings.keys() & {"proof", "memory_limit"}:
        raise qcsearch.InputError("--proof and --memory-limit are for a seed, not a finite code")
    code = choice.code()
    if output is not None:
        require_mergeable(output)
    name = code._recipe.name or "code"
    terminal.say(f"{name}: [[{code.length}, {code.qubits}]]", err=as_json)
    with terminal.progress() as progress:
        found = qcsearch.code_distance(code, progress=progress, **settings)
    if as_json:
        terminal.print_json({"distance": found.to_json()})
    else:
        code_reports.print_distance(found)
    if output is not None:
        name = qcsearch.save_code(code, output, distance=found)
        terminal.say(f"stored as {output}:{name}", err=True)


def _of_seed(seed: str, layout: str, as_json: bool, settings: dict[str, Any]) -> None:
    from qcsearch.catalog.model import stored_bound
    from qcsearch.seeds.inline import looks_inline

    loaded = qcsearch.load_seed(seed, layout=layout)
    read_as = layout if looks_inline(seed) else "pto"
    terminal.say(f"{loaded.name}: shape {loaded.shape}, read in layout {read_as}", err=as_json)
    verdict = qcsearch.classify(loaded)
    if verdict.catastrophic:
        terminal.say(
            f"catastrophic, so no distances: {verdict.reasons['catastrophic']}", err=as_json
        )
        if as_json:
            terminal.print_json({"free_distance": None, "d1": None})
        return
    with terminal.progress() as progress:
        found = qcsearch.distances(loaded, progress=progress, **settings)
    free, d1 = stored_bound(found.free_distance), stored_bound(found.d1)
    if as_json:
        terminal.print_json({"free_distance": free.to_json(), "d1": d1.to_json()})
    else:
        reports.print_bounds(free, d1)
    if "proof" in settings:
        terminal.say(
            f"wrote proofs into {settings['proof']}; `qcsearch verify` checks them", err=True
        )
