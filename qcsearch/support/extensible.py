"""What every object of a catalog shares: fields that a user added are kept.

A user may have added a field whose name a later version of the format takes. It stays theirs for as
long as the file is of an earlier version, and then moves to a name of its own.
"""

import warnings
from collections.abc import Iterator
from typing import Any, ClassVar, Self, get_args

from pydantic import BaseModel, ConfigDict

from qcsearch.support.reprs import brief_text

# Carries a user's field past validation, under a name that no field has.
_USERS = "\0"


def _item_kind(annotation: Any) -> "type[Extensible] | None":
    """The class of the items that a field holds, alone or in a list."""
    if (
        not get_args(annotation)
        and isinstance(annotation, type)
        and issubclass(annotation, Extensible)
    ):
        return annotation
    return next(filter(None, map(_item_kind, get_args(annotation))), None)


class Extensible(BaseModel):
    model_config = ConfigDict(extra="allow", strict=True, ser_json_inf_nan="constants")

    # The version that brought each later field, and counts that were added to version 1 too.
    _since: ClassVar[dict[str, int]] = {}
    _later_counts: ClassVar[tuple[str, ...]] = ()

    def __repr__(self) -> str:
        stated = (name for name in type(self).model_fields if name in self.model_fields_set)
        return brief_text(type(self).__name__, ((name, getattr(self, name)) for name in stated))

    def __str__(self) -> str:
        return repr(self)

    def to_json(self) -> dict[str, Any]:
        """The item as a catalog file holds it."""
        return self.model_dump(exclude_unset=True)

    def _adopt_extras(self, other: "Extensible") -> None:
        """Take the fields that a user added to another item, where this one lacks them."""
        for key, value in (other.model_extra or {}).items():
            if self.model_extra is not None:
                self.model_extra.setdefault(key, value)
                self.model_fields_set.add(key)

    def _updated(self, other: Self) -> Self:
        """A copy with all that another item states."""
        stated = other.model_fields_set & type(self).model_fields.keys()
        copy = self.model_copy(update={name: getattr(other, name) for name in stated})
        copy.__pydantic_extra__ = (self.model_extra or {}) | (other.model_extra or {})
        return copy

    @classmethod
    def _is_users(cls, key: str, value: Any, version: int) -> bool:
        if cls._since.get(key, 1) > version:
            items = value if isinstance(value, list) else [value]
            built = any(isinstance(item, Extensible) for item in items)
            return not built and repr(value) != repr(cls.model_fields[key].default)
        is_count = type(value) is int and value >= 0
        return version == 1 and key in cls._later_counts and not is_count

    @classmethod
    def _marked(cls, document: Any, version: int) -> Any:
        """A document in which the users' fields, at every level, are marked as theirs."""
        if isinstance(document, list):
            return [cls._marked(item, version) for item in document]
        if not isinstance(document, dict):
            return document
        marked, fields = {}, cls.model_fields
        for key, value in document.items():
            if cls._is_users(key, value, version):
                marked[_USERS + key] = value
            elif isinstance(value, dict | list) and key in fields:
                kind = _item_kind(fields[key].annotation)
                marked[key] = kind._marked(value, version) if kind else value
            else:
                marked[key] = value
        return marked

    def model_post_init(self, context: Any, /) -> None:
        extras = self.model_extra or {}
        for key in (*self._since, *self._later_counts):
            if _USERS + key in extras:
                extras[key] = extras.pop(_USERS + key)
                self.model_fields_set.discard(_USERS + key)

    def _clashes(self, version: int) -> Iterator[tuple[dict[str, Any], str]]:
        """Each user's field, at any level, that has the name of one of this version's."""
        extras = self.model_extra or {}
        taken = (key for key in type(self).model_fields if self._since.get(key, 2) <= version)
        yield from ((extras, key) for key in taken if key in extras)
        for value in vars(self).values():
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, Extensible):
                    yield from item._clashes(version)

    def _without_clashes(self, version: int) -> Self:
        if not any(self._clashes(version)):
            return self
        copy = self.model_copy(deep=True)
        for extras, key in list(copy._clashes(version)):
            free = f"own_{key}"
            while free in extras:
                free = f"own_{free}"
            extras[free] = extras.pop(key)
            warnings.warn(
                f"the catalog now needs the field {key!r} of its format: "
                f"your own field of that name is kept as {free!r}",
                stacklevel=1,
            )
        return copy
