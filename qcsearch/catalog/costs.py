"""What seeds and codes share in a catalog: counts of gates, which stand on their circuits."""

import re
from collections.abc import Iterator
from typing import Any, ClassVar, Self

from qcsearch.support.extensible import Extensible


class Costed(Extensible):
    """Counts of gates need no new version. Their circuits tell them from a user's own fields."""

    # Each count, with the fields that stand or fall with it.
    _costs: ClassVar[dict[str, tuple[str, ...]]]

    @classmethod
    def _marked(cls, document: Any, version: int) -> Any:
        names = [name for count, rest in cls._costs.items() for name in (count, *rest)]
        stated = document if isinstance(document, dict) else {}
        costs = {name: stated[name] for name in names if name in stated}
        if not re.search(r"'\d+[XYZ]{2}[ :]", repr(costs)):
            return super()._marked(document, version)
        rest = {name: value for name, value in document.items() if name not in costs}
        return super()._marked(rest, version) | costs

    def _take_cheaper(self, other: Self) -> None:
        for count, rest in self._costs.items():
            old, new = getattr(self, count), getattr(other, count)
            if new is not None and (old is None or new < old):
                for name in (count, *rest):
                    if getattr(other, name) is not None:
                        setattr(self, name, getattr(other, name))

    def _clashes(self, version: int) -> Iterator[tuple[dict[str, Any], str]]:
        yield from super()._clashes(version)
        extras = self.model_extra or {}
        if version < 4 and any(getattr(self, count) is not None for count in self._costs):
            names = (name for count, rest in self._costs.items() for name in (count, *rest))
            yield from ((extras, name) for name in names if name in extras)
