"""A laminated section from plain numbers, for shells that have no case."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass

from shaftfe.arrays import Array
from shaftfe.errors import InputError
from shaftfe.fem.shell_forms import section_matrix
from shaftfe.laminate import Laminate


@dataclass(frozen=True, kw_only=True)
class Layer:
    """One ply, in any consistent units. `angle` is in degrees, from the section's axis 1 towards 2."""

    E1: float
    E2: float
    G12: float
    G13: float
    G23: float
    nu12: float
    density: float
    thickness: float
    angle: float = 0.0


def laminate_section(layers: Sequence[Layer]) -> tuple[Array, Array]:
    """The `section` and the `inertia` of plies listed along the normal, about their middle surface.

    The transverse shear stiffness includes its correction: 5/6 for one homogeneous ply.
    """
    if not layers:
        raise InputError("A laminate needs at least one layer.")
    laminate = Laminate.from_numbers([asdict(layer) for layer in layers])
    return section_matrix(laminate.ABD(), laminate.shear()), laminate.inertia()
