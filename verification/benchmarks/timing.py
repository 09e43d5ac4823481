"""Clocks and memory gauges for the benchmarks."""

from __future__ import annotations

import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

SHAFTFE = (sys.executable, "-m", "shaftfe")

_CORES = str(os.cpu_count())
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
THREADS = {
    "one thread": ONE_THREAD,
    "its own threads": ONE_THREAD | {"OMP_NUM_THREADS": _CORES},
    "the BLAS's threads": ONE_THREAD | {"OPENBLAS_NUM_THREADS": _CORES},
}
"""The settings that a peer is tried with. Each names both counts: OpenBLAS otherwise follows OMP_NUM_THREADS,
and its threads then contend with CalculiX's own, which takes up to three times as long."""

# A child's peak memory starts from its parent's, so a small process in between starts it and reports.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def seconds_of(work: Callable[[], object]) -> float:
    """The wall time of one call."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_of(work: Callable[[], object], repeats: int = 10) -> float:
    """The shortest wall time of a call, in seconds, after one call to warm up."""
    work()
    return min(seconds_of(work) for _ in range(repeats))


def in_turns(clocks: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, list[float]]:
    """Each clock's reading in each round. They take turns, since a shared machine's speed drifts."""
    readings = [{name: clock() for name, clock in clocks.items()} for _ in range(rounds)]
    return {name: [reading[name] for reading in readings] for name in clocks}


def whole_process(
    command: Sequence[str | Path],
    repeats: int = 3,
    folder: str | Path | None = None,
    environment: Mapping[str, str] | None = None,
) -> Cost:
    """The shortest wall time of a command, and its peak memory."""
    costs = []
    for _ in range(repeats):
        done = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)],
            capture_output=True,
            text=True,
            cwd=folder,
            env={**os.environ, **(environment or {})},
            check=True,
        )
        seconds, megabytes, code = map(float, done.stdout.split())
        if code:
            raise RuntimeError(
                f"{' '.join(map(str, command))} ended with code {code:.0f}:\n{done.stderr[-2000:]}"
            )
        costs.append(Cost(seconds, megabytes))
    return min(costs)


def hardware() -> str:
    """The processor with its family, since a virtual machine gives several generations the same name."""
    info = Path("/proc/cpuinfo")
    facts = dict(re.findall(r"(model name|cpu family)\s*: (.*)", info.read_text() if info.exists() else ""))
    processor = facts.get("model name", platform.machine())
    if "cpu family" in facts:
        processor += f" (family {facts['cpu family']})"
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"
