"""A real Dask scheduler with two worker processes, all bound to 127.0.0.1 and without dashboards."""

import json
import os
import socket
import subprocess
import sys
import time

import psutil
import pytest

import shaftfe
from shaftfe.errors import InputError, MissingComponentError, SolveError
from shaftfe.study import cluster as cluster_module
from shaftfe.study.pool import Place
from shaftfe.study.worker import Crash, Parcel

distributed = pytest.importorskip("distributed")

VARY = {"tube.plies.3.angle": range(0, 90, 10), "tube.length": [-1.0, 1.5]}
LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The scheduler's address and the workers' processes. They run in a folder that holds no case."""
    place = tmp_path_factory.mktemp("cluster")
    # Dask otherwise tries a dead worker for 30 s.
    environment = os.environ | {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "8s"}

    def dask(*arguments):
        line = [sys.executable, "-m", "dask", *arguments, *LOCAL, "--scheduler-file", "scheduler.json"]
        return subprocess.Popen(
            line, cwd=place, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )

    processes = [dask("scheduler", "--port", "0")]
    try:
        processes += [
            dask("worker", "--nthreads=1", "--no-nanny", f"--local-directory={place}") for _ in "ab"
        ]
        with distributed.Client(scheduler_file=place / "scheduler.json", timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            yield json.loads((place / "scheduler.json").read_text())["address"], processes, client
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_everything_listens_on_the_loopback_only(cluster):
    for process in cluster[1]:
        listening = [
            c.laddr.ip for c in psutil.Process(process.pid).net_connections() if c.status == "LISTEN"
        ]
        assert set(listening) == {"127.0.0.1"}


def test_a_design_that_crashes_spares_the_workers(cluster):
    _, processes, client = cluster
    with Place(client=client).pool(print) as pool:
        found = dict(pool.map(Parcel.of(eval), enumerate(["__import__('os')._exit(3)", "1 + 1"])))
    assert isinstance(found[0], Crash) and found[1] == 2
    assert len(client.nthreads()) == 2
    assert not [child for process in processes for child in psutil.Process(process.pid).children()]


def test_a_worker_with_another_version_is_refused(cluster, monkeypatch):
    monkeypatch.setattr(cluster_module, "__version__", "99")
    with (
        Place(client=cluster[2]).pool(print) as pool,
        pytest.raises(MissingComponentError, match="this is 99"),
    ):
        list(pool.map(Parcel.of(eval), [(0, "1")]))


def test_rows_equal_a_local_run_also_when_a_worker_is_killed(cluster, folder, monkeypatch):
    address, processes, client = cluster
    local = shaftfe.sweep("hybrid.toml", VARY, only=["static"], workers=1, out="local.csv")
    assert shaftfe.sweep("hybrid.toml", VARY, only=["static"], client=client) == local

    monkeypatch.setattr("shaftfe.study.progress._SECONDS_BETWEEN_LINES", 0)
    workers = [psutil.Process(process.pid) for process in processes[1:]]
    orphans = []

    def kill_a_busy_worker(message):
        if message.startswith("5 of"):
            deadline = time.monotonic() + 60
            # Dask may give the first few designs to either worker.
            while not any(worker.children() for worker in workers) and time.monotonic() < deadline:
                time.sleep(0.01)
            victim = max(workers, key=lambda worker: len(worker.children()))
            orphans.extend(victim.children())
            victim.kill()

    shaftfe.sweep(
        "hybrid.toml", VARY, only=["static"], scheduler=address, out="far.csv", progress=kill_a_busy_worker
    )
    assert orphans and len(client.nthreads()) == 1
    assert (folder / "far.csv").read_bytes() == (folder / "local.csv").read_bytes()


@pytest.mark.slow
def test_a_study_waits_for_workers_and_ends_with_its_scheduler(cluster):
    address, processes, _ = cluster
    for worker in processes[1:]:
        worker.kill()
    notices = []

    def kill_the_scheduler(notice):
        notices.append(notice)
        processes[0].kill()

    with Place(scheduler=address).pool(kill_the_scheduler) as pool, pytest.raises(SolveError, match="failed"):
        list(pool.map(Parcel.of(eval), [(0, "1")]))
    assert "no workers" in notices[0]


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(cluster_module, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        place = Place(scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
        with pytest.raises(MissingComponentError, match="No Dask scheduler answers"), place.pool(print):
            pass


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1:1", "127.0.0.1:port"])
def test_a_bad_address(address):
    with pytest.raises(InputError, match="address"), Place(scheduler=address).pool(print):
        pass


def test_without_dask_the_message_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with (
        pytest.raises(MissingComponentError, match="pip install"),
        Place(scheduler="127.0.0.1:1").pool(print),
    ):
        pass
