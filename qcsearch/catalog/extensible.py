"""What every object of a catalog shares: fields that a user added are kept.

A user of version 1 may have added a field whose name the format has since taken. It stays theirs
for as long as the file is of version 1, and then moves to a name of its own.
"""

import warnings
from collections.abc import Iterator
from typing import Any, ClassVar, Self, get_args

from pydantic import BaseModel, ConfigDict

# Carries a user's field past validation, under a name that no field has.
_USERS = "\0"


def _record_kind(annotation: Any) -> "type[Record] | None":
    """The class of the records that a field holds, alone or in a list."""
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, Record):
        return annotation
    return next(filter(None, map(_record_kind, get_args(annotation))), None)


class Record(BaseModel):
    model_config = ConfigDict(extra="allow", strict=True, ser_json_inf_nan="constants")

    # Fields that only version 2 has, and counts that were added to both versions.
    _of_version_2: ClassVar[tuple[str, ...]] = ()
    _later_counts: ClassVar[tuple[str, ...]] = ()

    def to_json(self) -> dict[str, Any]:
        """The record as a catalog file holds it."""
        return self.model_dump(exclude_unset=True)

    def _adopt_extras(self, other: "Record") -> None:
        """Take the fields that a user added to another record, where this one lacks them."""
        for key, value in (other.model_extra or {}).items():
            if self.model_extra is not None:
                self.model_extra.setdefault(key, value)
                self.model_fields_set.add(key)

    def _updated(self, other: Self) -> Self:
        """A copy with all that another record states."""
        stated = other.model_fields_set & type(self).model_fields.keys()
        copy = self.model_copy(update={name: getattr(other, name) for name in stated})
        copy.__pydantic_extra__ = (self.model_extra or {}) | (other.model_extra or {})
        return copy

    @classmethod
    def _is_users(cls, key: str, value: Any) -> bool:
        if key in cls._of_version_2:
            built = isinstance(value, list) and any(isinstance(item, Record) for item in value)
            return not built and repr(value) != repr(cls.model_fields[key].default)
        return key in cls._later_counts and not (type(value) is int and value >= 0)

    @classmethod
    def _as_version_1(cls, document: Any) -> Any:
        """A document in which the users' fields, at every level, are marked as theirs."""
        if isinstance(document, list):
            return [cls._as_version_1(item) for item in document]
        if not isinstance(document, dict):
            return document
        marked, fields = {}, cls.model_fields
        for key, value in document.items():
            if cls._is_users(key, value):
                marked[_USERS + key] = value
            elif isinstance(value, dict | list) and key in fields:
                kind = _record_kind(fields[key].annotation)
                marked[key] = kind._as_version_1(value) if kind else value
            else:
                marked[key] = value
        return marked

    def model_post_init(self, context: Any, /) -> None:
        extras = self.model_extra or {}
        for key in (*self._of_version_2, *self._later_counts):
            if _USERS + key in extras:
                extras[key] = extras.pop(_USERS + key)
                self.model_fields_set.discard(_USERS + key)

    def _clashes(self) -> Iterator[tuple[dict[str, Any], str]]:
        """Each user's field, at any level, that has the name of one of the format's."""
        extras = self.model_extra or {}
        yield from ((extras, key) for key in extras if key in type(self).model_fields)
        for value in vars(self).values():
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, Record):
                    yield from item._clashes()

    def _as_version_2(self) -> Self:
        if not any(self._clashes()):
            return self
        copy = self.model_copy(deep=True)
        for extras, key in list(copy._clashes()):
            free = f"own_{key}"
            while free in extras:
                free = f"own_{free}"
            extras[free] = extras.pop(key)
            warnings.warn(
                f"the catalog now needs format version 2, which has a field {key!r}: "
                f"your own field of that name is kept as {free!r}",
                stacklevel=1,
            )
        return copy
