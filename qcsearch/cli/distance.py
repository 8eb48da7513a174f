"""`qcsearch distance`."""

from typing import TYPE_CHECKING, Any

import click

import qcsearch
from qcsearch.cli import distance_reports, options, reports, terminal
from qcsearch.cli.code_choice import CodeChoice, code_choice

if TYPE_CHECKING:
    from qcsearch.codes.finite import Code

_SEED_SECONDS = 60.0
_SEED_SOLVERS = ("sat", "ilp", "trellis")


@click.command(
    "distance",
    epilog=options.example(
        "distance best-3-1-12",
        "distance pto-3-1-4 --proof proofs",
        "distance pto-3-1-3 --inner pto-3-1-3 --qubits 10",
        "distance checks.npz --time-limit 600 -o mine.json",
    ),
)
@click.argument("seed", required=False)
@click.option(
    "--solver",
    type=click.Choice([*_SEED_SOLVERS, "enumeration"]),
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
@options.output("Store the finite code with its bounds in this catalog, and resume from it.")
@options.cluster
@options.as_json
def command(
    seed: str | None, choice: CodeChoice, output: str | None, as_json: bool, **given: Any
) -> None:
    """Prove a seed's free distance and d1, or bound them in the time given.

    Of a finite code (--code, a file of checks, or seeds and --qubits), bound the least weight of
    a logical operator.
    """
    choice = choice.with_seed(seed)
    settings = {name: value for name, value in given.items() if value is not None}
    for_seed = settings.keys() & {"proof", "memory_limit"}
    if choice.is_finite:
        if for_seed:
            raise qcsearch.InputError(
                "--proof and --memory-limit are for a seed, not a finite code"
            )
        _of_code(choice.code(), output, as_json, settings)
    elif not choice.outer:
        raise qcsearch.InputError("name a seed, or give --code")
    elif not (for_seed or choice.shaping or given["solver"] in _SEED_SOLVERS) and (
        code := _block_code(choice.outer)
    ):
        _of_code(code, output, as_json, settings, as_seed=choice.outer)
    elif output is not None or choice.shaping or given["solver"] == "enumeration":
        raise qcsearch.InputError(
            "-o, --padding, --interleaver-seed and enumeration are for a finite code: give --qubits"
        )
    else:
        options.warn_unused("on a seed", "workers", "scheduler")
        own = {name: settings[name] for name in settings.keys() - {"workers", "scheduler"}}
        _of_seed(choice.outer, choice.layout, as_json, {"time_limit": _SEED_SECONDS} | own)


def _block_code(spec: str) -> "Code | None":
    from qcsearch.catalog.shipped import not_a_catalog
    from qcsearch.interchange.lookup import block_code_in

    try:
        return block_code_in(spec)
    except qcsearch.InputError as error:
        raise qcsearch.InputError(f"{not_a_catalog(spec)}. Read as it stands: {error}") from None


def _of_code(
    code: "Code", output: str | None, as_json: bool, settings: dict[str, Any], as_seed: str = ""
) -> None:
    from qcsearch.catalog.resuming import unfinished_in
    from qcsearch.distance.finite.best_known import best_known

    def save(found: "qcsearch.CodeDistance") -> str:
        return qcsearch.save_code(code, output or "", distance=found)

    if output is not None:
        settings |= {"resume": unfinished_in(output, code), "checkpoint": save}
    name = code._recipe.name or "code"
    terminal.say(f"{name}: [[{code.length}, {code.qubits}]]", err=as_json)
    if settings.get("resume"):
        terminal.say(f"going on from {output}", err=True)
    with terminal.progress() as progress:
        found = qcsearch.code_distance(code, progress=progress, **settings)
    if as_json:
        results = {"distance": found, **found._parts}
        known = None if code.ebits else best_known(code.length, code.qubits)
        terminal.print_json(
            {key: each.to_json() for key, each in results.items()}
            | ({"best_known": known} if known else {})
            | (_as_seed(as_seed, settings.get("time_limit", _SEED_SECONDS)) if as_seed else {})
        )
    else:
        distance_reports.print_distance(found)
        if not code.ebits:
            distance_reports.print_best_known(code.length, code.qubits, found.lower)
    if output is not None:
        again = ": run this again to go on" * bool(found.unfinished)
        terminal.say(f"stored as {output}:{save(found)}{again}", err=True)


def _as_seed(path: str, seconds: float) -> dict[str, Any]:
    """A small block code is a seed without memory too, and has a seed's fields."""
    from qcsearch.catalog.model import stored_bound

    try:
        both = qcsearch.distances(qcsearch.load_seed(path), time_limit=seconds)
    except qcsearch.InputError:
        return {}
    return {name: stored_bound(getattr(both, name)).to_json() for name in ("free_distance", "d1")}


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
