"""Meshes for the tests: made by gmsh from the samples, or revolved by hand from a profile."""

import numpy as np

from shaftfe.case import load_case, loads_case, with_values
from verification.problems.own_meshes import SAMPLES

E, NU, DENSITY = 207e9, 0.3, 7850.0
G = E / (2 * (1 + NU))
TYPES = {3: "S3", 6: "STRI65", 4: "S4R", 8: "S8R", 9: "S9R5"}


def sample(name, **changes):
    return with_values(load_case(SAMPLES / f"{name}.toml"), changes)


def steel_text(file, mesh="", length=200, ends='"clamped"', unit="mm"):
    return f"""
[materials.steel]
E = "207 GPa"
nu = 0.3
density = "7850 kg/m^3"
yield_strength = "600 MPa"
[tube]
length = "{length} mm"
mean_diameter = "80 mm"
material = "steel"
thickness = "2 mm"
[supports]
ends = {ends}
[mesh]
file = '{file}'
unit = "{unit}"
{mesh}
"""


def steel(file, mesh="", **options):
    return loads_case(steel_text(file, mesh, **options))


def revolved(profile=((0, 40), (200, 40)), along=4, around=12, nodes=9, section=None):
    """Points and cells around x. `profile` lists (x, radius), with `along` elements from each to the next.

    `section` maps the fraction of the way round to (y, z) for a radius of one.
    """
    order = 2 if nodes > 4 else 1
    steps = np.arange(order * along * (len(profile) - 1) + 1) / (order * along)
    x, radius = (np.interp(steps, range(len(profile)), column) for column in np.transpose(profile))
    count = order * around
    fraction = np.arange(count) / count
    y, z = section(fraction) if section else (np.cos(2 * np.pi * fraction), np.sin(2 * np.pi * fraction))
    points = np.column_stack([np.repeat(x, count), np.outer(radius, y).ravel(), np.outer(radius, z).ravel()])
    quad = [(0, 0), (0, 2), (2, 2), (2, 0), (0, 1), (1, 2), (2, 1), (1, 0), (1, 1)]
    patterns = [range(nodes)] if nodes not in (3, 6) else [(0, 1, 2, 4, 5, 8), (0, 2, 3, 8, 6, 7)]
    cells = [
        [(row + quad[k][0] * order // 2) * count + (column + quad[k][1] * order // 2) % count for k in own]
        for row in range(0, len(x) - 1, order)
        for column in range(0, count, order)
        for own in (pattern[:nodes] for pattern in patterns)
    ]
    return points, np.array(cells)


def inp_text(points, cells, sets=""):
    lines = ["*NODE"] + [f"{n}, {x!r}, {y!r}, {z!r}" for n, (x, y, z) in enumerate(points.tolist(), 1)]
    lines += [f"*ELEMENT, TYPE={TYPES[cells.shape[1]]}, ELSET=wall"]
    lines += [", ".join(map(str, [n, *cell])) for n, cell in enumerate((cells + 1).tolist(), 1)]
    return "\n".join(lines) + "\n" + sets


def write_inp(folder, points, cells, sets="", name="tube.inp"):
    (folder / name).write_text(inp_text(points, cells, sets))
    return folder / name
