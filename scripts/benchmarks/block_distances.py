"""Exact distances of block codes: `scripts/python -m benchmarks.block_distances [PEER_SECONDS]`.

Times are CPU seconds of one worker, after start-up, and ours include the count of the lightest
operators. The peers are the Brouwer-Zimmermann searches of `qldpc` and `codedistance`, where those
are installed. Each is stopped after PEER_SECONDS a code, 60 by default.
"""

import importlib
import importlib.util
import resource
import signal
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import qcsearch
from benchmarks.short_rivals import RIVALS
from benchmarks.timing import peak_megabytes
from qcsearch.distance.finite.code_checks import checks_of
from qcsearch.distance.finite.exact.search import Search
from qcsearch.search.design.blocks.staircase import with_random_check
from qcsearch.support.parallel.pools import open_pool

_ALONE = (54, 12), (60, 10), (72, 12)


def random_code(length: int, qubits: int) -> qcsearch.BlockCode:
    rows, rng = np.zeros((0, length), dtype=np.uint8), np.random.default_rng(length)
    while len(rows) < length - qubits:
        rows = with_random_check(rows, rng)
    return qcsearch.BlockCode(rows, name="random")


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def ours(code: qcsearch.BlockCode) -> tuple[int, float]:
    found, seconds = timed(partial(qcsearch.code_distance, code, workers=1, time_limit=None))
    sizes = f"[[{code.length}, {code.qubits}, {found}]]"
    print(f"{code.name} {sizes}: {found.operators} operators in {seconds:.2f} s", flush=True)
    return found.upper, seconds


def by_qldpc(code: qcsearch.BlockCode) -> int:
    search = importlib.import_module("qldpc.codes.distance").get_distance_quantum
    matrices = qcsearch.logical_matrix(code), qcsearch.stabilizer_matrix(code)
    return int(search(*(matrix.toarray() for matrix in matrices)))


def by_codedistance(code: qcsearch.BlockCode) -> int:
    search = importlib.import_module("codedistance").codeDistance
    return int(search(qcsearch.stabilizer_matrix(code).toarray(), tB=2, method="BZDistMW")["d"])


def _time_out(*_: object) -> None:
    raise TimeoutError


def beside_peers(allowed: float) -> None:
    peers = {"qldpc": by_qldpc, "codedistance": by_codedistance}
    peers = {name: peer for name, peer in peers.items() if importlib.util.find_spec(name)}
    signal.signal(signal.SIGPROF, _time_out)
    for peer in peers.values():
        peer(random_code(12, 2))
    designed = qcsearch.design_block_code(40, 8, qubits=5, name="designed", rng_seed=0).code
    for code in (random_code(40, 5), designed):
        distance, own = ours(code)
        for name, peer in peers.items():
            signal.setitimer(signal.ITIMER_PROF, allowed)
            try:
                theirs, seconds = timed(partial(peer, code))
                outcome = f"{theirs} in {seconds:.1f} s, {seconds / own:.0f} times as long"
                outcome += ", AND DISAGREES" * (theirs != distance)
            except TimeoutError:
                outcome = f"not done in {allowed:g} s, over {allowed / own:.0f} times as long"
            signal.setitimer(signal.ITIMER_PROF, 0)
            print(f"  {name}: {outcome}", flush=True)


def pace(name: str, weight: int) -> None:
    search = Search.up_to(checks_of(qcsearch.load_code(name)), weight)
    with open_pool(1) as pool:
        steps, seconds = timed(lambda: list(search.run(pool, 1)))
    halves = steps[-1].halves
    print(
        f"{name} to weight {weight}: {halves:.2g} halves in {seconds:.1f} s, "
        f"{1e9 * seconds / halves:.1f} ns each, for a forecast of {search.plan.seconds:.1f} s"
    )


def main(allowed: float) -> None:
    qcsearch.design_block_code(20, 4, qubits=5, workers=1)
    for sizes in _ALONE:
        ours(random_code(*sizes))
    for name in ("short-72-12", "short-144-12"):
        ours(qcsearch.BlockCode.from_matrix(RIVALS[name].checks(), name="bicycle"))
    pace("block-138-75-12", 11)
    report, seconds = timed(partial(qcsearch.design_block_code, 81, 10, rng_seed=0, workers=1))
    print(f"design --length 81 --distance 10: K = {report.code.qubits} in {seconds:.1f} s")
    print(f"peak memory: {peak_megabytes(resource.getrusage(resource.RUSAGE_SELF)):.0f} MB")
    beside_peers(allowed)


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 60.0)
