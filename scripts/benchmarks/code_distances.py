"""The distances of finite codes: the shipped ones, and random interleavers against d* x d1."""

import statistics
import time

import qcsearch
from qcsearch.catalog.shipped import shipped_codes
from qcsearch.distance.finite.light_operators import light_operators

_SHORT = 20_000
_SEEDS, _SIZES, _INTERLEAVERS = ("pto-3-1-3", "pto-3-1-4", "pto-2-1-4"), (100, 1000), 10
_EFFORT = 4e6
_LIMIT = 4.0


def code_distances() -> None:
    """Each short code must get its bounds in a minute, and heed a time limit within 2 s."""
    for name, stored in shipped_codes().items():
        if (stored.physical_qubits or 0) > _SHORT or stored.stabilizers:
            continue
        code, began = qcsearch.load_code(name), time.perf_counter()
        found = qcsearch.code_distance(code)
        taken, bare = time.perf_counter() - began, found.without_checks or found
        print(f"{name}: {found}, without checks {bare} {bare.counts}, in {taken:.0f} s")
        for solver in (None, "sat", "ilp") if code.stages else (None, "trellis"):
            began = time.perf_counter()
            qcsearch.code_distance(code, solver=solver, time_limit=_LIMIT)
            print(
                f"  solver {solver}: {time.perf_counter() - began - _LIMIT:+.1f} s past its limit"
            )


def interleavers() -> None:
    print("| seed, with itself | d* x d1 | K | outer block x d1 | found: least, median, most |")
    print("|---|---|---|---|---|")
    for seed in map(qcsearch.load_seed, _SEEDS):
        own = qcsearch.distances(seed, solver="trellis")
        for size in _SIZES:
            codes = (qcsearch.TurboCode(seed, seed, size, 4, each) for each in range(_INTERLEAVERS))
            found = [light_operators(code, count=100, effort=_EFFORT).weights[0] for code in codes]
            spread = f"{min(found)}, {statistics.median(found):g}, {max(found)}"
            block = qcsearch.code_distance(qcsearch.ConvolutionalCode(seed, size)).upper
            cells = qcsearch.turbo_bound(own, own), size, block * own.d1.upper, spread
            print(f"| `{seed.name}` | {' | '.join(map(str, cells))} |")
