"""Runs that are stopped say what they had reached. scripts/benchmark_stopping.py times them."""

import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import qcsearch
from qcsearch import Experiment, PauliChannel
from qcsearch.error_rates.exit_charts.curves import Probe
from qcsearch.error_rates.simulation import monte_carlo, shots
from qcsearch.interchange.decoding import syndrome_files
from samples import reference_seed, start_command

SEED = reference_seed("pto-3-1-3")
SMALL = Experiment(outer=SEED, inner=SEED, qubits=10, channel=PauliChannel(0.12))
# One batch of these would take hours.
ENDLESS = {"iterations": 100_000, "early_stop": False}
LONG = Experiment(outer=SEED, inner=SEED, qubits=5000, channel=PauliChannel(0.2), **ENDLESS)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_simulation_prints_its_counts(tmp_path, stop):
    line = "simulate --outer pto-3-1-3 --qubits 4 --p 0.3,0 --max-errors 10 -o r.csv"
    with start_command(line, tmp_path) as run:
        try:
            next(text for text in run.stderr if "p=0\n" in text)
            run.send_signal(stop)
            errors = run.stderr.read()
            assert run.wait() == 130
        finally:
            run.kill()
    first = qcsearch.read_results(tmp_path / "r.csv")[0]
    assert f"interrupted\npto-3-1-3, K=4, p=0.3: WER {first}\n" in errors
    assert "Traceback" not in errors


def test_a_full_disk_leaves_the_counts_on_the_screen(cli, monkeypatch):
    def refuse(descriptor):
        raise OSError(28, "No space left on device")

    (tally,) = qcsearch.simulate(SMALL, max_shots=20)
    monkeypatch.setattr("os.fsync", refuse)
    line = "simulate --outer pto-3-1-3 --inner pto-3-1-3 --qubits 10 --p 0.12 --max-shots 20 -o r"
    assert f"device\npto-3-1-3, K=10, p=0.12: WER {tally}" in cli(line, status=2).err


def test_a_time_limit_ends_a_batch_that_is_under_way(cli):
    line = "simulate --outer pto-3-1-3 --inner pto-3-1-3 --qubits 5000 --p 0.2,0.3 --workers 1"
    shown = cli(f"{line} --iterations 1e5 --no-early-stop --time-limit 0.01")
    assert "before any shot ended at 2 of 2 points" in shown.err
    assert shown.out.count("no shots") == 2


@pytest.mark.filterwarnings("ignore:the time ran out")
def test_a_design_with_no_time_measures_one_pair_once(monkeypatch):
    chunks, run_to = [], Probe.run_to

    def counted(probe, count, **settings):
        chunks.append(count)
        run_to(probe, count, **settings)

    monkeypatch.setattr(Probe, "run_to", counted)
    report = qcsearch.design((2, 1, 2), (2, 1, 2), qubits=10, time_limit=1e-9, workers=1)
    assert report.counts["measured"] == 2 and set(chunks) == {1}


def test_a_stopped_validation_keeps_and_reports_its_finished_points(cli):
    def stop(text, share):
        if share:
            raise KeyboardInterrupt

    cli("import -o c.json", SEED.inline())
    with pytest.raises(KeyboardInterrupt) as stopped:
        qcsearch.validate("c.json", qubits=[4, 5], max_shots=16, progress=stop)
    (record,) = qcsearch.load_catalog("c.json").entries[0].simulations
    assert f"({record.errors} of 16)" in stopped.value.__notes__[0]


def test_a_stopped_verification_reports_what_had_failed():
    def stop(text, share):
        if share:
            raise KeyboardInterrupt

    catalog = qcsearch.load_catalog("published")
    catalog.entries[0].kernel_states = 2
    with pytest.raises(KeyboardInterrupt) as stopped:
        qcsearch.verify(catalog, progress=stop)
    counts, failure = stopped.value.__notes__
    assert counts.startswith("1 of 3 entries") and "kernel_states is 2" in failure


def test_the_shots_after_a_batch_that_was_cut_short_do_not_count(monkeypatch):
    def cut_short(task):
        return shots.run_shots(task._replace(shots=5) if task.first == 0 else task)

    (expected,) = qcsearch.simulate(SMALL, max_shots=5)
    monkeypatch.setattr(monte_carlo, "run_shots", cut_short)
    (tally,) = qcsearch.simulate(SMALL, max_errors=1000)
    assert (tally.shots, tally.qubit_errors) == (5, expected.qubit_errors)


def test_ctrl_c_in_python_ends_the_decoding_too():
    code, threads = LONG.code, []
    syndrome = np.random.default_rng(0).integers(2, size=code.syndrome_bits)

    def interrupt():
        if not threads:
            threads.append(threading.current_thread())
            signal.raise_signal(signal.SIGINT)
        return False

    with pytest.raises(KeyboardInterrupt):
        code.decode(syndrome, LONG.channel, stop=interrupt)
    threads[0].join(60)
    assert not threads[0].is_alive()


def test_a_stopped_decode_says_how_far_it_came(tmp_path, monkeypatch):
    def batches(file, form, batch):
        yield from [np.zeros((3, SMALL.code.syndrome_bits), np.uint8)] * 3
        raise KeyboardInterrupt

    monkeypatch.setitem(syndrome_files._READERS, "01", batches)
    source, output = tmp_path / "s.01", tmp_path / "out.01"
    source.touch()
    with pytest.raises(KeyboardInterrupt) as stopped:
        qcsearch.decode_file(SMALL.code, SMALL.channel, source, output, workers=1)
    assert stopped.value.__notes__ == [f"6 shots had been decoded, and {output} is left as it was."]
    assert list(Path(tmp_path).iterdir()) == [source]


LISTENING = "import os, signal, time\nfrom qcsearch.cli import signals\nsignals.listen()\n"
DEAF = {
    "compiled code": (
        "import hashlib, threading\n"
        "threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGTERM]).start()\n"
        "hashlib.pbkdf2_hmac('sha256', b'', b'', 2_000_000_000)"
    ),
    "a finalizer": (
        "class Doomed:\n"
        "    def __del__(self): signal.raise_signal(signal.SIGINT); time.sleep(1)\n"
        "try:\n"
        "    Doomed()\n"
        "    while True: time.sleep(0.01)\n"
        "except KeyboardInterrupt: signals.leave(130)"
    ),
}


@pytest.mark.parametrize("place", DEAF)
def test_a_signal_is_not_lost_where_python_cannot_raise_it(place):
    run = subprocess.run([sys.executable, "-c", LISTENING + DEAF[place]], timeout=60)
    assert run.returncode == 130
