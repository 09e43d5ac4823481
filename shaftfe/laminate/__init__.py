"""The mechanics of a layered wall: stiffness, ply stresses and failure."""

from shaftfe.laminate.wall import Constants, Laminate

__all__ = ["Constants", "Laminate"]
