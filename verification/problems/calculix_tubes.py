"""Tubes against a live run of CalculiX.

CalculiX solves the decks that `shaftfe export` writes, with its S8R composite shell, which it expands
into a solid element for each ply. The mesh is the same for both programs.
"""

from __future__ import annotations

from collections.abc import Iterator

from shaftfe.analysis.runner import solve
from shaftfe.case import with_values
from shaftfe.output.decks.compare import compare
from verification.problems._tubes import badie_tube, montagnier_tube
from verification.rows import Evidence, Row

PEER = "CalculiX"
TOLERANCES = {"Nm_per_rad": ("N m/rad", 0.015), "Nm": ("N m", 0.03), "N": ("N", 0.03), "Hz": ("Hz", 0.02)}
"""By the unit that ends a result's key."""


def rows() -> Iterator[Row]:
    for name, case in (
        ("Hybrid, pinned", badie_tube()),
        ("Tube 14, clamped", montagnier_tube(14, "clamped")),
    ):
        case = with_values(case, {"mesh.along": 30, "mesh.around": 16})
        for check in compare(case, solve(case, ["static", "buckling", "modal"]).results):
            if check.analytical is None:
                raise RuntimeError(f"{name}, {check.label}: {check.reason}")
            unit, tolerance = next(
                found for key, found in TOLERANCES.items() if check.quantity.endswith(f"_{key}")
            )
            yield Row(
                problem=f"{name}: {check.label.lower()}",
                source="CalculiX, 30 x 16 elements",
                evidence=Evidence.MODEL,
                reference=check.analytical,
                value=check.fe,
                tolerance=tolerance,
                unit=unit,
            )
