"""What is known of a finite code's distance."""

from dataclasses import dataclass, fields
from typing import Any

from qcsearch.distance.witness import Bound
from qcsearch.support.reprs import brief

_PARTS = "distance_x", "distance_z"


@brief
@dataclass(frozen=True, kw_only=True)
class CodeDistance(Bound):
    """What is known of a finite code's distance. It is `exact` when the two bounds meet.

    Attributes:
        lower: No logical operator is lighter than this.
        upper: The weight of `witness`.
        method: What proved `lower`: `enumeration`, `sat`, `ilp` or `trellis`, or `trivial` for 1.
        witness: A logical operator, such as `X12 Z40`, with physical qubits counted from 0.
        found_by: What found the witness: `information sets`, `paths`, `products` of operators, the
            encoder applied to `one qubit`, or one of the methods above.
        lightest: The lightest few operators found, `witness` first.
        counts: For the lightest few weights, how many operators were found. Those that differ by a
            stabilizer count once. The search is not exhaustive, so there may be more.
        without_checks: For a code with extra checks, the distance of the code without them, which
            is what the iterative decoder sees. Otherwise None.
        operators: The exact number of logical operators of the least weight, or None if they were
            not all counted. Those that differ by a stabilizer count apart.
        pure: Whether no stabilizer is lighter than the distance, or None if that is not known.
        distance_x: For a CSS block code, the same for operators made of X alone. Otherwise None.
        distance_z: Likewise, of Z alone.
        seconds_left: A forecast of what enumeration needs to close the bounds, on one fast core.
            None if they are closed, or if it cannot.
        unfinished: Where the time cut enumeration short, what `resume` takes to go on.
    """

    found_by: str
    lightest: tuple[str, ...]
    counts: dict[int, int]
    without_checks: "CodeDistance | None" = None
    operators: int | None = None
    pure: bool | None = None
    distance_x: "CodeDistance | None" = None
    distance_z: "CodeDistance | None" = None
    seconds_left: float | None = None
    unfinished: dict[str, Any] | None = None

    def to_json(self) -> dict[str, Any]:
        """The fields, as `distance --json` prints them under `distance`."""
        own = (each.name for each in fields(self) if each.name not in _PARTS)
        return {name: getattr(self, name) for name in own} | {
            "lightest": list(self.lightest),
            "counts": {str(weight): count for weight, count in self.counts.items()},
            "without_checks": self.without_checks and self.without_checks.to_json(),
        }

    @property
    def _parts(self) -> dict[str, "CodeDistance"]:
        return {name: part for name in _PARTS if (part := getattr(self, name))}
