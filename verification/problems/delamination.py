"""Delamination: the cohesive law on five beam tests.

Reeder and Crews' tests on AS4/PEEK, from Camanho, Dávila and de Moura (2003), as quoted in
saullocastro/panels: a double cantilever (DCB), three mixed-mode bending tests and an end-notched flexure
(ENF). The law, the interface and the path following are those of a joint. The beam is a slice of a ring so
large that it is flat. As the strengths rise, the peak load must tend to that of corrected beam theory,
which knows only the energies.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from shaftfe import PlyMaterial
from shaftfe.fem.forms import ElementSum
from shaftfe.fem.inelastic import InelasticBody, PointSet, follow_to_failure
from shaftfe.fem.revolved import RevolvedBasis
from shaftfe.fem.tensor_quad import TensorBasis
from shaftfe.laminate.ply import stiffness_3d
from shaftfe.mesh.joint.grid import divide
from shaftfe.models.joint.fracture import interface_operator
from shaftfe.models.joint.fracture_laws import delamination_law
from verification.rows import Evidence, Row

ARM, WIDTH, HALF_SPAN, RADIUS = 1.56e-3, 25.4e-3, 50.8e-3, 1e3
PLY = PlyMaterial(
    **{"E1": 122.7e9, "E2": 10.1e9, "G12": 5.5e9, "G23": 3.7e9, "nu12": 0.25, "nu23": 0.45, "density": 1600},
    **{"GIc": 969.0, "GIIc": 1719.0, "mixed_mode_exponent": 2.284},
)
TESTS = {
    "DCB": (32.9e-3, None, 147.1),
    "20% mode II": (33.7e-3, 109.4e-3, 108.1),
    "50% mode II": (34.1e-3, 44.4e-3, 275.4),
    "80% mode II": (31.4e-3, 28.4e-3, 518.7),
    "ENF": (39.3e-3, 0.0, 734.0),
}
"""The crack's length, the lever's, and the measured peak load."""


def rows() -> Iterator[Row]:
    for name, (crack, lever, measured) in TESTS.items():
        yield Row(
            problem=f"{name}, at three times the strengths",
            source="Corrected beam theory",
            evidence=Evidence.MODEL,
            reference=beam_theory(crack, lever),
            value=peak_load(crack, lever, 3.0),
            tolerance=0.05,
            unit="N",
        )
        yield Row(
            problem=f"{name}, with the given strengths",
            source="Reeder and Crews, in Camanho et al. (2003)",
            evidence=Evidence.TEST,
            reference=measured,
            value=peak_load(crack, lever, 1.0),
            tolerance=0.25,
            unit="N",
        )


def beam_theory(crack: float, lever: float | None) -> float:
    """An arm turns at its root. That adds chi h to the crack in mode I, and 0.42 chi h in mode II."""
    E, G = PLY.E1, PLY.G12
    gamma = 1.18 * (E * PLY.E2) ** 0.5 / G
    chi = (E / (11 * G) * (3 - 2 * (gamma / (1 + gamma)) ** 2)) ** 0.5
    opening, sliding = (
        (1.0, 0.0) if lever is None else (max(0.75 * lever / HALF_SPAN - 0.25, 0), 1 + lever / HALF_SPAN)
    )
    rates = np.array(
        [12 * (opening * (crack + chi * ARM)) ** 2, 9 / 16 * (sliding * (crack + 0.42 * chi * ARM)) ** 2]
    )
    rates /= WIDTH**2 * E * ARM**3
    energy = PLY.GIc + (PLY.GIIc - PLY.GIc) * (rates[1] / rates.sum()) ** PLY.mixed_mode_exponent
    return float((energy / rates.sum()) ** 0.5)


def peak_load(crack: float, lever: float | None, stronger: float) -> float:
    """`stronger` multiplies the strengths, 80 and 100 MPa."""

    def size(x: np.ndarray) -> np.ndarray:
        return np.minimum(
            3e-4 / stronger + 0.4 * np.abs(x - np.clip(x, crack, crack + 0.012 / stronger)), 3e-3
        )

    x, depths = divide([0, crack, HALF_SPAN, 2 * HALF_SPAN], size, 1.0), ARM * np.array([0, 0.1, 0.4, 1])
    z = np.append(-depths[::-1], depths)
    corners = np.arange(len(x) * len(z)).reshape(len(x), -1)
    cells = np.stack([corners[:-1, :-1], corners[1:, :-1], corners[1:, 1:], corners[:-1, 1:]], -1)[
        :, [0, 1, 2, 4, 5, 6]
    ]
    points = np.stack(np.meshgrid(x, RADIUS + z, indexing="ij"), -1).reshape(-1, 2)
    scalar = TensorBasis(points, cells.reshape(-1, 4), 2, 2)
    nodes, middle = scalar.nodes.reshape(len(x) - 1, 6, 3, 3), np.searchsorted(x, HALF_SPAN)
    K = ElementSum(3 * scalar.N, (RevolvedBasis(scalar).stiffness(stiffness_3d(PLY)).at(0),)).tocsr()
    faces = nodes[(x[:-1] >= crack) | (lever == 0)]  # Only in the ENF do the crack's faces touch.
    B, areas, s, *_ = interface_operator(
        faces[:, 2, :, 2], faces[:, 3, :, 0], scalar.positions - (0, RADIUS), RADIUS
    )

    loads, free = np.zeros((scalar.N, 3)), np.tile([True, False, True], (scalar.N, 1))
    free[nodes[0, 0, 0, 0]] = free[nodes[-1, 0, 2, 0], 2] = False
    loads[nodes[0, 5, 0, 2], 2] = 1.0 if lever is None else lever / HALF_SPAN
    loads[nodes[middle, 5, 0, 2], 2] = 0.0 if lever is None else -1 - lever / HALF_SPAN
    keep = sparse.identity(loads.size, format="csr")[:, free.ravel()]
    law = delamination_law(
        [PLY.replace(interlaminar_tension=80e6 * stronger, interlaminar_shear=100e6 * stronger)]
    )
    interface = PointSet(law, B @ keep, areas, np.zeros((len(s), 3)))
    per_width = 2 * np.pi * RADIUS / WIDTH
    body = InelasticBody((keep.T @ K @ keep).tocsr(), [interface], per_width * loads[free], 0 * loads[free])
    body.states = [body.states[0]._replace(damage=1.0 * (s < crack), secant=1.0 * (s > crack))]
    factors = []

    def stop(point) -> bool:
        factors.append(point.load_factor)
        return factors[-1] < 0.98 * max(factors)

    path, _ = follow_to_failure(body, stop, lambda slope: beam_theory(crack, lever))
    return max(factors) if path.converged else np.nan
