"""gmsh's .msh formats 2.2 and 4.1, as text or binary.

gmsh itself would run a script that is merely named .msh, and meshio cannot read `Mesh.SaveAll` or
parametric nodes, so the formats are read here.
"""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shaftfe.arrays import Array, Indices
from shaftfe.case.text import refuse
from shaftfe.case.text_file import decode
from shaftfe.errors import CaseError
from shaftfe.mesh.imported import limits
from shaftfe.mesh.imported.surface import CUT_SHORT, NONE, ONLY_SURFACES, Surface, padded

_HEADER = re.compile(
    rb"\s*(?:\$Comments.*?\$EndComments\s*)?\$MeshFormat\s+([\d.]+)\s+([01])\s+([48])\s", re.S
)
_NAME = re.compile(r'^\s*(\d)\s+(\d{1,18})\s+"(.*)"', re.M)
_TYPES = {15: (0, 1), 1: (1, 2), 8: (1, 3), 2: (2, 3), 9: (2, 6), 3: (2, 4), 16: (2, 8), 10: (2, 9)}
"""By gmsh's element type, its dimension and its number of nodes."""
_SOLIDS = (4, 5, 6, 7, 11, 12, 13, 14, 17, 18, 19)


class _Block(NamedTuple):
    dimension: int
    groups: tuple[int, ...]
    rows: Indices
    """Each element's number, then its nodes."""


class _Section:
    """The numbers between $Name and $EndName, taken in order."""

    def __init__(self, name: str, data: bytes, types: dict[str, str] | None) -> None:
        self.name, self._data, self._types, self._at = name, data, types, 0
        self._numbers: Array | None = None

    def damaged(self) -> CaseError:
        return refuse(f"The section ${self.name} is damaged, or does not hold what it announces.", CUT_SHORT)

    def count_line(self) -> int:
        """The count that opens a section of format 2.2, which is text even in a binary file."""
        match = re.match(rb"\s*(\d{1,18})[^\n]*\n", self._data)
        if not match:
            raise self.damaged()
        self._data = self._data[match.end() :]
        return int(match[1])

    def take(self, kind: str, count: int) -> Array:
        """`count` numbers of the kind "int", "size" or "real"."""
        if self._types is None:
            values = self._text()[self._at : self._at + max(count, 0)]
            self._at += count
            whole = kind == "real" or (np.all(np.abs(values) < 2**53) and not np.any(values % 1))
            if len(values) != count or not whole:
                raise self.damaged()
        else:
            values = self.records(np.dtype(self._types[kind]), count)
        return values.astype(float if kind == "real" else np.int64)

    def records(self, record: np.dtype, count: int) -> Array:
        if not 0 <= count * record.itemsize <= len(self._data) - self._at:
            raise self.damaged()
        values = np.frombuffer(self._data, record, count, self._at)
        self._at += values.nbytes
        return values

    def one(self, kind: str) -> int:
        return int(self.take(kind, 1)[0])

    def left(self) -> int:
        """How many more integers there are."""
        return len(self._text()) - self._at if self._types is None else (len(self._data) - self._at) // 4

    def finish(self) -> None:
        if self.left():
            raise self.damaged()

    def _text(self) -> Array:
        if self._numbers is None:
            try:
                with warnings.catch_warnings(action="error"):
                    self._numbers = np.fromstring(self._data, sep=" ")
            except (ValueError, DeprecationWarning):
                raise refuse(
                    f"The section ${self.name} holds something that is not a number.",
                    "Export the mesh again.",
                ) from None
        return self._numbers


