"""The shell on its own: start-up, the hybrid example, and how the cost grows with the mesh."""

from __future__ import annotations

import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path

import shaftfe
from verification.benchmarks.timing import SHAFTFE, best_of, in_turns, seconds_of, whole_process


def main() -> None:
    for label, command in (
        ("shaftfe --help", [*SHAFTFE, "--help"]),
        ("import shaftfe", [sys.executable, "-c", "import shaftfe"]),
    ):
        print(f"{label}: {whole_process(command, 7).seconds:.2f} s (target 0.3 s)")
    case = shaftfe.load_example("hybrid")
    warm = best_of(partial(shaftfe.run, case, only=["buckling"]), 30)
    print(
        f"Hybrid, buckling in both directions and in compression, warm: {1e3 * warm:.0f} ms (target 100 ms)"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "hybrid.toml")
        path.write_text(shaftfe.dumps_case(case))
        cost = whole_process([*SHAFTFE, "run", path], 5)
        print(f"Hybrid, whole run: {cost.seconds:.2f} s, {cost.megabytes:.0f} MB (target 1.5 s, 300 MB)")
        cost = whole_process([*SHAFTFE, "run", path, "--out", Path(folder, "out")])
        print(f"The same with --out: {cost.seconds:.2f} s, {cost.megabytes:.0f} MB")
    _growth(case)


def _growth(case: shaftfe.Case) -> None:
    works = {
        str(along): partial(
            shaftfe.run,
            shaftfe.with_values(case, {"mesh.along": along, "mesh.around": 16}),
            only=["buckling"],
        )
        for along in (30, 300, 3000)
    }
    memory = {along: _peak_memory(work) for along, work in works.items()}
    times = in_turns({along: partial(seconds_of, work) for along, work in works.items()}, 3)
    for few, many in pairwise(works):
        time, longer = min(times[few]), min(times[many])
        print(
            f"Buckling on {few} and on {many} elements along: {time:.2f} and {longer:.2f} s, "
            f"{longer / time:.1f} times the time and {memory[many] / memory[few]:.1f} times the memory "
            "(target 15)"
        )


def _peak_memory(work: Callable[[], object]) -> int:
    """The most that Python and NumPy allocate during a call."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


if __name__ == "__main__":
    main()
