"""`qcsearch import`."""

import os
import re
from typing import Any

import click

import qcsearch
from qcsearch.cli import code_reports, options, reports, terminal
from qcsearch.seeds.layouts import LAYOUTS


class _Import(click.Command):
    """Lets the entries of a row over GF(4) stand as separate words."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        joined: list[str] = []
        for word in args:
            is_entry = re.fullmatch(r"[\dwD+^()]+,?", word) and not os.path.exists(word)
            if joined[-2:-1] == ["--gf4"] and is_entry:
                joined[-1] = f"{joined[-1].rstrip(',')},{word}"
            else:
                joined.append(word)
        return super().parse_args(ctx, joined)


@click.command(
    "import",
    cls=_Import,
    epilog=options.example(
        "import matrix.csv --n 3 --k 1 --m 4 --layout zx --name theirs -o mine.json",
        "import --gf4 11,12,13 -o mine.json",
        "import --hx hx.mtx --hz hz.mtx --name bicycle -o mine.json",
    ),
)
@click.argument("sources", nargs=-1)
@click.option(
    "--gf4",
    multiple=True,
    metavar="ROW",
    help="A generator over GF(4). Digits 0 1 2 3 are 0, 1, w, w^2, from the lowest power of D.",
)
@click.option("--hx", metavar="FILE", help="The X checks of a CSS code, in a file of their own.")
@click.option("--hz", metavar="FILE", help="Its Z checks.")
@options.shape(required=False)
@options.ebits
@click.option(
    "--layout",
    type=click.Choice(LAYOUTS),
    help="[default: what the file says, or pto; circuit for circuits; xz for generators]",
)
@click.option("--block", is_flag=True, help="The Pauli strings are a block code's, spaces or not.")
@click.option(
    "--additive/--linear",
    default=None,
    show_default=False,
    help="Whether a row over GF(4) is one generator, or two.  [default: told from the rows]",
)
@click.option("--name", help="The name to store it under.  [default: from the rows or the file]")
@options.output("The catalog to merge into.", default="imported.json")
@options.as_json
def command(
    sources: tuple[str, ...],
    gf4: tuple[str, ...],
    n: int | None,
    k: int | None,
    m: int | None,
    ebits: int,
    output: str,
    as_json: bool,
    **settings: Any,
) -> None:
    """Take seeds, block codes, or the codes of another catalog, into a catalog.

    A source holds integers (plain or LaTeX), a 0/1 matrix (text, CSV, Matlab or .npy), a Stim or
    OpenQASM circuit, another catalog or its table, or stabilizer generators (Pauli strings such as
    XXX|XZY, polynomials, or check matrices, also as .npz, .mtx, alist or JSON). It may also be an
    inline seed or generator, or - for standard input. Generators without frames are a block code,
    or are cut into frames of --n qubits, if that is given.
    """
    sources += tuple(f"gf4:{row}" for row in gf4)
    if not (sources or settings["hx"] or settings["hz"]):
        raise qcsearch.InputError("name a source to import, or give --gf4, or --hx and --hz")
    if None in (n, k, m) and (ebits or (k, m) != (None, None)):
        raise qcsearch.InputError(
            "--ebits needs --n, --k and --m"
            if ebits
            else "give all of --n, --k and --m, or --n alone"
        )
    shape = None if n is None or k is None or m is None else (n, k, m, ebits)
    catalog = qcsearch.import_seeds(sources, shape=shape, n=n, output=output, **settings)
    if as_json:
        terminal.print_json(catalog.to_json())
        return
    if catalog.codes:
        code_reports.print_codes(catalog.codes)
    if catalog.codes and catalog.entries:
        terminal.say("")
    if catalog.entries or not catalog.codes:
        reports.print_entries(catalog.entries)
    origins = [entry.found for entry in catalog.entries]
    origins += [code.found for code in catalog.codes if "notation" in code.found]
    forms = dict.fromkeys(
        f"as {found['notation']}" + f" ({found.get('understood')})" * ("understood" in found)
        if "notation" in found
        else f"in layout {found.get('layout', 'pto')}"
        for found in origins
    )
    opening = f"Read {' and '.join(forms)}, and merged" if forms else "Merged"
    terminal.say(f"{opening} into {output}.")
