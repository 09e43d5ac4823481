"""Where the lines of a joint's solid mesh lie: along the shaft, through the wall and around it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from shaftfe.arrays import Array, Indices
from shaftfe.errors import CaseError, Fault
from shaftfe.mesh.joint.shape import JointShape

ROUND_COPIES = 24
"""Elements around a round joint that is written out whole."""

_GROWTH = 0.9
"""Element size over the distance from a bond's end, at fineness 1."""
_PLY_ENDS = {"round": 48, "shaped": 8}
"""The most stations that are spent on the ends of scarfed plies. Beyond that, several plies end together."""
_MAX_CELLS = {"round": 120_000, "shaped": 40_000}
"""The most cells. Either limit takes about 10 GB."""

Size = Callable[[Array], Array]
Band = tuple[str, int, Array, Array, Array]
"""A part or a ply: its part, its ply or -1, its lines as shares of its thickness, and its faces' z."""


@dataclass(frozen=True, eq=False)
class JointGrid:
    """Element boundaries. Layer j lies between lines j and j + 1, counted from the inside out."""

    stations: Array
    """s, ascending."""
    levels: Array
    """z of each line at each station, (stations, lines). Lines meet where a scarf ends a ply."""
    angles: Array
    """theta, over one sector."""
    sectors: int
    part: tuple[str, ...]
    """The part of each layer: "tube", or the name of a `Part`."""
    ply: Indices
    """The ply of each layer, from 0; -1 outside the tube."""
    gauges: tuple[float, float]
    """Two stations in the undisturbed tube. Beyond the second, the model only brings in the loads."""
    corners: tuple[int, ...]
    """The stations between which every face is straight."""
    bands: tuple[int, ...]
    """The lines on the faces of the parts and the plies."""

    @property
    def names(self) -> list[str]:
        """Of each layer: its part, or ply_01 and so on."""
        pairs = zip(self.part, self.ply, strict=True)
        return [f"ply_{ply + 1:02d}" if ply >= 0 else part for part, ply in pairs]

    def layers(self, part: str) -> Indices:
        return np.flatnonzero(np.array(self.part) == part)

    def station(self, s: float) -> int:
        return int(np.argmin(np.abs(self.stations - s)))

    def bands_between(self, first: int, last: int, shape: JointShape) -> Iterator[tuple[int, int]]:
        """The lines on the two faces of each ply and part that lies between two stations."""
        s, z = self.stations[[first, last]].mean(), self.levels[[first, last]]
        present = {
            "tube": s > 0,
            "bond": any(start < s < stop for start, stop in shape.joint.bonded),
            "sleeve": s < shape.joint.overlap and not shape.joint.fitting_profile,
        }
        for low, high in pairwise(self.bands):
            if present[self.part[low].rpartition("_")[2]] and (z[:, high] > z[:, low]).any():
                yield low, high


def settling_length(shape: JointShape) -> float:
    """The length of tube in which a joint's disturbance dies out. An ellipse's ovalising is the slowest."""
    tube = shape.tube
    slenderness = tube.mean_radius / tube.wall_thickness
    return tube.outer_radius * max(2.0, 1.5 * slenderness**0.5 if shape.sectors == 2 else 0.0)


def joint_grid(shape: JointShape, fineness: float, unlike: float | None = None) -> JointGrid:
    """Element sizes are inversely proportional to `fineness`, as far as the plies allow.

    A ply that would have two layers both here and at the greater fineness `unlike` has one. The change
    between the two meshes then shows its error.
    """
    gauges = shape.reach + settling_length(shape) * np.arange(1, 4)
    fixed = np.array([*shape.breaks, *gauges])
    size = _size_along(shape)
    for s in ply_ends(shape):
        if np.abs(fixed - s).min() > 0.2 * min(float(size(s)), shape.joint.bond_thickness):
            fixed = np.append(fixed, s)
    stations = divide(np.sort(fixed), size, fineness)
    corners = np.searchsorted(stations, np.sort(np.setdiff1d(fixed, gauges[:2])))
    levels, part, ply, bands = _through(shape, stations, fineness, unlike)
    angles = _around(shape, fineness)
    if (cells := (len(stations) - 1) * len(part) * (len(angles) - 1)) > _MAX_CELLS[_kind(shape)]:
        problem = f"The joint's solid would have about {cells:,} elements, too many to solve."
        raise CaseError(
            Fault("joint.refinement", problem, "Lower it, or merge neighbouring plies of one angle.")
        )
    sectors, kept = shape.sectors or ROUND_COPIES, (gauges[0], gauges[1])
    return JointGrid(stations, levels, angles, sectors, part, ply, kept, tuple(corners.tolist()), bands)


