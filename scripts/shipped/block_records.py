"""Designs the codes of `block-records`, those that gain the most cells for their time first.

    python -m shipped.block_records CPU_SECONDS [CATALOG]

Codes that the catalog holds are skipped, so a stopped run goes on from where it was.
"""

import sys
import time
from pathlib import Path

from qcsearch import InputError, load_catalog
from qcsearch.distance.finite.best_known import table
from qcsearch.search.design.blocks.block_code import design_block_code
from qcsearch.search.design.blocks.construction import Outline, likely_qubits

CATALOG = Path(__file__).parents[2] / "catalogs" / "block-records.json"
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

    return sorted(outlines, key=seconds_a_cell)


def extend(path: Path, seconds: float) -> None:
    held = {code.name for code in load_catalog(path).codes} if path.exists() else set()
    for each in targets():
        began = time.process_time()
        if f"block-{each.length}-{each.qubits}-{each.distance}" in held:
            continue
        if began + each.seconds > seconds:
            break
        try:
            report = design_block_code(
                each.length,
                each.distance,
                qubits=each.qubits,
                time_limit=300 + 40 * each.seconds,
                output=path,
                rng_seed=1000 * each.distance + each.length,
                workers=1,
            )
            outcome = f"distance {report.distance}"
        except InputError as error:
            outcome = str(error)
        spent = time.process_time() - began
        print(f"{each}: {outcome}, {spent:.1f} s for a forecast of {each.seconds:.1f}", flush=True)


if __name__ == "__main__":
    extend(Path(sys.argv[2]) if sys.argv[2:] else CATALOG, float(sys.argv[1]))
