"""The shell on its own: start-up, the hybrid example, and how the cost grows with the mesh."""

from __future__ import annotations

import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import shaftfe
from verification.benchmarks.timing import SHAFTFE, best_of, whole_process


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
    for along in (30, 300):
        (time, memory), (longer, more) = (_fixed_mesh(case, count) for count in (along, 10 * along))
        print(
            f"Buckling on {along} and on {10 * along} elements along: {time:.2f} and {longer:.2f} s, "
            f"{longer / time:.1f} times the time and {more / memory:.1f} times the memory (target 15)"
        )


def _fixed_mesh(case: shaftfe.Case, along: int) -> tuple[float, int]:
    """The warm time, and the peak of the memory that Python and NumPy allocate."""
    work = partial(
        shaftfe.run, shaftfe.with_values(case, {"mesh.along": along, "mesh.around": 16}), only=["buckling"]
    )
    seconds = best_of(work, 2)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


if __name__ == "__main__":
    main()