class _File:
    def __init__(self, raw: bytes) -> None:
        header = _HEADER.match(raw)
        if not header or header[2] == b"0":
            raw = decode(raw).encode()
            header = _HEADER.match(raw)
        if not header:
            raise refuse(
                "This is not a gmsh mesh: it does not start with $MeshFormat.",
                "A script is run only from a file whose name ends in .geo.",
            )
        self.raw, self.version = raw, header[1].decode()
        if self.version not in ("2", "2.0", "2.1", "2.2", "4.1"):
            raise refuse(f"gmsh's format {self.version[:8]} is not read.", "Save it in format 4.1 or 2.2.")
        self.types = None
        if header[2] == b"1":
            order = "<" if raw[header.end() : header.end() + 1] == b"\1" else ">"
            self.types = {"int": f"{order}i4", "size": f"{order}i{int(header[3])}", "real": f"{order}f8"}

    def text(self, name: str) -> bytes | None:
        start = re.search(rb"\$%b[ \t]*\n" % name.encode(), self.raw)
        if not start:
            return None
        stop = self.raw.find(b"$End" + name.encode(), start.end())
        if stop < 0:
            raise refuse(f"The file is cut short: it ends inside ${name}.", "Copy or export it again.")
        if name in ("Nodes", "Elements") and self.raw.find(start[0], stop) > 0:
            raise refuse(f"There is more than one section ${name}.", "Open it in gmsh and save it again.")
        return self.raw[start.end() : stop]

    def section(self, name: str) -> _Section:
        data = self.text(name)
        if data is None:
            raise refuse(f"There is no section ${name}: the file is cut short, or holds no mesh.", CUT_SHORT)
        return _Section(name, data, self.types)


def read_msh(raw: bytes) -> Surface:
    file = _File(raw)
    if file.text("PartitionedEntities") is not None:
        raise refuse("The mesh is partitioned.", "Save it in one piece.")
    modern = file.version == "4.1"
    labels, points = _nodes_41(file) if modern else _nodes_22(file)
    blocks = list(_elements_41(file) if modern else _elements_22(file))
    listed = _NAME.findall(decode(file.text("PhysicalNames") or b""))
    names = {(int(dimension), int(tag)): name for dimension, tag, name in listed}
    # A name that has no members is kept, so that a message can tell it from a misspelt one.
    members: dict[tuple[bool, str], list[Indices]] = defaultdict(list)
    for (dimension, _), name in names.items():
        members[dimension == 2, name].append(np.empty(0, dtype=int))
    cells, numbers, count = [np.empty((0, 9), dtype=int)], [np.empty(0, dtype=int)], 0
    for dimension, groups, rows in blocks:
        own = count + np.arange(len(rows)) if dimension == 2 else rows[:, 1:].ravel()
        for tag in groups:
            members[dimension == 2, names.get((dimension, tag), str(tag))].append(own)
        if dimension == 2:
            cells.append(padded(rows[:, 1:]))
            numbers.append(rows[:, 0])
            count += len(rows)
    cell_groups, node_groups = (
        {name: np.concatenate(parts) for (flat, name), parts in members.items() if flat == wanted}
        for wanted in (True, False)
    )
    surface = Surface.numbered(
        labels, points, np.concatenate(cells), np.concatenate(numbers), cell_groups, node_groups
    )
    return _without_construction(surface)


def _without_construction(surface: Surface) -> Surface:
    """`Mesh.SaveAll` keeps surfaces in no physical group. They go, if the rest spans the shaft."""
    grouped = np.zeros(len(surface.cells), dtype=bool)
    for cells in surface.cell_groups.values():
        grouped[cells] = True
    if grouped.all() or not grouped.any():
        return surface
    own, whole = (
        np.ptp(surface.points[cells[:, :3].ravel()], axis=0)
        for cells in (surface.cells[grouped], surface.cells)
    )
    if np.any(own < 0.99 * whole):
        return surface
    warning = (
        f"{np.count_nonzero(~grouped)} elements are in no physical surface and are left out, as gmsh leaves "
        "them out. If they are part of the shaft, put them in one."
    )
    return replace(surface.merged(np.where(grouped, np.arange(len(grouped)), NONE)), warnings=(warning,))


def _type(kind: int) -> tuple[int, int]:
    if kind in _SOLIDS:
        raise refuse("The mesh has solid elements.", ONLY_SURFACES)
    if kind not in _TYPES:
        raise refuse(f"gmsh's element type {kind} is not read.", "Set Mesh.ElementOrder to 1 or 2.")
    return _TYPES[kind]


