"""Names for the array types in signatures."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
"""Real or complex numbers."""

Indices = NDArray[Any]
"""Integers that index another array."""
