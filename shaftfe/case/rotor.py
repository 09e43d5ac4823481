"""Bearings, discs, unbalances, and the [rotor] and [runup] tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from shaftfe.case.base import Table
from shaftfe.case.fields import (
    Acceleration,
    Angle,
    Choice,
    Damping,
    Inertia,
    Length,
    Mass,
    MassMoment,
    NonNegative,
    Pair,
    Positive,
    Stiffness,
    key,
)
from shaftfe.errors import Fault

if TYPE_CHECKING:
    from shaftfe.case.case import Case


class _OnShaft(Table):
    position: Length = key('Distance from the tube\'s first end, such as "0.5 m".')

    def faults(self, case: Case) -> Iterator[Fault]:
        if not -1e-9 <= self.position / case.length <= 1 + 1e-9:
            yield Fault("position", "This is off the shaft.", f"Give 0 to {case.length * 1e3:.6g} mm.")


class Bearing(_OnShaft):
    """A lateral spring and damper to the ground."""

    stiffness: Pair[Annotated[Stiffness, NonNegative]] = key("One stiffness, or [y, z].")
    damping: Pair[Annotated[Damping, NonNegative]] = key("One damping coefficient, or [y, z].", (0.0, 0.0))


class Disc(_OnShaft):
    """A rigid disc."""

    mass: Annotated[Mass, NonNegative] = key("The disc's mass.")
    polar_inertia: Annotated[Inertia, NonNegative] = key("Its inertia about the axis.", 0.0)
    diametral_inertia: Annotated[Inertia, NonNegative] = key("Its inertia about a diameter.", 0.0)


class Unbalance(_OnShaft):
    """A point unbalance."""

    magnitude: Annotated[MassMoment, NonNegative] = key('Mass times radius, such as "100 g*mm".')
    phase: Angle = key("Its direction, in degrees from +y towards +z.", 0.0)


class RotorOptions(Table):
    """Settings of the rotor analysis."""

    damping_law: Annotated[Literal["same_ratio", "one_coefficient", "kelvin_voigt", "hysteretic"], Choice] = (
        key("How the laminate's damping varies from mode to mode.", "same_ratio")
    )


class RunupOptions(Table):
    """The passage through the critical speeds."""

    acceleration: Annotated[Acceleration, Positive] = key('The rate of the run-up, such as "500 rpm/s".')
