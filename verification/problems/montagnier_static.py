"""Montagnier and Hochard (2004), Table 2: modulus, strength and buckling.

The paper's conventions are inferred, and two of them are wrong for design. Its Tsai-Wu torque is a free
plate's, with half the usual interaction term. Its buckling torque is Flügge's at one fixed wavelength
and in one direction. shaftfe's own laminate and Flügge code are run here with those conventions.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from shaftfe.analytical import flugge
from shaftfe.laminate import Laminate
from shaftfe.laminate.criteria import tsai_wu
from shaftfe.laminate.failure import first_crossing, strengths
from verification.problems._tubes import montagnier_tube, wall_and_radius
from verification.rows import Evidence, Row

SOURCE = "Montagnier and Hochard (2004), Table 2"
MODULUS = (16.3, 15.4, 45.0, 54.9, 106, 248, 76, 193, 93.1, 253, 57.8, 152, 41.0, 99.5)
TSAI_WU = (6030, 2332, 4578, 2032, 2768, 1278, 1955, 1161, 2323, 842, 2797, 1094, 4936, 2129)
BUCKLING = (947, 2015, 681, 1066, 832, 1739, 1038, 2472, 821, 1866, 1131, 2787, 1214, 2995)
MISPRINT = "Row 1 does not follow from the conventions that give the other 13, in any order of its plies."


def flat_plate_torque(laminate: Laminate, r: float) -> float:
    strains = np.linalg.inv(laminate.ABD())[:, 2] / (2 * np.pi * r**2)
    stress = laminate.ply_stresses(strains)
    (surface,) = tsai_wu(strengths(laminate.materials[0]), interaction=-0.25)
    return float(first_crossing(surface, stress, np.zeros_like(stress)).min())


def fixed_wave_torque(laminate: Laminate, r: float, positive: bool) -> float:
    """At the wavelength that is critical for an isotropic tube with nu = 0.3."""
    n, p = np.array([2.0]), (4 * (laminate.thickness / r) ** 2 / (1 - 0.3**2)) ** 0.25
    table = flugge.coefficients(laminate.ABD()[None], r, n)
    return 2 * np.pi * r**2 * flugge.shear_flow(table, n, np.array([-p if positive else p])).item()


def rows() -> Iterator[Row]:
    for row, printed in enumerate(zip(MODULUS, TSAI_WU, BUCKLING, strict=True), 1):
        laminate, r = wall_and_radius(montagnier_tube(row))
        ours = (
            ("axial modulus", "GPa", float(laminate.constants().Ex) / 1e9, 0.005),
            ("Tsai-Wu torque", "N m", flat_plate_torque(laminate, r), 0.01),
            ("buckling torque", "N m", fixed_wave_torque(laminate, r, positive=row in (11, 12)), 0.005),
        )
        for reference, (name, unit, value, tolerance) in zip(printed, ours, strict=True):
            misprint = row == 1 and unit == "N m"
            yield Row(
                problem=f"Tube {row}, {name}",
                source=SOURCE,
                evidence=Evidence.PAPER,
                reference=reference,
                value=value,
                tolerance=tolerance,
                unit=unit,
                rule="differs" if misprint else "relative",
                note=MISPRINT if misprint else "",
            )
