"""The pseudo-threshold: where the WER curves of two block lengths cross."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from qcsearch.simulation.tally import Tally


def _logit(tally: Tally) -> tuple[float, float]:
    """The log-odds of a word error, and its variance."""
    errors, successes = tally.errors + 0.5, tally.shots - tally.errors + 0.5
    return math.log(errors / successes), 1 / errors + 1 / successes


def pseudo_threshold(tallies: Iterable[Tally]) -> float | None:
    """Estimate the p at which the longest block stops doing better than the shortest.

    The tallies are of one code and decoder. The gap in log-odds is interpolated between the last
    p at which the longer block is ahead and the next. There is no estimate unless the longer is
    clearly ahead somewhere before that, and behind after it.
    """
    curves: dict[int, dict[float, Tally]] = defaultdict(dict)
    for tally in tallies:
        curves[tally.metadata["qubits"]][tally.metadata["p"]] = tally
    if len(curves) < 2:
        return None
    short, long = curves[min(curves)], curves[max(curves)]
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
