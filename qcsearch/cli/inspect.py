"""`qcsearch inspect`."""

from itertools import zip_longest
from typing import Any

import click

import qcsearch
from qcsearch.cli import code_reports, options, reports, terminal
from qcsearch.cli.code_choice import CodeChoice, code_choice


@click.command(
    "inspect", epilog=options.example("inspect pto-3-1-4", "inspect --code designs.json:mine")
)
@click.argument("seed", required=False)
@click.option(
    "--max-weight",
    type=int,
    help="Last weight of the spectra.  [default: 12 for F, 20 for F1; past the table, 3 terms]",
)
@click.option("--prove-gates", is_flag=True, help="Raise a seed's lower bound on gates by SAT.")
@options.time_limit("Seconds for a seed past the table of all states, and for --prove-gates.", 20.0)
@code_choice()
@options.as_json
def command(seed: str | None, choice: CodeChoice, as_json: bool, **settings: Any) -> None:
    """Classify a seed, with reasons, and give its generators, distances, spectra and gates.

    Of a finite code (--code, or seeds and --qubits), give the shares, the true rate, the gates
    and depth of its encoder, and the cost of a shot.
    """
    from qcsearch.interchange.lookup import find_stored

    choice = choice.with_seed(seed)
    if choice.is_finite:
        options.warn_unused("on a finite code", *settings)
        about = qcsearch.inspect_code(choice.code())
        if choice.spec and (stored := find_stored(choice.spec)) and stored.distance:
            about["distance"] = stored.distance.to_json()
        (terminal.print_json if as_json else code_reports.print_summary)(about)
    elif choice.outer:
        options.warn_unused("without --qubits", *choice.shaping)
        _inspect_seed(choice.outer, choice.layout, as_json, settings)
    else:
        raise qcsearch.InputError("name a seed, or give --code")


def _inspect_seed(seed: str, layout: str, as_json: bool, settings: dict[str, Any]) -> None:
    from qcsearch.catalog.optima import optimum_sentence, standing
    from qcsearch.interchange.lookup import catalog_of, names_contents, split_spec
    from qcsearch.seeds.inline import looks_inline

    loaded = qcsearch.load_seed(seed, layout=layout)
    entry, verdict = qcsearch.inspect_seed(loaded, **settings), qcsearch.classify(loaded)
    read_as = layout if looks_inline(seed) else "pto"
    generators = qcsearch.stabilizer_generators(loaded)
    others = catalog_of(split_spec(seed)[0]).entries if names_contents(seed) else []
    if as_json:
        more = {"layout_read": read_as, "reasons": verdict.reasons, "generators": generators}
        proved = {"standing": stands} if (stands := standing(entry, others)) else {}
        terminal.print_json(entry.to_json() | more | proved)
        return
    terminal.say(f"{entry.name}: shape {loaded.shape}, read in layout {read_as}")
    for shown in dict.fromkeys(("pto", layout)):
        terminal.say(f"rows in layout {shown}: {loaded.inline(shown)}")
    if loaded.ebits:
        terminal.say(f"ebits consumed: {loaded.ebits} a step")
    heading = "generators on the sender's qubits" if loaded.ebits else "stabilizer generators"
    terminal.say(f"{heading}: {', '.join(generators) or 'none'}")
    for flag, reason in verdict.reasons.items():
        label = flag.replace("non_", "non-").replace("quasi_", "quasi-").replace("_", " ")
        terminal.say(f"{label}: {'yes' if getattr(verdict, flag) else 'no'} ({reason})")
    terminal.say(f"kernel states: {verdict.kernel_states}")
    bound = "the fewest" if entry.gates_lower == entry.gates else f"at least {entry.gates_lower}"
    terminal.say(
        f"two-qubit gates: {entry.gates} (proved: {bound} for this matrix); "
        f"{entry.lean_gates} with --lean"
    )
    if entry.free_distance is None or entry.d1 is None:
        terminal.say("A catastrophic seed has no distances or spectra.")
        return
    reports.print_bounds(entry.free_distance, entry.d1)
    if sentence := optimum_sentence(entry, others):
        terminal.say(sentence)
    if entry.d2:
        terminal.say(f"d2, for logical weight 2: {entry.d2} (x{entry.d2_paths})")
    if entry.free_distance.timed_out or entry.d1.timed_out:
        terminal.say("`distance` tightens the bounds. A spectrum needs an exact distance.")
    if not (entry.spectrum or entry.spectrum_one):
        return
    terminal.say("")
    counts = zip_longest(entry.spectrum or [], entry.spectrum_one or [], fillvalue="")
    terminal.print_table(["w", "F(w)", "F1(w)"], ([w, *pair] for w, pair in enumerate(counts)))
