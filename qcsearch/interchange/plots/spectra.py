"""The spectra of seeds."""

import os
from collections.abc import Iterable, Iterator, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qcsearch.catalog.entries import inspect_seed
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.interchange.lookup import catalog_of, load_seed, names_contents
from qcsearch.interchange.plots.figures import Plot, finish, line_styles
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError
from qcsearch.support.textfiles import PathLike

_MAX_SPECTRA = 24
_Charted = Entry | Seed | Catalog | PathLike


def _entries_of(given: object) -> Iterator[Entry | Seed]:
    if isinstance(given, str | os.PathLike):
        spec = os.fspath(given)
        given = catalog_of(spec) if names_contents(spec) else load_seed(spec)
    if isinstance(given, Catalog):
        yield from given.entries
    elif isinstance(given, Entry | Seed):
        yield given
    elif isinstance(given, Iterable):
        yield from (each for item in given for each in _entries_of(item))
    else:
        raise InputError(
            f"give seeds, entries, catalogs or their names, not a {type(given).__name__}"
        )


@normalized
def plot_spectra(entries: _Charted | Sequence[_Charted], *, title: str | None = None) -> Figure:
    """F(w) and F1(w) of each entry that has them.

    Args:
        entries: Up to 24 seeds or entries, or catalogs of them, or the names of any of these.
        title: Text above the figure.

    >>> len(plot_spectra("published").axes)
    2
    """
    found = list(_entries_of(entries))
    if (seeds := sum(isinstance(each, Seed) for each in found)) > _MAX_SPECTRA:
        raise InputError(f"a plot takes up to {_MAX_SPECTRA} seeds, not {seeds}")
    inspected = (inspect_seed(each) if isinstance(each, Seed) else each for each in found)
    counted = [entry for entry in inspected if entry.spectrum and entry.spectrum_one]
    if not 0 < len(counted) <= _MAX_SPECTRA:
        raise InputError(
            f"a plot takes 1 to {_MAX_SPECTRA} entries with spectra, not {len(counted)}"
        )
    figure = Plot((7, 3.3), layout="constrained")
    panels, legend = figure.subplots(1, 2), []
    for entry, style in zip(counted, line_styles(), strict=False):
        for axes, counts in zip(panels, (entry.spectrum, entry.spectrum_one), strict=True):
            terms = {w: float(count) for w, count in enumerate(counts or []) if 0 < count < 1e250}
            (handle,) = axes.plot(list(terms), list(terms.values()), **style)
        legend.append((handle, entry.name))
    for axes, label in zip(panels, ("$F(w)$", "$F_1(w)$"), strict=True):
        axes.set(yscale="log", xlabel="physical weight $w$", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return finish(figure, legend, title)
