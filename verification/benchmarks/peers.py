"""Buckling and vibration beside CalculiX and pyfe3d, at equal accuracy.

The problem is tube 14 of Montagnier and Hochard (2004), clamped. Each peer climbs a ladder of meshes,
cheapest first, and is timed on the first that comes within 1%. shaftfe runs at its default settings, which
include the buckling force, the mesh error, the root counts and the cross-checks.
"""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import shaftfe
from shaftfe.analysis.runner import solve
from shaftfe.output.decks.calculix import CalculixDeck
from shaftfe.output.decks.ccx import find_calculix, read_answers
from shaftfe.output.decks.jobs import build_deck
from verification.benchmarks.timing import SHAFTFE, Cost, best_of, whole_process
from verification.peers.environments import Peer

TORQUES = (2274.0, 3098.0)
"""By 3D elasticity, in N m. These modes have two waves, so clamped and pinned discs give the same."""

UP_TO = 1450.0
ACCURACY = 0.01
MODAL_ACCURACY = 0.015
"""On the worst mode. The two programs' converged frequencies differ by 1.05%, and a looser bar helps ccx."""
PYFE3D = Peer("pyfe3d", ("pyfe3d==0.11.0", "scipy"))

Mesh = tuple[int, int]
Trial = tuple[Sequence[float], Cost]

_CALCULIX_MESHES = sorted(
    ((a, n) for a in (12, 16, 20, 24, 30, 40) for n in (12, 16)), key=lambda m: m[0] * m[1] ** 2
)
_PYFE3D_MESHES = [(60, 40), (80, 48), (80, 64), (100, 64), (120, 64), (120, 80), (160, 96), (200, 128)]


def main(argv: list[str]) -> None:
    clamped = shaftfe.Supports(ends=("clamped", "clamped"))
    case = shaftfe.load_example("supercritical").replace(supports=clamped, loads=shaftfe.Loads())
    case = shaftfe.with_values(case, {"modal.up_to": UP_TO})
    whole_mesh = shaftfe.with_values(case, {"mesh.symmetry": "off"})
    calculix = _coarsest(
        "CalculiX, both torques", partial(_calculix, case, "buckling"), _CALCULIX_MESHES, TORQUES
    )
    pyfe3d = _coarsest("pyfe3d, both torques", partial(_pyfe3d, case), _PYFE3D_MESHES, TORQUES)
    exact = _answers(shaftfe.with_values(case, {"mesh.tolerance": 1e-4}), "modal")
    modes = _coarsest(
        f"CalculiX, {len(exact)} modes",
        partial(_calculix, case, "modal"),
        _CALCULIX_MESHES,
        exact,
        MODAL_ACCURACY,
    )

    warm, process = _ours("both torques", case, "buckling", TORQUES)
    off, _ = _ours("both torques on the whole mesh", whole_mesh, "buckling", TORQUES)
    vibration, _ = _ours(f"{len(exact)} modes", case, "modal", exact)
    for work, ratio, target in (
        ("Buckling, warm, against CalculiX", calculix / warm, 200),
        ("Buckling, warm, against pyfe3d", pyfe3d / warm, 25),
        ("Buckling, whole process, against CalculiX", calculix / process, 12),
        ('Buckling with symmetry = "off", warm, against CalculiX', calculix / off, 10),
        ("Vibration, warm, against CalculiX", modes / vibration, 200),
    ):
        print(f"{work}: {ratio:.1f} times (target {target})")


def _error(found: Sequence[float], exact: Sequence[float]) -> float:
    return max(abs(value / reference - 1) for value, reference in zip(found, exact, strict=False))


def _coarsest(
    name: str,
    attempt: Callable[[Mesh], Trial],
    meshes: Iterable[Mesh],
    exact: Sequence[float],
    accuracy: float = ACCURACY,
) -> float:
    for mesh in meshes:
        found, cost = attempt(mesh)
        error = _error(found, exact)
        if error <= accuracy:
            cost = min(cost, attempt(mesh)[1])
        print(
            f"  {name}, {mesh[0]} x {mesh[1]}: {error:.2%} off, {cost}",
            flush=True,
        )
        if error <= accuracy:
            return cost.seconds
    raise RuntimeError(f"{name}: no mesh came within {accuracy:.1%}.")


def _answers(case: shaftfe.Case, analysis: str) -> list[float]:
    found = shaftfe.run(case, only=[analysis]).to_dict()[analysis]
    if analysis == "buckling":
        return [found[side]["torque_Nm"] for side in ("positive", "negative")]
    return [
        m["frequency_Hz"]
        for m in found["shell"]
        for _ in range(m["multiplicity"])
        if m["frequency_Hz"] < UP_TO
    ]


def _ours(name: str, case: shaftfe.Case, analysis: str, exact: Sequence[float]) -> tuple[float, float]:
    """The warm time, and that of a whole process."""
    warm = best_of(partial(shaftfe.run, case, only=[analysis]), 3 if case.mesh.symmetry == "off" else 30)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(shaftfe.dumps_case(case))
        cost = whole_process([*SHAFTFE, "run", Path(folder, "case.toml"), "--only", analysis])
    print(
        f"  shaftfe, {name}: {_error(_answers(case, analysis), exact):.2%} off, {warm:.3f} s warm, "
        f"{cost.seconds:.2f} s and {cost.megabytes:.0f} MB as a process"
    )
    return warm, cost.seconds


def _calculix(case: shaftfe.Case, analysis: str, mesh: Mesh) -> Trial:
    """Composite S8R shells, which CalculiX expands to one C3D20R layer a ply, on every core.

    It gets shaftfe's graded mesh and a reference load near the answer, and is spared the buckling force.
    """
    case = shaftfe.with_values(case, {"mesh.along": mesh[0], "mesh.around": mesh[1]})
    deck = build_deck(case, solve(case, [analysis]).results[analysis])
    deck = replace(
        deck, steps=tuple(replace(s, modes=2) if s.torque else s for s in deck.steps if not s.force)
    )
    assert deck.elements == mesh[0] * mesh[1]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.inp").write_text(CalculixDeck(deck).text())
        cost = whole_process(
            [find_calculix(), "-i", "job"], 1, folder, {"OMP_NUM_THREADS": str(os.cpu_count())}
        )
        answers = read_answers(deck, Path(folder, "job.dat").read_text(), 0)
    if analysis == "modal":
        return sorted(answers["modes"]), cost
    return [abs(step.torque) * min(f for f in answers[step.name] if f > 0) for step in deck.steps], cost


def _pyfe3d(case: shaftfe.Case, mesh: Mesh) -> Trial:
    tube = case.segments[0]
    ply = case.materials[tube.stack[0].material].elastic
    question = {
        "length": tube.length,
        "radius": tube.mean_radius,
        "angles": [layer.angle for layer in tube.stack],
        "ply": tube.stack[0].thickness,
        "material": [ply.E1, ply.E2, ply.nu12, ply.G12, ply.G13, ply.G23],
        "mesh": mesh,
    }
    answer = PYFE3D.ask(Path(__file__).parents[1] / "peers" / "pyfe3d_tube.py", question)
    return answer["torques"], Cost(answer["seconds"], answer["megabytes"])


if __name__ == "__main__":
    main(sys.argv[1:])
