"""`qcsearch export`."""

from dataclasses import replace

import click

import qcsearch
from qcsearch.cli import options, terminal
from qcsearch.cli.code_choice import CodeChoice, code_choice
from qcsearch.cli.noise_choice import NoiseChoice, noise_choice
from qcsearch.seeds.layouts import LAYOUTS

_FORMATS = (
    "rows latex matrix csv matlab npy stim qasm generators polynomials diagram kernel "
    "dimacs cnf mps "
    "experiment stabilizers logicals magma gap"
)


@click.command(
    "export",
    epilog=options.example(
        "export pto-3-1-4 -o seed.qasm",
        "export --code short-72-12 --lean -o encoder.stim",
        "export pto-3-1-4 --format dimacs --max-weight 5",
        "export pto-3-1-3 --inner pto-3-1-3 --qubits 100 --p 0.1 -o experiment.stim",
    ),
)
@click.argument("source", required=False)
@click.option(
    "--format",
    "form",
    type=click.Choice(_FORMATS.split()),
    metavar="FORMAT",
    help="[default: by the output's suffix]",
)
@click.option(
    "--layout",
    type=click.Choice(LAYOUTS),
    help="The layout to write.  [default: pto; circuit for circuits]",
)
@click.option(
    "--from-layout",
    type=click.Choice(LAYOUTS),
    help="How to read an inline seed.  [default: --layout]",
)
@code_choice(layout=False)
@click.option(
    "--sparse", is_flag=True, help="Stabilizers whose weight does not grow with K, for LDPC tools."
)
@click.option(
    "--lean", is_flag=True, help="Fewer gates: equivalent seeds, or a short code's best basis."
)
@click.option("--max-weight", type=int, metavar="W", help="dimacs, mps: is the distance at most W?")
@click.option("--d1", is_flag=True, help="dimacs, mps: ask about d1, and not the free distance.")
@click.option("--p", type=float, help="The experiment's error probability.")
@noise_choice()
@options.replaced_output("[default: standard output]")
def command(
    source: str | None,
    form: str | None,
    layout: str | None,
    from_layout: str | None,
    choice: CodeChoice,
    sparse: bool,
    lean: bool,
    max_weight: int | None,
    d1: bool,
    p: float | None,
    noise: NoiseChoice,
    output: str | None,
    force: bool,
) -> None:
    """Write a seed, a finite code or a catalog for other tools.

    \b
    Formats of a seed:     rows latex matrix csv matlab npy stim qasm
                           generators polynomials diagram kernel dimacs mps
    of a finite code:      stim qasm experiment stabilizers logicals magma gap
    of a whole catalog:    csv latex magma gap

    A finite code is named by --code, or by SOURCE (or --outer) and --qubits.
    """
    from qcsearch.catalog.shipped import names_catalog
    from qcsearch.circuits.of_seeds import lean_seed
    from qcsearch.distance.solvers.query_files import QUERY_FORMS
    from qcsearch.interchange.writers.algebra_systems import SYSTEMS, catalog_script
    from qcsearch.interchange.writers.files import form_of
    from qcsearch.support.outputs import require_distinct, require_replaceable

    form = "dimacs" if form == "cnf" else form
    spec, reading = source or choice.outer or "", from_layout or layout or "pto"
    if not (spec or choice.spec) or (source and choice.outer):
        raise qcsearch.InputError("name one seed or catalog to export, or give --code")
    choice = replace(choice, outer=spec or None, layout=reading)
    if output:
        require_distinct(output, noise.channel, *choice.files)
        require_replaceable(output, force=force)
    noisy = p is not None or bool(noise)
    form = form or ("experiment" if noisy else "stabilizers" if sparse else form_of(output))
    if (max_weight is not None or d1) and (form not in QUERY_FORMS or choice.spec or choice.sizes):
        raise qcsearch.InputError(
            "--max-weight and --d1 belong to the formats dimacs and mps of a seed"
        )
    if noisy and form != "experiment":
        raise qcsearch.InputError(f"noise belongs to the format experiment, and this is {form}")
    if not choice.is_finite:
        options.warn_unused("without --qubits", *choice.shaping)
    if choice.spec or choice.sizes:
        code = choice.code()
        channel = choice.channels([p], noise)[0] if form == "experiment" else None
        npz = (output or "").lower().endswith(".npz")
        if form == "generators":
            form, sparse = "stabilizers", True
        contents = qcsearch.export_code(
            code, form or "stim", channel=channel, npz=npz, sparse=sparse, lean=lean
        )
    elif form in SYSTEMS and names_catalog(spec) and not (choice.is_finite or lean or sparse):
        contents = catalog_script(qcsearch.load_catalog(spec), form or "")
    elif choice.is_finite or sparse or form in ("experiment", "stabilizers", "logicals", *SYSTEMS):
        raise qcsearch.InputError("a finite code needs its size: give --qubits")
    elif names_catalog(spec) and form in (None, "csv", "latex") and layout is None:
        if lean:
            raise qcsearch.InputError(f"--lean takes one seed or code, and {spec} is a catalog")
        contents = qcsearch.catalog_table(qcsearch.load_catalog(spec), form or "csv").encode()
    elif form in ("diagram", "kernel"):
        seed = qcsearch.load_seed(spec, layout=reading)
        seed = lean_seed(seed) if lean else seed
        contents = qcsearch.to_graphviz(seed, kernel_only=form == "kernel").encode()
    else:
        seed = qcsearch.load_seed(spec, layout=reading)
        contents = qcsearch.export_seed(
            seed, form or "rows", layout=layout, max_weight=max_weight, d1=d1, lean=lean
        )
    terminal.deliver(contents, output, force=force)
