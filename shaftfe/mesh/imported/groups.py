"""The file's named groups, and the walls that the case gives them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from shaftfe.arrays import Indices
from shaftfe.case.mesh import MeshOptions
from shaftfe.case.text import folded, refuse, shown, suggestion
from shaftfe.errors import CaseError, Fault
from shaftfe.mesh.imported.surface import CUT_SHORT, NONE, Surface


def cell_walls(surface: Surface, options: MeshOptions) -> Indices:
    """Each cell's place in `[mesh.walls]`, or NONE if it takes the tube's wall."""
    walls, names = np.full(len(surface.cells), NONE), list(options.group_walls)
    faults: list[Fault] = []
    for index, name in enumerate(names):
        try:
            own = members(name, surface.cell_groups, surface.node_groups, "surfaces", f"mesh.walls.{name}")
            if (taken := walls[own].max()) != NONE:
                raise refuse(
                    f"The groups {shown(names[taken])} and {shown(name)} share elements.",
                    "Make the groups separate.",
                    f"mesh.walls.{name}",
                )
            walls[own] = index
        except CaseError as error:
            faults += error.faults
    if faults:
        raise CaseError(*faults)
    return walls


def members(
    name: str, groups: Mapping[str, Indices], others: Mapping[str, Indices], kind: str, key: str
) -> Indices:
    """A group by its name, in any letter case if that leaves no doubt."""
    matches = [name] if name in groups else [other for other in groups if folded(other) == folded(name)]
    if len(matches) == 1 and len(groups[matches[0]]):
        return groups[matches[0]]
    if len(matches) == 1:
        mend = (
            "gmsh's format 2.2 loses the groups with Mesh.SaveAll: use format 4.1, or leave that option off."
        )
        raise refuse(f"The group {shown(name)} is empty.", f"{mend} {CUT_SHORT}", key)
    mend = suggestion(name, list(groups)[:200], f"groups of {kind}")
    if any(folded(other) == folded(name) for other in others):
        raise refuse(f"{shown(name)} is not a group of {kind}.", mend, key)
    raise refuse(f"There is no group {shown(name)}.", mend, key)