def _size_along(shape: JointShape) -> Size:
    joint, tube = shape.joint, shape.tube
    gap = float(np.diff(shape.faces(shape.bonds[0], [0, joint.overlap]), axis=0).min())
    finest = min(min(joint.bond_thickness, gap) / 3, max(stop - start for start, stop in joint.bonded) / 20)
    thinnest = min(tube.wall_thickness, joint.fitting_thickness)
    bending = (tube.mean_radius * thinnest) ** 0.5
    sources = [(s, bending) for s in shape.breaks] + [(0.0, finest), (joint.overlap, finest)]
    sources += [(s, finest) for span in joint.bonded for s in span]
    sources += [(s, 6 * finest) for s in (-joint.fillet, joint.overlap + joint.fillet)]
    if shape.sectors is None:
        # Long elements carry a trace of the loaded cut to the gauges, which shows on the finest meshes.
        sources.append((shape.reach + 3 * settling_length(shape), 2 * tube.wall_thickness))
    places, sizes = np.array(sources).T
    blend = shape.reach - joint.overlap

    def size(s: Array) -> Array:
        s = np.asarray(s)
        # The shear in the bond needs finer steps than the bare adherends on either side.
        growth = _GROWTH * np.where((s > 0) & (s < joint.overlap), 1.0, 1.2)
        graded = (sizes + growth[..., None] * np.abs(s[..., None] - places)).min(axis=-1)
        if joint.fitting_profile:  # Its free mesh needs sides of about equal length.
            return np.where(s < joint.overlap, np.minimum(graded, joint.fitting_thickness), graded)
        return np.where((s > joint.overlap) & (s < shape.reach), np.minimum(graded, blend / 4), graded)

    return size


def ply_faces(shape: JointShape) -> Array:
    faces = np.cumsum([0.0, *(ply.thickness for ply in shape.tube.stack)])
    return (faces / faces[-1] - 0.5) * shape.tube.wall_thickness


