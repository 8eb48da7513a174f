"""Counts the shots that each threshold of confidence keeps.

Thresholds play no part in drawing or decoding a shot. Each has a count of its own, from shot 0 on,
so one that is new to a result file catches up by decoding the stored shots again.
"""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from qcsearch.error_rates.results.rows import MAX_THRESHOLDS
from qcsearch.error_rates.results.tally import PostSelection, Tally, decoder_of, point_text
from qcsearch.error_rates.simulation.experiment import Experiment
from qcsearch.error_rates.simulation.shots import Outcomes
from qcsearch.support.compiling import Array
from qcsearch.support.errors import InputError

# A threshold that has kept none of this many shots has its answer, and no run waits for its errors.
_HOPELESS_SHOTS = 10_000


def checked_thresholds(given: Sequence[float], points: Sequence[Experiment]) -> list[float]:
    # Adding 0.0 turns an int, and -0.0, into the float by which files know the threshold.
    thresholds = list(dict.fromkeys(each + 0.0 for each in given))
    if len(thresholds) > MAX_THRESHOLDS:
        raise InputError(f"{len(thresholds):,} thresholds is past the limit of {MAX_THRESHOLDS}")
    decoders = {decoder_of(point.settings()) for point in points if thresholds}
    if "bp-osd" in decoders:
        raise InputError("BP-OSD gives no confidence to select shots by: the list decoder does")
    for each in thresholds:
        if not math.isfinite(each):
            raise InputError(f"a threshold of confidence must be a finite number, not {each}")
        if "list" in decoders and not 0 <= each <= 1:
            raise InputError(
                "the list decoder's confidence is a probability, so a threshold must be from 0 "
                f"to 1, not {each:g}"
            )
    return thresholds


def selected(
    known: Tally, asked: Sequence[float], outcomes: Outcomes, first: int, end: int | None
) -> tuple[PostSelection, ...]:
    """What a batch adds at each threshold that has reached it, up to its shot number `end`.

    Stored thresholds are kept up too, which saves a later run from catching up.
    """
    parts = []
    for level in list(dict.fromkeys([*asked, *known._thresholds]))[:MAX_THRESHOLDS]:
        start = known._selection(level).shots - first
        kept = outcomes.confidences[start:end] >= level
        if start >= 0 and len(kept):
            errors = int(np.count_nonzero(outcomes.wrong_qubits[start:end][kept]))
            counts = {"shots": len(kept), "kept": int(kept.sum()), "errors": errors}
            parts.append(PostSelection(min_confidence=level, **counts))
    return tuple(parts)


def fewest_errors(tally: Tally) -> int:
    """The errors that count toward a limit: those among the shots of the strictest threshold."""
    waiting = (each for each in tally.post_selection if each.kept or each.shots < _HOPELESS_SHOTS)
    return min([tally.errors, *(each.errors for each in waiting)])


def running_fewest_errors(known: Tally, outcomes: Outcomes, first: int) -> Array:
    """`fewest_errors` before each shot of a batch, and after its last."""
    failed, shots = outcomes.wrong_qubits > 0, first + np.arange(len(outcomes.wrong_qubits) + 1)

    def running(count: int, counted: int, hits: Array) -> Array:
        return count + np.concatenate([[0], np.cumsum(hits & (shots[:-1] >= counted))])

    fewest = running(known.errors, known.shots, failed)
    for each in known.post_selection:
        kept = outcomes.confidences >= each.min_confidence
        waiting = (running(each.kept, each.shots, kept) > 0) | (shots < _HOPELESS_SHOTS)
        errors = running(each.errors, each.shots, kept & failed)
        fewest = np.where(waiting, np.minimum(fewest, errors), fewest)
    return fewest


def least_judged(tally: Tally) -> int:
    """The shots that every threshold has seen."""
    return min([tally.shots, *(each.shots for each in tally.post_selection)])


def warn_if_behind(tallies: Sequence[Tally]) -> None:
    for tally in tallies:
        if (judged := least_judged(tally)) < tally.shots:
            warnings.warn(
                f"{point_text(tally.metadata)}: a new threshold has seen only {judged:,} of the "
                f"{tally.shots:,} stored shots. Run again to go on",
                stacklevel=4,
            )
