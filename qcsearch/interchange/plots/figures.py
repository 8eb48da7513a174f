"""What every figure shares: its styles, its legend and its file."""

import io
import math
from collections.abc import Iterable
from itertools import cycle
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from qcsearch.support import outputs
from qcsearch.support.errors import require_choice
from qcsearch.support.textfiles import PathLike, printable

FORMATS = ("png", "svg", "pdf")
# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^P*Xh"
GUIDE: dict[str, Any] = {"linewidth": 1, "zorder": 1}


class Plot(Figure):
    """A figure that a notebook shows, whether or not pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()


def as_text(label: str) -> str:
    return printable(label).replace("$", r"\$")


def line_styles() -> Iterable[dict[str, Any]]:
    for colour, marker in zip(cycle(COLOURS), cycle(_MARKERS), strict=False):
        yield {"color": colour, "marker": marker, "markersize": 4, "linewidth": 1.2}


def finish(figure: Figure, entries: list[tuple[Any, str]], title: str | None) -> Figure:
    """Add the legend below the axes, where it can hide no data."""
    labels = [as_text(label) for _, label in entries]
    width, height = figure.get_size_inches()
    columns = max(1, min(4, int(width * 15 / (max(map(len, labels)) + 8))))
    figure.set_size_inches(width, height + 0.19 * math.ceil(len(entries) / columns))
    # Labels are set afterwards, for matplotlib drops those that begin with an underscore.
    handles, blanks = [handle for handle, _ in entries], ["-"] * len(entries)
    legend = figure.legend(
        handles, blanks, loc="outside lower center", ncols=columns, frameon=False, fontsize=8
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    for axes in figure.axes:
        axes.grid(alpha=0.25, linewidth=0.6)
    if title:
        figure.suptitle(as_text(title), fontsize=10, wrap=True)
    return figure


def require_figure_path(path: PathLike, *, force: bool = False) -> str:
    """The image format of a path that can be written."""
    form = "png" if outputs.is_standard_output(path) else Path(path).suffix.lower().lstrip(".")
    require_choice("image format", form, FORMATS)
    outputs.require_replaceable(path, force=force)
    return form


def save_figure(figure: Figure, path: PathLike, *, force: bool = False) -> None:
    """Write PNG, SVG or PDF, by the path's suffix.

    Args:
        figure: A matplotlib figure.
        path: The file, or `-` for PNG on standard output.
        force: Replace the file even if it is a catalog or a result file.

    >>> save_figure(Figure(), "blank.pdf")
    >>> Path("blank.pdf").read_bytes()[:4]
    b'%PDF'
    """
    from matplotlib import rc_context

    form = require_figure_path(path, force=force)
    # Journals refuse the Type 3 fonts that are matplotlib's default.
    with rc_context({"pdf.fonttype": 42}), outputs.replacing(path, force=force) as file:
        figure.savefig(file, format=form, dpi=200)
