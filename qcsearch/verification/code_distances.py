"""Checks the stored distance of a finite code."""

from collections.abc import Iterator

from qcsearch.catalog.model import StoredDistance
from qcsearch.codes.finite import Code
from qcsearch.distance.finite import witness
from qcsearch.distance.finite.bounds import METHODS, prove_lower
from qcsearch.distance.finite.fingerprints import without_checks
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.pools import open_pool


def _require_true(code: Code, claim: StoredDistance, proved: int, seconds: float) -> None:
    """`proved` is a lower bound that needs no second proof."""
    known = witness.read_witness(code, claim.witness)
    if (weight := known.weights[0]) != claim.upper:
        raise InputError(f"the upper bound is {claim.upper}, but the witness has weight {weight}")
    if claim.lower > claim.upper:
        raise InputError(f"the lower bound {claim.lower} is above the upper bound {claim.upper}")
    if claim.method not in METHODS:
        raise InputError(f"the method {claim.method!r} cannot have given these bounds")
    if claim.lower > proved:
        with open_pool() as pool:
            proved, known = prove_lower(code, claim.lower, claim.method, known, seconds, pool)
    if known.weights[0] < claim.lower:
        lighter = witness.spell(known, 0)
        raise InputError(f"the lower bound is {claim.lower}, but {lighter} is a logical operator")
    if proved < claim.lower:
        raise InputError(f"the lower bound {claim.lower} was not proved again within {seconds:g} s")


def distance_faults(code: Code, claim: StoredDistance, seconds: float) -> Iterator[str]:
    proved = 1
    if claim.without_checks:
        try:
            _require_true(without_checks(code), claim.without_checks, proved, seconds)
            proved = claim.without_checks.lower
        except InputError as error:
            yield f"distance without checks: {error}"
    try:
        _require_true(code, claim, proved, seconds)
    except InputError as error:
        yield f"distance: {error}"
