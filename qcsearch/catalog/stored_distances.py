"""A finite code's distance, as a catalog keeps it and merges it."""

from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import Field

from qcsearch.support.extensible import Extensible

if TYPE_CHECKING:
    from qcsearch.distance.finite.result import CodeDistance

PARTS = "distance_x", "distance_z"
# These are of an exact distance, and fall with it.
_OF_THE_EXACT = "operators", "pure"


class StoredDistance(Extensible):
    """The bounds on a finite code's distance."""

    _since: ClassVar = dict.fromkeys((*_OF_THE_EXACT, *PARTS), 4)

    lower: int = Field(ge=1, description="No logical operator is lighter than this.")
    upper: int = Field(ge=1, description="The weight of the witness.")
    method: str = Field(description="What proved the lower bound.")
    witness: str = Field(description="A logical operator such as X12 Z40, counting from 0.")
    without_checks: "StoredDistance | None" = Field(
        default=None, description="The bounds for the same code without its extra checks."
    )
    operators: int | None = Field(
        default=None, ge=1, description="A block code's number of lightest logical operators."
    )
    pure: bool | None = Field(
        default=None, description="Whether none of its stabilizers is lighter than those."
    )
    distance_x: "StoredDistance | None" = Field(
        default=None, description="A CSS code's bounds for operators of X alone."
    )
    distance_z: "StoredDistance | None" = Field(default=None, description="Those for Z alone.")
    unfinished: Any = Field(default=None, description="Where `distance -o` will go on from.")

    @classmethod
    def of(cls, found: "CodeDistance", *, of_block: bool) -> Self:
        """Other codes keep only their bounds, which earlier versions of the format can hold."""
        names = "lower", "upper", "method", "witness", "unfinished", *_OF_THE_EXACT * of_block
        known = {name: value for name in names if (value := getattr(found, name)) is not None}
        parts: dict[str, Any] = {
            name: cls.of(part, of_block=True) for name, part in found._parts.items()
        }
        return cls(**known, **parts)

    def __str__(self) -> str:
        return "..".join(map(str, dict.fromkeys([self.lower, self.upper])))

    def _drop(self, name: str) -> None:
        if getattr(self, name) is not None:
            setattr(self, name, None)
            self.model_fields_set.discard(name)


def narrowed(old: StoredDistance | None, new: StoredDistance | None) -> StoredDistance | None:
    """The better of each bound. Where the two items contradict each other, the new one stands."""
    if old is None or new is None:
        return old or new
    merged = old._updated(new)
    if max(old.lower, new.lower) <= min(old.upper, new.upper):
        if old.lower >= new.lower:
            merged.lower, merged.method = old.lower, old.method
        if old.upper <= new.upper:
            merged.upper, merged.witness = old.upper, old.witness
    else:
        for name in _OF_THE_EXACT:
            if getattr(new, name) is None:
                merged._drop(name)
    for name in ("without_checks", *PARTS):
        if part := narrowed(getattr(old, name), getattr(new, name)):
            setattr(merged, name, part)
    if new.unfinished is None and new.lower >= old.lower:
        merged._drop("unfinished")
    return merged
