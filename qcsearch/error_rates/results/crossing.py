"""The pseudo-threshold: where the WER curves of two block lengths cross."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from qcsearch.error_rates.results.tally import Tally
from qcsearch.support.arguments import normalized


def _logit(tally: Tally) -> tuple[float, float]:
    """The log-odds of a word error, and its variance."""
    errors, successes = tally.errors + 0.5, tally.shots - tally.errors + 0.5
    return math.log(errors / successes), 1 / errors + 1 / successes


def _crossing(short: dict[float, Tally], long: dict[float, Tally]) -> float | None:
    """Interpolate the gap in log-odds where the longer block last falls behind.

    There is no crossing unless the longer block is clearly ahead somewhere before that.
    """
    gaps = []
    for p in sorted(short.keys() & long.keys()):
        both = short[p], long[p]
        # Where neither fails, or both always do, the order of the two says nothing.
        if any(t.errors for t in both) and any(t.errors < t.shots for t in both):
            (of_short, noise), (of_long, more_noise) = map(_logit, both)
            gaps.append((p, of_long - of_short, math.sqrt(noise + more_noise)))
    for (left, below, _), (right, above, _) in reversed(list(pairwise(gaps))):
        if below < 0 <= above and any(gap < -noise for p, gap, noise in gaps if p <= left):
            return left + (right - left) * below / (below - above)
    return None


@normalized
def pseudo_threshold(tallies: Iterable[Tally]) -> float | None:
    """Estimate the p below which longer blocks do better, from tallies of one code and decoder.

    It is the median of the points at which the shortest block's curve crosses each of the others,
    or None if no curves cross.

    Args:
        tallies: Results at several p, for two or more block lengths.

    >>> errors = {(100, 0.1): 200, (100, 0.2): 500, (400, 0.1): 100, (400, 0.2): 700}
    >>> tallies = [
    ...     Tally(metadata={"qubits": qubits, "p": p}, shots=1000, errors=count)
    ...     for (qubits, p), count in errors.items()
    ... ]
    >>> round(pseudo_threshold(tallies), 2)
    0.15
    """
    curves: dict[int, dict[float, Tally]] = defaultdict(dict)
    for tally in tallies:
        curves[tally.metadata["qubits"]][tally.metadata["p"]] = tally
    found = [_crossing(curves[min(curves)], curves[qubits]) for qubits in sorted(curves)[1:]]
    crossings = [p for p in found if p is not None]
    return statistics.median(crossings) if crossings else None
