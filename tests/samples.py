"""Seeds that several test files use."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from scipy.stats import fisher_exact

import qcsearch
from qcsearch import DecoderSettings, Mixture, TurboCode
from qcsearch.algebra.packed import new_stream, sample_symplectic
from qcsearch.interchange.decoding.syndrome_files import observable_flips
from qcsearch.seeds.kernel import KernelGraph
from qcsearch.seeds.seed import Seed, seed_of
from qcsearch.seeds.shape import as_shape

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent
REFERENCE = {entry["name"]: entry for entry in json.loads((DATA / "seeds.json").read_text())}
VALID = [name for name, entry in REFERENCE.items() if not entry["catastrophic"]]
SMALL_SHAPES = [(1, 1, 1), (1, 1, 2), (2, 1, 0), (2, 1, 1), (2, 1, 2), (2, 2, 2), (3, 1, 2)]
SMALL_SHAPES += [(3, 2, 1), (3, 2, 2), (2, 1, 3), (1, 1, 3)]
ASSISTED = json.loads((DATA / "ebits.json").read_text())["seeds"]
ASSISTED_SHAPES = [(2, 1, 0, 1), (2, 1, 1, 1), (2, 1, 2, 1), (3, 1, 1, 1), (3, 1, 2, 1)]
ASSISTED_SHAPES += [(3, 1, 2, 2), (3, 2, 1, 1), (2, 1, 3, 1)]


def assisted_seed(entry):
    return Seed(entry["n"], entry["k"], entry["m"], entry["rows"], ebits=entry["ebits"])


def reference_seed(name):
    entry = REFERENCE[name]
    return Seed(entry["n"], entry["k"], entry["m"], entry["rows"], name=name)


def random_seeds(shape, count):
    stream, rows = new_stream("tests", tuple(shape)), np.zeros(2 * (shape[0] + shape[2]), np.int64)
    for _ in range(count):
        sample_symplectic(rows, stream)
        yield seed_of(as_shape(shape), rows.tolist())


def valid_seeds(shape, count):
    seeds = (seed for seed in random_seeds(shape, 10**6) if not KernelGraph(seed).catastrophic)
    return [next(seeds) for _ in range(count)]


MIXED_CODE = TurboCode(
    Mixture({reference_seed("pto-3-1-3"): 0.6, reference_seed("plain-3-2-2"): 0.4}),
    Mixture(
        {
            reference_seed("pto-2-1-4"): 0.7,
            Seed(2, 2, 1, (60, 33, 26, 63, 51, 23)): 0.2,
            Seed(1, 1, 0, (2, 1)): 0.1,
        }
    ),
    qubits=21,
    padding=2,
    interleaver_seed=5,
    spread=3,
    checks=14,
    decoder=DecoderSettings(iterations=12, patience=2),
    name="mixed",
)


# The command, but it reports and saves its progress every second.
_HURRIED = """
from qcsearch.catalog import checkpoints
from qcsearch.cli import main, terminal
checkpoints.INTERVAL_SECONDS = terminal._LOG_SECONDS = 1
main()
"""


def start_command(line, folder, *, hurried=False, **settings):
    command = [
        sys.executable,
        *(["-c", _HURRIED] if hurried else ["-m", "qcsearch"]),
        *line.split(),
    ]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=folder, text=True, **pipes, **settings)


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def same_rate(errors, shots, other_errors, other_shots):
    return (
        fisher_exact([[errors, shots - errors], [other_errors, other_shots - other_errors]]).pvalue
        > 1e-3
    )


# Ways in which people's editors and spreadsheets save a text.
SAVED_FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "blank-lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
}


def stim_errors(code, channel, shots):
    """The words lost among shots that Stim samples from the code's experiment."""
    sampler = qcsearch.stim_experiment(code, channel).compile_detector_sampler(seed=1)
    detectors, flips = sampler.sample(shots, separate_observables=True)
    predicted = observable_flips(code.decode(detectors, channel).estimates)
    return int((predicted != flips).any(axis=1).sum())


def counted(code, channel, shots):
    return qcsearch.simulate(qcsearch.Experiment.of(code, channel), max_shots=shots, workers=1)[0]
