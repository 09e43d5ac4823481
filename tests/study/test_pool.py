"""Local workers: a crash costs one job, work in flight is bounded, and no process is left behind."""

import itertools
import os
import subprocess
import sys

import psutil
import pytest

from shaftfe.errors import InputError, SolveError
from shaftfe.study.pool import Place
from shaftfe.study.worker import Crash, Parcel

EVALUATE = Parcel.of(eval)


@pytest.fixture(scope="module")
def pool():
    with Place(2).pool(print) as pool:
        yield pool


def test_a_job_that_kills_its_worker_is_reported_and_the_rest_go_on(pool):
    jobs = ["1", "__import__('os').kill(__import__('os').getpid(), 9)", "3", "__import__('os')._exit(7)", "5"]
    found = dict(pool.map(EVALUATE, enumerate(jobs)))
    assert [found[0], found[2], found[4]] == [1, 3, 5]
    assert isinstance(found[1], Crash) and "signal 9" in found[1].reason
    assert "exit code 7" in found[3].reason


def test_a_worker_killed_from_outside_costs_no_job(pool):
    ((_, process),) = pool.map(EVALUATE, [(0, "__import__('os').getpid()")])
    os.kill(process, 9)
    assert dict(pool.map(EVALUATE, [(0, "1"), (1, "2")])) == {0: 1, 1: 2}


def test_workers_have_one_blas_thread_and_may_print(pool):
    jobs = [(0, "print('noise', flush=True) or __import__('os').environ['OPENBLAS_NUM_THREADS']")]
    assert dict(pool.map(EVALUATE, jobs)) == {0: "1"}


def test_jobs_are_drawn_only_as_needed(pool):
    drawn = itertools.count()
    results = pool.map(EVALUATE, ((number, "0") for number in drawn))
    for _ in range(50):
        next(results)
    assert next(drawn) <= 54


def test_a_worker_is_replaced_now_and_then(monkeypatch):
    monkeypatch.setattr("shaftfe.study.worker._CALLS_A_PROCESS", 3)
    with Place(1).pool(print) as pool:
        found = dict(pool.map(EVALUATE, enumerate(["__import__('os').getpid()"] * 7)))
    assert [len(list(calls)) for _, calls in itertools.groupby(found.values())] == [3, 3, 1]


def test_a_worker_that_cannot_start_stops_the_study(monkeypatch):
    monkeypatch.setattr(sys, "executable", "false")
    with Place(1).pool(print) as pool, pytest.raises(SolveError, match="before it could start"):
        list(pool.map(EVALUATE, [(0, "1")]))


def test_a_busy_worker_ends_with_its_killed_parent():
    script = """
from shaftfe.study.pool import LocalPool
from shaftfe.study.worker import Parcel
jobs = [(0, "__import__('os').getpid()"), (1, "__import__('time').sleep(600)")]
for _, process in LocalPool(1).map(Parcel.of(eval), jobs):
    print(process, flush=True)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    psutil.wait_procs([worker], timeout=20)
    assert not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE


@pytest.mark.parametrize(
    "arguments", [(0, None, None), (2, "tcp://127.0.0.1:1", None), (None, None, "client")]
)
def test_a_bad_choice_of_workers_is_refused(arguments):
    with pytest.raises(InputError), Place(*arguments).pool(print):
        pass
