"""The beam in `modal`, and in `static` and `buckling` where the wall is too thick for the shell."""

from shaftfe.analysis.beam.modal import beam_modes, beam_warnings
from shaftfe.analysis.beam.torque import beam_buckling, beam_static

__all__ = ["beam_buckling", "beam_modes", "beam_static", "beam_warnings"]
