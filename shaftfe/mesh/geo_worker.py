"""The process that runs a user's gmsh script. `shaftfe.mesh.imported.geo` starts it.

It meshes FOLDER/run.geo to mesh.msh, and then writes outcome.json. It lies outside that package so that it
starts without importing the case's classes.
"""

from __future__ import annotations

import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from shaftfe.errors import MissingComponentError
from shaftfe.mesh.session import gmsh_model

_MESHING = {"Mesh.ElementOrder": 1, "Mesh.SecondOrderLinear": 0, "Mesh.SecondOrderIncomplete": 0}
_SAVING = {"Mesh.Format": 1, "Mesh.MshFileVersion": 4.1, "Mesh.Binary": 1, "Mesh.ScalingFactor": 1}


def mesh_script(folder: Path, size_factor: float, most_nodes: int) -> dict[str, Any]:
    with gmsh_model() as gmsh:
        model, option = gmsh.model, gmsh.option
        gmsh.merge(str(folder / "run.geo"))
        if model.getPhysicalGroups(3) or (model.getEntities(3) and not model.getPhysicalGroups(2)):
            return {"solid": True}
        # A script that makes or merges its own mesh keeps it.
        if not len(model.mesh.getElementTypes(2)):
            factor = size_factor * option.getNumber("Mesh.MeshSizeFactor")
            for name, value in (
                _MESHING | {"Mesh.MeshSizeFactor": factor, "General.AbortOnError": 2}
            ).items():
                option.setNumber(name, value)
            if (least := _least_nodes(gmsh)) > most_nodes:
                return {"nodes": least}
            model.mesh.generate(2)
            # Second order has nearly four nodes for each corner.
            if (least := 3.9 * option.getNumber("Mesh.NbNodes")) > most_nodes:
                return {"nodes": least}
            model.mesh.setOrder(2)
        nodes = option.getNumber("Mesh.NbNodes")
        if nodes <= most_nodes:
            for name, value in (_SAVING | {"Mesh.SaveAll": 1}).items():
                option.setNumber(name, value)
            gmsh.write(str(folder / "mesh.msh"))
        return {"nodes": nodes}


def _least_nodes(gmsh: Any) -> float:
    """A low estimate from the curves alone: each surface's area over the square of its longest edge."""
    gmsh.model.mesh.generate(1)
    nodes = 0.0
    for surface in gmsh.model.getEntities(2):
        longest = 0.0
        for _, curve in gmsh.model.getBoundary([surface], combined=False, oriented=False):
            ends = gmsh.model.mesh.getNodesByElementType(1, abs(curve), False)[1].reshape(-1, 2, 3)
            longest = max(longest, np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).max(initial=0))
        # A size field may let the elements grow away from the curves.
        if len(gmsh.model.mesh.field.list()):
            longest = max(longest, gmsh.option.getNumber("Mesh.MeshSizeMax"))
        if longest:
            nodes += 3 * _area(gmsh, surface) / longest**2
    gmsh.model.mesh.clear()
    return nodes


def _area(gmsh: Any, surface: tuple[int, int]) -> float:
    """Zero where it is not known. gmsh raises a plain Exception for everything."""
    with suppress(Exception):
        return float(gmsh.model.occ.getMass(*surface))
    with suppress(Exception):
        if gmsh.model.getType(*surface) != "Plane":
            low, high = gmsh.model.getParametrizationBounds(*surface)
            slopes = gmsh.model.getDerivative(*surface, (low + high) / 2).reshape(2, 3)
            return float(np.linalg.norm(np.cross(*slopes)) * np.prod(high - low))
    return 0.0


def main(folder: str, size_factor: str, most_nodes: str, most_bytes: str) -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has this limit
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (int(most_bytes), int(most_bytes)))
    try:
        outcome = mesh_script(Path(folder), float(size_factor), int(most_nodes))
    except MissingComponentError as error:
        outcome = {"missing": str(error)}
    except Exception as error:
        outcome = {"error": str(error) or type(error).__name__}
    Path(folder, "outcome.json").write_text(json.dumps(outcome), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
