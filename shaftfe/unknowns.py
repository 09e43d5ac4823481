"""How large a problem the shell may be given, on shaftfe's mesh or on the user's."""

PER_NODE = 5
"""Three displacements and two rotations."""

MOST_UNKNOWNS = 2_000_000
"""In one problem, which then takes over 20 GB."""
