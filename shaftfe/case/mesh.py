"""The [mesh] table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from shaftfe.case.base import Table
from shaftfe.case.fields import Choice, Count, File, Named, Pair, Ratio, between, key
from shaftfe.case.tube import Wall
from shaftfe.errors import Fault

if TYPE_CHECKING:
    from shaftfe.case.case import Case

_Tolerance = Annotated[
    Ratio, between(1e-5, 0.2, 'Give a fraction from 1e-5 to 0.2, such as 0.005 or "0.5%".')
]


class MeshOptions(Table):
    """How the shell is meshed."""

    along: Annotated[Count, between(2, 5000)] | None = key("Elements along the tube. Default: refined.", None)
    around: Annotated[Count, between(4, 720)] | None = key(
        "Elements around the tube. Default: refined.", None
    )
    tolerance: _Tolerance = key("The mesh error to refine to.", 0.005)
    symmetry: Annotated[Literal["auto", "off"], Choice] = key("off solves the whole mesh at once.", "auto")
    file: File | None = key("Your own surface mesh: a .geo, .msh or .inp file.", None)
    unit: str | None = key('The length unit of that file, such as "mm".', None)
    walls: Named[Wall] | None = key("The wall of each named group of that file.", None)
    ends: Pair[str] | None = key("The groups of that file that are the first and the second end.", None)

    def faults(self, case: Case) -> Iterator[Fault]:
        for name in ("file", "unit", "walls", "ends"):
            if getattr(self, name) is not None:
                yield Fault(name, "This release cannot solve on a mesh from a file.", "Leave it out.")
