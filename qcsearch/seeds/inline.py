"""Reads a seed written as `n,k,m:ROW,ROW,...`, or as `n,k,m,c:ROW,ROW,...` with c ebits."""

import re

from qcsearch.seeds.seed import Seed, seed_of
from qcsearch.seeds.shape import parse_shape
from qcsearch.support.errors import InputError


def looks_inline(text: str) -> bool:
    return re.match(r"\s*\(?[-\d\s]+,[-\d\s,]*\)?\s*:", text) is not None


def parse_inline(text: str, layout: str = "pto") -> Seed:
    shape_text, _, rows_text = text.partition(":")
    shape = parse_shape(shape_text)
    rows: list[int] = []
    for token in rows_text.replace(",", " ").strip(" []{}()").split():
        if not re.fullmatch(r"-?\d{1,30}", token):
            raise InputError(f"row {len(rows) + 1} of the seed is {token!r}, not an integer")
        rows.append(int(token))
    return seed_of(shape, rows, layout=layout)
