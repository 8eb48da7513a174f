"""A catalog as a CSV file or a LaTeX table. Names stay text in both."""

import csv
import io

from qcsearch.catalog.model import Catalog, Entry, Simulation, StoredBound, StoredCode
from qcsearch.catalog.simulations import headline, to_tally
from qcsearch.catalog.stored_codes import to_code
from qcsearch.codes.constructions import recipe_of
from qcsearch.codes.options import NOISE_OPTIONS, noise_text, options_of
from qcsearch.codes.recipe import FIELDS
from qcsearch.interchange.latex_names import to_latex
from qcsearch.support.errors import require_choice
from qcsearch.support.textfiles import printable

_CSV_COLUMNS = (
    "name n k m catastrophic recursive kernel_states free_distance_lower free_distance_upper "
    "d1_lower d1_upper best_for qubits p shots errors wer_low wer_high rows_pto "
    "spectrum spectrum_one"
)


def _as_text(cell: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell as a formula."""
    return "'" * cell.lstrip().startswith(("=", "+", "-", "@")) + printable(cell)


def _csv_row(entry: Entry) -> list[object]:
    row: list[object] = [_as_text(entry.name), entry.n, entry.k, entry.m]
    row += [entry.catastrophic, entry.recursive, entry.kernel_states]
    for bound in (entry.free_distance, entry.d1):
        row += [bound.lower, bound.upper] if bound else ["", ""]
    row.append(_as_text(" ".join(entry.best_for)))
    run = headline(entry)
    row += (
        [run.qubits, run.p, run.shots, run.errors, *to_tally(run).wer_interval] if run else [""] * 6
    )
    lists = entry.rows, entry.spectrum or [], entry.spectrum_one or []
    return row + [_as_text(" ".join(map(str, numbers))) for numbers in lists]


def _code_rows(stored: StoredCode) -> list[dict[str, object]]:
    """A row for each of a code's simulations, or one without counts."""
    code = to_code(stored)
    about = {"name": _as_text(stored.name), "physical_qubits": code.length, "rate": code.rate}
    about |= {"spread": 0, "checks": 0} | recipe_of(code).written()
    runs = [
        {name: getattr(run, name) for name in ("p", "shots", "errors")}
        | dict(zip(("wer_low", "wer_high"), to_tally(run).wer_interval, strict=True))
        | {"channel": _as_text(run.channel), **options_of(run, NOISE_OPTIONS)}
        for run in stored.simulations
    ]
    return [about | run for run in runs or [{}]]


def _csv_table(catalog: Catalog) -> str:
    columns, text = _CSV_COLUMNS.split(), io.StringIO()
    rows = [dict(zip(columns, _csv_row(e), strict=True), ebits=e.ebits) for e in catalog.entries]
    rows += (row for code in catalog.codes for row in _code_rows(code))
    columns += ["ebits"] * any(entry.ebits for entry in catalog.entries)
    if catalog.codes:
        later = (f for f in (*FIELDS, *NOISE_OPTIONS) if any(f in row for row in rows))
        columns += ["channel", "physical_qubits", "rate", *(f for f in later if f != "qubits")]
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _latex_bound(bound: StoredBound | None) -> str:
    if bound is None:
        return "--"
    return r"$\infty$" if bound.infinite else str(bound).replace("..", "--")


def _latex_row(entry: Entry) -> str:
    name = to_latex(entry.name)
    bounds = map(_latex_bound, (entry.free_distance, entry.d1))
    rows = r"\{" + ", ".join(map(str, entry.rows)) + r"\}"
    return " & ".join([name, f"${entry.shape}$", *bounds, rows]) + r" \\"


def _latex_counts(run: Simulation) -> list[str]:
    noise = noise_text(vars(run), "") + f" ({to_latex(run.channel)})" * (
        run.channel != "depolarizing"
    )
    interval = "{:.2g} to {:.2g}".format(*to_tally(run).wer_interval)
    return [noise, f"{run.errors} of {run.shots}", interval]


def _latex_code_rows(stored: StoredCode) -> list[str]:
    code = to_code(stored)
    about = [to_latex(stored.name), f"$[[{code.length}, {code.qubits}]]$", f"{code.rate:.4f}"]
    runs = [_latex_counts(run) for run in stored.simulations] or [["--"] * 3]
    return [" & ".join(about + run) + r" \\" for run in runs]


def _tabular(columns: str, heading: str, rows: list[str]) -> str:
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", heading + r" \\", r"\hline", *rows]
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])


def catalog_table(catalog: Catalog, form: str = "csv") -> str:
    """The text of a table with a row for each entry. `read_seeds` reads those back.

    Each simulation of a finite code has a row too, in LaTeX in a second table.

    Args:
        catalog: The entries and codes to list.
        form: `csv`, which has each entry's latest simulation with itself, or `latex`.

    >>> import qcsearch
    >>> catalog_table(qcsearch.load_catalog("published")).splitlines()[1][:15]
    'pto-3-1-3,3,1,3'
    """
    require_choice("table format", form, ("csv", "latex"))
    if form == "csv":
        return _csv_table(catalog)
    tables = []
    if catalog.entries or not catalog.codes:
        heading = r"Seed & $(n,k,m)$ & $d_*$ & $d_1$ & Rows (\texttt{pto} layout)"
        rows = list(map(_latex_row, catalog.entries))
        tables.append(_tabular(r"lcccp{0.45\linewidth}", heading, rows))
    if catalog.codes:
        heading = r"Code & $[[N, K]]$ & Rate & $p$ & Word errors & WER (95\% interval)"
        rows = [row for code in catalog.codes for row in _latex_code_rows(code)]
        tables.append(_tabular("lccccc", heading, rows))
    return "\n".join(tables)