def ply_ends(shape: JointShape) -> Array:
    """The s values at which a scarf on the tube cuts through a ply's face."""
    if shape.scarf is None:
        return np.empty(0)
    faces, ends = ply_faces(shape), []
    for at_tip, beyond in shape.faces("tube", np.array(shape.scarf)):
        if at_tip != beyond:
            share = (faces - at_tip) / (beyond - at_tip)
            ends.extend(share[(share > 0) & (share < 1)] * shape.scarf[1])
    return np.sort(ends)[:: max(1, -(-len(ends) // _PLY_ENDS[_kind(shape)]))]


def _kind(shape: JointShape) -> str:
    return "shaped" if shape.sectors else "round"


def divide(fixed: Sequence[float] | Array, size: Size, fineness: float) -> Array:
    """Points that include the `fixed` ones, spaced as `size` over `fineness`."""
    # Samples crowd towards both ends of an interval, where the size may be a thousandth of its length.
    t = np.linspace(0, 1, 400)
    t = t**3 / (t**3 + (1 - t) ** 3)
    points = [np.array(fixed[:1])]
    for start, stop in pairwise(fixed):
        samples = start + (stop - start) * t
        count = np.append(0, np.cumsum(np.diff(samples) / size((samples[1:] + samples[:-1]) / 2)))
        elements = max(1, int(np.ceil(fineness * count[-1] - 0.25)))
        points += [np.interp(np.linspace(0, count[-1], elements + 1)[1:-1], count, samples), np.array([stop])]
    return np.concatenate(points)


def _through(
    shape: JointShape, stations: Array, fineness: float, unlike: float | None
) -> tuple[Array, tuple[str, ...], Indices, tuple[int, ...]]:
    """The lines' z at each station, the part and the ply of each layer, and the lines between bands."""
    lines: list[Array] = []
    part: list[str] = []
    ply: list[int] = []
    bands = [0]
    for name, number, shares, low, high in _bands(shape, stations, fineness, unlike):
        z = np.column_stack([low[:, None] + shares[:-1] * (high - low)[:, None], high])
        lines.append(z[:, 1:] if lines else z)
        part += [name] * (len(shares) - 1)
        ply += [number] * (len(shares) - 1)
        bands.append(len(part))
    # A solid shaft keeps a pinhole, since a brick cannot close around the axis.
    levels = np.hstack(lines)
    pinhole = min(1e-3 * shape.tube.outer_radius, 0.1 * (levels[:, 1].min() + shape.tube.mean_radius))
    return np.maximum(levels, pinhole - shape.tube.mean_radius), tuple(part), np.array(ply), tuple(bands)


def _size_through(shape: JointShape, depth: Array) -> Array:
    """At a depth below a bonded face."""
    return shape.joint.bond_thickness + 1.2 * depth


def _bands(shape: JointShape, stations: Array, fineness: float, unlike: float | None) -> Iterator[Band]:
    """From the inside out. The lines in an adherend are graded towards the bonds."""
    joint = shape.joint
    sleeve = divide([0, joint.fitting_thickness], lambda depth: _size_through(shape, depth), fineness)
    sleeve /= joint.fitting_thickness
    # An odd number of layers puts the bond's mid-surface inside an element, away from the singular corners.
    bond = np.linspace(0, 1, 2 * int(2 * fineness + 0.05) + 2)
    shares = {"inner_sleeve": 1 - sleeve[::-1], "outer_sleeve": sleeve}
    bands = [(own.name, -1, shares.get(own.name, bond), *shape.faces(own, stations)) for own in shape.parts]
    inside = 2 if "inner" in joint.sides else 0
    return iter([*bands[:inside], *_plies(shape, stations, fineness, unlike), *bands[inside:]])


def _plies(shape: JointShape, stations: Array, fineness: float, unlike: float | None) -> Iterator[Band]:
    joint, faces = shape.joint, ply_faces(shape)
    bonded, cuts = faces[[0 if side == "inner" else -1 for side in joint.sides]], faces
    if joint.fillet and len(bonded) == 2 and np.abs(faces).min() > 1e-6 * shape.tube.wall_thickness:
        cuts = np.sort(np.append(faces, 0.0))  # The two fillets at the tube's end meet here.

    def size(z: Array) -> Array:
        return _size_through(shape, np.abs(z[:, None] - bonded).min(axis=1))

    low, high = (face[:, None] for face in shape.faces("tube", stations))
    # A face beyond a scarf, or within round-off of it, lies on it.
    near = 1e-6 * (high - low)
    z = np.where(cuts < low + near, low, np.where(cuts > high - near, high, cuts))
    for k, (start, stop) in enumerate(pairwise(cuts)):
        lines = divide([start, stop], size, fineness)
        if unlike and len(lines) == len(divide([start, stop], size, unlike)) == 3:
            lines = lines[::2]
        shares = (lines - start) / (stop - start)
        yield "tube", int(np.searchsorted(faces, (start + stop) / 2)) - 1, shares, z[:, k], z[:, k + 1]


def _around(shape: JointShape, fineness: float) -> Array:
    if shape.sectors is None:
        return np.array([-1, 1]) * np.pi / ROUND_COPIES
    if shape.sectors == 6:
        # The sector is one whole flat and one corner. Stresses peak where the two meet.
        flat, corner_end = shape.angular_breaks
        on_flat = np.linspace(-1, 1, max(2, round(5.2 * fineness)) + 1)
        on_flat = (on_flat + np.sin(on_flat * np.pi / 2)) / 2
        corner = np.linspace(flat, corner_end, max(1, round(2.8 * fineness)) + 1)
        return np.append(flat * on_flat, corner[1:])
    # Elements are shortest at the ends of the major axis, where the ellipse turns fastest.
    even = np.linspace(0, np.pi, 2 * max(2, round(4.5 * fineness / shape.joint.axis_ratio**0.5)) + 1)
    return even - 0.45 * (1 - shape.joint.axis_ratio**1.5) * np.sin(2 * even)
