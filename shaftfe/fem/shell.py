"""The kinematics that every assumed-strain shell element shares.

A first-order shear shell moves as u + z beta, with z along the director d. Each node has five unknowns
in its own frame (e1, e2, normal): three of u, and two of beta. With base vectors a_i,

    membrane   e_ij   = sym(a_i . u,j)
    bending    rho_ij = sym(a_i . beta,j + d,i . u,j)
    shear      g_i    = a_i . beta + d . u,i

all vanish for rigid motions. The curvature is that of Sanders and Koiter, rho - sym(b e), where b is
the surface's own curvature. Membrane and shear strains are sampled at tying points and interpolated
from there (the MITC method), which is what keeps a thin curved element from locking.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from skfem.element import DiscreteField, Element
from skfem.quadrature import get_quadrature

from shaftfe.arrays import Array, Indices
from shaftfe.fem.surface import SurfaceMapping, at_points, cross, shape_functions, surface_frames, unit
from shaftfe.mesh.unknowns import PER_NODE

GAUSS_PAIR = 0.5 + 0.5 * np.array([-1.0, 1.0]) / np.sqrt(3)
"""The two Gauss points of the interval from 0 to 1."""


class ShellElement(Element):
    """Base of the shell elements. `frames` holds rows (e1, e2, normal) for each node of each cell.

    A basis function is three fields: the displacement with its gradient, the change of the director,
    and the eight strains (e11, e22, 2 e12, k11, k22, 2 k12, g13, g23) in the section's axes.
    """

    nodal_dofs = PER_NODE
    facet_dofs = PER_NODE

    lagrange: ClassVar[Any]
    """The scalar element that interpolates geometry and unknowns."""
    mesh_type: ClassVar[Any]
    quadrature_order: ClassVar[int]
    tying_points: ClassVar[Array]
    """(2, points), on the reference cell."""

    def __init__(self, frames: Array, reference: Array, left_handed: bool = False) -> None:
        self.frames, self.reference, self.left_handed = frames, reference, left_handed
        self.refdom, self.maxdeg = self.lagrange.refdom, self.lagrange.maxdeg
        self.doflocs = np.repeat(self.lagrange.doflocs, PER_NODE, axis=0)
        self.dofnames = ["u1", "u2", "u3", "beta1", "beta2"] * len(self.lagrange.dofnames)
        self._latest: tuple[Any, Array, Indices | None, ShellOperators] | None = None

    @classmethod
    def assumed(cls, X: Array) -> tuple[Array, Array]:
        """Weights from the covariant strains at the tying points to those at X.

        Membrane (e_rr, e_ss, 2 e_rs): (points, 3, tying points, 3). Shear: (points, 2, tying points, 2).
        """
        raise NotImplementedError

    @classmethod
    def smoothing(cls, X: Array) -> Array:
        """The matrix that takes slopes at the integration points X to those that a prestress works on."""
        return np.eye(X.shape[1])

    def distorted(self, nodes: Array) -> Indices:
        """Which cells, from their nodes' positions, have assumed strains that miss the true strain's mean."""
        return np.empty(0, dtype=int)

    def operators(self, mapping: SurfaceMapping, X: Array, tind: Indices | None = None) -> ShellOperators:
        """All basis functions at X at once. The latest are kept, as scikit-fem asks for one at a time."""
        latest = self._latest
        if latest is None or latest[0] is not mapping or latest[1] is not X or latest[2] is not tind:
            latest = self._latest = (mapping, X, tind, ShellOperators(self, mapping, X, tind))
        return latest[3]

    def gbasis(
        self, mapping: SurfaceMapping, X: Array, i: int, tind: Indices | None = None
    ) -> tuple[Any, ...]:
        operators = self.operators(mapping, X, tind)
        motion = operators.motion[..., i].transpose(2, 0, 1)
        gradient = operators.gradient[..., i].transpose(2, 3, 0, 1)
        strain = operators.strain[..., i].transpose(2, 0, 1)
        return DiscreteField(motion[:3], grad=gradient), DiscreteField(motion[3:]), DiscreteField(strain)


class ShellOperators:
    """Arrays of shape (cells, points, ..., unknowns) that turn a cell's unknowns into fields."""

    def __init__(
        self, element: ShellElement, mapping: SurfaceMapping, X: Array, tind: Indices | None
    ) -> None:
        self._element, self._mapping, self._X, self._tind = element, mapping, X, tind
        self._frames = element.frames if tind is None else element.frames[tind]
        self._values, self._slopes = shape_functions(element.lagrange, X)
        self._tangents = mapping.tangents(X, tind)
        directors = self._frames[:, :, 2]
        normals = unit(cross(self._tangents[:, :, 0], self._tangents[:, :, 1]))
        normals *= np.sign(np.sum(normals * (self._values @ directors), axis=-1, keepdims=True))
        self.axes = surface_frames(normals, element.reference, element.left_handed)
        """The section's axes as rows, (cells, points, 3, 3)."""
        J = self._tangents @ self.axes[:, :, :2].swapaxes(-1, -2)
        adjugate = np.stack([J[..., 1, 1], -J[..., 0, 1], -J[..., 1, 0], J[..., 0, 0]], axis=-1)
        determinant = J[..., 0, 0] * J[..., 1, 1] - J[..., 0, 1] * J[..., 1, 0]
        self._inverse = (adjugate / determinant[..., None]).reshape(J.shape)
        self._cartesian = self._inverse @ self._slopes
        self._director_slopes = self._cartesian @ directors[:, None]

    @property
    def curvature(self) -> Array:
        """The sum of the surface's principal curvatures, 1 / R on a tube with outward normals."""
        return np.sum(self._director_slopes * self.axes[:, :, :2], axis=(-1, -2))

    @cached_property
    def motion(self) -> Array:
        """u, then beta, in global components: (cells, points, 6, unknowns)."""
        cells, points, nodes = len(self._frames), *self._values.shape
        spread = self._values[:, None, :, None] * self._frames.transpose(0, 3, 1, 2)[:, None]
        motion = np.zeros((cells, points, 6, nodes, PER_NODE))
        motion[:, :, :3, :, :3] = spread
        motion[:, :, 3:, :, 3:] = spread[..., :2]
        return motion.reshape(cells, points, 6, -1)

    @cached_property
    def gradient(self) -> Array:
        """The slopes of u's global components along the section's axes: (cells, points, 3, 2, unknowns)."""
        cells, points, _, nodes = self._cartesian.shape
        gradient = np.zeros((cells, points, 3, 2, nodes, PER_NODE))
        frames = self._frames.transpose(0, 3, 1, 2)[:, None, :, None]
        gradient[..., :3] = self._cartesian[:, :, None, :, :, None] * frames
        return gradient.reshape(cells, points, 3, 2, -1)

    @cached_property
    def smooth_slopes(self) -> Array:
        """The shape functions' slopes (cells, points, 2, nodes) less what the assumed strains do not see."""
        slopes = self._cartesian
        smoothing = at_points(self._element.smoothing, self._X)
        return (smoothing @ slopes.reshape(*slopes.shape[:2], -1)).reshape(slopes.shape)

    @cached_property
    def strain(self) -> Array:
        """The eight strains: (cells, points, 8, unknowns)."""
        cells, points, _, nodes = self._cartesian.shape
        strain = np.zeros((cells, points, 8, nodes, PER_NODE))
        strain[:, :, :3, :, :3], strain[:, :, 6:] = self._assumed_strains()
        if len(rows := self._element.distorted(self._mapping.nodes(self._tind))):
            strain[rows, :, :3, :, :3] += self._mean_shortfall(rows)[:, None]

        axes, slopes = self.axes[:, :, :2], self._director_slopes
        stretch = _symmetric(self._in_frames(axes), self._cartesian)
        correction = self._with_curvature @ stretch.reshape(cells, points, 3, -1)
        bending = _symmetric(self._in_frames(slopes), self._cartesian)
        strain[:, :, 3:6, :, :3] = bending - correction.reshape(bending.shape)
        strain[:, :, 3:6, :, 3:] = stretch[..., :2]
        return strain.reshape(cells, points, 8, -1)

    @property
    def through_wall(self) -> Array:
        """The membrane strains and their slopes along z, for stresses: (cells, points, 6, unknowns).

        A fibre at z is longer by the factor 1 + z b, which takes sym(b e) from the slope once more. That
        makes a twisted tube's shear strain grow with the radius, as it must.
        """
        membrane, curvature = self.strain[:, :, :3], self.strain[:, :, 3:6]
        return np.concatenate([membrane, curvature - self._with_curvature @ membrane], axis=2)

    @cached_property
    def _with_curvature(self) -> Array:
        """From (e11, e22, 2 e12) to the same components of sym(b e)."""
        b = self._director_slopes @ self.axes[:, :, :2].swapaxes(-1, -2)
        b11, b22, b12 = b[..., 0, 0], b[..., 1, 1], (b[..., 0, 1] + b[..., 1, 0]) / 2
        zero = np.zeros_like(b11)
        entries = [b11, zero, b12 / 2, zero, b22, b12 / 2, b12, b12, (b11 + b22) / 2]
        return np.stack(entries, axis=-1).reshape(*b11.shape, 3, 3)

    def _mean_shortfall(self, rows: Indices) -> Array:
        """The mean of the true membrane strain less the assumed one, (rows, 3, nodes, 3).

        With this added, a constant stress does the same work on both, so the cells pass the patch test.
        """
        X, weights = get_quadrature(self._element.refdom, self._element.quadrature_order)
        cells = rows if self._tind is None else self._tind[rows]
        own = ShellOperators(self._element, self._mapping, X, cells)
        true = _symmetric(own._in_frames(own.axes[:, :, :2]), own._cartesian)
        areas = self._mapping.detDF(X, cells) * weights
        shares = areas / areas.sum(axis=1, keepdims=True)
        return np.einsum("cp,cp...->c...", shares, true - own._assumed_strains()[0])

    def _assumed_strains(self) -> tuple[Array, Array]:
        element = self._element
        cells, points, _, nodes = self._cartesian.shape
        values, slopes = shape_functions(element.lagrange, element.tying_points)
        tangents = self._in_frames(self._mapping.tangents(element.tying_points, self._tind))
        directors = self._in_frames((values @ self._frames[:, :, 2])[:, :, None])
        tied_membrane = _symmetric(tangents, slopes)
        tied_shear = np.concatenate(
            [directors * slopes[..., None], tangents[..., :2] * values[:, None, :, None]], axis=-1
        )
        to_membrane, to_shear = at_points(element.assumed, self._X)
        membrane = to_membrane.reshape(points * 3, -1) @ tied_membrane.reshape(cells, -1, nodes * 3)
        shear = to_shear.reshape(points * 2, -1) @ tied_shear.reshape(cells, -1, nodes * PER_NODE)

        (p, q), (r, s) = self._inverse.transpose(2, 3, 0, 1)
        voigt = np.stack(
            [p * p, q * q, p * q, r * r, s * s, r * s, 2 * p * r, 2 * q * s, p * s + q * r], axis=-1
        )
        membrane = voigt.reshape(cells, points, 3, 3) @ membrane.reshape(cells, points, 3, -1)
        shear = self._inverse @ shear.reshape(cells, points, 2, -1)
        return membrane.reshape(cells, points, 3, nodes, 3), shear.reshape(cells, points, 2, nodes, PER_NODE)

    def _in_frames(self, vectors: Array) -> Array:
        """Vectors (cells, points, k, 3) in each node's frame: (cells, points, k, nodes, 3)."""
        cells = len(vectors)
        products = vectors.reshape(cells, -1, 3) @ self._frames.reshape(cells, -1, 3).swapaxes(1, 2)
        return products.reshape(*vectors.shape[:3], -1, 3)


def _symmetric(vectors: Array, slopes: Array) -> Array:
    """The components (11, 22, 12 + 21) of v_i . w,j for a field w with the given shape-function slopes."""
    v1, v2 = vectors[:, :, 0], vectors[:, :, 1]
    d1, d2 = slopes[..., 0, :, None], slopes[..., 1, :, None]
    return np.stack([v1 * d1, v2 * d2, v1 * d2 + v2 * d1], axis=2)
