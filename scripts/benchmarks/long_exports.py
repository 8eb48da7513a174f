"""What it costs to take a long mixture with extra checks through Stim and `decode`."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import stim

import qcsearch

_SHOTS = 128


@contextmanager
def _timed(step: str) -> Iterator[None]:
    began = time.process_time()
    yield
    print(f"  {step}: {time.process_time() - began:.2f} s")


def codes() -> None:
    outer, inner = (qcsearch.load_seed(f"turbo-1-4-{role}") for role in ("outer", "inner"))
    mixture = qcsearch.Mixture({inner: 0.99, qcsearch.Seed(1, 1, 0, (2, 1)): 0.01})
    decoder, noise = qcsearch.DecoderSettings(iterations=100), qcsearch.PauliChannel(0.08)
    code = qcsearch.TurboCode(outer, mixture, 4060, spread=30, checks=48, decoder=decoder)
    point = qcsearch.Experiment.of(code, noise)
    qcsearch.simulate(point, max_shots=1, workers=1)
    print(f"CPU seconds for [[{code.length}, {code.qubits}]] with 48 checks, and {_SHOTS} shots")
    with tempfile.TemporaryDirectory() as folder:
        experiment, syndromes, found = (Path(folder, name) for name in ("e.stim", "s.b8", "c.b8"))
        with _timed("export"):
            experiment.write_bytes(qcsearch.export_code(code, "experiment", channel=noise))
        with _timed("Stim reads and samples"):
            sampler = stim.Circuit.from_file(experiment).compile_detector_sampler(seed=0)
            sampler.sample_write(_SHOTS, filepath=syndromes, format="b8")
        with _timed("decode"):
            qcsearch.decode_file(qcsearch.load_code(experiment), noise, syndromes, found, workers=1)
        with _timed("simulate"):
            qcsearch.simulate(point, max_shots=_SHOTS, workers=1)
