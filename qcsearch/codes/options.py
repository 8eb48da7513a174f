"""The settings of an experiment that version 1 of the file formats lacks.

Files leave each one out at 0, so experiments that do not use it keep their hashes and their shots.
Catalogs, result files, exports and commands all follow this table. Commands read it as they start,
so this module imports nothing of the package.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Option(NamedTuple):
    """`version` is the first of catalogs and result files that holds the option.

    `needs` is what a code must have to take it.
    """

    kind: type
    version: int
    text: str
    needs: str = ""
    choices: tuple[str, ...] = ()


CODE_OPTIONS = {
    "spread": Option(
        int,
        2,
        "Qubits this near on one side of the interleaver are farther apart on the other.",
        "an inner code",
    ),
    "checks": Option(
        int,
        2,
        "Extra stabilizers on the logical qubits, which stop, repair and flag a decoding.",
        "an inner code",
    ),
    "lean_checks": Option(
        bool, 4, "Let a register accumulate the checks, in two gates a qubit.", "an inner code"
    ),
    "tail_biting": Option(
        bool, 3, "Wrap the outer seed's stabilizers around a short block.", "an outer seed"
    ),
    "length": Option(
        int, 3, "The physical qubits of a tail-biting code, if not the seed's own.", "--tail-biting"
    ),
    "scatter": Option(bool, 4, "Send the physical qubits in a fixed random order, against bursts."),
}
# A code holds these in full, and an experiment's settings hold a digest of each.
LISTED_OPTIONS = {
    "stabilizers": Option(str, 4, "A digest of the checks that were given.", "a block code"),
    "interleaver": Option(str, 4, "A digest of the interleaver that was given.", "an inner code"),
}
DECODER_OPTIONS = {
    "list_size": Option(int, 3, "The cap on the list decoder of a short code.", "--tail-biting"),
    "algorithm": Option(str, 4, "The decoder of a block code.", "a block code", ("list", "bp-osd")),
}
NOISE_OPTIONS = {
    "erasure": Option(float, 3, "The probability that a qubit is erased, and known to be."),
    "burst_p": Option(float, 3, "The error probability within a burst."),
    "burst_length": Option(float, 3, "The mean length of a burst, in qubits."),
    "burst_gap": Option(float, 3, "The mean length of the gap between two bursts."),
}
OPTIONS = CODE_OPTIONS | LISTED_OPTIONS | DECODER_OPTIONS | NOISE_OPTIONS


def options_of(holder: object, among: Mapping[str, Option] = OPTIONS) -> dict[str, Any]:
    """The options that a recipe, an experiment or a stored simulation has above 0."""
    values = ((name, getattr(holder, name, 0)) for name in among)
    return {
        name: among[name].kind(getattr(value, "_digest", value)) for name, value in values if value
    }


def least_version(settings: Mapping[str, Any]) -> int:
    """An older reader would add up the shots of experiments that differ only in an option."""
    return max((OPTIONS[name].version for name in OPTIONS if settings.get(name)), default=1)


def noise_text(settings: Mapping[str, Any], lead: str = "p=") -> str:
    """A point's p, with any erasures and bursts.

    >>> noise_text({"p": 0.02, "erasure": 0.1})
    'p=0.02, erasure 0.1'
    """
    parts = [f"{lead}{settings['p']:g}"]
    if settings.get("erasure"):
        parts.append(f"erasure {settings['erasure']:g}")
    if settings.get("burst_length"):
        values = (settings.get(f"burst_{name}", 0) for name in ("p", "length", "gap"))
        parts.append("bursts of {:g}, {:g} long and {:g} apart".format(*values))
    return ", ".join(parts)
