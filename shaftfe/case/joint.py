"""A bonded joint between the tube and a metal fitting."""

import math
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ValidationInfo

from shaftfe.case import limits
from shaftfe.case.base import CaseTable, Reading
from shaftfe.case.fields import (
    Choice,
    Either,
    Many,
    MaterialName,
    NonNegative,
    Size,
    between,
    bounded,
    key,
    locate,
    second_if,
)
from shaftfe.case.quantities import Inertia, Length, Mass, Number
from shaftfe.case.tube import Tube
from shaftfe.errors import Fault, reject, shown
from shaftfe.message import Text

AVERAGING_LENGTH = 1e-3
"""The default, in m. A mean stress meets fracture mechanics at the length 2 E Gc / (pi S^2), which is 0.5 to
1.2 mm for the matrix of an epoxy ply. It is a property of the material, so no size of the joint enters it."""

_BondThickness = Annotated[
    Length,
    bounded(
        lambda thickness: thickness >= 1e-6,
        "is too thin for a bond: the shear in it would be without limit.",
        'Give the real bond line, such as "0.15 mm".',
    ),
]
_AxisRatio = Annotated[Number, between(0.5, 1, "Give the minor axis over the major one, from 0.5 to 1.")]


PROFILE_SUFFIXES = (".geo", ".step", ".stp", ".brep")


def _profile_file(value: Any, info: ValidationInfo) -> Path:
    """The name stays as typed, even if it is a link: only its suffix decides whether the file is run."""
    text = str(value).strip()
    name = PureWindowsPath(text).name
    if not name.lower().endswith(PROFILE_SUFFIXES) or not text.endswith(name):
        hint = f"Give a list of points, or a file whose name ends in {', '.join(PROFILE_SUFFIXES)}."
        raise reject(f"{shown(text)} is not a profile.", hint)
    return locate(text.removesuffix(name) or ".", Reading.of(info)) / name


_Profile = Annotated[
    Either[tuple[tuple[Length, Length], ...], Annotated[Path, BeforeValidator(_profile_file)]],
    second_if(lambda value: isinstance(value, str | Path)),
]


class Disbond(CaseTable):
    """A ring of missing adhesive. In a double lap it is in both bonds.

    >>> Disbond(start="50 mm", length="10 mm").length
    0.01
    """

    start: Annotated[Length, NonNegative] = key("Where it starts, from the tube's end.")
    length: Annotated[Length, NonNegative] = key("Its length along the shaft.")


