"""Where to put the element edges along a line."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shaftfe.arrays import Array


@dataclass(frozen=True)
class Grading:
    """A wished-for element size: small at each spot, growing with distance, and never above `largest`."""

    breaks: tuple[float, ...]
    """Positions that must be element edges, ascending, the two ends included."""
    spots: tuple[tuple[float, float], ...]
    """Pairs of a break and the size there."""
    largest: float
    growth: float = 1.0
    """The gain in size for each unit of distance from a spot."""

    @cached_property
    def _metric(self) -> list[tuple[Array, Array]]:
        """For each interval, sample positions and the number of elements wished for up to each."""
        half = np.concatenate([[0.0], np.geomspace(1e-5, 0.5, 60)])
        fractions = np.concatenate([half, 1 - half[-2::-1]])
        metric = []
        for start, stop in zip(self.breaks, self.breaks[1:], strict=False):
            x = start + (stop - start) * fractions
            middle = (x[1:] + x[:-1]) / 2
            size = np.full(len(middle), self.largest)
            for position, smallest in self.spots:
                size = np.minimum(size, smallest + self.growth * np.abs(middle - position))
            metric.append((x, np.concatenate([[0.0], np.cumsum(np.diff(x) / size)])))
        return metric

    def counts(self, total: int | None = None) -> tuple[int, ...]:
        """Elements in each interval: as wished for, or `total` shared out. No interval goes without."""
        wished = np.array([count[-1] for _, count in self._metric])
        if total is not None:
            return share_out(wished, total)
        if len(wished) == 1:  # an even count puts an edge at mid-span, as a tube cut there has
            return (2 * int(np.ceil(wished[0] / 2 - 1e-6)),)
        return tuple(max(1, int(np.ceil(count - 1e-6))) for count in wished)

    def stations(self, counts: tuple[int, ...]) -> Array:
        """The element edges, ascending."""
        inner = [
            np.interp(np.linspace(0, wished[-1], count + 1)[:-1], wished, x)
            for (x, wished), count in zip(self._metric, counts, strict=True)
        ]
        return np.concatenate([*inner, self.breaks[-1:]])


def share_out(weights: Array, total: int) -> tuple[int, ...]:
    """Whole numbers of at least 1, nearly in proportion to `weights`, that sum to `total` if they can."""
    counts = np.maximum(1, np.floor(weights / weights.sum() * (total - len(weights)))).astype(int)
    while counts.sum() < total:
        counts[np.argmax(np.round(weights / counts / weights.sum(), 12))] += 1
    return tuple(int(count) for count in counts)
