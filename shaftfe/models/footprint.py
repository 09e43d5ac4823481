"""The peak memory of each model, from the size of its mesh and before it is built.

The sizes are in bytes, and were measured. `verification/benchmarks/memory.py` sets them against real peaks.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from shaftfe.memory import Demand

if TYPE_CHECKING:
    from shaftfe.case import Case
    from shaftfe.mesh.joint.grid import JointGrid
    from shaftfe.mesh.joint.shape import JointShape
    from shaftfe.mesh.shell_mesh import ShellMesh

_SHELL_VECTOR = 160
"""For each nine-node element, which has 20 DOFs of its own."""
_MERGE_PLIES = "merge neighbouring plies of one angle"


@dataclass(frozen=True)
class Workspace:
    """What a solution holds at one time beside its model: factors, matrices other than K, and vectors."""

    factors: int = 1
    matrices: int = 0
    vectors: int = 0

    def then(self, other: Workspace) -> Workspace:
        """For two solutions in turn. The model keeps the matrices of both."""
        return Workspace(
            max(self.factors, other.factors), self.matrices + other.matrices, max(self.vectors, other.vectors)
        )


FOR_STATICS = Workspace()
FOR_BUCKLING = Workspace(factors=2, matrices=1, vectors=150)
"""Its two geometric stiffnesses act on the displacements alone, and are together as large as K."""


def for_modes(count: int) -> Workspace:
    return Workspace(factors=1, matrices=2, vectors=60 + 12 * count)


def shell_bytes(elements: int, around: int, sectors: int, work: Workspace) -> float:
    """`elements` are those of one sector, and `around` those around the whole shaft."""
    across = around // sectors
    if across == 1:  # Making the bands takes more than any solution in them.
        return elements * (200e3 + _SHELL_VECTOR * work.vectors / 3)
    # In nested dissection, a factor's entries for each DOF grow as the logarithm of the shorter side.
    entries = 62 * math.log2(max(min(across, elements / across), 16)) - 50
    vectors = (work.factors * entries + work.vectors) * (2 if sectors > 2 else 1)
    harmonics_kept = min(sectors // 2 + 1, 4) if sectors > 1 else 0
    return elements * (85e3 + 25e3 * (work.matrices + harmonics_kept) + _SHELL_VECTOR * vectors)


def nonlinear_demand(perfect: ShellMesh, sectors: int, case: Case) -> Demand:
    """Of the imperfect shaft, which repeats so many times around."""
    elements = perfect.size * perfect.sectors // sectors
    size = shell_bytes(elements, perfect.around // sectors, 1, Workspace(factors=2, matrices=4))
    key, hint = "mesh", "Set a coarser mesh with mesh.along and mesh.around."
    if case.mesh.file:
        key, hint = "mesh.file", "Use larger elements."
    return Demand(size, f"The nonlinear shell of {elements:,} elements", key, hint)


def solid_demand(rings: int, elements: float, degree: int, work: Workspace) -> Demand:
    """Stresses are kept for each ring, and matrices for each element, which several plies may share."""
    matrices = 3.1e3 + 3.6e3 * bool(work.matrices) + 5e3 * (work.factors - 1)
    size = (1.5e3 * rings + matrices * elements) * (degree + 1) ** 2
    hint = f'Use model = "shell", or {_MERGE_PLIES}.'
    return Demand(size, f"The solid of {rings:,} rings", "mesh.model", hint)


def joint_demand(shape: JointShape, grid: JointGrid, bending: bool) -> Demand:
    """A bending moment makes the matrices complex."""
    middles, parts = (grid.stations[1:] + grid.stations[:-1]) / 2, np.array(grid.part)
    tube, scale = np.count_nonzero(parts == "tube"), 2 if bending else 1
    cells = tube * np.sum(middles > 0) + (len(parts) - tube) * np.sum(middles < shape.joint.overlap)
    if shape.sectors:
        cells *= len(grid.angles) - 1
        size = 70e6 + cells * scale * (40e3 + 6e3 * cells ** (1 / 3))
    else:
        size = cells * scale * (12e3 + 660 * min(len(parts), 100))
    subject = f"The joint's solid of about {cells:,} elements"
    return Demand(size, subject, "joint.refinement", f"Lower it, or {_MERGE_PLIES}.")


def fracture_demand(cells: int) -> Demand:
    subject = f"The breaking joint of {cells:,} elements"
    return Demand(60e3 * cells, subject, "ultimate.refinement", f"Lower it, or {_MERGE_PLIES}.")


def beam_demand(elements: int, terms: int | None) -> Demand:
    """Each trigonometric element is a full block."""
    if terms:
        subject = f"The beam of {elements:,} spans with {terms} terms"
        return Demand(900 * elements * terms**2, subject, "rotor.terms", "Lower it.")
    return Demand(150e3 * elements, f"The beam of {elements:,} elements", "rotor.elements", "Lower it.")
