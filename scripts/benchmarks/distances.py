"""The distance engines, and the search that proves optima. Times are CPU seconds on one core."""

import json

import qcsearch
from benchmarks.subprocesses import ROOT, run_alone

_DISTANCES = """
seed, warm_up = map(qcsearch.load_seed, sys.argv[1:])
qcsearch.distances(warm_up, solver="trellis")
began = time.process_time()
found = qcsearch.distances(seed, solver="trellis")
print(json.dumps([time.process_time() - began, peak(), f"{found.free_distance}, {found.d1}"]))
"""
_EXHAUSTIVE = """
for m in (1, int(sys.argv[1])):
    report = qcsearch.find(3, 1, m, strategy="exhaustive", validate=False)
print(json.dumps([report.seconds, peak(), report.notes[-1]]))
"""


def distances() -> None:
    print("Both distances from both ends (targets: m = 16 in 2 s; m = 19 in 60 s and 4 GB)")
    large = json.loads((ROOT / "tests" / "data" / "large-seeds.json").read_text())
    for known in large:
        seconds, peak, found = run_alone(_DISTANCES, known["seed"], large[0]["seed"])
        print(f"  {known['seed'].partition(':')[0]}: {found} in {seconds:.2f} s and {peak} MB")


def annealing() -> None:
    report = qcsearch.find(3, 1, 11, objective="outer", time_limit=90, workers=1)
    best = report.catalog.entries[0].free_distance
    print(f"find (3,1,11), outer: free distance {best} (target: 12) in {report.seconds:.0f} s")


def exhaustive() -> None:
    print("find --strategy exhaustive, on all cores (targets: 15 s and an hour, in 2 GB)")
    for memory in (3, 4):
        seconds, peak, proved = run_alone(_EXHAUSTIVE, memory)
        print(f"  {seconds:.1f} s and {peak} MB. {proved}", flush=True)
