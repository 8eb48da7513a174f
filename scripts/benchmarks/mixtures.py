"""The decoder on wide seeds and long mixtures, and what `design --rate` reaches."""

import math
import statistics
from dataclasses import replace

import qcsearch
from benchmarks.beside_release import RELEASE, ROOT, release, run_on

_TURNS = 3
_PAIR = """
import warnings
warnings.simplefilter("ignore", qcsearch.CatastrophicSeedWarning)
outer, inner = map(qcsearch.load_seed, sys.argv[1:3])
settings = {"qubits": 1000, "channel": qcsearch.PauliChannel(0.05), "early_stop": False}
point = qcsearch.Experiment(outer=outer, inner=inner, interleaver_seed=0, **settings)
qcsearch.simulate(point, max_shots=1, workers=1)
# Enough shots that starting a run does not count.
shots, seconds = 16, 0
while seconds < 0.4:
    shots, began = 2 * shots, time.process_time()
    qcsearch.simulate(point, max_shots=shots, workers=1)
    seconds = time.process_time() - began
print(shots * 8 / seconds)
"""
_LONG = """
import dataclasses, resource
code = dataclasses.replace(qcsearch.load_code(sys.argv[1]), qubits=int(sys.argv[2]), spread=20)
for iterations in (1, int(sys.argv[3])):
    began = time.process_time()
    point = qcsearch.Experiment.of(
        code, qcsearch.PauliChannel(0.067), iterations=iterations, early_stop=False
    )
    qcsearch.simulate(point, max_shots=16, workers=1)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10 + 10 * (sys.platform == "darwin")
print(json.dumps([code.length, (time.process_time() - began) / 16 / iterations, peak]))
"""
_WIDE = {
    "(5,1,2)": "5,1,2:1331,6395,15981,710,7501,675,233,2459,15280,2095,9998,4039,5422,11641",
    "(4,3,3)": "4,3,3:3069,14038,4808,9020,11032,15365,9062,378,5483,14594,15001,2617,1417,4583",
    "(2,2,2)": "2,2,2:128,97,180,138,50,135,45,157",
}


def wide_seeds() -> None:
    print(f"Shot-iterations a CPU second at K = 1000, and at {RELEASE} (targets: 2x; last, 1x)")
    for outer, inner in (
        ("(5,1,2)", "(5,1,2)"),
        ("(4,3,3)", "(4,3,3)"),
        ("(2,2,2)", "(2,2,2)"),
        ("(5,1,2)", "(2,2,2)"),
        ("(4,3,3)", "(2,2,2)"),
        ("pto-3-1-4", "pto-3-1-4"),
    ):
        seeds = _WIDE.get(outer, outer), _WIDE.get(inner, inner)
        turns = [[run_on(tree, _PAIR, *seeds) for tree in (ROOT, release())] for _ in range(_TURNS)]
        now, then = map(statistics.median, zip(*turns, strict=True))
        print(f"  {outer} with {inner}: {now:8,.0f} {then:8,.0f}  {now / then:.1f}x", flush=True)


def long_codes() -> None:
    print("The mixtures of code-1-2-524k, one worker (targets: flat, and under 4 GiB)")
    for qubits, iterations in ((4096, 200), (32_768, 60), (262_144, 30)):
        length, seconds, peak = run_on(ROOT, _LONG, "code-1-2-524k", qubits, iterations)
        print(
            f"  N = {length:7,}: {1e9 * seconds / length:.0f} ns a qubit and iteration, {peak} MB"
        )


def designs() -> None:
    print("design --length 10000 --time-limit 300, at 0.76 of the hashing bound (target: 0.02)")
    for rate in (0.12, 0.35, 0.6):
        report = qcsearch.design_code(rate, 10_000, time_limit=300)
        bound = qcsearch.PauliChannel(0).hashing_bound(rate)
        channel = qcsearch.PauliChannel(math.ceil(7600 * bound) / 10_000)
        point = replace(qcsearch.Experiment.of(report.code, channel), rng_seed=report.rng_seed + 1)
        print(
            f"  rate {rate}: [[{report.code.length}, {report.code.qubits}]] "
            f"in {report.seconds:.0f} s, threshold {report.exit_threshold / bound:.3f} of it; "
            f"at p = {channel.p}, WER {qcsearch.simulate(point, max_shots=1000)[0]}",
            flush=True,
        )
