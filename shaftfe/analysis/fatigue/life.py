"""Gathers the fatigue result: the weakest point of each part, and what a reader must be told."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from shaftfe.analysis.fatigue.damage import Curves, Duty, weakest_place
from shaftfe.analysis.fatigue.results import TORQUE, Curve, FatigueResult, Place
from shaftfe.analysis.fatigue.sites import Site, joint_sites, tested_shaft, tube_sites
from shaftfe.analysis.job import Job
from shaftfe.analytical.sn_curve import law_of
from shaftfe.case import Case, IsotropicMaterial
from shaftfe.case.fatigue import LifeCurve, materials_in_use, stresses_of

KIM_ADVICE = (
    "Advice, not part of the model: in the torsion tests of Kim et al. (1993, SAE 933769), epoxy bonds "
    "lasted longest on steel with a roughness of 1.5 to 2.5 µm. Thinner bonds lasted longer, and they "
    "advise 0.15 mm, which still keeps the joint concentric."
)


def assess(job: Job) -> FatigueResult:
    case = job.case
    assert case.fatigue is not None
    curves, tested = _curves(case), case.fatigue.torque_life
    sites = [tested_shaft(tested.place)] if tested else []
    by_material = any(material for material, _ in curves) and not case.mesh.file
    if by_material:
        sites += [*tube_sites(case), *_joint_sites(job, -1)]
    places = _weakest_places(case, sites, curves)
    mesh_error = None
    if places[0].end and places[0].damage:
        coarser = _weakest_places(case, _joint_sites(job, -2), curves)[0]
        mesh_error = abs(places[0].damage / coarser.damage - 1) if coarser.damage else None
    not_judged = tuple(_not_judged(case, curves))
    return FatigueResult(
        places=places,
        curves=tuple(curves.values()),
        mean_stress=case.fatigue.mean_stress,
        not_judged=not_judged,
        mesh_error=mesh_error,
        warnings=(*_life_warnings(places[0], mesh_error), *_scope_warnings(case, not_judged, by_material)),
        notes=tuple(_notes(case, curves, by_material)),
    )


def _curves(case: Case) -> Curves:
    assert case.fatigue is not None
    given: dict[tuple[str | None, str], LifeCurve] = {
        (name, curve.stress_in(case, name) or ""): curve
        for name in materials_in_use(case)
        for curve in case.materials[name].sn
    }
    if case.fatigue.torque_life:
        given[None, TORQUE] = case.fatigue.torque_life
    return {
        key: Curve(*key, law_of(curve), tuple((p.cycles, p.amplitude, p.runout) for p in curve.points or ()))
        for key, curve in given.items()
    }


def _joint_sites(job: Job, mesh: int) -> Iterator[Site]:
    """On the joints' last mesh (-1), or on the one before."""
    case = job.case
    if not case.joint:
        return
    from shaftfe.analysis.joint.refinement import solved_meshes, twin_of

    distinct = [end for end in case.joints if twin_of(case, end) == end]
    for end in distinct:
        where = "at both ends" if len(distinct) < len(case.joints) else f"at the {end} end"
        yield from joint_sites(case, solved_meshes(job, end)[mesh], end, where)


def _weakest_places(case: Case, sites: Iterable[Site], curves: Curves) -> tuple[Place, ...]:
    """One for each part, material and way of failing, the most damaged first."""
    worst: dict[tuple[object, ...], Place] = {}
    duty = Duty.of(case)
    for site in sites:
        key = (site.description, site.material, *site.stresses)
        place = weakest_place(case, duty, site, curves)
        if place and (key not in worst or place.damage > worst[key].damage):
            worst[key] = place
    return tuple(sorted(worst.values(), key=lambda place: -place.damage))


def _not_judged(case: Case, curves: Curves) -> Iterator[str]:
    for name in materials_in_use(case):
        needed = [stress for stress in stresses_of(case, name) if case.joint or stress != "interlaminar"]
        if lacking := [
            stress.replace("von_mises", "von Mises") for stress in needed if (name, stress) not in curves
        ]:
            yield f"{name}: {', '.join(lacking)}"


def _life_warnings(critical: Place, mesh_error: float | None) -> Iterator[str]:
    if not critical.damage:
        yield "The duty does not load any stress that has a curve, so no life is given."
    if overloads := [block.name for block in critical.blocks if block.overloaded]:
        yield f"The static strength is reached in {_listed(overloads)}, which so fails in its first cycle."
    beyond = [
        block for block in critical.blocks if block.extrapolated and block.damage and not block.overloaded
    ]
    if beyond and (valid := critical.curve.law.valid_cycles):
        share = sum(block.damage for block in beyond) / critical.damage
        amount, names = f"{share:.0%}" if share >= 0.01 else "under 1%", [block.name for block in beyond]
        yield (
            f"The life is extrapolated. The tests span {valid[0]:,.0f} to {valid[1]:,.0f} cycles, and "
            f"{amount} of the damage comes from outside them: {_listed(names)}."
        )
    if critical.extrapolated is None:
        yield "The life may be extrapolated: the range of the curve's tests is not given. Add valid_cycles."
    if mesh_error is not None and mesh_error > 0.5:
        yield f"The life changed by {mesh_error:.0%} on the joint's last mesh. Raise joint.refinement."


def _scope_warnings(case: Case, not_judged: tuple[str, ...], by_material: bool) -> Iterator[str]:
    assert case.fatigue is not None
    duty, tested = case.fatigue.duty, case.fatigue.torque_life
    if not_judged and not tested:
        yield f"The shaft may fail sooner by a stress that has no S-N curve ({'; '.join(not_judged)})."
    if tested and any(b.axial_force_amplitude or b.bending_amplitude or b.mean_force(case) for b in duty):
        yield "The torque-life curve counts the torque alone, not the duty's axial force or bending."
    if by_material and case.joint and case.loads.temperature_change:
        for name in dict.fromkeys(ply.material for tube in case.segments for ply in tube.stack):
            material = case.materials[name]
            if (material.alpha if isinstance(material, IsotropicMaterial) else material.alpha1) is None:
                yield f"{name} has no expansion coefficient, so its segment's thermal stress is wrong."


def _notes(case: Case, curves: Curves, by_material: bool) -> Iterator[str]:
    yield "The life is a median, by Miner's rule. Tests scatter severalfold: apply a factor on life."
    if (None, TORQUE) in curves:
        yield "A torque-life curve holds for the tested design only, whatever this case describes."
    if by_material and (len(case.joints) < 2 or len(case.segments) > 1):
        yield "Away from the joints, stresses are those of the free length: no rigid end or step raises them."
    for curve in curves.values():
        law, name = curve.law, f"{curve.material or 'torque-life'} curve"
        runouts = np.array([point[:2] for point in curve.points if point[2]]).reshape(-1, 2)
        if (10 ** law.log_life(runouts[:, 1]) < runouts[:, 0]).any():
            yield f"A run-out outlasted the {name}, so the curve is on the safe side at long lives."
    if case.joint:
        yield KIM_ADVICE


def _listed(names: list[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
