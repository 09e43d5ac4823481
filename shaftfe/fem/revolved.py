"""Three-dimensional elasticity on a body of revolution, one Fourier harmonic at a time.

The mesh lies in the (x, r) plane. In harmonic n the displacement is (u_x, u_theta, u_r) exp(i n theta). So
each strain is B0 + i n B1, and each matrix is a quadratic in n that is assembled once. Integrals run over
the whole circumference. Node p has the degrees of freedom 3 p to 3 p + 2.

Strains and stresses are in the order (xx, hoop, rr, hoop-r, x-r, x-hoop), with engineering shear strains.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from skfem import AbstractBasis

from shaftfe.arrays import Array, Indices
from shaftfe.fem.forms import Elements, chunks

STRAIN_TERMS = ((0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1))
"""Each strain's two directions, of (x, theta, r)."""
_TENSOR = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
_AT_ONCE = 8
"""So many cells' strain matrices fit in the processor's cache."""
VOLUME = np.array([1.0, 1, 1, 0, 0, 0])

_STRAIN = np.zeros((2, 6, 3, 3))
"""B0 and B1 on the terms (d/dx, d/dr, 1/r) of each displacement (x, theta, r)."""
_STRAIN[0, [0, 4, 5, 2, 4, 3, 1], [0, 0, 0, 1, 1, 1, 2], [0, 2, 1, 2, 0, 1, 2]] = 1
_STRAIN[0, 3, 2, 1] = -1
_STRAIN[1, [1, 3, 5], 2, [1, 2, 0]] = 1


class Quadratic(NamedTuple):
    """Element matrices. Those of harmonic n are terms[0] + i n terms[1] + n^2 terms[2]."""

    dofs: Indices
    """(elements, functions)."""
    terms: Array
    """(3, elements, functions, functions), all real."""

    def at(self, harmonic: float) -> Elements:
        if not harmonic:
            return Elements(self.dofs, self.terms[0])
        parts = self.terms.reshape(3, -1).T @ np.array([[1.0, 0], [0, harmonic], [harmonic**2, 0]])
        return Elements(self.dofs, parts.view(complex).reshape(self.terms.shape[1:]))

    def plus(self, factor: float, other: Quadratic) -> Quadratic:
        total = factor * other.terms
        total += self.terms
        return Quadratic(self.dofs, total)


class MergedCells(NamedTuple):
    """Elements of several cells each, as where thin plies deform as one."""

    cells: Indices
    """(elements, cells in each)."""
    nodes: Indices
    """(elements, functions)."""
    shapes: Array | None = None
    """(elements, cells in each, a cell's functions, the element's). None if each cell is an element."""


