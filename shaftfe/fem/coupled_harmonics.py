"""The lowest buckling load of a body of revolution whose prestress varies as cos(theta).

That prestress couples each harmonic to its two neighbours, so the matrix is block-tridiagonal in the wave
number, and too wide to factorise. Davidson's method solves it instead. Each harmonic has a small basis of its
own, which grows by the preconditioned residual of the coupled problem.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.linalg import eigh

from shaftfe.arrays import Array
from shaftfe.fem.banded import Matrix
from shaftfe.fem.factor import Solve

_START, _MOST_STEPS, _CONVERGED = 5, 25, 2e-4
_FOLLOWED = (-1, -3, -5)
"""The lowest modes come in near pairs. Following three keeps the basis open to more than one kind."""


@dataclass
class Harmonic:
    """One wave number's equations, (K + factor G) x = 0, and its basis."""

    K: Matrix
    G: Matrix
    solve: Solve
    """For a positive definite matrix near K + factor G. It is the preconditioner."""
    expand: Callable[[Array], Array]
    """From its DOFs to those of the section, on which the coupling acts."""
    restrict: Callable[[Array], Array]
    columns: list[tuple[Array, Array, Array, Array]] = field(default_factory=list)
    """Each basis vector, with K and G times it, and itself on the section."""

    def add(self, load: Array) -> Array:
        """Adds the response to a load, and returns it."""
        vector = response = self.solve(load)
        for _ in range(2):
            for known, *_ in self.columns:
                vector = vector - np.vdot(known, vector) * known
        if (size := np.linalg.norm(vector)) > 1e-5 * np.linalg.norm(response):
            vector = vector / size
            self.columns.append((vector, self.K @ vector, self.G @ vector, self.expand(vector)))
        return response / np.linalg.norm(response)

    def stacked(self) -> list[Array]:
        return [np.column_stack(own) for own in zip(*self.columns, strict=True)]


def lowest_coupled(
    harmonics: Sequence[Harmonic], coupling: Callable[[int, Array], Array], held: float, growing: float
) -> tuple[float, list[Array]] | None:
    """The lowest positive factor, and each harmonic's section vector. None if it does not converge.

    `harmonics` are 0, 1, 2 and so on. `coupling(n, vectors)` is the Hermitian matrix between n and n + 1,
    times section vectors. It counts `held` times, and `growing` times the factor.
    """
    _start(harmonics, coupling, growing)
    history: list[float] = []
    pulled: list[list[Array]] = [[] for _ in harmonics[1:]]
    for _ in range(_MOST_STEPS):
        V, KV, GV, S = zip(*(own.stacked() for own in harmonics), strict=True)
        for n, (known, own) in enumerate(zip(pulled, harmonics, strict=False)):
            known += [coupling(n, column[-1]) for column in own.columns[len(known) :]]
        links = [(np.conj(known) @ above).conj().T for known, above in zip(pulled, S[1:], strict=True)]
        K, G = (_reduced(V, own, links, size) for own, size in ((KV, held), (GV, growing)))
        inverses, amounts = eigh(-G, K, subset_by_index=(len(K) + min(_FOLLOWED), len(K) - 1))
        if inverses[-1] <= 0:
            return None
        history.append(1 / inverses[-1])
        for index in (index for index in _FOLLOWED if inverses[index] > 0.8 * inverses[-1]):
            factor, parts = 1 / inverses[index], _split(amounts[:, index], V)
            sections = [own @ part for own, part in zip(S, parts, strict=True)]
            if len(history) > 3 and history[-3] < (1 + _CONVERGED) * history[-1]:
                return history[-1], sections
            pulls = _neighbours(sections, coupling)
            for n, own in enumerate(harmonics):
                straight = KV[n] @ parts[n] + factor * (GV[n] @ parts[n])
                own.add(straight + (held + factor * growing) * own.restrict(pulls[n]))
    return None


def _start(harmonics: Sequence[Harmonic], coupling: Callable[[int, Array], Array], growing: float) -> None:
    """Each harmonic's own low modes, roughly. All start from one vector, so that they are in step."""
    size = len(harmonics[0].expand(np.zeros(harmonics[0].K.shape[0])))
    noise = np.random.default_rng(0).standard_normal(size)
    for own in harmonics:
        vector = own.solve(own.restrict(noise))
        for _ in range(_START):
            # Twice the coupling is the stretched side's tension, all the way around.
            tension = 2 * coupling(0, own.expand(vector))
            pull = own.restrict(tension.real if own is harmonics[0] else tension)
            vector = own.add(own.G @ vector - growing * pull)


def _neighbours(sections: Sequence[Array], coupling: Callable[[int, Array], Array]) -> list[Array]:
    """The forces on each harmonic. Harmonic -1 is the conjugate of harmonic 1."""
    pulls = [2 * coupling(0, sections[1]).real]
    for n in range(1, len(sections)):
        above = coupling(n, sections[n + 1]) if n + 1 < len(sections) else 0
        pulls.append(coupling(n - 1, sections[n - 1]) + above)
    return pulls


def _reduced(V: Sequence[Array], products: Sequence[Array], links: Sequence[Array], size: float) -> Array:
    """On all real parts, and then the imaginary parts. Harmonic 0 is real, and has no conjugate twin."""
    edges = np.cumsum([0, *(own.shape[1] for own in V)])
    H = np.zeros((edges[-1],) * 2, dtype=complex)
    for n, (start, stop) in enumerate(pairwise(edges)):
        H[start:stop, start:stop] = V[n].conj().T @ products[n] / (1 if n else 2)
        if n:
            H[start:stop, edges[n - 1] : start] = size * links[n - 1]
            H[edges[n - 1] : start, start:stop] = size * links[n - 1].conj().T
    rest = slice(edges[1], None)
    return np.block([[H.real, -H.imag[:, rest]], [H.imag[rest], H.real[rest, rest]]])


def _split(amounts: Array, V: Sequence[Array]) -> list[Array]:
    first, *others, count = np.cumsum([own.shape[1] for own in V])
    rest = amounts[first:count] + 1j * amounts[count:]
    return [amounts[:first], *np.split(rest, np.array(others, dtype=int) - first)]
