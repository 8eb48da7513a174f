"""Holds block codes' distances to brute force: `scripts/python -m benchmarks.compare_enumeration`.

It draws 3,000 small codes of the kinds in `tests/small_codes.py`, or as many as an argument says.
For each, `code_distance` must give the distance, its count, dX, dZ and purity that brute force
does, and a search under a random plan must list the very same operators.
"""

import importlib
import sys
from collections import Counter
from pathlib import Path

import qcsearch

sys.path.append(str(Path(__file__).parents[2] / "tests"))
small_codes = importlib.import_module("small_codes")

_LONGEST = 9


def main(count: int) -> None:
    seen = Counter[str]()
    for seed in range(count):
        rows = small_codes.small_code(seed, _LONGEST)
        code, expected = qcsearch.BlockCode(rows), small_codes.expected_distance(rows)
        found = qcsearch.code_distance(code, workers=1)
        if small_codes.found_distance(found) != expected:
            raise SystemExit(f"code {seed}: {small_codes.found_distance(found)}, not {expected}")
        small_codes.check_any_plan(seed, _LONGEST)
        seen.update([f"K={min(code.qubits, 2)}{'+' * (code.qubits > 1)}", f"d={found.upper}"])
        seen.update(CSS=bool(expected[1] or expected[2]), degenerate=not found.pure)
        seen.update({"dependent rows": len(rows) > code.length - code.qubits})
    print(f"{count:,} codes agree:", ", ".join(f"{seen[name]} {name}" for name in sorted(seen)))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 3000)
