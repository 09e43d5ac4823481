"""A six-node shell with assumed strains, tied along its edges as Lee and Bathe's MITC6 (2004) is."""

from __future__ import annotations

import numpy as np
from skfem import ElementTriP2, MeshTri2

from shaftfe.arrays import Array
from shaftfe.fem.shell import ShellElement

_CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
_TANGENTS = np.repeat(np.roll(_CORNERS, -1, axis=0) - _CORNERS, 2, axis=0)
_GAUSS = np.tile(0.5 + 0.5 * np.array([-1.0, 1.0]) / np.sqrt(3), 3)
_ON_EDGES = np.repeat(_CORNERS, 2, axis=0) + _GAUSS[:, None] * _TANGENTS
_INSIDE = (1 + 3 * _CORNERS) / 6
"""The three-point rule, which gives the exact mean of a quadratic."""


def _linear(points: Array) -> Array:
    return np.column_stack([np.ones(len(points)), points])


def _interpolation(measures: Array) -> Array:
    """The linear field whose measures are those of the true strain.

    `measures` weighs the strain components at the tying points: (measures, tying points, components).
    The result gives the field's coefficients: (1 r s, components, tying points, components).
    """
    count, points, components = measures.shape
    of_coefficients = np.einsum("mpc,pk->mkc", measures, _linear(np.vstack([_ON_EDGES, _INSIDE])))
    weights = np.linalg.solve(of_coefficients.reshape(count, count), measures.reshape(count, -1))
    return weights.reshape(3, components, points, components)


def _membrane_measures() -> Array:
    """The stretch along each edge at its two Gauss points, and the mean of each component."""
    measures, (r, s) = np.zeros((9, 9, 3)), _TANGENTS.T
    measures[range(6), range(6)] = np.column_stack([r * r, s * s, r * s])
    measures[6:, 6:] = np.eye(3)[:, None] / 3
    return measures


def _shear_measures() -> Array:
    """The shear along each edge at its two Gauss points."""
    measures = np.zeros((6, 9, 2))
    measures[range(6), range(6)] = _TANGENTS
    return measures


_MEMBRANE, _SHEAR = _interpolation(_membrane_measures()), _interpolation(_shear_measures())


class ElementMITC6(ShellElement):
    """A curved triangular shell with linear membrane and shear strains, and five unknowns a node.

    Neighbours share the strains along their common edge, so a mesh has few enough constraints not to
    lock. No corner is favoured, so the answer does not depend on how a cell's nodes are numbered.
    """

    lagrange = ElementTriP2()
    mesh_type = MeshTri2
    quadrature_order = 4
    tying_points = np.vstack([_ON_EDGES, _INSIDE]).T

    def assumed(self, X: Array) -> tuple[Array, Array]:
        linear = _linear(X.T)
        return np.tensordot(linear, _MEMBRANE, 1), np.tensordot(linear, _SHEAR, 1)
