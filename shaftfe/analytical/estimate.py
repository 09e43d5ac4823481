"""What a closed form returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """A closed form's answer for one shaft. All of it follows from the inputs alone."""

    value: float | None
    """In the unit of the result that it checks; None where the formula gives nothing for this shaft."""
    method: str
    source: str
    expected_error: float
    """The largest |value / truth - 1| to expect while no assumption fails."""
    failed: tuple[str, ...] = ()
    """The assumptions that this shaft breaks, each a clause such as "the wall is thick (R/t = 4)"."""
    unsafe_when: Literal["high", "low", "never"] = "high"
    """The side on which an error flatters a design: high for a capacity, low for a stress."""
    note: str = ""
    """Whole sentences on what the formula leaves out, shown with any verdict."""

    @property
    def valid(self) -> bool:
        return not self.failed


def no_value(method: str, source: str, failed: tuple[str, ...]) -> Estimate:
    """For a shaft that is so unlike the formula's own that it gives nothing."""
    return Estimate(value=None, method=method, source=source, expected_error=0.0, failed=failed)


def broken(*assumptions: tuple[object, str]) -> tuple[str, ...]:
    """The clauses whose condition is true, from (condition, clause) pairs: for `Estimate.failed`."""
    return tuple(clause for condition, clause in assumptions if condition)
