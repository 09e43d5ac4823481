"""Waves exp(i (p x + n theta)) in an infinitely long tube, by three-dimensional elasticity.

They show how short a wave the solid's mesh must resolve, and which harmonics cannot be critical. A sandwich
wrinkles at up to a hundred circumferential waves, and solving each on the whole shaft would take minutes.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case.load_state import LoadName, LoadState
from shaftfe.fem.revolved import STRAIN_TERMS
from shaftfe.fem.tensor_quad import gauss_points
from shaftfe.laminate import Laminate
from shaftfe.laminate.ply import per_ply, stiffness_3d, strain_rotation, strain_rotation_3d
from shaftfe.laminate.section import section_ply_stresses
from shaftfe.models.short_waves import Dispersion
from shaftfe.models.solid.layers import ply_groups


class InfiniteSolid(Dispersion):
    """For each wave it has the share of the buckling load that a unit load is, and the lowest frequency."""

    def __init__(
        self,
        laminate: Laminate,
        fraction: float,
        radius: float,
        length: float,
        waves: tuple[Array, Array] | None = None,
    ) -> None:
        """`waves` are the p and the n to solve for, in place of a grid of all that may govern."""
        self.radius, self._laminate, self._fraction = radius, laminate, fraction
        soft, z = laminate.soft_layers, laminate.z
        self.p, self.n = waves or _grid(laminate, radius, length)
        self.stiffness = np.ones(np.broadcast(self.p, self.n).shape)
        lines = [z[group.start] for group in ply_groups(laminate, 3)]
        for ply in soft:  # A wrinkle dies out within a thin skin of the core.
            thick = z[ply + 1] - z[ply] > 0.5 * laminate.thickness
            lines += list(z[ply] + (z[ply + 1] - z[ply]) * np.array([0.06, 0.25, 0.75, 0.94] * int(thick)))
        self._lines = np.unique([*lines, z[-1]])
        cuts, (places, weights) = np.unique([*self._lines, *z]), gauss_points(3)
        self._z = (cuts[:-1, None] + np.diff(cuts)[:, None] * places).ravel()
        self._ply, r = np.searchsorted(z[1:-1], self._z), radius + self._z
        self._areas = r * np.outer(np.diff(cuts), weights).ravel()
        values, slopes = self._shapes()
        G = np.zeros((3, len(r), 3, 3, values.shape[1], 3))  # The terms in 1, i p and i n.
        for component in range(3):
            G[0, :, 2, component, :, component], G[1, :, 0, component, :, component] = slopes, values
            G[2, :, 1, component, :, component] = values / r[:, None]
        G[0, :, 1, 1, :, 2], G[0, :, 1, 2, :, 1] = values / r[:, None], -values / r[:, None]
        self._gradient = G.reshape(3, len(r), 3, 3, -1)

    def frequency(self) -> Array:
        return np.where(self.n > 0, self.frequencies, np.inf)

    def _work(self, loads: LoadState) -> Array:
        """The shares add up to a bound, since the loads that a wall can stand form a convex set."""
        compression = max(2 * loads.bending_moment / self.radius - loads.axial_force, 0.0)
        torque = abs(loads.torque) * self.torque_shares if loads.torque else 0 * self.stiffness
        return torque + compression * self.compression_shares if compression else torque

    @cached_property
    def torque_shares(self) -> Array:
        return np.abs(self._against_stiffness(self._prestress("torque"))).max(axis=-1)

    @cached_property
    def compression_shares(self) -> Array:
        return self._against_stiffness(self._prestress("axial_force"))[..., -1]

    @cached_property
    def frequencies(self) -> Array:
        mass = self._terms(
            self._gradient[1:2, :, 0], self._laminate.densities[self._ply, None, None] * np.eye(3)
        )
        return self._against_stiffness(mass[0, 0])[..., -1] ** -0.5 / (2 * np.pi)

    @property
    def torsional_compliances(self) -> Array:
        """For waves with n = 0: the twist under a torque of 2 pi for each length."""
        motions = self._gradient[1, :, 0, 1]
        weights = self._areas * self._laminate.densities[self._ply] * (self.radius + self._z)
        load = weights @ motions / (weights @ (self.radius + self._z))
        return np.sum((self._whitening @ load) ** 2, axis=-1)

    @cached_property
    def _whitening(self) -> Array:
        """The inverse of the Cholesky factor of each wave's stiffness."""
        G, laminate = self._gradient, self._laminate
        strain = np.stack([G[:, :, i, j] + (i != j) * G[:, :, j, i] for i, j in STRAIN_TERMS], axis=2)
        T = strain_rotation_3d(laminate.angles(self._fraction))
        hooke = (T.swapaxes(1, 2) @ per_ply(stiffness_3d, laminate.materials) @ T)[self._ply]
        return np.linalg.inv(np.linalg.cholesky(self._of_waves(self._terms(strain, hooke))))

    @cached_property
    def _ply_stresses(self) -> Callable[[LoadName], Array]:
        return section_ply_stresses(self._laminate, self.radius, np.array([self._fraction]))

    def _prestress(self, load: LoadName) -> Array:
        """The stress through the wall is small, but it balances the plies' hoop stresses, so both count."""
        laminate, ply = self._laminate, self._ply
        own = self._ply_stresses(load)[0]
        faces, depths = own @ strain_rotation(laminate.angles(self._fraction)), np.diff(laminate.z)
        into = self._z - laminate.z[ply]
        wall = faces[ply, 0] + (into / depths[ply])[:, None] * np.diff(faces, axis=1)[ply, 0]
        hoop_forces = np.cumsum([0, *(faces[..., 1].mean(axis=1) * depths)])
        stress = np.zeros((len(wall), 3, 3))
        stress[:, :2, :2] = wall[:, [[0, 2], [2, 1]]]
        stress[:, 2, 2] = (hoop_forces[ply] + into * (faces[ply, 0, 1] + wall[:, 1]) / 2) / (
            self.radius + self._z
        )
        law = np.einsum("qij,kl->qikjl", stress, np.eye(3)).reshape(-1, 9, 9)
        return self._of_waves(self._terms(self._gradient.reshape(3, len(wall), 9, -1), law))

    def _against_stiffness(self, matrices: Array) -> Array:
        return np.linalg.eigvalsh(self._whitening @ matrices @ self._whitening.swapaxes(-1, -2))

    def _terms(self, B: Array, law: Array) -> Array:
        weighted = ((law * self._areas[:, None, None]) @ B).reshape(len(B), -1, B.shape[-1])
        return B.reshape(weighted.shape).swapaxes(1, 2)[:, None] @ weighted

    def _of_waves(self, terms: Array) -> Array:
        """A ply is symmetric about its own plane. So with u_r a quarter wave ahead, the matrices are real."""
        factors = np.stack(np.broadcast_arrays(1.0, self.p, self.n), axis=-1)
        phases = np.outer((1, 1j, 1j), np.resize((1, 1, 1j), terms.shape[-1]))
        real = (phases.conj()[:, None, :, None] * terms * phases[:, None]).real
        return np.tensordot(factors[..., :, None] * factors[..., None, :], real, axes=2)

    def _shapes(self) -> Array:
        """The quadratic functions of the elements through the wall and their slopes, (2, points, nodes)."""
        element, widths = np.searchsorted(self._lines[1:-1], self._z), np.diff(self._lines)
        s = (self._z - self._lines[element]) / widths[element]
        values = np.array([(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)])
        slopes = np.array([4 * s - 3, 4 - 8 * s, 4 * s - 1]) / widths[element]
        shapes = np.zeros((2, len(s), 2 * len(widths) + 1))
        shapes[:, np.arange(len(s)), 2 * element + np.arange(3)[:, None]] = values, slopes
        return shapes


def _grid(laminate: Laminate, radius: float, length: float) -> tuple[Array, Array]:
    soft, z = laminate.soft_layers, laminate.z
    shortest, most = 1.5 / laminate.thickness, 3 * np.sqrt(radius / laminate.thickness) + 6
    if soft:
        shortest = max(shortest, 0.5 / min(z[soft[0]] - z[0], z[-1] - z[soft[-1] + 1]))
        most = max(most, shortest * radius)
    along = np.geomspace(np.pi / length, max(shortest, 2 * np.pi / length), 26)
    around = np.unique(np.round([0, *(2 * 1.1 ** np.arange(np.log(most / 2) / np.log(1.1) + 1))]))
    return np.concatenate([-along, along])[:, None], around[None, :]  # A wall may favour one hand of helix.
