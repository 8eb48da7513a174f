"""Clusters and thread pools that are set up in other ways. Everything here is on loopback."""

import shutil
import subprocess
import sys

import dask
import pytest
from distributed import LocalCluster

S = "simulate --outer pto-3-1-3 --qubits 5 --p 0.1 --max-shots 50 --json"
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
BARE_SCHEDULER = """
import asyncio, sys
from distributed import Scheduler

sys.modules["qcsearch"] = None

async def serve():
    async with Scheduler(host="127.0.0.1", port=0, dashboard_address="127.0.0.1:0") as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()

asyncio.run(serve())
"""


def test_a_scheduler_without_qcsearch_is_one_line(cli):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen([sys.executable, "-c", BARE_SCHEDULER], **pipes) as scheduler:
        try:
            error = cli(S, "--scheduler", scheduler.stdout.readline().strip(), status=2).err
        finally:
            scheduler.kill()
    assert "not installed on the Dask scheduler" in error and error.count("\n") == 1


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_a_scheduler_behind_tls_takes_dasks_own_settings(cli, tmp_path):
    key, certificate = str(tmp_path / "key.pem"), str(tmp_path / "certificate.pem")
    command = "openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost"
    subprocess.run(
        [*command.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    roles = {role: {"key": key, "cert": certificate} for role in ("scheduler", "worker", "client")}
    settings = {"distributed.comm.tls.ca-file": certificate}
    settings |= {f"distributed.comm.tls.{role}": files for role, files in roles.items()}
    with (
        dask.config.set(settings),
        LocalCluster(n_workers=1, processes=False, protocol="tls", **LOOPBACK) as cluster,
    ):
        assert cluster.scheduler_address.startswith("tls://127.0.0.1")
        (point,) = cli(S, "--scheduler", cluster.scheduler_address).json
        with dask.config.set({"distributed.comm.tls.ca-file": None}):
            refused = cli(S, "--scheduler", cluster.scheduler_address, status=2).err
    assert point["errors"] == cli(S).json[0]["errors"]
    assert "TLS" in refused and refused.count("\n") == 1


def test_more_workers_than_the_system_allows_is_one_line(cli, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr("threading.Thread.start", refuse)
    last_line = cli(S, "--workers", 1000, status=2).err.splitlines()[-1]
    assert last_line.startswith("error:") and "left for 1000 workers" in last_line
