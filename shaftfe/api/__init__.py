"""Running a case from Python."""

from shaftfe.api.results import Results
from shaftfe.api.running import run, solve

__all__ = ["Results", "run", "solve"]
