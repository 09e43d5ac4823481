"""The nodes, elements and sets of an Abaqus or CalculiX input file."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from shaftfe.arrays import Indices
from shaftfe.case.text import refuse, shown, tidy
from shaftfe.case.text_file import decode
from shaftfe.errors import CaseError
from shaftfe.mesh.imported import limits
from shaftfe.mesh.imported.sources import beside
from shaftfe.mesh.imported.surface import CUT_SHORT, ONLY_SURFACES, Surface, four_corners, padded

_SURFACE = re.compile(r"(?:S|DS|CPS|CPE|M3D|R3D|SFM3D|STRI|US)([34689])\w*")
_LINE = re.compile(r"T[23]D([23])H?")
"""How gmsh writes the curves of a group."""
_SOLID = re.compile(r"(?:D?C3D|SC|CSS)\d\w*")
_GENERATORS = ("NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "PARAMETER")
_CONNECTIONS = ("TIE", "EQUATION", "MPC", "RIGIDBODY", "COUPLING", "KINEMATICCOUPLING", "CONTACTPAIR")
_SET_ENTRIES = 50 * limits.NODES
_STRAY_NODES = 15
"""A sound file may have this many, such as the centres of its circles."""


@dataclass
class _Card:
    keyword: str
    options: dict[str, str]
    lines: list[tuple[str, str]] = field(default_factory=list)
    """Where each data line is, and its text."""


def read_inp(path: Path, files: Mapping[Path, bytes]) -> Surface:
    """`files` holds the contents of the file and of those that it includes."""
    deck = _Deck()
    for card in _cards(_lines(path, files, [])):
        deck.read(card)
    surface = deck.surface()
    if deck.last == "ELEMENT" and not deck.left_out:
        _check_complete(surface)
    return surface


def _keyword_line(line: str) -> _Card:
    keyword, *options = re.findall(r'(?:[^,"]|"[^"]*")+', line[1:]) or [""]
    pairs = (option.partition("=") for option in options)
    return _Card(
        "".join(keyword.split()).upper(),
        {"".join(name.split()).upper(): value.strip().strip('"') for name, _, value in pairs},
    )


def _lines(path: Path, files: Mapping[Path, bytes], seen: list[Path]) -> Iterator[tuple[str, str]]:
    """The lines that say something, with included files in their place."""
    label = f" of {path.name}" if seen else ""
    seen.append(path)
    waiting = ""
    lines = decode(files[path]).split("\n")
    for number, text in enumerate(lines, 1):
        line = text.strip() if text.isascii() else tidy(text)
        if not line or line.startswith("**"):
            continue
        line, waiting = waiting + line, ""
        if not line.startswith("*"):
            yield f"Line {number}{label}", line
            continue
        # A keyword line goes on after a comma, but some programs end every line with one.
        if line.endswith(",") and re.match(r"\s*[A-Za-z][\w ]*=", "".join(lines[number : number + 1])):
            waiting = line
            continue
        card = _keyword_line(line)
        if card.keyword != "INCLUDE":
            yield f"Line {number}{label}", line
        if "INPUT" in card.options:
            other = beside(path, card.options["INPUT"])
            if other not in files or other in seen:
                fault = "is included twice" if other in files else "is not there"
                raise refuse(f"Line {number}{label} includes {shown(card.options['INPUT'])}, which {fault}.")
            yield from _lines(other, files, seen)


def _cards(lines: Iterator[tuple[str, str]]) -> Iterator[_Card]:
    card, nodes = _Card("", {}), 0
    for where, line in lines:
        if line.startswith("*"):
            yield card
            card = _keyword_line(line)
        elif card.keyword in ("NODE", "ELEMENT", "NSET", "ELSET", "SYSTEM"):
            card.lines.append((where, line))
            nodes += card.keyword == "NODE"
            limits.check_nodes(max(nodes, len(card.lines) / 4))
    yield card


def _fields(line: str) -> list[str]:
    return [text.strip() for text in line.rstrip(", ").split(",")]


def _whole_numbers(where: str, line: str) -> list[int]:
    if not re.fullmatch(r"\d{1,15}(?:\s*,\s*\d{1,15})*[\s,]*", line, re.ASCII):
        raise refuse(f"{where}, {shown(line)}, should hold only whole numbers, with commas between them.")
    return [int(text) for text in line.replace(",", " ").split()]


class _Deck:
    def __init__(self) -> None:
        self.nodes: list[int] = []
        self.points: list[list[float]] = []
        self.cells: list[Indices] = []
        self.numbers: list[int] = []
        self.element_nodes: dict[int, list[int]] = {}
        self.sets: dict[str, dict[str, list[Indices]]] = {
            "NSET": defaultdict(list),
            "ELSET": defaultdict(list),
        }
        self.spellings: dict[str, str] = {}
        self.left_out: dict[str, None] = {}
        self.keywords: dict[str, int] = defaultdict(int)
        self.entries, self.last = 0, ""

    def read(self, card: _Card) -> None:
        keyword = self.last = card.keyword
        self.keywords[keyword] += 1
        other_axes = keyword == "NODE" and card.options.get("SYSTEM", "R").upper() != "R"
        if keyword in _GENERATORS or other_axes or (keyword == "SYSTEM" and card.lines):
            raise refuse(
                f"*{keyword}{', SYSTEM' * other_axes} is not read.",
                "Export the mesh with every node and element written out, in global coordinates.",
            )
        if keyword in ("PART", "INSTANCE") and self.keywords[keyword] > 1:
            raise refuse(
                "There is more than one part or instance.", "Merge them into one mesh, and export that."
            )
        if keyword in _CONNECTIONS:
            self.left_out[f"*{keyword}"] = None
        # An assembly's own nodes are reference points, and their numbers clash with the part's.
        of_assembly = self.keywords["ASSEMBLY"] and self.keywords["INSTANCE"] == self.keywords["ENDINSTANCE"]
        if keyword == "NODE" and not of_assembly:
            self._add("NSET", card.options.get("NSET"), np.array([self._node(*line) for line in card.lines]))
        elif keyword == "ELEMENT":
            self._elements(card)
        elif keyword in self.sets:
            self._set(card)

    def _node(self, where: str, line: str) -> int:
        label, *position = _fields(line)
        try:
            point = [float(text.upper().replace("D", "E") or 0) for text in position[:3]]
            self.nodes.append(_whole_numbers(where, label)[0])
        except ValueError:
            raise refuse(f"{where}, {shown(line)}, is not a node's number and position.", CUT_SHORT) from None
        if len(position) not in (0, 1, 2, 3, 6):
            raise refuse(
                f"{where}, {shown(line)}, has too many numbers.", "Write decimal points, not commas."
            )
        self.points.append(point + [0.0] * (3 - len(point)))
        return self.nodes[-1]

    def _elements(self, card: _Card) -> None:
        kind = card.options.get("TYPE", "").upper()
        flat, line = _SURFACE.fullmatch(kind), _LINE.fullmatch(kind)
        if _SOLID.fullmatch(kind):
            raise refuse(f"The mesh has solid elements, of type {shown(kind)}.", ONLY_SURFACES)
        if not (match := flat or line):
            self.left_out[f"elements of type {shown(kind)}"] = None
            self._add("ELSET", card.options.get("ELSET"), np.empty(0, dtype=int))
            return
        rows = list(_element_rows(card, 1 + int(match[1])))
        for number, *nodes in rows:
            if self.element_nodes.setdefault(number, nodes) is not nodes:
                raise refuse(f"Element {number} is defined twice.", "Give each element its own number.")
        if flat and rows:
            self.cells.append(padded(np.array(rows)[:, 1:]))
            self.numbers += [row[0] for row in rows]
        self._add("ELSET", card.options.get("ELSET"), np.array([row[0] for row in rows]))

    def _set(self, card: _Card) -> None:
        kind, name = card.keyword, card.options.get(card.keyword)
        self._add(kind, name, np.empty(0, dtype=int))
        if kind == "NSET" and "ELSET" in card.options:
            self._add(kind, name, self._nodes_of(self._members("ELSET", card.options["ELSET"], "*NSET")))
        for where, line in card.lines:
            if "GENERATE" in card.options:
                self._add(kind, name, _generated(where, line))
                continue
            entries = [re.sub(r"^.*\.(\d+)$", r"\1", text) for text in _fields(line) if text]
            plain = [text for text in entries if re.fullmatch("[0-9]{1,15}", text)]
            self._add(kind, name, np.array(plain, dtype=int))
            for other in (text for text in entries if text not in plain):
                self._add(kind, name, self._members(kind, other, where))

    def _members(self, kind: str, name: str, where: str) -> Indices:
        """A set that was defined before. An assembly puts its instance's name in front."""
        for spelling in (name.strip('"').upper(), name.rpartition(".")[2].strip('"').upper()):
            if spelling in self.sets[kind]:
                return np.unique(np.concatenate(self.sets[kind][spelling]))
        raise refuse(f"{where} names the set {shown(name)}, which is not defined before it.")

    def _add(self, kind: str, name: str | None, members: Indices) -> None:
        self.entries += len(members)
        if self.entries > _SET_ENTRIES:
            raise _too_many_entries()
        if name:
            self.spellings.setdefault(name.upper(), name)
            self.sets[kind][name.upper()].append(members.astype(np.int64))

    def _nodes_of(self, elements: Indices) -> Indices:
        nodes = [node for number in elements.tolist() for node in self.element_nodes.get(number, ())]
        return np.array(nodes, dtype=np.int64)

    def surface(self) -> Surface:
        if not self.keywords["NODE"]:
            raise refuse("This is not an Abaqus mesh: there is no *NODE.", CUT_SHORT)
        if self.last == "NODE" and not self.numbers:
            raise refuse("The file is cut short: it ends among its nodes.", "Copy or export it again.")
        numbers = np.array(self.numbers, dtype=np.int64)
        node_groups = {self.spellings[name]: self._members("NSET", name, "") for name in self.sets["NSET"]}
        cell_groups = {}
        for upper in self.sets["ELSET"]:
            name, members = self.spellings[upper], self._members("ELSET", upper, "")
            if (own := np.flatnonzero(np.isin(numbers, members))).size:
                cell_groups[name] = own
            else:
                node_groups.setdefault(name, self._nodes_of(members))
        warning = f"Only the shell's elements are read, so these are left out: {', '.join(self.left_out)}."
        return Surface.numbered(
            np.array(self.nodes, dtype=np.int64),
            np.array(self.points).reshape(-1, 3),
            np.concatenate([np.empty((0, 9), dtype=int), *self.cells]),
            numbers,
            cell_groups,
            node_groups,
            [warning] if self.left_out else [],
        )


