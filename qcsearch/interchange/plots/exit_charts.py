"""The EXIT chart of a pair or of a turbo code."""

from dataclasses import replace

from matplotlib.figure import Figure

from qcsearch.codes.channel import PauliChannel
from qcsearch.codes.interleaver import widest_spread
from qcsearch.codes.mixture import Mixture
from qcsearch.codes.options import noise_text
from qcsearch.codes.turbo import TurboCode
from qcsearch.error_rates.exit_charts.curves import exit_curve
from qcsearch.error_rates.exit_charts.trajectory import decoding_trajectory
from qcsearch.error_rates.exit_charts.tunnel import exit_threshold
from qcsearch.interchange.plots.figures import GUIDE, Plot, finish, line_styles
from qcsearch.seeds.seed import Seed
from qcsearch.support.arguments import normalized
from qcsearch.support.errors import InputError

# A longer block takes longer, and follows the curves no more closely to the eye.
_CHARTED_QUBITS = 20_000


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
    axes, styles = figure.subplots(), iter(line_styles())
    entries = [
        (
            axes.plot(as_inner.a_priori, as_inner.extrinsic, **next(styles))[0],
            f"inner {of_inner}, {noise_text(vars(channel), 'p = ')}",
        ),
        (
            axes.plot(as_outer.extrinsic, as_outer.a_priori, **next(styles))[0],
            f"outer {of_outer}",
        ),
        (axes.plot(xs, ys, color="0.25", **GUIDE)[0], f"one decoding, K = {code.qubits}"),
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
    return finish(figure, entries, title)
