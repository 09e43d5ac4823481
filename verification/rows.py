"""One line of the verification page: a value of ours beside a reference that we did not compute."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum
from typing import Literal


class Evidence(Enum):
    """What a row proves. The three kinds are reported apart."""

    PAPER = "Reproduction of a paper"
    """A printed number, recomputed with the paper's own conventions, right or wrong."""
    MODEL = "Agreement with another model"
    """Elasticity, a closed form, another program, or a theoretical rate of convergence."""
    TEST = "Agreement with a physical test"


Rule = Literal["relative", "absolute", "at least", "at most", "differs"]


@dataclass(frozen=True, kw_only=True)
class Row:
    """`tolerance` is fixed before the value is known, and `rule` says how it is applied.

    relative: |value / reference - 1| <= tolerance.
    absolute: |value - reference| <= tolerance, in the row's unit.
    at least, at most: the reference is a bound, which the value may pass by the relative tolerance.
    differs:  the reference is a known error in a paper, and the value must be further off than the
              relative tolerance. Say in `note` how we know.
    """

    problem: str
    source: str
    evidence: Evidence
    reference: float
    value: float
    tolerance: float
    unit: str = ""
    rule: Rule = "relative"
    note: str = ""

    @property
    def deviation(self) -> float:
        """value / reference - 1, or value - reference under the absolute rule."""
        return self.value - self.reference if self.rule == "absolute" else self.value / self.reference - 1

    @property
    def passed(self) -> bool:
        if not math.isfinite(self.value):
            return False
        if self.rule == "at least":
            return self.value >= self.reference - self.tolerance * abs(self.reference)
        if self.rule == "at most":
            return self.value <= self.reference + self.tolerance * abs(self.reference)
        return bool(abs(self.deviation) <= self.tolerance) != (self.rule == "differs")
