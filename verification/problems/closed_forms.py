"""The closed forms against separate calculations of the same theory.

The references were computed for this project by other code, before shaftfe was written.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from shaftfe.analytical.strength import membrane_failure_torque
from shaftfe.analytical.wall_buckling import long_tube_torques
from shaftfe.case import IsotropicMaterial, Ply
from shaftfe.laminate import Laminate
from verification.problems._tubes import montagnier_tube, wall_and_radius
from verification.rows import Evidence, Row

LONG_TUBE = (
    (886.8, 887.8), (1803.4, 1799.0), (616.7, 599.5), (988.7, 967.6), (483.5, 469.9), (486.6, 470.4),
    (520.1, 750.9), (731.5, 1267.4), (430.5, 463.2), (391.2, 452.6), (1122.7, 1159.0), (2758.5, 2883.3),
    (921.6, 1213.9), (2116.2, 2993.4),
)  # fmt: skip
TSAI_WU = (6516, 3095, 5484, 2708, 2994, 1690, 3703, 1614, 2766, 1120, 2766, 1120, 4641, 2108)
ISOTROPIC = {0.1: 0.2482, 0.0375: 0.2398, 0.01: 0.2367, 0.001: 0.2358}

_row = partial(Row, evidence=Evidence.MODEL, tolerance=0.001)


def rows() -> Iterator[Row]:
    for thickness, reference in ISOTROPIC.items():
        metal = {"metal": IsotropicMaterial(E=70e9, nu=0.3, density=2700)}
        wall = Laminate.of(metal, [Ply(material="metal", angle=0, thickness=thickness)])
        stress = long_tube_torques(wall.ABD()[None], 1.0)[0, 0] / (2 * np.pi * thickness)
        yield _row(
            problem=f"Long isotropic tube, t/r = {thickness}: c in tau = c E (t/r)^1.5 / (1 - nu^2)^0.75",
            source="Flügge's determinant, minimised. The thin limit is 1 / (3 sqrt 2) = 0.2357",
            reference=reference,
            value=stress / (70e9 * thickness**1.5 / 0.91**0.75),
        )
    for row, (torques, strength) in enumerate(zip(LONG_TUBE, TSAI_WU, strict=True), 1):
        wall, r = wall_and_radius(montagnier_tube(row))
        ours = long_tube_torques(wall.ABD()[None], r)[0]
        for side, reference, value in zip("+-", torques, ours, strict=True):
            source = "Flügge's determinant, minimised"
            yield _row(
                problem=f"Tube {row}, long-tube buckling {side}",
                source=source,
                reference=reference,
                value=value,
                unit="N m",
            )
        yield _row(
            problem=f"Tube {row}, Tsai-Wu torque",
            source="Membrane theory with F12 = -0.5 sqrt(F11 F22)",
            reference=strength,
            value=membrane_failure_torque(wall, r, np.array([0.5])).min(),
            unit="N m",
        )
