"""The shaft as a rod in torsion: its stiffness and its first torsional frequency."""

from __future__ import annotations

import numpy as np

from shaftfe.analytical.estimate import Estimate, Method, Reasons, at_most, excluded
from shaftfe.analytical.shaft import BeamShaft
from shaftfe.analytical.walls import Walls
from shaftfe.arrays import Array
from shaftfe.laminate import Laminate

STIFFNESS = Method(
    "Thin tube, GJ / L", "Badie et al., Eqs. 12 and 13, for an unbalanced wall; shear lag in any joint", 0.05
)
ROD = Method("Rod in torsion", "Badie et al., Eq. 11, with the shaft's own inertia", 0.05)


def torsional_stiffness(shaft: BeamShaft, walls: Walls) -> Estimate:
    """K = 1 / integral of dx / GJ, N m/rad, with the shaft free to lengthen: Badie et al., Eqs. 12 and 13.

    GJ = 2 pi r^3 / (A^-1)66 for the mean radius r (m) and the membrane stiffness A (N/m). Each ply counts at
    its own radius (see `CellSections`), and a joint by shear lag. It is valid while the ends restrain
    little of a coupled wall.
    """
    flexibility = shaft.width @ np.linalg.inv(shaft.section.rod)[:, 1, 1]
    return Estimate(STIFFNESS, float(1 / flexibility), _rod_range(walls))


def torsional_frequency(shaft: BeamShaft, walls: Walls, constrained: bool) -> Estimate:
    """The first torsional frequency, Hz, from the rod's influence coefficients: Badie et al., Eq. 11.

    A plain tube of length L (m) and polar inertia J per length (kg m) gives sqrt(GJ / J) / (4 L) if the twist
    is `constrained` at one end, and twice that if it is free. A heavy disc of inertia I at the far end gives
    sqrt(K / I) / (2 pi). An unbalanced wall couples twist with extension, so both are solved together. It is
    valid as the stiffness is, while the mode is plainly torsional and the wall does not breathe with it.
    """
    frequencies, twist_share = _rod_modes(shaft, constrained)
    first = int(np.argmax(twist_share > 0.5))
    frequency, mixed = float(frequencies[first]), np.minimum(twist_share, 1 - twist_share)[: first + 1].max()
    hoop_coupling = walls.coupling(1, 2) + (walls.coupling(0, 1) * walls.coupling(0, 2)) ** 0.5
    breathing = walls.breathing(frequency) ** 2 * hoop_coupling
    on_overlap = any(not 0 <= disc.position - walls.start <= walls.length for disc in shaft.case.discs)
    failed = (
        _rod_range(walls)
        + excluded(on_overlap, "A disc sits on a joint's overlap, whose slip the formula spreads evenly.")
        + at_most(0.3, mixed, "Twist and axial motion mix: the smaller has {} of a mode's energy")
        + at_most(0.05, breathing, "The wall breathes as it twists, which adds {} to its inertia")
    )
    return Estimate(ROD, frequency, failed)


def _rod_range(walls: Walls) -> Reasons:
    restrained = "The ends restrain {} of the compliance of this short, coupled wall"
    case = walls.case
    entered = case.segments if len(case.segments) > 1 else [case.segment_at(end) for end in case.joints]
    soft = any(Laminate.of(case.materials, tube.stack).soft_layers for tube in entered)
    return (
        walls.beam_section()
        + at_most(0.04, walls.edge_share(2), restrained)
        + excluded(
            soft, "At a joint or a step the torque must cross a soft layer, which the formula leaves out."
        )
    )


def _rod_modes(shaft: BeamShaft, constrained: bool) -> tuple[Array, Array]:
    """The rod's lower frequencies in Hz, ascending, and the share of twist in each one's kinetic energy."""
    section, L = shaft.section, shaft.length
    x = np.array([*shaft.x, *(lump.x for lump in shaft.lumps)])
    inertia = np.array(
        [
            [*section.mass * shaft.width, *(lump.mass for lump in shaft.lumps)],
            [*section.polar * shaft.width, *(lump.polar for lump in shaft.lumps)],
        ]
    )
    reach = np.clip(x[:, None] - (shaft.x - shaft.width / 2), 0, shaft.width)
    if shaft.ends[0] == "free" and constrained:
        reach, x = shaft.width - reach, L - x
    to_point = np.tensordot(reach, np.linalg.inv(section.rod), axes=1)
    nearer = np.where(x[:, None] < x, np.arange(len(x))[:, None], np.arange(len(x)))
    roots = np.sqrt(inertia)
    F = to_point[nearer].transpose(2, 0, 3, 1) * roots[:, :, None, None] * roots
    F = F.reshape(roots.size, roots.size)
    if not constrained:
        rigid = np.kron(np.eye(2), np.ones(len(x))) * roots.ravel() / np.sqrt(inertia.sum(axis=1))[:, None]
        relief = np.eye(roots.size) - rigid.T @ rigid
        F = relief @ F @ relief
    values, vectors = np.linalg.eigh(F)
    lower = values > 1e-12 * values[-1]
    return 1 / (2 * np.pi * np.sqrt(values[lower][::-1])), (vectors[len(x) :, lower] ** 2).sum(axis=0)[::-1]
