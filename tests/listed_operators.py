"""The search from both ends as one call."""

from collections import deque

from qcsearch.distance.finite.exact.checks import Checks
from qcsearch.distance.finite.exact.search import Search
from qcsearch.support.parallel.pools import open_pool


def list_operators(stabilizers, weight, most=1_000_000):
    """Every logical operator up to a weight is counted, and up to `most` are kept."""
    search = Search.up_to(Checks.of_stabilizers(stabilizers), weight)
    with open_pool(1) as pool:
        return deque(search.run(pool, most), maxlen=1)[0]
