"""The plot of a sweep: curves over one variable, and a map over two."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from shaftfe.arrays import Array
from shaftfe.case import Case
from shaftfe.display import Units, split_key
from shaftfe.output.document import Figure
from shaftfe.output.figures.style import COLOURS, GREY
from shaftfe.output.text import one_line
from shaftfe.study.orders import Orders
from shaftfe.study.rows import PLOTTED
from shaftfe.study.store import Row
from shaftfe.study.sweeping.space import Space
from shaftfe.study.variables import Axis, shown_as

_MOST_POINTS = (2000, 200)
"""Along an axis, for curves and for a map. Longer axes are thinned, so that memory stays flat."""
_MOST_PANELS, _MOST_LABELS, _MOST_MARKERS, _MOST_TICKS = 8, 30, 60, 6
_NOTICEABLE = 0.002
_STYLES = ("-", "--", ":", "-.")


@dataclass(frozen=True)
class Scale:
    """One axis of the plot."""

    axis: int
    stride: int
    label: str
    positions: Array
    names: list[str] | None
    """None for numbers."""


@dataclass(frozen=True)
class Panel:
    title: str
    series: dict[str, Array]
    """Values in display units over the scales, NaN where a design has none."""


def has_plot(space: Space) -> bool:
    return 1 <= sum(axis.size > 1 for axis in space.axes) <= 2


def sweep_figure(case: Case, space: Space, rows: Iterable[Row], units: Units) -> Figure | None:
    """For a space that `has_plot`. None if no design has results."""
    moving = [number for number, axis in enumerate(space.axes) if axis.size > 1]
    scales = [_scale(space, number, _MOST_POINTS[len(moving) - 1], units) for number in moving]
    scales.sort(key=lambda scale: scale.names is not None)
    grids = _grids(space, scales, rows)
    panels = _panels(grids, units)
    if not panels:
        return None
    # Numbers against a few names are drawn as one curve for each name.
    families = scales[0].names is None and 0 < len(scales[-1].names or ()) <= len(COLOURS)
    if as_map := len(scales) == 2 and not families:
        series = ((panel.title, name, values) for panel in panels for name, values in panel.series.items())
        panels = [Panel(f"{title}, {name}".rstrip(", "), {name: values}) for title, name, values in series]
    panels = panels[:_MOST_PANELS]
    height = 0.6 + (3.2 if len(panels) == 1 else 2.4) * math.ceil(len(panels) / _across(panels, scales))
    draw = partial(_draw, case.title, scales, panels, grids["passed"] == 0, as_map)
    height += 0.8 * bool(scales[0].names)
    return Figure("sweep", "The results over the sweep's variables.", draw, height)


def _scale(space: Space, number: int, most: int, units: Units) -> Scale:
    axis = space.axes[number]
    stride = math.ceil(axis.size / most)
    places = range(0, axis.size, stride)
    first = axis.variables[0]
    cells = [first.cell(place) for place in places]
    numeric = all(isinstance(cell, int | float) for cell in cells) and not axis.labels
    if numeric and len(set(cells)) == len(cells):
        name, kind = shown_as(first.column)
        label = units.label(name, kind)
        return Scale(number, stride, one_line(label), units.convert(np.array(cells, float), kind), None)
    label, names = _names(axis, places, cells)
    names = [one_line(name)[:32] for name in names]
    return Scale(number, stride, one_line(label), np.array(places) + 1.0, names)


def _names(axis: Axis, places: range, cells: list[Any]) -> tuple[str, list[str]]:
    first = axis.variables[0]
    if axis.labels:
        return axis.labels[0][0], [str(axis.labels[0][1][place] or "") for place in places]
    if isinstance(first.values, Orders):
        return "The case's plies by number, from the inside out", cells
    if len(set(cells)) == len(cells):
        return first.column, ["as in the case" if cell is None else str(cell) for cell in cells]
    return "design", [str(place + 1) for place in places]


def _grids(space: Space, scales: list[Scale], rows: Iterable[Row]) -> dict[str, Array]:
    columns = ["passed", *(column for series in PLOTTED.values() for column in series.values())]
    grids = {column: np.full([len(scale.positions) for scale in scales], np.nan) for column in columns}
    for row in rows:
        places = space.places(row["design"] - 1)
        spots = [divmod(places[scale.axis], scale.stride) for scale in scales]
        if not any(skipped for _, skipped in spots):
            for column in (column for column in columns if row.get(column) is not None):
                grids[column][tuple(spot for spot, _ in spots)] = row[column]
    return grids


def _panels(grids: dict[str, Array], units: Units) -> list[Panel]:
    """The results that change, or all of them if none does."""
    panels = []
    for title, columns in PLOTTED.items():
        kind = split_key(next(iter(columns.values())))[1]
        series = {n: units.convert(grids[c], kind) for n, c in columns.items() if np.isfinite(grids[c]).any()}
        if series:
            panels.append(Panel(units.label(title, kind), series))
    return [panel for panel in panels if any(map(_changes, panel.series.values()))] or panels


def _changes(values: Array) -> bool:
    return bool(np.nanmax(values) - np.nanmin(values) > _NOTICEABLE * np.nanmax(np.abs(values)))


def _across(panels: list[Panel], scales: list[Scale]) -> int:
    return 1 if len(panels) == 1 or len(scales[0].names or ()) > 10 else 2


def _draw(
    title: str, scales: list[Scale], panels: list[Panel], fails: Any, as_map: bool, canvas: Any
) -> None:
    across = _across(panels, scales)
    for number, panel in enumerate(panels):
        axes = canvas.add_subplot(math.ceil(len(panels) / across), across, number + 1)
        axes.set_title(panel.title)
        (_map if as_map else _curves)(axes, scales, panel, fails)
        _mark(axes.xaxis, scales[0], rotation=90)
        if scales[0].names and number + across < len(panels):
            axes.tick_params(labelbottom=False)
            axes.set_xlabel("")
    key = "hatched" if as_map else "open circles"
    remark = f" ({key}: the design fails)" if fails.any() else ""
    canvas.suptitle(one_line(title or "Sweep")[:70] + remark, x=0.01, ha="left", fontsize=10)


def _mark(axis: Any, scale: Scale, rotation: int = 0) -> None:
    """Labels an axis. Numbers that grow by ratios get a logarithmic one."""
    axis.set_label_text(scale.label)
    if scale.names and len(scale.names) <= _MOST_LABELS:
        long = sum(map(len, scale.names)) > 36
        axis.set_ticks(scale.positions, scale.names, rotation=rotation * long)
        axis.axes.margins(**{axis.axis_name: 0.5 / len(scale.names)})
    elif scale.names:
        axis.set_label_text(f"{scale.label} (entry number)")
    elif _grows_by_ratios(scale.positions):
        getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    else:
        axis.get_major_locator().set_params(nbins=6)


def _curves(axes: Any, scales: list[Scale], panel: Panel, fails: Any) -> None:
    order = np.argsort(scales[0].positions)
    x = scales[0].positions[order]
    families = (scales[1].names or []) if len(scales) == 2 else [""]
    for number, (name, grid) in enumerate(panel.series.items()):
        for member, family in enumerate(families):
            y, failing = (values.reshape(len(x), -1)[order, member] for values in (grid, fails))
            colour = COLOURS[member if len(scales) == 2 else number]
            line = "" if scales[0].names else _STYLES[number % len(_STYLES)]
            marker = "o" if scales[0].names or len(x) <= _MOST_MARKERS else ""
            label = ", ".join(filter(None, (family, name)))
            axes.plot(x, y, color=colour, linestyle=line, marker=marker, ms=3.5, label=label)
            every = math.ceil(len(x) / _MOST_MARKERS) if not scales[0].names else 1
            axes.plot(x[failing][::every], y[failing][::every], "o", color=colour, mfc="white", ms=3.5)
    if len(panel.series) * len(families) > 1:
        axes.legend(fontsize=7.5)


def _map(axes: Any, scales: list[Scale], panel: Panel, fails: Any) -> None:
    """One cell a design: contours would show values that were never solved."""
    orders = [np.argsort(scale.positions) for scale in scales]
    x, y = (_edges(scale.positions[order]) for scale, order in zip(scales, orders, strict=True))
    (grid,) = panel.series.values()
    values, failing = (each[np.ix_(*orders)].T for each in (grid, fails))
    axes.grid(False)
    picture = axes.pcolormesh(x, y, np.ma.masked_invalid(values))
    axes.figure.colorbar(picture, ax=axes).outline.set_edgecolor(GREY)
    if failing.any():
        corners = np.repeat(x, 2)[1:-1], np.repeat(y, 2)[1:-1], np.kron(failing, np.ones((2, 2)))
        hatching = axes.contourf(*corners, levels=[0.5, 1.5], colors="none", hatches=["///"])
        hatching.set(edgecolor=(1, 1, 1, 0.6), linewidth=0)
    _mark(axes.yaxis, scales[1])
    for axis, scale in zip((axes.xaxis, axes.yaxis), scales, strict=True):
        if not scale.names and len(scale.positions) <= _MOST_TICKS and not _grows_by_ratios(scale.positions):
            axis.set_ticks(scale.positions)  # The cells reach beyond the values, even to negative lengths.


def _edges(centres: Array) -> Array:
    if _grows_by_ratios(centres):
        return np.exp(_midways(np.log(centres)))
    return _midways(centres)


def _midways(centres: Array) -> Array:
    middles = (centres[1:] + centres[:-1]) / 2
    return np.array([2 * centres[0] - middles[0], *middles, 2 * centres[-1] - middles[-1]])


def _grows_by_ratios(positions: Array) -> bool:
    steps = np.diff(np.sort(positions))
    return bool(0 < 30 * positions.min() < positions.max() and steps.max() > 8 * steps.min())
