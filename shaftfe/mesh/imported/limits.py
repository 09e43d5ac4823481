"""Limits on a mesh file. Each is checked before the memory is taken."""

from shaftfe.case.text import refuse
from shaftfe.unknowns import MOST_UNKNOWNS, PER_NODE

FILE_BYTES = 100_000_000
"""A mesh file with all that it includes."""

NODES = MOST_UNKNOWNS // PER_NODE
"""Of the second-order mesh that is solved."""

LINES = 2_000_000
"""Of one .inp or .geo file."""

INCLUDED_FILES = 100

SCRIPT_SECONDS = 120
"""For gmsh to run a .geo file and mesh it."""

SCRIPT_BYTES = 6_000_000_000
"""The address space of that process."""


def check_nodes(count: float) -> None:
    if count > NODES:
        raise refuse(
            f"The mesh would have at least {PER_NODE * int(count):,} unknowns, "
            f"above the limit of {MOST_UNKNOWNS:,}.",
            "Use larger elements, and small ones only where they are needed.",
        )
