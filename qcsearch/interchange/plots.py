"""Figures of error rates, spectra and EXIT charts, drawn without a screen or global state."""

import io
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from qcsearch.catalog.entries import inspect_seed
from qcsearch.catalog.model import Catalog, Entry
from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.interleaver import widest_spread
from qcsearch.codes.mixture import Mixture
from qcsearch.codes.options import noise_text
from qcsearch.codes.turbo import TurboCode
from qcsearch.error_rates.estimation.figure import Estimate
from qcsearch.error_rates.exit_charts.curves import exit_curve
from qcsearch.error_rates.exit_charts.trajectory import decoding_trajectory
from qcsearch.error_rates.exit_charts.tunnel import exit_threshold
from qcsearch.error_rates.results.crossing import pseudo_threshold
from qcsearch.error_rates.results.curves import Point, axis_of, group_curves
from qcsearch.error_rates.results.random_codes import channel_of, figure_beside
from qcsearch.error_rates.results.tally import PostSelection, Tally
from qcsearch.interchange.lookup import catalog_of, load_seed, names_contents
from qcsearch.interchange.result_tables import gathered
from qcsearch.seeds.seed import Seed
from qcsearch.support import outputs
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice
from qcsearch.support.textfiles import PathLike, printable

FORMATS = ("png", "svg", "pdf")
# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^P*Xh"
_GUIDE: dict[str, Any] = {"linewidth": 1, "zorder": 1}
_MAX_SPECTRA = 24
# A longer block takes longer, and follows the curves no more closely to the eye.
_CHARTED_QUBITS = 20_000
_Charted = Entry | Seed | Catalog | PathLike


