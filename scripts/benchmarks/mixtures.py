"""The decoder on long mixtures, and what `design --rate` reaches."""

import math
from dataclasses import replace

from scipy.optimize import brentq

import qcsearch
from benchmarks.subprocesses import run_alone

_LONG = """
import dataclasses
code = dataclasses.replace(qcsearch.load_code(sys.argv[1]), qubits=int(sys.argv[2]), spread=20)
for iterations in (1, int(sys.argv[3])):
    began = time.process_time()
    point = qcsearch.Experiment.of(
        code, qcsearch.PauliChannel(0.067), iterations=iterations, early_stop=False
    )
    qcsearch.simulate(point, max_shots=16, workers=1)
print(json.dumps([code.length, (time.process_time() - began) / 16 / iterations, peak()]))
"""


def long_codes() -> None:
    print("The mixtures of code-1-2-524k, one worker (targets: flat, and under 4 GiB)")
    for qubits, iterations in ((4096, 200), (32_768, 60), (262_144, 30)):
        length, seconds, peak = run_alone(_LONG, "code-1-2-524k", qubits, iterations)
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


def short_designs() -> None:
    print("design in its default time, where a random code loses 1 word in 1,000 (target: 2x)")
    for qubits, length in ((4, 20), (11, 55), (30, 90)):
        code = qcsearch.design_code(qubits / length, length).code
        p = brentq(_excess, 1e-4, 0.2, (length, qubits))
        point = qcsearch.Experiment.of(code, qcsearch.PauliChannel(p), rng_seed=1000)
        (tally,) = qcsearch.simulate(point, max_errors=200)
        print(f"  [[{code.length}, {code.qubits}]] at p = {p:.4f}: {tally}", flush=True)


def _excess(p: float, length: int, qubits: int) -> float:
    return qcsearch.random_code_wer(length, qubits, qcsearch.PauliChannel(p)) - 1e-3
