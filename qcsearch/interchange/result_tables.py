"""Gathers counted and estimated error rates from wherever they are kept, and makes them a table."""

import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from qcsearch.catalog.simulations import to_tally
from qcsearch.catalog.stored_codes import stored_tallies
from qcsearch.codes.options import OPTIONS
from qcsearch.error_rates.estimation.estimate_file import holds_estimates, read_estimates
from qcsearch.error_rates.estimation.figure import Estimate
from qcsearch.error_rates.results.results_file import read_results
from qcsearch.error_rates.results.tally import Tally
from qcsearch.interchange.lookup import catalog_of, names_contents
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped]

_LEADING = ("code", "outer", "inner", "qubits", "p")
_RATES = ("wer", "wer_low", "wer_high")
_SELECTED = ("min_confidence", "yield", "yield_low", "yield_high")


def _stored_in(spec: str) -> Iterator[Tally]:
    catalog = catalog_of(spec)
    for code in catalog.codes:
        yield from stored_tallies(code)
    for owners in (catalog.entries, catalog.pairs):
        yield from (to_tally(each) for owner in owners for each in owner.simulations)


def gathered(sources: Iterable[Tally | Estimate | PathLike]) -> list[Tally | Estimate]:
    """Result files come last, and are read together so that the shots they share count once."""
    points, counted = list[Tally | Estimate](), []
    for source in sources:
        if isinstance(source, Tally | Estimate):
            points.append(source)
        elif not isinstance(source, str | os.PathLike):
            raise InputError(
                "give tallies, estimates, their files or the name of a stored code, "
                f"not a {type(source).__name__}"
            )
        elif holds_estimates(source):
            points += read_estimates(source)
        elif names_contents(os.fspath(source)):
            points += _stored_in(os.fspath(source))
        else:
            counted.append(source)
    return [*points, *read_results(counted)]


def _rows(point: Tally | Estimate, post_selection: bool) -> Iterator[dict[str, Any]]:
    row = point.to_json()
    selections = row.pop("post_selection", [])
    if isinstance(point, Tally):
        row["method"] = "counted"
        if not point.shots:
            row |= {"wer": None, "qer": None}
    about = {**point.metadata, "method": row["method"]}
    for each in [about | selection for selection in selections] if post_selection else [row]:
        for name in [name for name in each if name.endswith("_interval")]:
            rate = name.removesuffix("_interval")
            each[f"{rate}_low"], each[f"{rate}_high"] = each.pop(name) or (None, None)
        yield each


@normalized
def to_dataframe(
    results: Iterable[Tally | Estimate | PathLike], *, post_selection: bool = False
) -> "pandas.DataFrame":
    """A pandas table with a row for each point, and the fields of `--json` as its columns.

    It has `p`, `wer`, and the ends of the 95% interval as `wer_low` and `wer_high`. `method` is
    `counted`, or else that of an estimate.

    Args:
        results: Tallies, estimates, files of either, catalogs, or names of stored codes.
        post_selection: Give a row for each threshold of confidence instead, with `min_confidence`
            and `yield`. `wer` and `errors` are then those of the kept shots.

    >>> to_dataframe("short-48-6").query("wer < 0.01").p.tolist()
    [0.05]
    """
    try:
        import pandas
    except ImportError:
        raise InputError("a DataFrame needs pandas: install it with `pip install pandas`") from None
    rows = [row for point in gathered(results) for row in _rows(point, post_selection)]
    if post_selection and not rows:
        raise InputError("these results have no post-selection: simulate with min_confidence")
    present = dict.fromkeys(name for row in rows for name in row)
    first = [name for name in _LEADING if name in present or name == "p"]
    first += [*_SELECTED * post_selection, *_RATES]
    # Files leave out an option that is not in use.
    unused = {name: option.kind() for name, option in OPTIONS.items() if name in present}
    table = pandas.DataFrame(
        [unused | row for row in rows], columns=[*dict.fromkeys([*first, *present])]
    )
    return table.astype(dict.fromkeys(("p", *_RATES), float))