class Plot(Figure):
    """A figure that a notebook shows, whether or not pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()


def _text(label: str) -> str:
    return printable(label).replace("$", r"\$")


def _styles() -> Iterable[dict[str, Any]]:
    for colour, marker in zip(cycle(_COLOURS), cycle(_MARKERS), strict=False):
        yield {"color": colour, "marker": marker, "markersize": 4, "linewidth": 1.2}


def _finish(figure: Figure, entries: list[tuple[Any, str]], title: str | None) -> Figure:
    """Add the legend below the axes, where it can hide no data."""
    labels = [_text(label) for _, label in entries]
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
        figure.suptitle(_text(title), fontsize=10, wrap=True)
    return figure


def _draw_curve(
    axes: Any, points: list[Tally], axis: str, metric: str, style: dict[str, Any]
) -> Any:
    seen = [point for point in points if point.errors]
    rates = [getattr(point, metric) for point in seen]
    intervals = [getattr(point, f"{metric}_interval") for point in seen]
    bars = [
        [max(0, abs(rate - ends[side])) for rate, ends in zip(rates, intervals, strict=True)]
        for side in (0, 1)
    ]
    handle = axes.errorbar(
        [point.metadata.get(axis, 0) for point in seen], rates, bars, capsize=2, **style
    )
    for point in (point for point in points if not point.errors):
        p, limit = point.metadata.get(axis, 0), getattr(point, f"{metric}_interval")[1]
        _draw_limit(axes, p, limit, style["color"])
    return handle


def _draw_limit(axes: Any, x: float, limit: float, colour: str) -> None:
    axes.plot(x, limit, "v", color=colour, fillstyle="none", markersize=8, zorder=3)


def _draw_estimated_limit(axes: Any, p: list[float], limit: list[float], colour: str) -> Any:
    outline = {"facecolors": "none", "edgecolors": colour, "linestyle": (0, (2, 1.5))}
    return axes.scatter(p, limit, s=110, marker="v", zorder=3, **outline)


def _draw_estimates(axes: Any, points: list[Estimate], style: dict[str, Any]) -> Any:
    levels, dashed = [point.metadata["p"] for point in points], style | {"marker": ""}
    (handle,) = axes.plot(levels, [point.wer for point in points], linestyle="--", **dashed)
    for p, point in zip(levels, points, strict=True):
        if point.method == "upper limit":
            _draw_estimated_limit(axes, [p], [point.wer], style["color"])
            continue
        axes.plot(p, point.wer, fillstyle="none", **style)
        if point.wer_interval:
            axes.vlines(p, *point.wer_interval, color=style["color"], linewidth=0.8, alpha=0.6)
    return handle


def _bound(about: Mapping[str, Any], axis: str) -> tuple[str, float]:
    """The hashing bound along an axis, with its name: at the true rate, if the noise is known."""
    channel, length = channel_of(about), about.get("physical_qubits")
    name = "entanglement-assisted " * bool(about.get("ebits")) + "hashing bound"
    if channel is None or not length:
        stored = "hashing_bound" if axis == "p" else "erasure_bound"
        return f"{name} at the nominal rate,", about.get(stored, 0)
    rates = about["qubits"] / length, about.get("ebits", 0) / length
    return name, (channel.hashing_bound if axis == "p" else channel.erasure_bound)(*rates)


def _random_codes(points: Sequence[Point], axis: str) -> tuple[list[float], list[float]]:
    """The curve of a random code of the same size, over the span of some points."""
    about, (first, *_, last) = (
        points[0].metadata,
        sorted(2 * [p.metadata.get(axis, 0) for p in points]),
    )
    if first == last:
        first, last = 0.9 * first, min(1.0, 1.1 * last)
    levels = [first + (last - first) * step / 16 for step in range(17)]
    figures = {level: figure_beside({**about, axis: level}) for level in levels}
    return [x for x in figures if figures[x]], list(filter(None, figures.values()))


@normalized
def plot_results(
    tallies: Iterable[Tally | Estimate | PathLike],
    *,
    metric: str = "wer",
    title: str | None = None,
    estimates: Iterable[Estimate | PathLike] = (),
) -> Figure:
    """WER or QER against p, a curve for each code and K, with 95% intervals.

    The axis is the erasure probability if that varies more than p. A point with no errors is drawn
    as its upper limit. Each curve has the hashing bound of its true rate and, if its code is short,
    the WER of a random code, both in its own colour. A pseudo-threshold is marked where a
    code's curves for different K cross.

    Args:
        tallies: Results, as from `simulate`, or their files, or names of stored codes.
        metric: `wer` or `qer`. With `yield`, the WER of the shots that post-selection keeps is
            drawn against their share, a curve for each point.
        title: Text above the figure. By default it says what the curves share.
        estimates: As from `estimate` or `read_estimates`. They are drawn dashed.

    >>> import qcsearch
    >>> seed = qcsearch.load_seed("pto-3-1-3")
    >>> point = qcsearch.Experiment(outer=seed, qubits=4, channel=PauliChannel(0.05))
    >>> plot_results(qcsearch.simulate(point, max_shots=100)).axes[0].get_ylabel()
    'word error rate'
    """
    require_choice("metric", metric, ("wer", "qer", "yield"))
    points = gathered([*tallies, *estimates])
    counted = [point for point in points if isinstance(point, Tally)]
    estimated = [point for point in points if isinstance(point, Estimate)]
    if metric != "wer" and estimated:
        name = {"qer": "QER"}.get(metric, metric)
        raise InputError(f"estimates are of the word error rate alone, so they have no {name}")
    if metric == "yield":
        return _plot_yields(counted, title)
    return _plot_rates(counted, estimated, metric, title)


def _draw_yields(axes: Any, tally: Tally, style: dict[str, Any]) -> Any:
    """From all the shots down. A threshold that keeps none has no WER."""
    whole = PostSelection(
        min_confidence=0, shots=tally.shots, kept=tally.shots, errors=tally.errors
    )
    points = sorted([whole, *tally.post_selection], key=lambda each: -each.yield_)
    for each in points:
        if each.errors:
            axes.vlines(each.yield_, *each.wer_interval, color=style["color"], linewidth=0.8)
            if each is not whole:
                axes.hlines(each.wer, *each.yield_interval, color=style["color"], linewidth=0.8)
        elif each.kept:
            _draw_limit(axes, each.yield_, each.wer_interval[1], style["color"])
    seen = [each for each in points if each.errors]
    return axes.plot([each.yield_ for each in seen], [each.wer for each in seen], **style)[0]


def _plot_yields(tallies: list[Tally], title: str | None) -> Figure:
    selected = [tally for tally in tallies if tally.post_selection and tally.shots]
    if not selected:
        raise InputError("these results have no yield: simulate them with --min-confidence")
    common, families = group_curves(selected, axis=axis_of(selected))
    figure = Plot((6, 4), layout="constrained")
    axes, entries, styles = figure.subplots(), [], iter(_styles())
    for name, curves in families.items():
        for tally in (x for points in curves.values() for x in points if isinstance(x, Tally)):
            noise = noise_text(tally.metadata, "p = ")
            label = ", ".join(filter(None, [name, f"K = {tally.metadata['qubits']}", noise]))
            entries.append((_draw_yields(axes, tally, next(styles)), label))
    if any(each.kept and not each.errors for tally in selected for each in tally.post_selection):
        entries.append((axes.plot([], "kv", fillstyle="none")[0], "no errors: upper limit"))
    axes.set(yscale="log", xlabel="yield", ylabel="word error rate of the kept shots")
    return _finish(figure, entries, common if title is None else title)


def _plot_rates(
    tallies: list[Tally], estimates: list[Estimate], metric: str, title: str | None
) -> Figure:
    if metric == "qer" and any(math.isnan(tally.qer) for tally in tallies):
        raise InputError("some results were stripped of their custom counts, so they have no QER")
    common, families = group_curves(tallies, estimates, axis := axis_of([*tallies, *estimates]))
    if not families:
        raise InputError("there are no results to plot")
    figure = Plot((6, 4), layout="constrained")
    axes, entries, styles = figure.subplots(), [], iter(_styles())
    guides: dict[str, Any] = {}
    yardsticks = []
    for name, curves in families.items():
        for qubits, points in curves.items():
            style, label = next(styles), ", ".join(filter(None, [name, f"K = {qubits}"]))
            if counted := [point for point in points if isinstance(point, Tally)]:
                entries.append((_draw_curve(axes, counted, axis, metric, style), label))
            if estimated := [point for point in points if isinstance(point, Estimate)]:
                entries.append((_draw_estimates(axes, estimated, style), f"{label}, estimated"))
            kind, bound = _bound(points[0].metadata, axis)
            if bound:
                line = axes.axvline(bound, color=style["color"], linestyle="--", **_GUIDE)
                guides[f"{kind} {bound:.5f}"] = line
            if metric == "wer":
                yardsticks.append((*_random_codes(points, axis), style["color"]))
        mixed = [point for points in curves.values() for point in points]
        every = [point for point in mixed if isinstance(point, Tally)]
        along = (replace(t, metadata={**t.metadata, "p": t.metadata.get(axis, 0)}) for t in every)
        if crossing := pseudo_threshold(along):
            colour = style["color"] if len(families) > 1 else "0.3"
            label = f"pseudo-threshold ≈ {crossing:.3f}" + f" ({name})" * bool(name)
            guides[label] = axes.axvline(crossing, color=colour, linestyle=":", **_GUIDE)
        if not all(point.errors for point in every):
            guides["no errors: upper limit"] = axes.plot([], "kv", fillstyle="none")[0]
    if any(point.method == "upper limit" for point in estimates):
        guides["estimated upper limit"] = _draw_estimated_limit(axes, [], [], "k")
    axes.set(
        yscale="log",
        xlabel="error probability $p$" if axis == "p" else "erasure probability",
        ylabel={"wer": "word", "qer": "qubit"}[metric] + " error rate",
    )
    axes.set_ylim(top=min(1.5, axes.get_ylim()[1]))
    # Drawn last, since they may fall far below all that was counted.
    for levels, figures, colour in (each for each in yardsticks if each[0]):
        axes.plot(levels, figures, color=colour, linestyle="-.", alpha=0.5, **_GUIDE)
        guides["random code of that size"] = axes.plot([], color="0.3", linestyle="-.", **_GUIDE)[0]
    entries += [(handle, label) for label, handle in guides.items()]
    return _finish(figure, entries, common if title is None else title)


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
    for entry, style in zip(counted, _styles(), strict=False):
        for axes, counts in zip(panels, (entry.spectrum, entry.spectrum_one), strict=True):
            terms = {w: float(count) for w, count in enumerate(counts or []) if 0 < count < 1e250}
            (handle,) = axes.plot(list(terms), list(terms.values()), **style)
        legend.append((handle, entry.name))
    for axes, label in zip(panels, ("$F(w)$", "$F_1(w)$"), strict=True):
        axes.set(yscale="log", xlabel="physical weight $w$", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return _finish(figure, legend, title)


def _charted_code(
    outer: Seed | Mixture | TurboCode, inner: Seed | Mixture | None, qubits: int | None
) -> TurboCode:
    if not isinstance(outer, TurboCode):
        return TurboCode(outer, inner or outer, 4000 if qubits is None else qubits)
    if inner is not None:
        raise InputError("a whole code has its own inner stage: give the noise as `channel`")
    size = min(outer.qubits, _CHARTED_QUBITS) if qubits is None else qubits
    resized = replace(outer, qubits=size, spread=0)
    return replace(resized, spread=min(outer.spread, widest_spread(resized.stages[0].length)))


@normalized
def plot_exit(
    outer: Seed | Mixture | TurboCode,
    inner: Seed | Mixture | None = None,
    channel: PauliChannel | None = None,
    *,
    qubits: int | None = None,
    rng_seed: int = 0,
    title: str | None = None,
) -> Figure:
    """The EXIT chart of two stages or of a turbo code, with the trajectory of one decoding.

    Args:
        outer: The outer seed or mixture, or a whole code.
        inner: The inner one, by default the same. A whole code has its own.
        channel: The noise, which must treat all qubits alike.
        qubits: The logical qubits of the block that is decoded: by default 4000, or a whole
            code's own up to 20,000.
        rng_seed: Names the error that is decoded.
        title: Text above the figure, by default the predicted threshold.

    >>> seed = Seed(2, 1, 1, (34, 5, 32, 17, 42, 4))
    >>> len(plot_exit(seed, seed, PauliChannel(0.05), qubits=20, title="EXIT").axes[0].lines)
    3
    """
    if channel is None:
        raise InputError("an EXIT chart needs its noise: give `channel`")
    code = _charted_code(outer, inner, qubits)
    outer, inner, iterations = code.outer, code.inner, max(32, code.decoder.iterations)
    path = decoding_trajectory(code, channel, iterations=iterations, rng_seed=rng_seed)
    of_outer, of_inner = (f"stage of {code.name}" if code.name else s.name for s in (outer, inner))
    as_inner, as_outer = exit_curve(inner, channel), exit_curve(outer)
    xs, ys = [0.0], [0.0]
    for from_inner, from_outer in path:
        xs, ys = [*xs, xs[-1], from_outer], [*ys, from_inner, from_inner]
    figure = Plot((5, 4.6), layout="constrained")
    axes, styles = figure.subplots(), iter(_styles())
    entries = [
        (
            axes.plot(as_inner.a_priori, as_inner.extrinsic, **next(styles))[0],
            f"inner {of_inner}, {noise_text(vars(channel), 'p = ')}",
        ),
        (
            axes.plot(as_outer.extrinsic, as_outer.a_priori, **next(styles))[0],
            f"outer {of_outer}",
        ),
        (axes.plot(xs, ys, color="0.25", **_GUIDE)[0], f"one decoding, K = {code.qubits}"),
    ]
    axes.set(
        xlim=(-0.01, 1.01),
        ylim=(0, 1.01),
        xlabel="$I_A$ inner, $I_E$ outer",
        ylabel="$I_E$ inner, $I_A$ outer",
    )
    if title is None:
        threshold = exit_threshold(outer, inner, channel=channel, iterations=iterations)
        title = f"predicted threshold {threshold:.3f}"
    return _finish(figure, entries, title)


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
