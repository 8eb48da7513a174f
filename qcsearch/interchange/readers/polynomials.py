"""Polynomials in D over GF(4), read from text and written as text.

The elements 0, 1, w and w^2 are the numbers 0 to 3, which add by XOR. A polynomial maps each
power of D, which may be negative, to its coefficient, if that is not 0.
"""

import re
from collections.abc import Iterable
from functools import reduce

from qcsearch.seeds.generators.validity import MAX_FRAMES
from qcsearch.support.errors import InputError

Polynomial = dict[int, int]

_TOKEN = re.compile(r"\^(?:-?\d{1,4}|[{(]-?\d{1,4}[})])|\d+|.")
_ATOMS: dict[str, Polynomial] = {"0": {}, "1": {0: 1}, "w": {0: 2}, "D": {1: 1}}
_MAX_CHARACTERS = 2000
_MAX_BRACKETS = 100


def times(left: int, right: int) -> int:
    return left and right and (left + right - 2) % 3 + 1


def _sum(terms: Iterable[tuple[int, int]]) -> Polynomial:
    total: Polynomial = {}
    for power, coefficient in terms:
        if abs(power) >= MAX_FRAMES:
            raise InputError(f"D^{power} is past the limit of {MAX_FRAMES} frames")
        total[power] = total.get(power, 0) ^ coefficient
    return {power: coefficient for power, coefficient in total.items() if coefficient}


def _product(left: Polynomial, right: Polynomial) -> Polynomial:
    return _sum((p + q, times(a, b)) for p, a in left.items() for q, b in right.items())


def _raised(base: Polynomial, exponent: int) -> Polynomial:
    if len(base) == 1:
        return _sum((p * exponent, (a - 1) * exponent % 3 + 1) for p, a in base.items())
    if exponent < 0:
        raise ValueError(exponent)
    return reduce(_product, [base] * exponent, _ATOMS["1"])


def _factor(tokens: list[str]) -> Polynomial:
    token = tokens.pop()
    value = _expression(tokens) if token == "(" else _ATOMS[token]
    if token == "(" and tokens.pop() != ")":
        raise ValueError(token)
    if tokens[-1].startswith("^"):
        value = _raised(value, int(tokens.pop().strip("^{}()")))
    return value


def _expression(tokens: list[str]) -> Polynomial:
    """Consume a sum of products from the end of `tokens`, whose first item marks the text's end."""
    terms = [_factor(tokens)]
    while tokens[-1] not in ("", ")"):
        joint = tokens.pop() if tokens[-1] in ("+", "-", "*") else ""
        # D1 could be a product or a power.
        if not joint and tokens[-1].isdecimal():
            raise ValueError(tokens[-1])
        factor = _factor(tokens)
        terms.append(factor if joint in ("+", "-") else _product(terms.pop(), factor))
    return _sum(item for term in terms for item in term.items())


def parse_polynomial(text: str) -> Polynomial:
    """Read sums, products and powers of 0, 1, w and D.

    >>> parse_polynomial("(1+D)^2+w^2D^{-1}")
    {0: 1, 2: 1, -1: 3}
    """
    if text in _ATOMS:
        return dict(_ATOMS[text])
    if len(text) > _MAX_CHARACTERS or text.count("(") > _MAX_BRACKETS:
        raise InputError(f"the entry {text[:20]}... is too long for a polynomial")
    tokens = ["", *reversed(_TOKEN.findall(text))]
    try:
        polynomial = _expression(tokens)
        if tokens == [""]:
            return polynomial
    except InputError:
        raise
    except (KeyError, IndexError, ValueError):
        pass
    if "/" in text or "frac" in text or ")^-" in text.replace("{", ""):
        raise InputError(f"{text!r} is a fraction: multiply its row by the denominator")
    raise InputError(f"{text!r} is not a polynomial such as 1+D^2 or 1+wD")


def binary_text(coefficients: Iterable[int]) -> str:
    """Spell a binary polynomial, given from its constant up.

    >>> binary_text([1, 0, 1])
    '1+D^2'
    """
    powers = [power for power, bit in enumerate(coefficients) if bit]
    return "+".join({0: "1", 1: "D"}.get(power, f"D^{power}") for power in powers) or "0"
