"""How large a problem the shell may be given, on shaftfe's mesh or on the user's."""

PER_NODE = 5

MOST_UNKNOWNS = 2_000_000
"""In one problem."""
