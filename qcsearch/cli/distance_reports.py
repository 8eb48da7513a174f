"""What commands print of a finite code's distance."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from qcsearch.cli.terminal import print_table, say

if TYPE_CHECKING:
    from qcsearch.catalog.model import StoredCode
    from qcsearch.distance.finite.result import CodeDistance

_LONGEST_SHOWN = 30


def print_distance(found: "CodeDistance", name: str = "distance") -> None:
    from qcsearch.distance.finite.exact.search import duration

    say(f"{name}: {found}" + " (bounds)" * (not found.exact))
    say(f"  lower bound {found.lower}: {found.method}")
    say(f"  upper bound {found.upper}, found by {found.found_by}: {found.witness}")
    counts = ", ".join(f"{weight} (x{count})" for weight, count in found.counts.items())
    if found.operators is not None:
        say(f"  logical operators of weight {found.upper}: exactly {found.operators:,}")
    else:
        say(f"  weights found, of which there may be more: {counts}")
    for operator in found.lightest[1:]:
        if (weight := len(operator.split())) <= _LONGEST_SHOWN and not found._parts:
            say(f"  also of weight {weight}: {operator}")
    if found.pure is not None:
        say(f"  {'pure: no' if found.pure else 'degenerate: some'} stabilizer is lighter")
    if found.seconds_left:
        say(f"  to close the bounds would take about {duration(found.seconds_left)} of one core")
    for letter, part in (("X", found.distance_x), ("Z", found.distance_z)):
        if part:
            count = f" (x{part.operators:,})" if part.operators else " (bounds)" * (not part.exact)
            say(f"d{letter}: {part}{count}, by {part.witness}")
    if found.without_checks:
        print_distance(found.without_checks, "without the extra checks, as the iterations see it")


def _known(length: int, qubits: int) -> str | None:
    from qcsearch.distance.finite.best_known import best_known

    if (known := best_known(length, qubits)) is None:
        return None
    least, most = known["at_least"], known["at_most"]
    return f"at most {most}" if least is None else f"{least}" + " or more" * (most is None)


def print_best_known(length: int, qubits: int, proved: int | None = None) -> None:
    """`proved` is a lower bound on the code's own distance."""
    from qcsearch.distance.finite.best_known import best_known, source

    if known := best_known(length, qubits):
        beaten = ", which this code beats" * ((known["at_most"] or length) < (proved or 0))
        say(f"best known distance of [[{length}, {qubits}]]: {_known(length, qubits)}{beaten}")
        say(f"  ({source()})")


def print_block_codes(codes: Iterable["StoredCode"]) -> None:
    rows = [
        [
            code.name,
            length or "-",
            code.qubits,
            code.distance or "-",
            _known(length, code.qubits) or "-",
        ]
        for code in codes
        for length in [code.physical_qubits or 0]
    ]
    print_table(["block code", "N", "K", "distance", "best known"], rows)
