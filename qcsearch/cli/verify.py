"""`qcsearch verify`."""

import os
from dataclasses import asdict
from typing import Any

import click

import qcsearch
from qcsearch.cli import options, terminal


@click.command(
    "verify", epilog=options.example("verify published", "verify pto-3-1-4 --proof proofs")
)
@click.argument("catalog")
@click.option("--proof", metavar="DIR", help="Check the proofs that `distance --proof` wrote here.")
@click.option(
    "--full", is_flag=True, help="Run every shot, and every unit of an exhaustive search, again."
)
@options.time_limit(
    "Seconds to prove each lower bound of a code or a large seed, or to check its proof.", 120.0
)
@options.workers
@options.as_json
def command(catalog: str, proof: str | None, as_json: bool, **settings: Any) -> int:
    """Recompute every claim of a catalog, check its witnesses, and replay its simulations.

    CATALOG may also be the name of one seed or code, or a folder of proofs. With --proof, it is
    the seed that the proofs must be about, or a catalog that must hold that seed.
    """
    from qcsearch.catalog.shipped import names_catalog, shipped_paths
    from qcsearch.interchange.lookup import catalog_of

    if proof is None and os.path.isdir(catalog) and catalog not in shipped_paths():
        proof, loaded, seeds = catalog, None, []
    elif proof is not None and not names_catalog(catalog):
        loaded, seeds = None, [qcsearch.load_seed(catalog)]
    else:
        loaded = catalog_of(catalog)
        seeds = [entry.seed for entry in loaded.entries] if proof is not None else []
        if proof is not None and not seeds:
            raise qcsearch.InputError(f"{catalog} has no entries for the proofs to be about")
    parts = []
    with terminal.progress() as progress:
        if proof is not None:
            seconds = settings["time_limit"]
            parts.append(
                qcsearch.verify_proofs(proof, seeds, time_limit=seconds, progress=progress)
            )
        if loaded is not None:
            parts.append(qcsearch.verify(loaded, progress=progress, **settings))
    result = qcsearch.Verification(
        tuple(failure for part in parts for failure in part.failures),
        tuple(note for part in parts for note in part.notes),
        tuple(name for part in parts for name in part.unchecked),
    )
    if as_json:
        fields = {
            key: lines for key, lines in asdict(result).items() if lines or key != "unchecked"
        }
        terminal.print_json({"passed": result.passed} | fields)
    else:
        for kind, lines in (("note", result.notes), ("FAILED", result.failures)):
            for line in lines:
                terminal.say(f"{kind}: {line}")
        outcome = "no claim failed" if result.passed else f"{len(result.failures)} claims failed"
        if result.unchecked:
            outcome += f", {len(result.unchecked)} not checked"
        if loaded is not None:
            codes = f", {len(loaded.codes)} codes" * bool(loaded.codes)
            outcome = f"{len(loaded.entries)} entries{codes}, {outcome}"
        terminal.say(f"{catalog}: {outcome}")
    return 0 if result.passed else 1
