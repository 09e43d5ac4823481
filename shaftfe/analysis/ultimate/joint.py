"""The path of a bonded joint to failure."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from shaftfe.analysis.job import Job
from shaftfe.analysis.ultimate.joint_trace import JointTrace
from shaftfe.analysis.ultimate.results import JointHistory, PartPath, Ramp
from shaftfe.arrays import Array
from shaftfe.case import IsotropicMaterial, PlyMaterial, UltimateOptions
from shaftfe.case.load_state import LoadState
from shaftfe.fem.cohesive import CohesiveLaw
from shaftfe.laminate import Laminate
from shaftfe.mesh.fitting import detailed_shape
from shaftfe.mesh.joint.detail import DetailedShape
from shaftfe.mesh.joint.fracture import fracture_mesh
from shaftfe.message import Message, Text, note, warning
from shaftfe.models.joint.fracture import FractureModel, beside_interface
from shaftfe.models.joint.fracture_laws import (
    USUAL_ELONGATION,
    bond_law,
    delamination_law,
    lacking_for_delamination,
    metal_law,
)

_SAME = 0.995
"""A delamination governs only below this share of the strength without it."""
_MESH_ERROR_LIMIT = 0.05
_MOST_ELEMENTS = 2000


class BondedJoint:
    """The joint at one end, as a round one without fillets."""

    COARSE = 0.65
    """The fineness of the mesh from which the mesh error is estimated."""

    def __init__(self, job: Job, end: str) -> None:
        self.job, self.case, self.end = job, job.case, end
        self.options = job.case.ultimate or UltimateOptions()
        shape = detailed_shape(job.case, end)
        self.joint = shape.joint
        self.shape: DetailedShape = replace(shape, joint=self.joint.replace(section="round", fillet=0.0))
        adhesive = self.case.materials[self.joint.adhesive]
        assert isinstance(adhesive, IsotropicMaterial)
        self.adhesive = adhesive
        thinnest = min(self.joint.bond_thicknesses)
        self.bond = bond_law(adhesive, np.array([thinnest]))
        depth = self.options.delamination_depth
        self._beside = [beside_interface(self.case, shape, side, depth) for side in self.joint.sides]
        laws = [delamination_law([*own.values()]) for own in self._beside]
        self.delamination = laws[0] if all(laws) else None

    def trace(self, ramp: Ramp, fineness: float = 1.0) -> JointTrace:
        """The weaker of a crack in the bond and one between the plies. The ramp has no bending moment.

        Each is followed alone. Together they would shield each other, and the strength would jump with the
        least change of the data, as one or the other started first.
        """
        if not (self.bond or metal_law(self.case.materials[self.joint.fitting])):
            return self.one_crack(ramp, fineness, below=np.inf)
        bond = self.one_crack(ramp, fineness)
        if not (self.delamination and bond.peak):
            return bond
        plies = self.one_crack(ramp, fineness, below=_SAME * bond.peak)
        return plies if plies.peak < _SAME * bond.peak else bond

    def one_crack(self, ramp: Ramp, fineness: float, below: float | None = None) -> JointTrace:
        """In the bond; or between the plies, up to the factor `below`. `fineness` divides the steps too."""
        opens = bool(ramp.growing.axial_force or ramp.held.only("axial_force", "temperature_change"))
        kind = "bond" if below is None else "delamination"
        if all(
            isinstance(self.case.materials[ply.material], IsotropicMaterial) for ply in self.shape.tube.stack
        ):
            ramp = replace(ramp, growing=replace(ramp.growing, torque=abs(ramp.growing.torque)))

        def solve() -> JointTrace:
            self.job.progress(f"Ultimate strength of the joint at the {self.end} end: {kind}")
            build = partial(self._model, kind, opens, fineness * self.options.refinement)
            model = self.job.shared((FractureModel, self.end, kind, opens, fineness), build)
            zone = max(self._process_zones(opens).get(kind, [np.inf]))
            return JointTrace(model, ramp, zone, below or np.inf).run(self.options.step / fineness)

        return self.job.shared((JointTrace, self.end, ramp, fineness, below), solve)

    def _process_zones(self, opens: bool) -> dict[str, list[float]]:
        """The lengths over which each kind of interface yields or softens ahead of a crack, roughly.

        Sliding has the length of shear lag, and opening that of a beam on a foundation.
        """
        tube, metal = self.shape.tube, self.case.materials[self.joint.fitting].elastic
        wall, thickness = Laminate.of(self.case.materials, tube.stack).constants(), tube.wall_thickness
        sleeve, bonds = self.joint.fitting_thickness, len(self.joint.sides)
        sliding = [min(wall.Gxy * thickness / bonds, metal.G12 * sleeve)]
        sliding += [min(wall.Ex * thickness / bonds, metal.E1 * sleeve)] * opens
        bending = min(wall.Ex * thickness**3, metal.E1 * sleeve**3)

        def lengths(law: CohesiveLaw) -> list[float]:
            peel, shear = (law.energy / law.strength**2).ravel()
            peel = max(peel, 1 / law.stiffness.ravel()[0])
            return [(2 * shear * own) ** 0.5 for own in sliding] + [(bending * peel) ** 0.25] * opens

        laws = {"bond": self.bond, "delamination": self.delamination}
        return {kind: lengths(law) for kind, law in laws.items() if law}

    def _model(self, kind: str, opens: bool, fineness: float) -> FractureModel:
        joint, zones = self.joint, self._process_zones(opens).get(kind, [np.inf])
        depth = self.options.delamination_depth * (kind == "delamination")
        smallest = min(2 * joint.bond_thickness, joint.overlap / 20)
        if depth:  # The thin plies above a delamination take up their load in a shorter length.
            smallest = min(smallest, min(zones) * (depth / len(self.shape.tube.stack)) ** 0.5 / 5)

        def size(s: Array) -> Array:
            distance = np.abs(np.asarray(s)[..., None] - np.ravel(joint.bonded)).min(axis=-1)
            cracking = min(zones) / 3 + 0.3 * np.maximum(distance - 3 * max(zones), 0)
            graded = np.minimum(smallest + 0.25 * distance, joint.overlap / 10)
            return np.maximum(np.minimum(graded, cracking), joint.overlap / _MOST_ELEMENTS)

        return FractureModel(self.case, fracture_mesh(self.shape, size, fineness, depth), depth)

    def axisymmetric(self, ramp: Ramp) -> list[Ramp]:
        """A moment M becomes the axial force 2 M / r, which loads all the joint as M does its worst side."""
        radii = [
            np.mean(self.shape.faces(part, 0.0))
            for part in ("tube", *(own.name for own in self.shape.sleeves))
        ]
        per_moment = 2 / (self.shape.tube.mean_radius + float(min(radii)))

        def pulled(loads: LoadState, sign: int) -> LoadState:
            force = loads.axial_force + sign * per_moment * loads.bending_moment
            return replace(loads, axial_force=force, bending_moment=0.0)

        held = ramp.held.without("speed"), ramp.held  # Spin earns no credit.
        found = [Ramp(pulled(ramp.growing, sign), pulled(own, sign)) for sign in (1, -1) for own in held]
        return [own for own in dict.fromkeys(found) if own.growing]

    def not_evaluated(self) -> Iterator[str]:
        name, adhesive = self.joint.adhesive, self.adhesive
        if not self.bond:
            lacking = ["shear_strength"] * (not (adhesive.shear_strength or adhesive.shear_curve))
            lacking += ["GIIc or failure_shear_strain"] * (
                not (adhesive.GIIc or adhesive.failure_shear_strain or adhesive.shear_curve)
            )
            yield f"bond: {name} needs {', and '.join(lacking)}"
        elif not adhesive.tensile_strength:
            yield f"bond in peel: {name} needs tensile_strength"
        plies = {
            key: own for side in self._beside for key, own in side.items() if isinstance(own, PlyMaterial)
        }
        for key, ply in plies.items():
            if lacking := lacking_for_delamination(ply):
                yield f"delamination: {key} needs {' and '.join(lacking)}"
        composite = any(
            isinstance(self.case.materials[ply.material], PlyMaterial) for ply in self.shape.tube.stack
        )
        if composite and not plies:
            yield "delamination: the wall has no interface between plies at ultimate.delamination_depth"
        if not metal_law(self.case.materials[self.joint.fitting]):
            yield f"sleeve: {self.joint.fitting} needs yield_strength or tensile_strength"

    def notes(self, ramp: Ramp) -> Iterator[Message]:
        name, adhesive, fitting = self.joint.adhesive, self.adhesive, self.case.materials[self.joint.fitting]
        if self.bond and not adhesive.GIIc:
            text = (
                "GIIc of {name} is derived from its failure strain and the bond's thickness: "
                "{energy:fracture_energy.3}."
            )
            yield note("derived_energy", text, name=name, energy=float(self.bond.energy[0, 1]))
        if self.bond and adhesive.tensile_strength and not adhesive.GIc:
            text = (
                "GIc of {name} is derived as that of a brittle bond, which is the least possible: "
                "{energy:fracture_energy.3}."
            )
            yield note("derived_energy", text, name=name, energy=float(self.bond.energy[0, 0]))
        if self.delamination:
            text = (
                "The tube can delaminate {depth} from each bond. The plies between are taken as cracked at "
                "the sleeve's "
                "tip. Yt and S stand in for interlaminar strengths that are not given."
            )
            depth = self.options.delamination_depth
            yield note("delamination_model", text, depth="one ply" if depth == 1 else f"{depth} plies")
        if (
            (law := metal_law(fitting))
            and law.yield_strength < law.tensile_strength
            and not fitting.given().get("uniform_elongation")
        ):
            text = (
                "{name} is taken to reach its tensile strength at {strain:share} of plastic strain. "
                "uniform_elongation sets that."
            )
            yield note("assumed_elongation", text, name=self.joint.fitting, strain=USUAL_ELONGATION)
        if self.joint.fillet:
            yield note(
                "fillet_left_out",
                "The ultimate strength leaves out the fillets, which crack before the bond does.",
            )
        if ramp.at(1.0).bending_moment:
            text = (
                "For a joint's ultimate strength, the bending moment is replaced by the axial force that "
                "loads "
                "all of the joint as the moment loads its worst side. That is conservative."
            )
            yield note("bending_as_force", text)


def bonded_joint(job: Job, end: str) -> BondedJoint:
    return job.shared((BondedJoint, end), lambda: BondedJoint(job, end))


def joint_path(job: Job, end: str, ramp: Ramp, part: str) -> PartPath:
    """A shaped joint's path is that of the round one with the same perimeter."""
    joint = bonded_joint(job, end)
    found = PartPath(part=part, not_evaluated=tuple(joint.not_evaluated()), notes=tuple(joint.notes(ramp)))
    if not (joint.bond or joint.delamination or metal_law(job.case.materials[joint.joint.fitting])):
        return found
    fine = min((joint.trace(own) for own in joint.axisymmetric(ramp)), key=lambda own: own.peak)
    error, warnings = None, []
    if fine.converged and fine.peak and (coarse := joint.trace(fine.ramp, joint.COARSE)).converged:
        error = abs(coarse.peak / fine.peak - 1)
    if fine.converged and fine.peak and (error is None or error > _MESH_ERROR_LIMIT):
        change = (
            "could not be checked on" if error is None else Text("differs by {error:percent} on", error=error)
        )
        text = (
            "The ultimate strength of {part} {change} a coarser mesh. Check it with ultimate.refinement = 2."
        )
        warnings.append(warning("ultimate_mesh_error", text, part=part, change=change))
    if fine.mode == "bond" and fine.peel_share > 0.1 and not joint.adhesive.GIc:
        text = (
            "The bond of {part} fails partly in peel, and {name} has no GIc. The real joint may be much "
            "stronger."
        )
        warnings.append(warning("peel_without_energy", text, part=part, name=joint.joint.adhesive))
    if joint.joint.section != "round":
        text = (
            "The bond of {part} is taken from a round joint of the same perimeter. Confirm the strength by a "
            "test."
        )
        warnings.append(warning("shaped_as_round", text, part=part))
    zones = [zone for zone in fine.model.zones if zone.side]
    places = {f"{zone.side}_{zone.mode}": zone.s for zone in zones}
    return replace(
        found,
        factors=tuple(fine.factors),
        twists=tuple(fine.twists),
        mode=fine.mode if fine.converged else None,
        location=fine.location,
        events=tuple(fine.events.values()),
        converged=fine.converged,
        mesh_error=error,
        warnings=tuple(warnings),
        history=JointHistory(fine.model.mesh, places, tuple(fine.frames)),
    )
