"""Seeds that several test files use."""

import json
from pathlib import Path

import numpy as np

from qcsearch.algebra.packed import new_stream, sample_symplectic
from qcsearch.analysis.kernel import KernelGraph
from qcsearch.seeds.seed import Seed

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent
REFERENCE = {entry["name"]: entry for entry in json.loads((DATA / "seeds.json").read_text())}
VALID = [name for name, entry in REFERENCE.items() if not entry["catastrophic"]]
SMALL_SHAPES = [(1, 1, 1), (1, 1, 2), (2, 1, 0), (2, 1, 1), (2, 1, 2), (2, 2, 2), (3, 1, 2)]
SMALL_SHAPES += [(3, 2, 1), (3, 2, 2), (2, 1, 3), (1, 1, 3)]


def reference_seed(name):
    entry = REFERENCE[name]
    return Seed(entry["n"], entry["k"], entry["m"], entry["rows"], name=name)


def random_seeds(shape, count):
    stream, rows = new_stream("tests", tuple(shape)), np.zeros(2 * (shape[0] + shape[2]), np.int64)
    for _ in range(count):
        sample_symplectic(rows, stream)
        yield Seed(*shape, rows.tolist())


def valid_seeds(shape, count):
    seeds = (seed for seed in random_seeds(shape, 10**6) if not KernelGraph(seed).catastrophic)
    return [next(seeds) for _ in range(count)]