class Joint(CaseTable):
    """A sleeve bonded to one end of the tube, or to both. Its two materials must be isotropic.

    >>> sleeve = {"fitting": "steel", "fitting_thickness": "4 mm", "fitting_extension": "20 mm"}
    >>> Joint(type="double_lap", overlap="60 mm", adhesive="epoxy", bond_thickness=15e-5, **sleeve).sides
    ('inner', 'outer')
    """

    end: Annotated[Literal["first", "second", "both"], Choice] = key(
        "The end: first, second or both.", "both"
    )
    type: Annotated[Literal["single_lap", "double_lap"], Choice] = key("The kind of joint.", "single_lap")
    overlap: Size = key('The bonded length, such as "60 mm".')
    adhesive: MaterialName = key("The name of the adhesive's material.")
    bond_thickness: _BondThickness = key('The thickness of the bond line, such as "0.15 mm".')
    fitting: MaterialName = key("The name of the sleeve's material.")
    fitting_thickness: Size = key('The thickness of the sleeve, such as "4 mm".')
    fitting_extension: Annotated[Length, NonNegative] = key("The sleeve's length beyond the tube's end.")
    side: Annotated[Literal["inside", "outside"], Choice] = key("Where a single lap's sleeve lies.", "inside")
    scarf_length: Annotated[Length, NonNegative] = key("The length over which an adherend tapers.", 0.0)
    scarf_on: Annotated[Literal["tube", "sleeve"], Choice] = key("The adherend that tapers.", "tube")
    scarf_tip: Size | None = key("The thickness left at the scarf's tip. Default: a tenth.", None)
    section: Annotated[Literal["round", "hexagonal", "elliptical"], Choice] = key(
        "The section of the overlap.", "round"
    )
    corner_radius: Size | None = key(
        "Of a hexagon, at the tube's mid-wall. Default: a third of the tube's mean radius.", None
    )
    axis_ratio: _AxisRatio = key("An ellipse's minor axis over its major axis.", 0.8)
    blend_length: Size | None = key(
        "The length in which a shaped section becomes round. Default: the mean diameter.", None
    )
    flange_mass: Annotated[Mass, NonNegative] = key("Mass at the fitting's outer face.", 0.0)
    flange_polar_inertia: Annotated[Inertia, NonNegative] = key("Its inertia about the axis.", 0.0)
    flange_diametral_inertia: Annotated[Inertia, NonNegative] = key("Its inertia about a diameter.", 0.0)
    averaging_length: Size | None = key(
        "The length over which the adherends' stresses are averaged. Default: 1 mm.", None
    )
    refinement: Annotated[Number, between(0.5, 4)] = key("Makes the joint study's meshes finer.", 1.0)
    tip_bond_thickness: _BondThickness | None = key(
        "The bond's thickness at the sleeve's tip. It changes linearly from bond_thickness.", None
    )
    fillet: Annotated[Length, NonNegative] = key(
        "The axial length of a triangular fillet of adhesive at each end of the bond.", 0.0
    )
    fitting_profile: _Profile | None = key(
        "The fitting's section: points [distance from the tube's end, radius], or a .geo, STEP or BREP file.",
        None,
    )
    disbond: Many[Disbond] = key("Rings of missing adhesive.", ())

    @property
    def details(self) -> tuple[str, ...]:
        """The keys given that only the joint's own study and the mass take into account."""
        given = {"fillet": self.fillet, "disbond": self.disbond, "fitting_profile": self.fitting_profile}
        return tuple(name for name, value in given.items() if value)

    @property
    def resolution(self) -> float:
        """Places along the joint that are closer than this are taken as one."""
        return 1e-6 * self.overlap

    @property
    def bonded(self) -> tuple[tuple[float, float], ...]:
        """Where each stretch of sound bond starts and stops, from the tube's end."""
        gaps = sorted((ring.start, ring.start + ring.length) for ring in self.disbond)
        spans, start = [], 0.0
        for low, high in [*(gap for gap in gaps if gap[1] - gap[0] > self.resolution), (self.overlap,) * 2]:
            if low - start > self.resolution:
                spans.append((start, low))
            start = max(start, high)
        return tuple(spans)

    @property
    def sides(self) -> tuple[str, ...]:
        """The faces of the tube that are bonded: "inner", "outer" or both."""
        if self.type == "double_lap":
            return ("inner", "outer")
        return ("inner",) if self.side == "inside" else ("outer",)

    def reach(self, tube: Tube) -> float:
        """The distance from the tube's end beyond which it is bare and round."""
        blend = 0.0 if self.section == "round" else self.blend_length or 2 * tube.mean_radius
        return self.overlap + blend

    def corner(self, tube: Tube) -> float:
        """A hexagon's corner radius at the tube's mid-wall."""
        return self.corner_radius or tube.mean_radius / 3

    def scarf_depth(self, tube: Tube) -> float:
        """The thickness that the scarf removes at its tip."""
        full = self.scarfed_thickness(tube)
        return max(0.0, full - (self.scarf_tip or full / 10))

    @property
    def averaging(self) -> float:
        """The length over which the stresses in the tube and the sleeves are averaged."""
        return self.averaging_length or AVERAGING_LENGTH

    def scarf_tip_thickness(self, tube: Tube) -> float:
        """The thickness that the scarf leaves at its tip."""
        return self.scarfed_thickness(tube) - self.scarf_depth(tube)

    def idle_keys(self) -> dict[str, str]:
        """The keys that have no effect on this kind of joint, each with the reason."""
        no_scarf = "scarf_length" not in self.given(), "there is no scarf_length"
        keys = {
            "side": (self.type == "double_lap", "a double lap has a sleeve on both sides"),
            "scarf_on": no_scarf,
            "scarf_tip": no_scarf,
            "corner_radius": (self.section != "hexagonal", "the section is not hexagonal"),
            "axis_ratio": (self.section != "elliptical", "the section is not elliptical"),
            "blend_length": (self.section == "round", "the section is round"),
        }
        return {name: reason for name, (idle, reason) in keys.items() if idle}

    def scarfed_thickness(self, tube: Tube) -> float:
        """The full thickness of the adherend that the scarf tapers."""
        return tube.wall_thickness if self.scarf_on == "tube" else self.fitting_thickness

    @property
    def bond_thicknesses(self) -> tuple[float, float]:
        """At the tube's end, and at the sleeve's tip."""
        return self.bond_thickness, self.tip_bond_thickness or self.bond_thickness

    @property
    def scarf_span(self) -> float:
        """`scarf_length`, which is exactly the overlap if the two differ only by rounding."""
        whole = math.isclose(self.scarf_length, self.overlap, rel_tol=limits.ROUNDING)
        return self.overlap if whole else self.scarf_length

    def check_details(self) -> Iterator[Fault]:
        if self.section != "round":
            for name in (*self.details, *["tip_bond_thickness"] * bool(self.tip_bond_thickness)):
                yield Fault(name, f"A {self.section} joint cannot have this.", 'Give section = "round".')
        if self.fillet > self.fitting_extension + self.resolution and self.fitting_profile is None:
            yield Fault(
                "fillet",
                "The fillet at the tube's end reaches beyond the sleeve.",
                Text("Give at most the fitting_extension, {most:length}.", most=self.fitting_extension),
            )

    def check_disbonds(self) -> Iterator[Fault]:
        for number, ring in enumerate(self.disbond, 1):
            if (stop := ring.start + ring.length) > self.overlap + self.resolution:
                yield Fault(
                    f"disbond.{number}.{'start' if ring.start >= self.overlap else 'length'}",
                    Text(
                        "The disbond ends {stop:length} from the tube's end, outside the overlap.", stop=stop
                    ),
                    Text("Keep it within the overlap of {overlap:length}.", overlap=self.overlap),
                )
        if not self.bonded:
            yield Fault("disbond", "The disbonds leave no bond.", "Shorten them.")

    def check_scarf(self) -> Iterator[Fault]:
        if self.scarf_span > self.overlap:
            yield Fault(
                "scarf_length",
                Text("The scarf ({scarf:length}) is longer than the overlap.", scarf=self.scarf_length),
                Text("Give at most {overlap:length}, or lengthen the overlap.", overlap=self.overlap),
            )
