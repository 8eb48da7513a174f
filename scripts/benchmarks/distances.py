"""The distance engines, some of them beside the first release, which comes from git's history.

Times are CPU seconds on one core.
"""

import json

import qcsearch
from benchmarks.beside_release import RELEASE, ROOT, release, run_on

_CAP_SECONDS = 12

_DISTANCES = """
import resource
seed, solver, cap = qcsearch.load_seed(sys.argv[1]), sys.argv[2], float(sys.argv[3])
# Loading code is not counted.
qcsearch.distances(qcsearch.load_seed(sys.argv[4]), solver=solver)
began = time.process_time()
signal.setitimer(signal.ITIMER_PROF, cap)
found = qcsearch.distances(seed, solver=solver)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10 + 10 * (sys.platform == "darwin")
print(json.dumps([time.process_time() - began, peak, f"{found.free_distance}, {found.d1}"]))
"""
_ANNEALING = """
try:
    from qcsearch.support.parallel.workers import NEVER
    from qcsearch.search.sieve.units import DistanceTask
    from qcsearch.search.sieve.units import Shape
    from qcsearch.search.sieve.units import run_distance_unit
except ImportError:
    from qcsearch.search.distance_units import DistanceTask
    from qcsearch.search.distance_units import Shape
    from qcsearch.search.distance_units import run_distance_unit
    from qcsearch.workers import NEVER
for samples in (1, int(sys.argv[2])):
    began, shape = time.process_time(), Shape(3, 1, int(sys.argv[1]))
    run_distance_unit(
        DistanceTask(shape, "balanced", "balanced", "general", 10, samples, (0, 1), "sat", NEVER)
    )
print(samples / (time.process_time() - began))
"""


def distances() -> None:
    print("Both distances from both ends (targets: m = 16 in 2 s; m = 19 in 60 s and 4 GB)")
    large = json.loads((ROOT / "tests" / "data" / "large-seeds.json").read_text())
    for known in large:
        seconds, peak, found = run_on(
            ROOT, _DISTANCES, known["seed"], "trellis", 0, large[0]["seed"]
        )
        print(f"  {known['seed'].partition(':')[0]}: {found} in {seconds:.2f} s and {peak} MB")


def annealing() -> None:
    print(f"Candidates a second in a balanced chain, and at {RELEASE} (targets: 1x and 10x)")
    for memory, samples in ((4, 100_000), (8, 1000)):
        now, then = (run_on(tree, _ANNEALING, memory, samples) for tree in (ROOT, release()))
        print(f"  (3,1,{memory}): {now:8,.0f} {then:8,.0f}  {now / then:.1f}x")
    report = qcsearch.find(3, 1, 11, objective="outer", time_limit=90, workers=1)
    best = report.catalog.entries[0].free_distance
    print(
        f"  find (3,1,11), outer, 90 s: free distance {best} (target: 12) in {report.seconds:.0f} s"
    )


def solver_ratios() -> None:
    """A run that is cut off counts as the cap, so the ratio is a lower bound."""
    catalogs = qcsearch.shipped_catalogs().values()
    entries = [e for c in catalogs for e in c.entries if e.m == 4 and e.d1 and not e.ebits]
    seeds = {entry.inline: entry.name for entry in entries}
    for solver, target in (("sat", 3), ("ilp", 1)):
        print(f"{solver} on shipped seeds with m = 4, and at {RELEASE} (cut at {_CAP_SECONDS} s)")
        totals = [0.0, 0.0]
        for inline, name in seeds.items():
            if solver == "ilp" and not name.startswith(("pto", "turbo", "best-2-1")):
                continue
            now = run_on(ROOT, _DISTANCES, inline, solver, 0, "best-2-1-2")
            then = run_on(release(), _DISTANCES, inline, solver, _CAP_SECONDS, "best-2-1-2")
            totals = [totals[0] + now[0], totals[1] + (then[0] if then else _CAP_SECONDS)]
            before = f"{then[0]:.2f}" if then else f"over {_CAP_SECONDS}"
            print(f"  {name:22} ({now[2]}): {now[0]:.2f}, {before}", flush=True)
        ratio = totals[1] / totals[0]
        print(
            f"  in all {totals[0]:.1f}, {totals[1]:.1f}: at least {ratio:.1f}x (target: {target}x)"
        )
