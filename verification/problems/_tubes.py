"""The published tubes, as cases."""

from __future__ import annotations

from shaftfe.case import Case, PlyMaterial, Supports, load_example, with_values
from shaftfe.laminate import Laminate

KGF = 9.80665
"""In N. Kim et al. (1993) give their torques in kgf m."""

T300 = PlyMaterial(
    E1=130e9, E2=9.3e9, G12=4.6e9, G23=3.32e9, nu12=0.3, density=1530,
    Xt=1650e6, Xc=1650e6, Yt=70e6, Yc=215e6, S=100e6,
)  # fmt: skip
"""Table 1 of Montagnier and Hochard (2004). G23 is inferred."""

LAYUPS = (
    "[45/-45]3",
    "[30/-30]3",
    "[15/-15]3",
    "[45/15/-15/-45/-15/15]",
    "[0/0/45/-45/0/0]",
    "[0/90/45/-45/90/0]",
    "[45/-45/0/90/-45/45]",
)


def montagnier_tube(row: int, ends: str = "pinned") -> Case:
    """Row 1 to 14 of their Table 2, on rigid supports and with no loads. Odd rows are of T300."""
    case = load_example("supercritical")
    fibre = T300 if row % 2 else case.materials["K63712"]
    tube = case.segments[0].replace(material="fibre", layup=LAYUPS[(row - 1) // 2])
    return Case(
        title=f"Tube {row}", materials={"fibre": fibre}, tube=tube, supports=Supports(ends=(ends, ends))
    )


def badie_tube(order: tuple[int, ...] = (0, 1, 2, 3), ends: str = "pinned") -> Case:
    """The hybrid shaft, with its plies (45, -45, 0, 90) restacked in `order`."""
    case = load_example("hybrid")
    plies = tuple(case.segments[0].stack[index] for index in order)
    return with_values(case, {"tube.plies": plies, "supports.ends": (ends, ends)})


def wall_and_radius(case: Case) -> tuple[Laminate, float]:
    """The laminate and the mean radius of a tube of one segment."""
    (tube,) = case.segments
    return Laminate.of(case.materials, tube.stack), tube.mean_radius


def without_joints(case: Case) -> Case:
    return case.replace(joint=())
