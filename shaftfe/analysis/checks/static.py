"""The cross-checks of `static`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from shaftfe.analysis.checks.judge import judge
from shaftfe.analysis.shaft_results import StaticResult
from shaftfe.analytical.shaft import Shaft
from shaftfe.analytical.strength import Strength, membrane_estimate, strengths
from shaftfe.analytical.torsion import torsional_stiffness
from shaftfe.analytical.walls import Walls
from shaftfe.case import Case

SHELL_ACCURACY = 0.02
"""A failure torque that the shell puts further than this from elasticity's gets a warning."""


def cross_checked(case: Case, result: StaticResult) -> StaticResult:
    """With its checks, and with a warning for each failure torque that elasticity does not bear out."""
    walls = Walls.of(case)
    stiffness = judge(
        torsional_stiffness(Shaft.of(case), walls),
        result.torsional_stiffness_Nm_per_rad,
        quantity="static.torsional_stiffness_Nm_per_rad",
        label="Torsional stiffness",
        mesh_error=result.mesh_error,
        required=case.requirements.min_torsional_stiffness,
        unit="N m/rad",
    )
    checks, warnings = [stiffness], list(result.warnings)
    failures = {"positive": result.positive, "negative": result.negative}
    required = (case.requirements.strength_factor or 0.0) * abs(case.loads.torque or 0.0)
    for strength, (side, failure) in zip(strengths(walls), failures.items(), strict=False):
        if failure is None:
            continue
        checks.append(
            judge(
                membrane_estimate(walls, strength),
                failure.torque_Nm,
                quantity=f"static.failure_torque_Nm.{side}",
                label=f"Failure torque, {side}",
                mesh_error=result.mesh_error,
                required=required or None,
                unit="N m",
            )
        )
        if result.model == "shell" and case.mesh.file is None:
            warnings += _beyond_a_shell(side, failure.torque_Nm, strength, required)
    return replace(result, checks=tuple(checks), warnings=tuple(warnings))


def _beyond_a_shell(side: str, torque: float, strength: Strength, required: float) -> Iterator[str]:
    """The two theories are compared on an endless tube, so that the ends and the mesh play no part."""
    ratio = strength.elasticity / strength.shell if torque and strength.shell else 1.0
    if abs(ratio - 1) > SHELL_ACCURACY:
        verdict = "Design with the lower value." if ratio < 1 else "The shell's value is on the safe side."
        if ratio * torque < required <= torque:
            verdict = "At the lower value, the shaft fails requirements.strength_factor."
        yield (
            f"Three-dimensional elasticity puts the {side} failure torque at about {ratio * torque:.4g} N m, "
            f"{abs(ratio - 1):.1%} {'below' if ratio < 1 else 'above'} the shell's, which has the strains "
            f"through this wall only roughly. {verdict}"
        )