def _nodes_41(file: _File) -> tuple[Indices, Array]:
    section = file.section("Nodes")
    blocks, total, _, _ = section.take("size", 4).tolist()
    limits.check_nodes(total)
    labels, points = [np.empty(0, dtype=int)], [np.empty((0, 3))]
    for _ in range(blocks):
        dimension, _, parametric = section.take("int", 3).tolist()
        count, width = section.one("size"), 3 + (abs(dimension) if parametric else 0)
        labels.append(section.take("size", count))
        points.append(section.take("real", count * width).reshape(count, width)[:, :3])
    section.finish()
    return np.concatenate(labels), np.concatenate(points)


def _entity_groups(file: _File) -> dict[tuple[int, int], tuple[int, ...]]:
    if file.text("Entities") is None:
        return {}
    section, groups = file.section("Entities"), {}
    for dimension, count in enumerate(section.take("size", 4).tolist()):
        for _ in range(count):
            tag = section.one("int")
            section.take("real", 6 if dimension else 3)
            groups[dimension, tag] = tuple(np.abs(section.take("int", section.one("size"))).tolist())
            if dimension:
                section.take("int", section.one("size"))
    return groups


def _elements_41(file: _File) -> Iterator[_Block]:
    groups, section = _entity_groups(file), file.section("Elements")
    for _ in range(section.take("size", 4)[0]):
        _, entity, kind = section.take("int", 3).tolist()
        count, (dimension, nodes) = section.one("size"), _type(kind)
        rows = section.take("size", count * (1 + nodes)).reshape(count, 1 + nodes)
        yield _Block(dimension, groups.get((dimension, entity), ()), rows)
    section.finish()


def _nodes_22(file: _File) -> tuple[Indices, Array]:
    parametric = file.text("ParametricNodes") is not None
    section = file.section("ParametricNodes" if parametric else "Nodes")
    count = section.count_line()
    limits.check_nodes(count)
    if parametric:
        labels, points = np.empty(count, dtype=int), np.empty((count, 3))
        for node in range(count):
            labels[node], points[node] = section.one("int"), section.take("real", 3)
            section.take("real", int(section.take("int", 2)[0]) % 3)
    elif file.types:
        records = section.records(
            np.dtype([("label", file.types["int"]), ("at", file.types["real"], 3)]), count
        )
        labels, points = records["label"].astype(int), records["at"].astype(float)
    else:
        table = section.take("real", 4 * count).reshape(count, 4)
        if not np.all(np.abs(table[:, 0]) < 2**53) or np.any(table[:, 0] % 1):
            raise section.damaged()
        labels, points = table[:, 0].astype(int), table[:, 1:]
    section.finish()
    return labels, points


def _elements_22(file: _File) -> Iterator[_Block]:
    section = file.section("Elements")
    count = section.count_line()
    limits.check_nodes(count / 2)
    values, at, run = section.take("int", section.left()).tolist(), 0, 0
    found: dict[tuple[int, int], list[list[int]]] = defaultdict(list)
    try:
        for _ in range(count):
            # Text repeats the type and the count of tags for each element. Binary gives them for a run.
            if file.types is None:
                (number, kind, tags), at = values[at : at + 3], at + 3
            else:
                if run == 0:
                    (kind, run, tags), at = values[at : at + 3], at + 3
                number, at, run = values[at], at + 1, run - 1
            stop = at + abs(tags) + _type(kind)[1]
            found[kind, abs(values[at]) if tags else 0].append([number, *values[at + abs(tags) : stop]])
            at = stop
    except CaseError:
        raise
    except (ValueError, IndexError):
        raise section.damaged() from None
    if at != len(values):
        raise section.damaged()
    for (kind, group), rows in found.items():
        yield _Block(_TYPES[kind][0], (group,) if group else (), np.array(rows))
