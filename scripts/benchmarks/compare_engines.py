"""Holds distance engines to brute force: `scripts/python -m benchmarks.compare_engines [COUNT]`.

It draws COUNT small non-catastrophic seeds, 10,000 by default, and exits with status 1 if the
table, the search from both ends, SAT or ILP differs from `tests/brute_force.py` on any of them.
"""

import importlib
import itertools
import sys
from collections.abc import Iterator
from pathlib import Path

import qcsearch
from qcsearch.distance.bracket import open_brackets
from qcsearch.distance.trellis import both_ends, table
from qcsearch.distance.witness import physical_weight, read_witness
from qcsearch.seeds.diagram import diagram_tables
from qcsearch.seeds.kernel import KernelGraph

sys.path.append(str(Path(__file__).parents[2] / "tests"))
brute_force = importlib.import_module("brute_force")

SHAPES = [(1, 1, 1), (1, 1, 2), (2, 1, 0), (2, 1, 1), (2, 1, 2), (2, 2, 1), (3, 1, 1), (3, 1, 2)]
SHAPES += [(3, 2, 1), (2, 1, 3)]


def _valid_seeds(shape: tuple[int, int, int]) -> Iterator[qcsearch.Seed]:
    for batch in itertools.count():
        for seed in qcsearch.sample_seeds(*shape, 500, rng_seed=batch):
            if not KernelGraph(seed).catastrophic:
                yield seed


def small_seeds(count: int) -> Iterator[qcsearch.Seed]:
    """The shapes take turns."""
    return map(next, itertools.islice(itertools.cycle(map(_valid_seeds, SHAPES)), count))


def disagreements(seed: qcsearch.Seed) -> list[str]:
    kernel, faults = KernelGraph(seed), []
    solved = [qcsearch.distances(seed, solver=solver) for solver in ("sat", "ilp")]
    last = solved[0].d1.upper + 1
    slow = brute_force.Diagram(seed).spectra(last)
    for bracket, counts in zip(open_brackets(kernel, "both ends"), slow, strict=True):
        one, distance = bracket.weight_one, next((w for w, n in enumerate(counts) if n), None)
        both_ends.narrow(bracket)
        bounds = [bracket.bound(), *(found.d1 if one else found.free_distance for found in solved)]
        answers = {
            "the table": physical_weight(table.lightest_path(kernel, one)) == distance,
            "the table's spectrum": table.count_paths(diagram_tables(kernel), last, weight_one=one)
            == counts,
            "the spectrum from both ends": both_ends.first_counts(kernel, last, one) == counts,
        }
        for name, bound in zip(("both ends", "sat", "ilp"), bounds, strict=True):
            witness = read_witness(kernel, bound.witness, weight_one=one)
            answers[name] = bound.lower == bound.upper == physical_weight(witness) == distance
        faults += [f"{seed.inline()}: {bracket.name}: {n}" for n in answers if not answers[n]]
    return faults


def main(count: int) -> int:
    faults = larger_kernels = 0
    for done, seed in enumerate(small_seeds(count), start=1):
        larger_kernels += KernelGraph(seed).vertices.dimension > 0
        for fault in disagreements(seed):
            faults += 1
            print(f"{fault} differs from brute force", flush=True)
        if done % 1000 == 0 or done == count:
            print(
                f"{done:,} seeds, {larger_kernels:,} with a kernel larger than {{0}}: "
                f"{faults} disagreements",
                flush=True,
            )
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 10_000))
