"""The Pareto front of F and F1, which the search keeps and the catalog labels."""

from collections.abc import Iterable
from typing import Any, TypeVar

Ranked = TypeVar("Ranked", bound=tuple[Any, ...])

# A spectrum is ranked by its distance, and then by this many of its counts.
RANKED_TERMS = 3


def pareto_front(items: Iterable[Ranked]) -> list[Ranked]:
    """The tuples that no other beats in both of its first two fields, in order of the first.

    >>> pareto_front([(2, 5), (1, 7), (3, 5), (4, 1)])
    [(1, 7), (2, 5), (4, 1)]
    """
    front: list[Ranked] = []
    for item in sorted(items):
        if not front or item[1] < front[-1][1]:
            front.append(item)
    return front
