"""Runs in pyNastran's environment: reads a deck, checks it, and reports what pyNastran finds in it."""

import json
import sys
from pathlib import Path

import numpy as np
from pyNastran.bdf.bdf import read_bdf
from pyNastran.bdf.mesh_utils.mass_properties import mass_properties


def helix_angles(element):
    """Each ply's angle from the axis towards the hoop direction, from pyNastran's own material axes."""
    _, centre, first, second, _ = element.material_coordinate_system()
    hoop = np.cross([1.0, 0.0, 0.0], centre)
    turns = np.radians(element.pid_ref.get_thetas())[:, None]
    fibres = np.cos(turns) * first + np.sin(turns) * second
    return np.degrees(np.arctan2(fibres @ hoop / np.linalg.norm(hoop), fibres[:, 0])).tolist()


def rigid_residual(model):
    """The most by which one rigid motion of all the grids breaks an MPC."""
    shift, turn = np.array([0.3, -0.2, 0.5]), np.array([0.7, 0.4, -0.6])
    motion = {number: [*(shift + np.cross(turn, grid.xyz)), *turn] for number, grid in model.nodes.items()}
    sums = [
        sum(
            a * motion[n][int(c) - 1]
            for n, c, a in zip(mpc.node_ids, mpc.components, mpc.coefficients, strict=True)
        )
        for mpc in model.mpcs.get(1, [])
    ]
    return max(map(abs, sums), default=None)


def describe(path):
    model = read_bdf(path, validate=True, xref=True, debug=None)
    shells = [element for element in model.elements.values() if element.type == "CQUAD8"]
    bricks = [element for element in model.elements.values() if element.type == "CHEXA"]
    outward = [element.Normal() @ (element.Centroid() * (0, 1, 1)) for element in shells]
    corners = [np.array([grid.xyz for grid in brick.nodes_ref]) for brick in bricks]
    return {
        "sol": model.sol,
        "rejected": len(model.reject_cards) + len([line for line in model.reject_lines if line]),
        "cards": dict(model.card_count),
        "subcases": sorted(model.subcases),
        "mass": float(mass_properties(model)[0]),
        "point_mass": float(sum(mass.mass for mass in model.masses.values())),
        "polar_inertia": float(sum(mass.I[0] for mass in model.masses.values())),
        "springs": sorted((e.c1, e.k) for e in model.elements.values() if e.type == "CELAS2"),
        "outward": bool(min(outward) > 0),
        "angles": helix_angles(shells[0]),
        "rigid_residual": rigid_residual(model),
        "upright_node_error": max(
            (np.abs(x[12:16] - (x[:4] + x[4:8]) / 2).max() for x in corners), default=0
        ),
        "moments": [
            load.scaled_vector[0] for loads in model.loads.values() for load in loads if load.type == "MOMENT"
        ],
    }


if __name__ == "__main__":
    paths = json.loads(Path(sys.argv[1]).read_text())
    Path(sys.argv[2]).write_text(json.dumps([describe(path) for path in paths]))
