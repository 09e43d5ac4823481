"""The solid of revolution against three-dimensional elasticity by other code.

These are the references that the shell is held to under "Tubes against three-dimensional elasticity". Here
`mesh.model = "solid"` computes them at default settings. The four frequencies on diaphragms are exact.
The cylinder Z18 of Castro et al. (2014) has a uniform prestress, as its reference has.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from shaftfe import Case, IsotropicMaterial, PlyMaterial, Supports, Tube, with_values
from shaftfe.analysis.job import Job
from shaftfe.fem import lowest_eigenpair, lowest_eigenpairs
from shaftfe.mesh.section import SectionPlan, section_mesh
from shaftfe.models.solid.assembly import SolidAssembly
from verification.problems.reference_tubes import QUANTITIES, REFERENCES, case_of, headline_values
from verification.problems.standard_shells import LEISSA
from verification.rows import Evidence, Row

_row = partial(Row, source="Three-dimensional elasticity", evidence=Evidence.MODEL, tolerance=0.003)


def rows() -> Iterator[Row]:
    for name, references in REFERENCES.items():
        values = headline_values(with_values(case_of(name), {"mesh.model": "solid"}))
        for (quantity, unit, _), reference, value in zip(QUANTITIES, references, values, strict=True):
            problem = f"{name[0].upper()}{name[1:]}, {quantity}"
            yield _row(problem=problem, reference=reference, value=value, unit=unit)
    yield from cylinder_rows()


def cylinder_rows() -> Iterator[Row]:
    for slenderness, length, waves, reference in LEISSA:
        yield _row(
            problem=f"Frequency on diaphragms, R/t = {slenderness}, L/R = {length}, n = {waves}",
            source="Leissa, NASA SP-288",
            reference=reference,
            value=_leissa_frequency(slenderness, length, waves),
        )
    yield _row(problem="Laminated cylinder Z18 in compression", reference=219, value=_z18_force(), unit="kN")


def _on_diaphragms(material: IsotropicMaterial | PlyMaterial, length: float, diameter: float, **wall) -> Case:
    tube = Tube(length=length, mean_diameter=diameter, material="wall", **wall)
    return Case(materials={"wall": material}, tube=tube, supports=Supports(ends="diaphragm"))


def _leissa_frequency(slenderness: float, length: float, waves: int) -> float:
    steel = IsotropicMaterial(E=200e9, nu=0.3, density=7800.0)
    model = Job(_on_diaphragms(steel, 0.1 * length, 0.2, thickness=0.1 / slenderness)).solid().model
    (pair,) = lowest_eigenpairs(model.stiffness(waves), model.mass(waves), 1)
    return 0.1 * math.sqrt(pair.value * 7800 * (1 - 0.3**2) / 200e9)


def _z18_force() -> float:
    """In kN, over the wave numbers 0 to 14. G13 = G23 = G12 and the density are assumed."""
    carbon = PlyMaterial(E1=123.55e9, E2=8.708e9, G12=5.695e9, G23=5.695e9, nu12=0.319, density=1600)
    layup = "[-37/37/-52/52/-68/68/0/0/-60/60]"
    case = _on_diaphragms(carbon, 0.51, 0.5, layup=layup, ply_thickness=0.125e-3)
    solid = SolidAssembly(case, section_mesh(case, SectionPlan(0.03)), 5, 3)
    stresses = np.zeros((*solid.basis.r.shape, 6))
    stresses[..., 0] = 1e3 / (2 * np.pi * 0.25 * 1.25e-3)
    load = solid.basis.geometric_stiffness(stresses)
    return min(
        lowest_eigenpair(solid.stiffness(n), solid.matrix(load.at(n), n, {}), guess=219).value
        for n in range(15)
    )
