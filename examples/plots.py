"""Saves a study's plot in shaftfe's style, into the folder named on the command line or the current one."""

import sys
from pathlib import Path

from shaftfe.files import write_bytes
from shaftfe.output.document import Figure
from shaftfe.output.figures.style import png


def save(name, draw, height=3.0):
    """`draw` fills an empty matplotlib figure."""
    path = Path(sys.argv[1] if len(sys.argv) > 1 else ".", f"{name}.png")
    write_bytes(path, png(Figure(name, "", draw, height)))
    print(f"Wrote {path}")


def column(records, name, where=None):
    """One column of a sweep's records, from those that have the values in `where`."""
    return [record[name] for record in records if (where or {}).items() <= record.items()]


def weaker(record, path="buckling.{}.torque_Nm"):
    """A torque in the weaker of its two directions."""
    return min(record[path.format(side)] for side in ("positive", "negative"))
