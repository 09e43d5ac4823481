"""A reserve factor in one failure mode."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

from shaftfe.message import Message, Text, warning


@dataclass(frozen=True)
class AveragingRange:
    """A joint's result with its stresses averaged over half, and over twice, the averaging length."""

    half: float
    twice: float

    def straddles(self, limit: float) -> bool:
        """Whether the result is below the limit at one of the two lengths, and not at the other."""
        return (self.half < limit) != (self.twice < limit)

    def doubt(self, subject: str, value: float, required: float) -> tuple[Message, ...]:
        """A warning if the averaging length decides whether a factor meets the required one."""
        text = (
            "{subject} is {value:.2f} against a required {required:g}, but {half:.2f} at half of "
            "joint.averaging_length and {twice:.2f} at twice it. Set that length from a tested joint, or add "
            "margin."
        )
        values = {"subject": subject, "value": value, "required": required, **asdict(self)}
        return (warning("joint_averaging_decides", text, **values),) if self.straddles(required) else ()


@dataclass(frozen=True)
class Margin:
    """How far the loads may grow before a part fails in one way.

    The reserve factor multiplies the torque, the axial force and the bending moment together. Temperature,
    speed, weight and misalignment are held. It is 0 if those alone fail the part. It is None, with a
    `reason`, if it was not evaluated or has no bound.

    >>> [Margin("ply", factor, required=1.5).passed for factor in (1.2, None, float("inf"))]
    [False, None, True]
    """

    mode: str
    factor: float | None
    """The reserve factor, which here is infinite where it has no bound."""
    location: str = ""
    reason: str = ""
    mesh_error: float | None = None
    required: float = 1.0
    loads: tuple[str, ...] = ()
    """The loads that enter it, by their keys; and "weight", "misalignment", "cardan_moment" and "whirl"."""
    warnings: tuple[Message, ...] = ()
    averaging: AveragingRange | None = None
    """Only for the tube at a joint and for the sleeve, whose stresses are means over a length."""
    tube: int | None = None
    """In a line of several tubes, the one that governs, from 1."""
    by_tube: tuple[float | None, ...] = ()
    """The `factor` of each tube of such a line."""
    at_most: bool = False
    """Whether `reason` says that the true factor may be lower. It can then fail, but not pass."""
    at_least: bool = False
    """Whether it is only a lower bound, as its `location` says."""
    notes: tuple[Message, ...] = ()

    def __post_init__(self) -> None:
        if self.factor is not None:  # A NumPy number would make `passed` a NumPy truth value.
            object.__setattr__(self, "factor", float(self.factor))

    def against(self, required: float) -> Margin:
        """With its required factor. An upper bound that would meet it leaves the margin not evaluated."""
        own = replace(self, required=required)
        if not (self.at_most and own.passed):
            return own
        reason = Text("it is at most {factor:.3g}, and {why}", factor=self.factor, why=self.reason)
        return replace(own, factor=None, location="", reason=reason)

    def of_tube(self, index: int) -> float | None:
        """The reserve factor of the tube with this index, from 0, if it has one."""
        factor = self.by_tube[index] if self.by_tube else None
        return None if factor == math.inf else factor

    def doubts(self, name: str) -> tuple[Message, ...]:
        """Its warnings, and any on its verdict. `name` is that of its load case."""
        if self.averaging is None or self.factor is None:
            return self.warnings
        subject = f"In {name}, the reserve factor of the {self.mode.replace('_', ' ')}"
        return self.warnings + self.averaging.doubt(subject, self.factor, self.required)

    @property
    def reserve_factor(self) -> float | None:
        return None if self.factor == math.inf else self.factor

    @property
    def passed(self) -> bool | None:
        """None if it was not evaluated."""
        return None if self.factor is None else bool(self.factor >= self.required * (1 - 1e-12))

    def to_dict(self) -> dict[str, Any]:
        keys = ("mode", "reserve_factor", "required", "passed", "location", "reason", "mesh_error", "loads")
        tubes = {"tube": self.tube, "by_tube": list(map(self.of_tube, range(len(self.by_tube))))}
        return (
            {key: getattr(self, key) for key in keys}
            | tubes
            | {
                f"at_{name}_averaging_length": self.averaging and getattr(self.averaging, name)
                for name in ("half", "twice")
            }
        )