class RevolvedBasis:
    """Three displacements on any scalar scikit-fem basis of the section, at its integration points."""

    def __init__(self, scalar: AbstractBasis, numbering: tuple[Indices, int] | None = None) -> None:
        """`numbering` replaces the scalar basis's own: the nodes (functions, cells), and their count."""
        nodes, count = numbering or (scalar.element_dofs, scalar.N)
        self.scalar, self.N = scalar, 3 * count
        self.x, self.r = np.asarray(scalar.global_coordinates())
        self.dx = 2 * np.pi * self.r * scalar.dx
        self.element_dofs = (3 * nodes[:, None] + np.arange(3)[:, None]).reshape(-1, len(self.r))
        fields = [field for (field,) in scalar.basis]
        self._values = np.stack([np.broadcast_to(field, self.r.shape) for field in fields], axis=-1)
        self._slopes = np.stack([field.grad for field in fields], axis=-1)
        self._elements = [MergedCells(np.arange(len(self.r))[:, None], nodes.T)]
        self._lowered, self._projections = np.full(len(self.r), -1), np.empty(0)

    def merge(self, merged: Sequence[MergedCells]) -> None:
        """The matrices then act only on these elements' nodes, which the cells' other nodes must follow."""
        alone = np.setdiff1d(np.arange(len(self.r)), np.concatenate([[], *(m.cells.ravel() for m in merged)]))
        self._elements = [MergedCells(alone[:, None], self.element_dofs[::3, alone].T // 3), *merged]

    def lower_volume_change(self, cells: Indices, polynomials: Array) -> None:
        """Hughes' B-bar method: in these cells it is projected on the polynomials (points, count)."""
        weighted = polynomials.T * self.dx[cells, None]
        self._lowered[cells] = np.arange(len(cells))
        self._projections = polynomials @ np.linalg.solve(weighted @ polynomials, weighted)

    @property
    def strain(self) -> Array:
        """B0 and B1, (2, cells, points, 6, DOFs)."""
        return self._strain(self._terms, np.arange(len(self.r)))

    def _strain(self, terms: Array, cells: Indices) -> Array:
        along, outward, over_r = np.moveaxis(terms, 2, 0)
        B = np.zeros((2, *along.shape[:2], 6, along.shape[-1], 3))
        B[0, ..., 0, :, 0] = B[0, ..., 4, :, 2] = B[0, ..., 5, :, 1] = along
        B[0, ..., 2, :, 2] = B[0, ..., 4, :, 0] = outward
        B[0, ..., 3, :, 1] = outward - over_r
        B[0, ..., 1, :, 2] = B[1, ..., 1, :, 1] = B[1, ..., 3, :, 2] = B[1, ..., 5, :, 0] = over_r
        B = B.reshape(*B.shape[:4], -1)
        for own in B:
            self._project_volume(own, cells)
        return B

    def _project_volume(self, strains: Array, cells: Indices) -> None:
        """In place, on strains or stresses (cells, points, 6, columns)."""
        if len(chosen := np.flatnonzero(self._lowered[cells] >= 0)):
            mean = strains[chosen, :, :3].mean(axis=2)
            strains[chosen, :, :3] += (self._projections[self._lowered[cells[chosen]]] @ mean - mean)[
                :, :, None
            ]

    @cached_property
    def _terms(self) -> Array:
        """d/dx, d/dr and 1/r of each function, (cells, points, 3, functions)."""
        return np.stack([*self._slopes, self._values / self.r[..., None]], axis=2)

    def strains(self, harmonic: int, vectors: Array) -> Array:
        """(cells, points, 6) in one vector of a harmonic, with one more axis for columns of them."""
        cells, points, _, functions = self._terms.shape
        nodal = vectors[self.element_dofs.T].reshape(cells, functions, -1)
        terms = (self._terms.reshape(cells, -1, functions) @ nodal).reshape(cells, points, 9, -1)
        strains = np.tensordot(terms, _on_terms(harmonic), (2, 1)).swapaxes(2, 3)
        self._project_volume(strains, np.arange(cells))
        return strains.reshape(cells, points, 6, *vectors.shape[1:])

    def forces(self, harmonic: int, stresses: Array) -> Array:
        """The nodal forces that balance stresses (cells, points, 6)."""
        cells, _, _, functions = self._terms.shape
        stresses = stresses.copy()
        self._project_volume(stresses[..., None], np.arange(cells))
        weighted = ((stresses * self.dx[..., None]) @ _on_terms(harmonic).conj()).reshape(cells, -1, 3)
        return self.gathered(self._terms.reshape(cells, -1, functions).swapaxes(1, 2) @ weighted)

    def body_forces(self, forces: Array) -> Array:
        """The nodal forces of forces per volume (cells, points, 3)."""
        return self.gathered(self._values.swapaxes(1, 2) @ (forces * self.dx[..., None]))

    def element_stiffness(self, harmonic: int, hooke: Array) -> Array:
        """The element matrices of `stiffness(hooke).at(harmonic)`, for a law (cells, 1 or points, 6, 6).

        Where the law is the same all over a cell, the functions are integrated first, which is much quicker.
        """
        (cells, _, _, functions), laws, S = self._terms.shape, hooke.shape[1], _on_terms(harmonic)
        law = (S.conj().T @ hooke @ S).reshape(cells, laws, 3, 3, 3, 3).swapaxes(3, 4).reshape(cells, -1, 9)
        terms, dx = self._terms.reshape(cells, laws, -1, 3 * functions), self.dx.reshape(cells, laws, -1, 1)
        matrices = np.empty((cells, functions, 3, functions, 3), dtype=law.dtype)
        for part in chunks(cells):
            products = (terms[part] * dx[part]).swapaxes(2, 3) @ terms[part]
            products = products.reshape(-1, laws, 3, functions, 3, functions).transpose(0, 3, 5, 1, 2, 4)
            blocks = products.reshape(-1, functions**2, 9 * laws) @ law[part]
            matrices[part] = blocks.reshape(-1, functions, functions, 3, 3).swapaxes(2, 3)
        return matrices.reshape(cells, 3 * functions, -1)

    def stiffness(self, hooke: Array) -> Quadratic:
        """From Hooke's law in the axes (x, theta, r), which broadcasts to (cells, points, 6, 6)."""
        found, hooke = self._blank(), np.broadcast_to(hooke, (*self.r.shape, 6, 6))
        for part, cells, terms in self._chunks():
            (steady, turning), count = self._strain(terms, cells), part.stop - part.start
            weighted = hooke[cells] * self.dx[cells, :, None, None]
            stresses = weighted @ turning
            cross = _products(steady, stresses, count)
            found.terms[0, part] = _products(steady, weighted @ steady, count)
            found.terms[1, part] = cross - cross.swapaxes(1, 2)
            found.terms[2, part] = _products(turning, stresses, count)
        return found

    def geometric_stiffness(self, stresses: Array) -> Quadratic:
        """Of stresses (cells, points, 6) that are the same all the way around.

        Each displacement has the same slopes, so the integrals are those of the scalar functions. Around the
        axis, the hoop and the radial direction also turn into each other.
        """
        found, law = self._blank(), stresses[..., _TENSOR] * self.dx[..., None, None]
        blocks = found.terms.reshape(3, len(found.dofs), -1, 3, found.dofs.shape[1] // 3, 3)
        for part, cells, terms in self._chunks():
            own, slopes, around, count = law[cells], terms[:, :, :2], terms[:, :, 2:], part.stop - part.start
            plane = _products(slopes, own[..., ::2, ::2] @ slopes, count)
            mixed = _products(slopes, own[..., ::2, 1:2] * around, count)
            hoop = _products(around, own[..., 1:2, 1:2] * around, count)
            skew, (constant, linear, square) = mixed - mixed.swapaxes(1, 2), blocks[:, part]
            for c in range(3):
                constant[:, :, c, :, c] = plane + hoop if c else plane
                linear[:, :, c, :, c], square[:, :, c, :, c] = skew, hoop
            constant[:, :, 1, :, 2], constant[:, :, 2, :, 1] = skew, -skew
            linear[:, :, 1, :, 2], linear[:, :, 2, :, 1] = -2 * hoop, 2 * hoop
        return found

    def mass(self, density: Array) -> Elements:
        """From the density, which broadcasts to (cells, points). It is the same in every harmonic."""
        weights, matrices = (density * self.dx * self.r**2)[..., None, None], []
        for part, cells, terms in self._chunks():
            matrices.append(
                _products(terms[:, :, 2:], weights[cells] * terms[:, :, 2:], part.stop - part.start)
            )
        return Elements(self._dofs, np.kron(np.concatenate(matrices), np.eye(3)))

    @property
    def _dofs(self) -> Indices:
        nodes = np.concatenate([own.nodes for own in self._elements])
        return (3 * nodes[..., None] + np.arange(3)).reshape(len(nodes), -1)

    def _blank(self) -> Quadratic:
        dofs = self._dofs
        return Quadratic(dofs, np.zeros((3, *dofs.shape, dofs.shape[1])))

    def _chunks(self) -> Iterator[tuple[slice, Indices, Array]]:
        """A few elements at a time: their place among all, their cells, and `_terms` of their functions."""
        done = 0
        for merged in self._elements:
            step = max(_AT_ONCE // merged.cells.shape[1], 1)
            for start in range(0, len(merged.cells), step):
                cells = merged.cells[start : start + step]
                terms = self._terms[cells.ravel()]
                if merged.shapes is not None:
                    shapes = np.concatenate(merged.shapes[start : start + step])
                    terms = (terms.reshape(cells.size, -1, terms.shape[-1]) @ shapes).reshape(terms.shape)
                yield slice(done, done := done + len(cells)), cells.ravel(), terms

    def gathered(self, shares: Array) -> Array:
        """The sum of the cells' forces (cells, DOFs)."""
        total = np.zeros(self.N, dtype=shares.dtype)
        np.add.at(total, self.element_dofs.T.ravel(), shares.ravel())
        return total


def _on_terms(harmonic: int) -> Array:
    """The strains (6, 9) of a harmonic."""
    return (_STRAIN[0] + 1j * harmonic * _STRAIN[1] if harmonic else _STRAIN[0]).reshape(6, 9)


def _products(first: Array, second: Array, elements: int) -> Array:
    """Each element's sum of first^T second, from arrays (cells, points, rows, functions)."""
    left, right = (own.reshape(elements, -1, own.shape[-1]) for own in (first, second))
    return left.swapaxes(1, 2) @ right


def rigid_motions(harmonic: int, r: Array) -> Array:
    """A flat ring's displacements (nodes, 3, 2) at the radii r, in the two rigid motions of harmonic 0 or 1.

    In harmonic 0 they are sliding and twist. In harmonic 1 they are the translation along y + i z, and the
    rotation about it.
    """
    motions = np.zeros((len(r), 3, 2), dtype=complex if harmonic else float)
    if harmonic:
        motions[:, 1:, 0], motions[:, 0, 1] = (1j, 1), -1j * r
    else:
        motions[:, 0, 0], motions[:, 1, 1] = 1, r
    return motions