def _check_complete(surface: Surface) -> None:
    """The format has no closing mark, but a file that stops among its elements leaves nodes far from any."""
    corners = surface.points[four_corners(surface.cells)]
    unused = np.setdiff1d(np.arange(len(surface.points)), surface.cells)
    distances, nearest = KDTree(corners.mean(axis=1)).query(surface.points[unused])
    stray = np.count_nonzero(distances > 0.75 * np.linalg.norm(np.ptp(corners[nearest], axis=1), axis=1))
    if stray > _STRAY_NODES:
        raise refuse(
            f"The file seems cut short: it ends among its elements, and {stray} nodes belong to none.",
            "Copy or export it again, or remove those nodes.",
        )


def _too_many_entries() -> CaseError:
    return refuse(f"The sets have more than the limit of {_SET_ENTRIES:,} entries.")


def _generated(where: str, line: str) -> Indices:
    values = _whole_numbers(where, line)
    first, last, step = (*values, 1, 1)[:3]
    if len(values) not in (2, 3) or last < first or step == 0:
        raise refuse(f"{where}, {shown(line)}, is not a first number, a last one and a step.")
    if (last - first) // step > _SET_ENTRIES:
        raise _too_many_entries()
    return np.arange(first, last + 1, step)


def _element_rows(card: _Card, width: int) -> Iterator[list[int]]:
    """Each element's number and nodes. A line that ends in a comma may go on in the next."""
    row: list[int] = []
    for index, (where, line) in enumerate(card.lines, 1):
        row += _whole_numbers(where, line)
        if len(row) == width:
            yield row
            row = []
        elif len(row) > width or not line.endswith(",") or index == len(card.lines):
            raise refuse(
                f"{where} gives element {row[0]} {len(row) - 1} nodes, but its type has {width - 1}.",
                CUT_SHORT,
            )
