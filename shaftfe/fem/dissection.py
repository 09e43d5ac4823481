"""An elimination order by nested dissection (George 1973), and the dense fronts that it leads to."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from shaftfe.arrays import Array, Indices

_LEAF_UNKNOWNS = 160

Runs = list[tuple[slice, slice]]
"""Pairs of a range in a child's border and the range in its parent that it goes to."""


@dataclass(frozen=True, eq=False)
class Front:
    """Unknowns that are eliminated together, numbered in the new order."""

    own: slice
    border: Indices
    """The later unknowns that they touch, ascending."""
    children: tuple[tuple[Runs, Runs], ...]
    """Where each child's border lies in `own` and in `border`, the latest child first."""


class Dissection:
    """An order for the unknowns of every matrix on one graph of nodes.

    `places` (nodes, axes) only guides the cuts: the separators come from the graph, so ties, periodic faces
    and collapsed elements need no care. `sizes` is the number of unknowns that each node has, in turn.
    """

    def __init__(self, graph: sparse.spmatrix, places: Array, sizes: Indices | int) -> None:
        graph = sparse.csr_matrix(graph)
        graph = sparse.csr_matrix((np.ones(graph.nnz, np.float32), graph.indices, graph.indptr), graph.shape)
        self._places, self._sizes = places, np.broadcast_to(sizes, len(places))
        self._rank = np.empty(len(places), dtype=int)
        self._groups: list[tuple[Indices, int]] = []
        self._ranked = 0
        self._split(np.arange(len(places)), graph)
        nodes = np.concatenate([group for group, _ in self._groups])
        self.order = spans((np.cumsum(self._sizes) - self._sizes)[nodes], self._sizes[nodes])
        """The unknown at each place of the new order."""
        self.place = np.argsort(self.order)
        self.fronts = self._fronts(graph[nodes], self._sizes[nodes])
        del self._groups

    def _split(self, nodes: Indices, graph: sparse.csr_matrix) -> None:
        cut = _best_cut(graph, self._places[nodes]) if self._sizes[nodes].sum() > _LEAF_UNKNOWNS else None
        if cut is None:
            self._number(nodes, 0)
            return
        separator, *sides = cut
        for side in sides:
            self._split(nodes[side], graph[side][:, side])
        # In the order of its neighbours, the part of a separator that a front touches is mostly one run.
        touching = graph[separator][:, sides[0]]
        earliest = np.full(len(separator), len(self._rank))
        rows = np.repeat(np.arange(len(separator)), np.diff(touching.indptr))
        np.minimum.at(earliest, rows, self._rank[nodes[sides[0][touching.indices]]])
        self._number(nodes[separator[np.argsort(earliest, kind="stable")]], len(sides))

    def _number(self, nodes: Indices, children: int) -> None:
        self._rank[nodes] = self._ranked + np.arange(len(nodes))
        self._ranked += len(nodes)
        self._groups.append((nodes, children))

    def _fronts(self, graph: sparse.csr_matrix, sizes: Indices) -> list[Front]:
        neighbours, firsts = self._rank[graph.indices], np.concatenate([[0], np.cumsum(sizes)])
        fronts: list[Front] = []
        waiting: list[tuple[Indices, Indices]] = []
        start = 0
        for nodes, count in self._groups:
            stop = start + len(nodes)
            children = [waiting.pop() for _ in range(count)]
            touched = np.concatenate(
                [neighbours[graph.indptr[start] : graph.indptr[stop]], *(c[0] for c in children)]
            )
            later = np.unique(touched[touched >= stop])
            own, border = slice(int(firsts[start]), int(firsts[stop])), spans(firsts[later], sizes[later])
            fronts.append(
                Front(own, border, tuple(_destinations(child, own, border) for _, child in children))
            )
            waiting.append((later, border))
            start = stop
        return fronts


def _best_cut(graph: sparse.csr_matrix, places: Array) -> tuple[Indices, Indices, Indices] | None:
    """A separator and the two sides, from halving each axis in turn.

    The nodes on one side of a plane that touch the other can be a whole element thick. Grown by one layer of
    elements, that side ends on element faces, and its rim is thin.
    """
    near = places <= np.partition(places, (len(places) - 1) // 2, axis=0)[(len(places) - 1) // 2]
    near = np.hstack([near, near | (graph @ near.astype(np.float32) > 0)])
    rim = near & (graph @ (~near).astype(np.float32) > 0)
    rims, inside = rim.sum(axis=0), near.sum(axis=0)
    balance = (inside - rims) * (len(places) - inside)
    if not balance.any():
        return None
    best = np.argmin(np.where(balance > 0, (rims + 1) / np.maximum(balance, 1), np.inf))
    rim, near = rim[:, best], near[:, best]
    return np.flatnonzero(rim), np.flatnonzero(near & ~rim), np.flatnonzero(~near)


def spans(firsts: Indices, sizes: Indices) -> Indices:
    """Ranges of the given starts and lengths, end to end."""
    return np.repeat(firsts - np.cumsum(sizes) + sizes, sizes) + np.arange(sizes.sum())


def _destinations(child: Indices, own: slice, border: Indices) -> tuple[Runs, Runs]:
    split = int(np.searchsorted(child, own.stop))
    return _runs(child[:split] - own.start, 0), _runs(np.searchsorted(border, child[split:]), split)


def _runs(places: Indices, offset: int) -> Runs:
    if not len(places):
        return []
    edges = [0, *(np.flatnonzero(np.diff(places) != 1) + 1).tolist(), len(places)]
    firsts = places[edges[:-1]].tolist()
    return [
        (slice(offset + start, offset + stop), slice(first, first + stop - start))
        for start, stop, first in zip(edges, edges[1:], firsts, strict=False)
    ]
