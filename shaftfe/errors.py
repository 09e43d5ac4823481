"""The errors that shaftfe raises on purpose. Each carries the command line's exit code."""

from __future__ import annotations

from dataclasses import dataclass


class ShaftfeError(Exception):
    """Base of every error whose message is written for the user."""

    exit_code = 3


class InputError(ShaftfeError, ValueError):
    """Bad input: an argument, a path, or a file's contents."""

    exit_code = 2


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a case: its dotted key, what is wrong, and how to mend it."""

    key: str
    problem: str
    mend: str = ""

    def __str__(self) -> str:
        text = f"{self.problem} {self.mend}".strip()
        return f"{self.key}: {text}" if self.key else text


class CaseError(InputError):
    """All the faults found in a case. `source` names its file, where it has one."""

    def __init__(self, *faults: Fault, source: str | None = None) -> None:
        super().__init__(*faults)
        self.faults = faults
        self.source = source

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        return "\n".join(f"{prefix}{fault}" for fault in self.faults)


class SolveError(ShaftfeError):
    """A solution could not be found, or could not be verified."""


class MissingComponentError(ShaftfeError):
    """A library or program is not installed. The message says how to install it."""
