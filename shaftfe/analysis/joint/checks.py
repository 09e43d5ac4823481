"""A joint's solid model beside shear-lag theory."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from shaftfe.analysis.checks.evaluate import evaluate
from shaftfe.analysis.joint.refinement import Solved
from shaftfe.analysis.result import Check
from shaftfe.analytical.estimate import Estimate
from shaftfe.analytical.lap_joint import LapJoint, transfer_length
from shaftfe.case.load_state import LoadState
from shaftfe.models.joint.bond_line import HOOP_SHEAR
from shaftfe.models.joint.loads import AXIAL, TORQUE


def joint_checks(lap: LapJoint, coarse: Solved, fine: Solved, number: int, suffix: str) -> tuple[Check, ...]:
    """Each load is checked alone. `number` is the end's place in the results; `suffix` ends the labels."""
    before = [value for _, _, _, value in _pairs(lap, coarse)]
    return tuple(
        evaluate(
            estimate,
            value,
            quantity=f"joint.{number}.{name}",
            label=label + suffix,
            mesh_error=abs(earlier / value - 1),
        )
        for (name, label, estimate, value), earlier in zip(_pairs(lap, fine), before, strict=True)
    )


def _pairs(lap: LapJoint, solved: Solved) -> Iterator[tuple[str, str, Estimate, float]]:
    """The key, the label, the closed form and the solid's value of each check."""
    load = solved.load
    twisted, pulled = (
        [np.hypot(*line.unit[case, ..., 1:].T).max() for line in solved.bonds] for case in (TORQUE, AXIAL)
    )
    torque = abs(load.torque) or 1.0
    name = "peak_shear_Pa" if load == LoadState(torque=load.torque) else "torsion.peak_shear_Pa"
    label = "Bond shear, torque" if load.torque else "Bond shear, 1 N m"
    yield name, label, lap.peak_shear("torsion", torque), torque * max(twisted)
    # A single lap bends its walls in tension, so shear lag cannot describe it.
    if (force := abs(load.axial_force)) and lap.shape.joint.type == "double_lap":
        yield (
            "tension.peak_shear_Pa",
            "Bond shear, axial",
            lap.peak_shear("tension", force),
            force * max(pulled),
        )
    if lap.shape.joint.section == "round":
        stiffness = solved.solid.torsional_stiffness
        yield "torsional_stiffness_Nm_per_rad", "Joint stiffness", lap.stiffness(), stiffness
        s = solved.bonds[0].s
        shears = [np.interp(s, line.s, line.unit[TORQUE, :, 0, HOOP_SHEAR]) for line in solved.bonds]
        length = transfer_length(s, np.sum([own * np.sign(np.trapezoid(own, s)) for own in shears], axis=0))
        yield "torsion.transfer_length_m", "Load transfer length", lap.transfer_length(), length
    if strength := lap.adhesive.shear_strength:
        yield (
            "closed_forms.elastic_limit_Nm",
            "Bond elastic limit",
            lap.elastic_torque(strength),
            strength / max(twisted),
        )
        if lap.shape.joint.section == "round":
            yield (
                "closed_forms.plastic_bound_Nm",
                "Bond plastic bound",
                lap.plastic_torque(strength),
                strength / _mean_shear(solved),
            )


def _mean_shear(solved: Solved) -> float:
    """The solid's hoop shear for 1 N m, spread evenly over the bonds so that it keeps its moment."""
    shape = solved.solid.mesh.shape
    moment = area_moment = 0.0
    for line in solved.bonds:
        weight = (shape.tube.mean_radius + np.mean(shape.faces(line.part, line.s), axis=0)) ** 2
        moment += np.trapezoid(weight * line.unit[TORQUE, :, 0, HOOP_SHEAR], line.s)
        area_moment += np.trapezoid(weight, line.s)
    return moment / area_moment
