"""Reads numbers as people type them: `1e6`, `9k`, `5%`, `1/2`, `5m`, lists and ranges."""

import re
import unicodedata
import warnings
from decimal import Decimal, DecimalException

from qcsearch.support.errors import InputError

MAX_RANGE = 1000
_MAX_DIGITS = 400
_MULTIPLES = {"k": 10**3, "K": 10**3, "M": 10**6}
_SECONDS = {"s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}


def _decimal(text: str, *, percent: bool = False) -> Decimal:
    plain = unicodedata.normalize("NFKC", text).replace("\u2212", "-").strip()
    if "," in plain:
        raise InputError(
            f"{text!r} has a comma: write one number, as in 1024 or 0.05, with a decimal point"
        )
    scale = 100 if percent and plain.endswith("%") else 1
    top, slash, bottom = (plain[:-1] if scale > 1 else plain).partition("/")
    try:
        value = Decimal(top)
        if value.is_snan() or abs(value.adjusted()) > _MAX_DIGITS:
            raise InputError(f"{text!r} is out of range")
        return value / (scale * Decimal(bottom if slash else 1)) if slash or scale > 1 else value
    except DecimalException:
        raise InputError(f"{text!r} is not a number") from None


def parse_real(text: str, *, percent: bool = False) -> float:
    """
    >>> parse_real("5%", percent=True), parse_real("1/4")
    (0.05, 0.25)
    """
    return float(_decimal(text, percent=percent))


def parse_whole(text: str) -> int:
    """
    >>> parse_whole("2.5e3"), parse_whole("9k")
    (2500, 9000)
    """
    if re.fullmatch(r"\s*[1-9]\d{0,2}(\.\d{3})+\s*", text):
        raise InputError(f"{text!r} is not a whole number: write it with no separators")
    multiple = _MULTIPLES.get(text.strip()[-1:], 1) if re.match(r"\s*[\d.]+\s*\w\s*$", text) else 1
    value = multiple * _decimal(text.strip()[:-1] if multiple > 1 else text)
    if not value.is_finite() or value != int(value):
        raise InputError(f"{text!r} is not a whole number")
    return int(value)


def parse_seconds(text: str) -> float:
    """
    >>> parse_seconds("5m"), parse_seconds("1h30m"), parse_seconds("2.5")
    (300.0, 5400.0, 2.5)
    """
    term = rf"\s*([\d.]+)\s*({'|'.join(sorted(_SECONDS, reverse=True))})\s*"
    if not re.fullmatch(f"({term})+", text):
        return parse_real(text)
    return sum(parse_real(number) * _SECONDS[unit] for number, unit in re.findall(term, text))


def _check_separators(text: str, *, whole: bool) -> None:
    """A comma parts the items of a list, but may have been meant as part of one number."""
    start, end = r"(?<![\w.:+-])", r"(?![\w.])"
    if whole:
        if found := re.search(rf"{start}[1-9]\d{{0,2}}([, ])0\d\d{end}", text):
            mark = "comma" if found[1] == "," else "space"
            joined = found[0].replace(found[1], "")
            raise InputError(
                f"the {mark} in {found[0]!r} parts two numbers: for one, write {joined}"
            )
        found = re.fullmatch(r"(\d),(\d{3})", text)
        meant = text.replace(",", "")
    else:
        found = re.search(rf"(?<![\w.+-])(\d+),(\d+){end}", text)
        meant = found[0].replace(",", ".") if found else ""
        if found and found[2] not in ("0", "1") and not text.endswith("%"):
            raise InputError(f"the comma in {found[0]!r} parts two numbers: for one, write {meant}")
    if found:
        warnings.warn(
            f"the comma in {found[0]!r} parts two numbers, {found[1]} and {found[2]}: "
            f"for one, write {meant}",
            stacklevel=1,
        )


def _expand(item: str, *, whole: bool) -> list[Decimal]:
    parts = [
        Decimal(parse_whole(part)) if whole else _decimal(part, percent=True)
        for part in item.split(":")
    ]
    if len(parts) == 1:
        return parts
    if len(parts) != 3 or not all(part.is_finite() for part in parts):
        raise InputError(f"{item!r} is not a range: write FIRST:LAST:STEP")
    first, last, step = parts
    if not (step > 0 and first <= last):
        raise InputError(f"{item!r} does not rise: a range is FIRST:LAST:STEP, with the step last")
    if last - first > step * MAX_RANGE:
        raise InputError(f"{item!r} is past the limit of {MAX_RANGE:,} steps")
    if last - first < step:
        warnings.warn(
            f"{item!r} gives the one point {first}: a range is FIRST:LAST:STEP, with the step last",
            stacklevel=1,
        )
    return [first + index * step for index in range(int((last - first) / step) + 1)]


def parse_list(text: str, *, whole: bool) -> list[int | float]:
    """Whole numbers, or else probabilities, and ranges of them, parted by commas or spaces.

    >>> parse_list("1%, 0.1:0.12:0.01", whole=False)
    [0.01, 0.1, 0.11, 0.12]
    """
    text = re.sub(r"\s+%", "%", text.strip().strip("[]"))
    _check_separators(text, whole=whole)
    items = text.replace(",", " ").split()
    if not items:
        raise InputError("the list has no numbers")
    if len({part.endswith("%") for item in items for part in item.split(":")}) > 1 and not whole:
        bare = [part for item in items for part in item.split(":") if not part.endswith("%")]
        if any(parse_real(part) >= 1 for part in bare):
            raise InputError(f"in {text!r}, write % after each percentage, and no decimal comma")
    values = (value for item in items for value in _expand(item, whole=whole))
    return [int(value) if whole else float(value) for value in values]
