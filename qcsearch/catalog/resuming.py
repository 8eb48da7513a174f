"""Finds where an earlier `distance -o` had stopped."""

import os
from typing import Any

from qcsearch.catalog.store import read_catalog, require_mergeable
from qcsearch.codes.finite import Code
from qcsearch.support.textfiles import PathLike


def unfinished_in(path: PathLike, code: Code) -> Any:
    """The `unfinished` of a code's distance in a catalog that is to be merged into, or None."""
    require_mergeable(path)
    if not (os.path.isfile(path) and os.path.getsize(path)):
        return None
    same = (each for each in read_catalog(path).codes if each.checksum == code._checksum)
    return next(filter(None, (each.distance and each.distance.unfinished for each in same)), None)
