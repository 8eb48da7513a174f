"""What `simulate` prints: its counts, the kinds of its errors, and one shot in full."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from qcsearch.cli.reports import WER_COLUMN
from qcsearch.cli.terminal import print_table, say
from qcsearch.codes.options import noise_text

if TYPE_CHECKING:
    from qcsearch import ShotReplay, Tally


def _first(items: Sequence[object], count: int) -> str:
    return " ".join(map(str, items[:count])) + " ..." * (len(items) > count)


def level(tally: "Tally") -> str:
    return noise_text(tally.metadata, "")


def random_code_column(tallies: Sequence["Tally"]) -> dict[str, list[str]]:
    """The heading and the cells, or nothing where no code is short."""
    figures = [tally.random_code_wer for tally in tallies]
    cells = ["-" if figure is None else f"{figure:.2g}" for figure in figures]
    return {"random code": cells} if set(cells) != {"-"} else {}


def print_columns(columns: dict[str, Sequence[object]]) -> None:
    print_table(list(columns), zip(*columns.values(), strict=True))


def _print_bound(about: Mapping[str, Any]) -> None:
    rates = "rates of qubits and ebits" if "ebits" in about else "rate"
    where = (
        "true rate" if about.get("tail_biting") or "stabilizers" in about else f"nominal {rates}"
    )
    if "erasure" in about:
        bound = f"erasure = {about['erasure_bound']:.5f} at p = {about['p']:g}"
        say(f"Hashing bound at the {where}, given the heralds: {bound}")
    else:
        say(f"Hashing bound at the {where}: p = {about['hashing_bound']:.5f}")


def print_tallies(tallies: Sequence["Tally"]) -> None:
    first = tallies[0].metadata

    def of_shots(cell: Callable[["Tally"], str]) -> list[str]:
        return [cell(tally) if tally.shots else "-" for tally in tallies]

    print_columns(
        {
            "K": [tally.metadata["qubits"] for tally in tallies],
            "rate": [f"{tally.metadata['rate']:.4f}" for tally in tallies],
            **({"ebits": [t.metadata["ebits"] for t in tallies]} if "ebits" in first else {}),
            "p": list(map(level, tallies)),
            **({"decoder": [t.decoder for t in tallies]} if "algorithm" in first else {}),
            WER_COLUMN: tallies,
            **random_code_column(tallies),
            "QER [95% interval]": of_shots(
                lambda tally: "{:.3g} [{:.2g}, {:.2g}]".format(tally.qer, *tally.qer_interval)
            ),
            "passes" if tallies[0].decoder == "list" else "iterations": of_shots(
                lambda tally: f"{tally.iterations / tally.shots:.1f}"
            ),
        }
    )
    _print_bound(next((t.metadata for t in tallies if "erasure" in t.metadata), first))
    if "burst_length" in first and not first.get("scatter"):
        say("--scatter sends the qubits in a fixed random order, which breaks bursts up.")
    if failing := [tally for tally in tallies if tally.errors]:
        _print_errors(failing)
    if tallies[0].post_selection:
        _print_post_selection(tallies)


def _print_post_selection(tallies: Sequence["Tally"]) -> None:
    from qcsearch.error_rates.results.tally import rate_text

    say("")
    print_table(
        ["K", "p", "confidence", "yield [95% interval]", "WER of the kept shots [95% interval]"],
        (
            [
                tally.metadata["qubits"],
                level(tally),
                f">= {each.min_confidence:.16g}",
                rate_text(each.kept, each.shots, digits=5),
                rate_text(each.errors, each.kept),
            ]
            for tally in tallies
            for each in tally.post_selection
        ),
    )
    say("`qcsearch plot FILE --metric yield` draws these from a result file.")
    if tallies[0].decoder != "list":
        say(
            "This decoder's confidence is no probability: it is -ln of the wrong qubits it expects."
        )


def _print_errors(tallies: Sequence["Tally"]) -> None:
    kinds = {"never converged": "unconverged_errors", "converged wrong": "converged_errors"}
    if any(tally.unclassified_errors for tally in tallies):
        kinds["kind not recorded"] = "unclassified_errors"
    if tallies[0].decoder == "bp-osd":
        kinds = {"wrong class": "converged_errors"}
    elif tallies[0].decoder == "list":
        kinds = {
            "list cut short": "unconverged_errors",
            "another class likelier": "converged_errors",
        }
    elif tallies[0].metadata.get("checks"):
        kinds["flagged"] = "flagged_errors"
    say("")
    print_table(
        ["K", "p", *kinds, "failed shots, for --replay"],
        (
            [
                tally.metadata["qubits"],
                level(tally),
                *(f"{getattr(tally, count):,}" for count in kinds.values()),
                _first(tally.failed_shots, 5) or "-",
            ]
            for tally in tallies
        ),
    )


def print_replay(shot: "ShotReplay") -> None:
    fields = shot.to_json()
    outcome = [
        "failed" if shot.failed else "decoded rightly",
        "converged" if shot.converged else "never converged",
        *["flagged"] * shot.flagged,
        f"confidence {shot.confidence:.3g}",
    ]
    say(f"shot {shot.shot}: {', '.join(outcome)}")
    say(f"error, of weight {(shot.error > 0).sum():,}: {_first(fields['error'].split(), 40)}")
    if shot.erased:
        say(f"erased, {len(shot.erased):,} qubits: {_first(shot.erased, 40)}")
    raised = shot.syndrome.nonzero()[0].tolist()
    say(f"syndrome, {len(raised):,} of {shot.syndrome.size:,} bits set: {_first(raised, 40)}")
    say("")
    print_table(
        ["iteration", "wrong qubits", "which"],
        (
            [number, len(wrong), _first(wrong, 10)]
            for number, wrong in enumerate(fields["wrong_by_iteration"], start=1)
        ),
    )
    say("")
    say(f"logical error left by the answer: {_first(fields['residual'].split(), 40)}")
    say("--json gives every list in full.")
