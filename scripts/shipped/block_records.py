"""The catalog `block-records`: `scripts/python -m shipped.block_records [CPU_SECONDS [CATALOG]]`.

It designs codes that beat `best-known.csv`, first those that gain the most cells for their time.
Codes that the catalog holds are skipped, so a stopped run goes on from where it was. It ends by
printing the table of the records page.
"""

import sys
import time
from pathlib import Path

from qcsearch import InputError, design_block_code, load_catalog
from qcsearch.catalog.store import editing
from qcsearch.distance.finite.best_known import Parameters, implied, improved_cells, table
from qcsearch.search.design.blocks.construction import Outline, likely_qubits

CATALOG = Path(__file__).parents[2] / "catalogs" / "block-records.json"
# These come first: one K past Girard's forecast, and a long code.
_CHOSEN = (139, 77, 12), (193, 131, 11)
_OVERHEAD_SECONDS = 1.0


def targets() -> list[Outline]:
    """For each length and distance, the likely K, if that beats the table."""
    outlines = [
        Outline.of(length, qubits, distance)
        for (length, distance), known in table().items()
        if (qubits := likely_qubits(length, distance)) > known
    ]

    def seconds_a_cell(each: Outline) -> float:
        gain = each.qubits - table()[each.length, each.distance]
        return (each.seconds + _OVERHEAD_SECONDS) / gain

    return [*(Outline.of(*each) for each in _CHOSEN), *sorted(outlines, key=seconds_a_cell)]


def held(path: Path) -> dict[str, Parameters]:
    return {
        code.name: Parameters(
            code.physical_qubits, code.qubits, code.distance.lower, bool(code.distance.pure)
        )
        for code in (load_catalog(path).codes if path.exists() else [])
        if code.distance and code.physical_qubits
    }


def follows(code: Parameters, others: list[Parameters]) -> bool:
    cell = code.length, code.distance
    return any(implied(other).get(cell, 0) >= code.qubits for other in others if other != code)


def extend(path: Path, seconds: float) -> None:
    for each in targets():
        began, codes = time.process_time(), list(held(path).values())
        if follows(Parameters(each.length, each.qubits, each.distance), codes):
            continue
        if began + each.seconds > seconds:
            break
        try:
            report = design_block_code(
                each.length,
                each.distance,
                qubits=each.qubits,
                time_limit=300 + 100 * each.seconds,
                output=path,
                rng_seed=1000 * each.distance + each.length,
                workers=1,
            )
            outcome = f"distance {report.distance}"
        except InputError as error:
            outcome = str(error)
        spent = time.process_time() - began
        print(f"{each}: {outcome}, {spent:.1f} s for a forecast of {each.seconds:.1f}", flush=True)


def tidy(path: Path) -> None:
    """Sort the codes, and drop any that follows from another."""
    codes = held(path)
    with editing(path) as catalog:
        kept = (each for each in catalog.codes if not follows(codes[each.name], [*codes.values()]))
        catalog.codes = sorted(kept, key=lambda each: (codes[each.name].distance, codes[each.name]))


def print_table(codes: list[Parameters]) -> None:
    print(
        "| D | codes | N | gain in K | greatest gain, and the best known K |\n|---|---|---|---|---|"
    )
    for distance in sorted({code.distance for code in codes}):
        gains = {c: c.qubits - table()[c.length, distance] for c in codes if c.distance == distance}
        best = max(gains, key=lambda code: (gains[code], code.length))
        lengths = f"{min(gains).length} to {max(gains).length}"
        example = f"[[{best.length}, {best.qubits}, {distance}]], {best.qubits - gains[best]}"
        spread = f"{min(gains.values())} to {gains[best]}"
        print(f"| {distance} | {len(gains)} | {lengths} | {spread} | {example} |")
    direct, in_all = (len(improved_cells(codes, by_rules=rules)) for rules in (False, True))
    print(f"{direct} cells directly, and {in_all} with the standard rules")


if __name__ == "__main__":
    chosen = Path(sys.argv[2]) if sys.argv[2:] else CATALOG
    if sys.argv[1:]:
        extend(chosen, float(sys.argv[1]))
        tidy(chosen)
    print_table(list(held(chosen).values()))
