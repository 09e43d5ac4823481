"""A laminated tube's two buckling torques in pyfe3d. It runs in pyfe3d's own environment.

The peer gets every advantage: the uniform shear flow is given, not solved for, one factorisation serves both
directions, the sparse solver has its fastest settings, and the time leaves out the imports.
"""

import json
import resource
import sys
import time
from pathlib import Path

import numpy as np
import pyfe3d
from pyfe3d.shellprop_utils import laminated_plate
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh, splu


def matrices(tube, along, around):
    x, angle = np.meshgrid(
        np.linspace(0, tube["length"], along + 1), 2 * np.pi * np.arange(around) / around, indexing="ij"
    )
    points = np.stack([x, tube["radius"] * np.cos(angle), tube["radius"] * np.sin(angle)], axis=-1).ravel()
    nodes = np.arange(x.size).reshape(x.shape)
    beside = np.roll(nodes, -1, axis=1)
    # The first edge runs along the axis and the normal points outward, so angles change their sign.
    cells = np.stack([beside[:-1], beside[1:], nodes[1:], nodes[:-1]], axis=-1).reshape(-1, 4)
    wall = laminated_plate([-a for a in tube["angles"]], plyt=tube["ply"], laminaprop=tuple(tube["material"]))
    sizes, probe = pyfe3d.Quad4Data(), pyfe3d.Quad4Probe()
    K, Kg = (
        [np.zeros(len(cells) * size, dtype=kind) for kind in (pyfe3d.INT, pyfe3d.INT, pyfe3d.DOUBLE)]
        for size in (sizes.KC0_SPARSE_SIZE, sizes.KG_SPARSE_SIZE)
    )
    flow = -1 / (2 * np.pi * tube["radius"] ** 2)
    for number, cell in enumerate(cells.tolist()):
        quad = pyfe3d.Quad4(probe)
        quad.n1, quad.n2, quad.n3, quad.n4 = cell
        quad.c1, quad.c2, quad.c3, quad.c4 = (6 * node for node in cell)
        quad.init_k_KC0, quad.init_k_KG = number * sizes.KC0_SPARSE_SIZE, number * sizes.KG_SPARSE_SIZE
        quad.update_rotation_matrix(points, 1.0, 0.0, 0.0)
        quad.update_probe_xe(points)
        quad.update_KC0(*K, wall)
        quad.update_KG_given_stress(0.0, 0.0, flow, *Kg)
    free = slice(6 * around, 6 * (x.size - around))
    return [sparse.csc_matrix((v, (r, c)), shape=(6 * x.size,) * 2)[free, free] for r, c, v in (K, Kg)]


def torques(tube, along, around):
    K, Kg = matrices(tube, along, around)
    factor = splu(K, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    inverse = LinearOperator(K.shape, factor.solve, dtype=float)
    start = np.random.default_rng(0).normal(size=K.shape[0])
    ends = eigsh(-Kg, 2, K, Minv=inverse, which="BE", tol=1e-3, v0=start, return_eigenvectors=False)
    return [1 / ends.max(), -1 / ends.min()]


if __name__ == "__main__":
    question = json.loads(Path(sys.argv[1]).read_text())
    started = time.perf_counter()
    found = torques(question, *question["mesh"])
    seconds, megabytes = (
        time.perf_counter() - started,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    )
    Path(sys.argv[2]).write_text(json.dumps({"torques": found, "seconds": seconds, "megabytes": megabytes}))
