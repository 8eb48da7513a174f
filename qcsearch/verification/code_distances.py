"""Checks the stored distance of a finite code."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from qcsearch.catalog.model import StoredCode
from qcsearch.catalog.stored_distances import StoredDistance
from qcsearch.codes.block import BlockCode
from qcsearch.codes.finite import Code
from qcsearch.codes.paths.words import Words
from qcsearch.distance.finite import witness
from qcsearch.distance.finite.bounds import CHECKING_SEED, METHODS, prepare, prove_lower
from qcsearch.distance.finite.bracket import Means
from qcsearch.distance.finite.code_checks import ANY, X, Z, css_matrices
from qcsearch.distance.finite.enumeration import Enumeration
from qcsearch.distance.finite.exact.search import duration
from qcsearch.distance.finite.fingerprints import without_checks
from qcsearch.distance.finite.parts import Parts
from qcsearch.support.errors import InputError
from qcsearch.support.parallel.workers import Deadline, Pool

# Unless all is asked for, the block codes of a catalog share this much proving, by its forecast.
_QUICK_SECONDS = 5.0
PUT_OFF = "only the witness of its distance was checked"


class Effort(NamedTuple):
    """A proof fails after `seconds`. A block code's is put off if its forecast is over `quick`."""

    pool: Pool
    seconds: float
    quick: float

    @classmethod
    def shared(cls, pool: Pool, seconds: float, full: bool, codes: list[StoredCode]) -> "Effort":
        blocks = sum(bool(code.stabilizers and code.distance) for code in codes)
        return cls(pool, seconds, math.inf if full else _QUICK_SECONDS / max(1, blocks))


class _PutOff(Exception):
    pass


def _witness(code: Code, claim: StoredDistance) -> Words:
    known = witness.read_witness(code, claim.witness)
    if (weight := known.weights[0]) != claim.upper:
        raise InputError(f"the upper bound is {claim.upper}, but the witness has weight {weight}")
    if claim.lower > claim.upper:
        raise InputError(f"the lower bound {claim.lower} is above the upper bound {claim.upper}")
    if claim.method not in METHODS:
        raise InputError(f"the method {claim.method!r} cannot have given these bounds")
    if claim.lower < claim.upper and (claim.operators, claim.pure) != (None, None):
        raise InputError("a count and purity need an exact distance")
    return known


def _require_bound(claim: StoredDistance, proved: int, lightest: str, seconds: float) -> None:
    if len(lightest.split()) < claim.lower:
        raise InputError(f"the lower bound is {claim.lower}, but {lightest} is a logical operator")
    if proved < claim.lower:
        raise InputError(f"the lower bound {claim.lower} was not proved again within {seconds:g} s")


def _require_true(code: Code, claim: StoredDistance, proved: int, effort: Effort) -> None:
    """`proved` is a lower bound that needs no second proof."""
    known = _witness(code, claim)
    if claim.operators or claim.pure is not None or claim.distance_x or claim.distance_z:
        raise InputError("only a block code keeps a count, purity, or distances for X and Z")
    if claim.lower > proved:
        arguments = claim.lower, claim.method, known, effort.seconds, effort.pool
        proved, known = prove_lower(code, *arguments)
    _require_bound(claim, proved, witness.spell(known, 0), effort.seconds)


def _require_true_of_block(code: Code, claim: StoredDistance, effort: Effort) -> None:
    within, claims = code._unscattered, {ANY: claim, X: claim.distance_x, Z: claim.distance_z}
    known = {pauli: _witness(code, each) for pauli, each in claims.items() if each}
    paulis = [ANY] if css_matrices(within) is None else [X, Z]
    for pauli in known.keys() - {ANY}:
        if pauli not in paulis or (known[pauli].letters & 3 != pauli).any():
            raise InputError("a distance for X or Z needs a CSS code, and a witness of that Pauli")

    def heaviest(pauli: int) -> int:
        """The lightest operators are listed only where their number is claimed."""
        own = filter(None, [claim, claims[pauli]])
        return max(each.lower - (each.operators is None) for each in own)

    if effort.quick < math.inf:
        forecast = sum(Enumeration(within, pauli).seconds(heaviest(pauli)) for pauli in paulis)
        if forecast > effort.quick:
            cost = f"in about {duration(forecast)}" if forecast < math.inf else "if it can"
            raise _PutOff(f"{PUT_OFF}: --full proves the lower bound {claim.lower}, {cost}")
    prepare(within, "enumeration")
    deadline = Deadline.after(effort.seconds)
    parts = Parts(within, Means.of(code, effort.pool, deadline, seed=CHECKING_SEED))
    for bracket in parts.brackets:
        for words in known.values():
            # In a CSS code, the part of one Pauli passes the checks too.
            error = parts.means.within(words).dense(0, code.length) & (bracket.pauli or 3)
            bracket.offer(Words.of_rows(error[None]), "the witness")
        bracket.enumerate(deadline, heaviest(bracket.pauli) + 1, counting=True, reach=2.0)
    whole = parts.result()
    for each, found in zip(
        claims.values(), (whole, whole.distance_x, whole.distance_z), strict=True
    ):
        if each:
            assert found is not None
            _require_bound(each, found.lower, found.witness, effort.seconds)
            for name in ("operators", "pure"):
                stated, actual = getattr(each, name), getattr(found, name)
                if stated is not None and actual is None:
                    raise InputError(f"{name} was not proved again within {effort.seconds:g} s")
                if stated not in (None, actual):
                    raise InputError(f"{name} is {stated}, but should be {actual}")


def distance_remarks(
    code: Code, claim: StoredDistance, effort: Effort
) -> Iterator[tuple[str, bool]]:
    """A text for each claim that fails, or was not checked, and whether it failed."""
    proved = 1
    if claim.without_checks:
        try:
            _require_true(without_checks(code), claim.without_checks, proved, effort)
            proved = claim.without_checks.lower
        except InputError as error:
            yield f"distance without checks: {error}", True
    try:
        if isinstance(code._unscattered, BlockCode):
            _require_true_of_block(code, claim, effort)
        else:
            _require_true(code, claim, proved, effort)
    except InputError as error:
        yield f"distance: {error}", True
    except _PutOff as reason:
        yield str(reason), False
