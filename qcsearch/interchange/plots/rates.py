"""Error rates, against the noise or the yield."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure

from qcsearch.codes.options import noise_text
from qcsearch.error_rates.estimation.figure import Estimate
from qcsearch.error_rates.results.crossing import pseudo_threshold
from qcsearch.error_rates.results.curves import Point, axis_of, group_curves
from qcsearch.error_rates.results.random_codes import channel_of, figure_beside
from qcsearch.error_rates.results.tally import PostSelection, Tally
from qcsearch.interchange.plots.figures import GUIDE, Plot, finish, line_styles
from qcsearch.interchange.result_tables import gathered
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError, require_choice
from qcsearch.support.textfiles import PathLike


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
    >>> point = qcsearch.Experiment(outer=seed, qubits=4, channel=qcsearch.PauliChannel(0.05))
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
    axes, entries, styles = figure.subplots(), [], iter(line_styles())
    for name, curves in families.items():
        for tally in (x for points in curves.values() for x in points if isinstance(x, Tally)):
            noise = noise_text(tally.metadata, "p = ")
            label = ", ".join(filter(None, [name, f"K = {tally.metadata['qubits']}", noise]))
            entries.append((_draw_yields(axes, tally, next(styles)), label))
    if any(each.kept and not each.errors for tally in selected for each in tally.post_selection):
        entries.append((axes.plot([], "kv", fillstyle="none")[0], "no errors: upper limit"))
    axes.set(yscale="log", xlabel="yield", ylabel="word error rate of the kept shots")
    return finish(figure, entries, common if title is None else title)


def _plot_rates(
    tallies: list[Tally], estimates: list[Estimate], metric: str, title: str | None
) -> Figure:
    if metric == "qer" and any(math.isnan(tally.qer) for tally in tallies):
        raise InputError("some results were stripped of their custom counts, so they have no QER")
    common, families = group_curves(tallies, estimates, axis := axis_of([*tallies, *estimates]))
    if not families:
        raise InputError("there are no results to plot")
    figure = Plot((6, 4), layout="constrained")
    axes, entries, styles = figure.subplots(), [], iter(line_styles())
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
                line = axes.axvline(bound, color=style["color"], linestyle="--", **GUIDE)
                guides[f"{kind} {bound:.5f}"] = line
            if metric == "wer":
                yardsticks.append((*_random_codes(points, axis), style["color"]))
        mixed = [point for points in curves.values() for point in points]
        every = [point for point in mixed if isinstance(point, Tally)]
        along = (replace(t, metadata={**t.metadata, "p": t.metadata.get(axis, 0)}) for t in every)
        if crossing := pseudo_threshold(along):
            colour = style["color"] if len(families) > 1 else "0.3"
            label = f"pseudo-threshold ≈ {crossing:.3f}" + f" ({name})" * bool(name)
            guides[label] = axes.axvline(crossing, color=colour, linestyle=":", **GUIDE)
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
        axes.plot(levels, figures, color=colour, linestyle="-.", alpha=0.5, **GUIDE)
        guides["random code of that size"] = axes.plot([], color="0.3", linestyle="-.", **GUIDE)[0]
    entries += [(handle, label) for label, handle in guides.items()]
    return finish(figure, entries, common if title is None else title)
