"""What a joint's materials say about its bond and its plies' interfaces, and whether that is possible."""

from collections.abc import Iterator

import numpy as np

from shaftfe.case.fracture import Points
from shaftfe.case.joint import Joint
from shaftfe.case.materials import IsotropicMaterial, PlyMaterial
from shaftfe.case.shaft_tables import ShaftTables
from shaftfe.errors import Fault, printable
from shaftfe.message import Text

INTERFACE_THICKNESS = 1e-5
"""The layer of resin between two plies, in m. It sets only the stiffness of an interface that is intact."""


def asks_for_ultimate(case: ShaftTables) -> bool:
    modes = any(load_case.modes and load_case.modes.ultimate for load_case in case.load_case)
    required = case.requirements.ultimate_factor or case.requirements.min_ultimate_torque
    return bool(case.ultimate or modes or required)


def bond_curve(adhesive: IsotropicMaterial) -> Points:
    """Points (shear strain, stress) from yield to the highest stress. No slope exceeds the first."""
    if not (curve := adhesive.shear_curve):
        return ((strength / adhesive.G, strength),) if (strength := adhesive.shear_strength) else ()
    strains, stresses = np.array(curve[: [stress for _, stress in curve].index(curve[-1][1]) + 1]).T
    elastic = stresses * strains[0] / stresses[0]
    plastic = np.maximum.accumulate(strains - elastic) + 1e-9 * np.arange(len(strains))
    return tuple(zip((elastic + plastic).tolist(), stresses.tolist(), strict=True))


def work_to(curve: Points, strain: float) -> float:
    """The area under a curve up to a strain, in J/m^3. Beyond its last point it is level."""
    x, y = np.array([(0, 0), *curve]).T
    at = np.append(x[x < strain], strain)
    return float(np.trapezoid(np.interp(at, x, y), at))


def layer_modulus(adhesive: IsotropicMaterial) -> float:
    """Across a thin layer, which its adherends keep from contracting."""
    return adhesive.E * (1 - adhesive.nu) / ((1 + adhesive.nu) * (1 - 2 * adhesive.nu))


def interface_strengths(ply: PlyMaterial) -> tuple[float | None, float | None]:
    """In peel and in shear. A ply's own Yt and S stand in for its interlaminar strengths."""
    return ply.interlaminar_tension or ply.Yt, ply.interlaminar_shear or ply.S


def fracture_errors(_: ShaftTables, case: ShaftTables) -> Iterator[Fault]:
    """A library's energy may not suit a thick bond, which matters only if `ultimate` runs."""
    if asks_for_ultimate(case):
        yield from energy_errors(case)
        for load_case in case.load_case:
            yield from energy_errors(case, dict(load_case.materials))


def energy_errors(case: ShaftTables, substitutes: dict[str, str] | None = None) -> Iterator[Fault]:
    """A fracture energy must exceed the work that brings the material to its strength."""
    for end, joint in case.joints.items():
        names = dict.fromkeys([joint.adhesive, *(ply.material for ply in case.segment_at(end).stack)])
        for used in names:
            name = (substitutes or {}).get(used, used)
            material = case.materials[name]
            if used != joint.adhesive and isinstance(material, IsotropicMaterial):
                continue
            for key, least, where in _least_energies(material, joint):
                if (energy := getattr(material, key)) and energy <= least:
                    problem = (
                        "{energy:fracture_energy.3} is too small for this strength and stiffness: {where} "
                        "takes {least:fracture_energy.3} just to reach its strength."
                    )
                    hint = (
                        "Check the unit, and that the energy is the whole work of fracture, measured at this "
                        "thickness. Otherwise lower the strength."
                    )
                    text = Text(problem, energy=energy, least=least, where=where)
                    yield Fault(f"materials.{printable(name)}.{key}", text, hint)


def _least_energies(
    material: IsotropicMaterial | PlyMaterial, joint: Joint
) -> Iterator[tuple[str, float, str]]:
    if isinstance(material, PlyMaterial):
        moduli = material.elastic.E3, material.elastic.G13
        for key, strength, modulus in zip(
            ("GIc", "GIIc"), interface_strengths(material), moduli, strict=True
        ):
            yield (
                key,
                INTERFACE_THICKNESS * (strength or 0) ** 2 / (2 * modulus),
                "the resin between two plies",
            )
        return
    thickness = max(joint.bond_thicknesses)
    where = Text("a bond {thickness:length.3} thick", thickness=thickness)
    yield "GIc", thickness * (material.tensile_strength or 0) ** 2 / (2 * layer_modulus(material)), where
    if curve := bond_curve(material):
        yield "GIIc", thickness * work_to(curve, curve[-1][0]), where
