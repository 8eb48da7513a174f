import os
import signal
import socket

import pytest
from distributed import Client, LocalCluster

import qcsearch
from samples import DATA, reference_seed, start_command


@pytest.fixture(scope="module")
def cluster():
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as running:
        yield running


def without_timings(value):
    if isinstance(value, dict):
        return {
            key: without_timings(item)
            for key, item in value.items()
            if key not in ("seconds", "check")
        }
    return list(map(without_timings, value)) if isinstance(value, list) else value


@pytest.mark.parametrize(
    "line",
    [
        "find --n 2 --k 1 --m 2 --samples 110000 --qubits 20 --keep 3",
        "find --n 2 --k 1 --m 2 --strategy exhaustive --no-validate",
        "design --rate 0.25 --length 20 --samples 2",
        "design --length 30 --distance 5 --qubits 11",
        "design --outer 2,1,1 --inner 2,1,2 --samples 60 --qubits 20",
        "simulate --outer pto-3-1-3 --inner pto-3-1-3 --qubits 20 --p 0.11 --max-errors 60",
        "design --rate 0.5 --length 130 --samples 1 --iterations 9",
        "estimate --outer pto-3-1-3 --qubits 4 --p 0.01 --max-shots 200",
        "validate published --qubits 10 --max-shots 200",
    ],
    ids=lambda line: line.split()[0],
)
def test_a_cluster_gives_what_threads_give(cli, cluster, line):
    local = cli(line, "--rng-seed", 5, "--json").json
    remote = cli(line, "--rng-seed", 5, "--json", "--scheduler", cluster.scheduler_address).json
    assert without_timings(remote) == without_timings(local)


def test_a_cluster_proves_a_distance(cli, cluster):
    line = "distance --json", DATA / "inputs" / "bb72.npz"
    local, remote = (
        cli(*line, *more).json for more in ([], ["--scheduler", cluster.scheduler_address])
    )
    for part in ("distance", "distance_x"):
        assert [each[part]["operators"] for each in (local, remote)] in ([84, 84], [180, 180])
        assert remote[part]["lower"] == 6


def test_a_cluster_takes_a_stored_code(cli, cluster):
    line = "simulate --p 0.08 --max-errors 20 --json --code", f"{DATA / 'catalog-v2.json'}:mixed"
    remote = cli(*line, "--scheduler", cluster.scheduler_address).json
    assert without_timings(remote) == without_timings(cli(*line).json)
    assert len(remote[0]["failed_shots"]) == 20


def test_a_killed_worker_changes_nothing(cluster):
    seed, killed = reference_seed("pto-3-1-3"), []
    experiment = qcsearch.Experiment(
        outer=seed, inner=seed, qubits=50, channel=qcsearch.PauliChannel(0.11)
    )
    with Client(cluster, set_as_default=False) as client:
        victim = min(client.run(os.getpid).values())

    def kill_midway(text, share):
        if share > 0.2 and not killed:
            os.kill(victim, signal.SIGKILL)
            killed.append(share)

    (remote,) = qcsearch.simulate(
        experiment, max_errors=600, scheduler=cluster.scheduler_address, progress=kill_midway
    )
    (local,) = qcsearch.simulate(experiment, max_errors=600)
    assert killed[0] < 0.6
    assert without_timings(remote.to_json()) == without_timings(local.to_json())


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler_is_a_clear_error(cli, monkeypatch, listening):
    monkeypatch.setattr("qcsearch.support.parallel.cluster.CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        shown = cli("simulate --outer pto-3-1-3 --qubits 5 --p 0.1 --scheduler", address, status=2)
    assert f"cannot reach the Dask scheduler at {address}" in shown.err


@pytest.mark.parametrize("address", ["foo://127.0.0.1:1", "127.0.0.1:port", "127.0.0.1"])
def test_a_malformed_address_is_one_line(tmp_path, address):
    line = f"simulate --outer pto-3-1-3 --qubits 5 --p 0.1 --scheduler {address}"
    with start_command(line, tmp_path) as command:
        errors = command.communicate()[1]
    assert command.returncode == 2 and errors.count("\n") == 1
