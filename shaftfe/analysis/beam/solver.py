"""A beam's eigenproblems, and the refinement that gives each answer its mesh error."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from scipy import linalg

from shaftfe.analysis.job import Job
from shaftfe.analysis.result import MeshLevel
from shaftfe.arrays import Array, Indices
from shaftfe.case import Case
from shaftfe.errors import SolveError
from shaftfe.fem.eigen import RESIDUAL_LIMIT, lowest_roots
from shaftfe.mesh.beam import DEFAULT_ELEMENTS
from shaftfe.models.beam.model import DEFAULT_TERMS, BeamModel, Matrix

T = TypeVar("T")

_DENSE_UP_TO = 170
_MOST_UNKNOWNS = 20_000


@dataclass(frozen=True, eq=False)
class Discretised:
    """A model to solve. A coarse one has lost the last function of each element."""

    model: BeamModel
    coarse: bool = False

    def free(self, held: Indices, size: int | None = None) -> Indices:
        """The unknowns that remain, of the model's own or of its two planes together."""
        free = np.ones(size or self.model.size, dtype=bool)
        if self.coarse:
            free.reshape(-1, self.model.size)[:, self.model.highest_terms] = False
        free[held] = False
        return np.flatnonzero(free)


@dataclass(frozen=True, eq=False)
class Refined(Generic[T]):
    """An answer, and beside its values those of a second discretisation, which give their errors."""

    model: BeamModel
    answer: T
    values: Array
    others: Array
    other: Discretised

    @property
    def errors(self) -> Array:
        return np.abs(self.others / self.values - 1)


def refine(
    job: Job,
    solve: Callable[[Discretised], T],
    compare: Callable[[T, T], tuple[Array, Array]],
    waves: int = 1,
) -> Refined[T]:
    """Solve on finer meshes until the error is within the tolerance, or on the mesh that the case fixes.

    `compare` picks matching values from an answer and from the second one. That is the same mesh one
    degree lower, which overstates the error. Trigonometric terms converge too slowly for such a test, so
    they are compared with the polynomial elements. `waves` is the number of half waves to resolve.
    """
    options, split = job.case.rotor, 1
    elements = DEFAULT_ELEMENTS * int(np.ceil(waves / 11))
    while True:
        model = beam_model(job, options.elements or elements, split)
        other = Discretised(model, coarse=True)
        if options.discretisation == "p":
            model, other = beam_model(job, terms=options.terms or DEFAULT_TERMS), Discretised(model)
        answer = solve(Discretised(model))
        found = Refined(model, answer, *compare(answer, solve(other)), other)
        fixed = options.elements or model.terms or 2 * model.size > _MOST_UNKNOWNS
        if fixed or np.all(found.errors <= job.case.mesh.tolerance):
            return found
        split *= 2


def mesh_warnings(case: Case, errors: Iterable[float]) -> tuple[str, ...]:
    """A warning if a mesh that the case fixes is too coarse."""
    error = max(errors)
    if error <= case.mesh.tolerance:
        return ()
    return (
        f"The beam's mesh error is {error:.2%}, above the tolerance. Raise rotor.elements or rotor.terms.",
    )


def mesh_levels(found: Refined, names: list[str], scale: float = 1.0) -> tuple[MeshLevel, ...]:
    """The two discretisations behind an error estimate, with the first of their values, the reported last."""
    other = found.other
    described = f"{other.model.description}, less one" if other.coarse else other.model.description
    unknowns = other.model.size - other.coarse * len(other.model.highest_terms)
    return tuple(
        MeshLevel(
            text, 3 * size, {name: float(scale * value) for name, value in zip(names, values, strict=False)}
        )
        for text, size, values in (
            (described, unknowns, found.others),
            (found.model.description, found.model.size, found.values),
        )
    )


def beam_model(
    job: Job, elements: int = DEFAULT_ELEMENTS, split: int = 1, terms: int | None = None
) -> BeamModel:
    """The model, assembled once in a run."""
    return job.shared(("beam", elements, split, terms), lambda: BeamModel(job.case, elements, split, terms))


def natural_modes(K: Matrix, M: Matrix, free: Indices, count: int, rigid: int = 0) -> tuple[Array, Array]:
    """The lowest `count` frequencies (rad/s) after the `rigid` zeros, and their unit-mass modes as columns.

    There are fewer if the model has no more. Each has its residual checked. None is missed: a dense
    solver brackets its roots by counting, and the sparse one counts them afterwards.
    """
    size, count = K.shape[0], min(count + rigid, len(free))
    # A shift near the lowest root: the roots of a beam spread as the fourth power of the wave number.
    scale = 1e-4 / float(np.max(M.diagonal()[free].real / K.diagonal()[free].real)) if rigid else 0.0
    if len(free) <= _DENSE_UP_TO or 3 * count > len(free):
        block = np.ix_(free, free)
        squares, vectors = _dense(K.toarray()[block], M.toarray()[block], count, scale)
    else:
        K, M = K[free][:, free], M[free][:, free]
        roots = lowest_roots(K, M, count, scale=100 * scale)
        squares, vectors = np.array([r.value for r in roots]), np.column_stack([r.vector for r in roots])
        vectors = vectors / np.sqrt(np.sum(vectors.conj() * (M @ vectors), axis=0).real)
    if np.any(squares[rigid:] <= 10 * np.max(np.abs(squares[:rigid]), initial=0.0)):
        raise SolveError("A beam mode cannot be told from a rigid motion. Is a support far too soft?")
    modes = np.zeros((size, count - rigid), dtype=vectors.dtype)
    modes[free] = vectors[:, rigid:]
    return np.sqrt(squares[rigid:]), modes


def _dense(K: Array, M: Array, count: int, shift: float) -> tuple[Array, Array]:
    """Solves for the inverse roots, so that the lowest keep their digits beside very stiff springs."""
    stiff, size = K + shift * M, len(K)
    try:
        factor = linalg.cho_factor(stiff, check_finite=False)
        inverses, vectors = linalg.eigh(
            M, stiff, subset_by_index=(size - count, size - 1), check_finite=False
        )
    except linalg.LinAlgError:
        raise SolveError("The beam can move without straining. Is a support far too soft?") from None
    inverses, vectors = inverses[::-1], vectors[:, ::-1]
    unbalanced = stiff @ vectors - M @ vectors / inverses
    energies = np.sum(unbalanced.conj() * linalg.cho_solve(factor, unbalanced, check_finite=False), axis=0)
    if not np.all((np.abs(energies) <= RESIDUAL_LIMIT**2) & (inverses > 0)):
        raise SolveError("A beam mode failed its residual check: the model is too ill-conditioned to trust.")
    return 1 / inverses - shift, vectors / np.sqrt(inverses)
