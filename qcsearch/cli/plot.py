"""`qcsearch plot`."""

from dataclasses import replace

import click

import qcsearch
from qcsearch.cli import options, terminal
from qcsearch.cli.code_choice import CodeChoice, code_choice
from qcsearch.cli.noise_choice import NoiseChoice, noise_choice


@click.command(
    "plot",
    epilog=options.example(
        "plot wer.csv -o wer.pdf", "plot --outer pto-3-1-3 --p 0.11 -o exit.png"
    ),
)
@click.argument("sources", nargs=-1)
@options.choice(
    "--metric",
    "wer",
    "qer",
    "yield",
    help="The rate to plot, or with yield the WER after post-selection.",
)
@code_choice()
@click.option("--p", type=float, help="The chart's error probability.")
@noise_choice()
@options.rng_seed(0)
@click.option("--title", help="Text above the figure.")
@options.replaced_output("A .png, .svg or .pdf file.", default="plot.png")
def command(
    sources: tuple[str, ...],
    metric: str,
    choice: CodeChoice,
    p: float | None,
    noise: NoiseChoice,
    title: str | None,
    output: str,
    force: bool,
    rng_seed: int,
) -> None:
    """Plot counted and estimated error rates, spectra from catalogs, or an EXIT chart.

    The chart is of --code, or of --outer with --inner, which is by default the same seed. It shows
    one decoding of --qubits logical qubits: by default 4000, or the code's own up to 20,000.
    """
    if bool(sources) == bool(choice.spec or choice.outer):
        raise qcsearch.InputError(
            "give result files or catalogs, or else --code or --outer for an EXIT chart"
        )
    from qcsearch.error_rates.estimation.estimate_file import holds_estimates
    from qcsearch.interchange.lookup import catalog_of, names_contents
    from qcsearch.interchange.plots.figures import require_figure_path
    from qcsearch.support.outputs import require_distinct

    require_figure_path(output, force=force)
    require_distinct(output, noise.channel, *sources, *choice.files)
    if sources:
        if noise or p is not None or choice.is_finite or choice.shaping:
            raise qcsearch.InputError("the options of a code and its noise are for an EXIT chart")
        options.warn_unused("but on an EXIT chart", "rng_seed")
    if not sources:
        options.warn_unused("on an EXIT chart", "metric")
        qubits = choice.sizes[0] if choice.sizes else None
        if choice.spec:
            code = replace(choice, sizes=[]).code()
        else:
            qubits = 4000 if qubits is None else qubits
            code = replace(choice, inner=choice.inner or choice.outer, sizes=[qubits]).code()
        if not isinstance(code, qcsearch.TurboCode):
            raise qcsearch.InputError(f"{choice.spec} has one stage, and an EXIT chart needs two")
        (channel,) = choice.channels([p], noise)
        figure = qcsearch.plot_exit(
            code, channel=channel, qubits=qubits, rng_seed=rng_seed, title=title
        )
    elif all(names_contents(each) and not holds_estimates(each) for each in sources) and (
        entries := [entry for each in sources for entry in catalog_of(each).entries]
    ):
        options.warn_unused("on spectra", "metric")
        figure = qcsearch.plot_spectra(entries, title=title)
    else:
        figure = qcsearch.plot_results(sources, metric=metric, title=title)
    qcsearch.save_figure(figure, output, force=force)
    terminal.say_written(output)
