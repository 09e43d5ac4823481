"""Numbers, names and a user's text, in forms that no solver can mistake."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Iterable

import numpy as np

from shaftfe.arrays import Indices
from shaftfe.output.decks.deck import Deck, Section, Shells
from shaftfe.output.text import one_line


def plain(text: str) -> str:
    """One line of ASCII."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", one_line(text)) if not unicodedata.combining(c))
    return bare.encode("ascii", "replace").decode().strip()


def comments(mark: str, *texts: str) -> list[str]:
    return [f"{mark} {line}" for text in texts for line in textwrap.wrap(plain(text)[:1000], 76)]


def labels(names: Iterable[str]) -> dict[str, str]:
    """A distinct name in capitals, digits and underscores for each of the user's names."""
    found: dict[str, str] = {}
    for name in dict.fromkeys(names):
        stem = re.sub(r"[^A-Z0-9]+", "_", plain(name).upper()).strip("_")[:40]
        label = stem = stem if stem[:1].isalpha() else f"N_{stem}"
        while label in found.values():
            label = f"{stem}_{len(found) + 1}" if label == stem else f"{label}X"
        found[name] = label
    return found


def node_numbers(deck: Deck) -> Indices:
    """Each point's number in the file, from 1; 0 for one that no element uses, such as a cell's centre."""
    used = np.zeros(len(deck.points), dtype=bool)
    for cells in [group.cells for group in deck.shells] + [group.cells for group in deck.adhesives]:
        used[cells] = True
    used[[hub.node for hub in deck.hubs]] = True
    return np.cumsum(used) * used


def by_section(groups: Iterable[Shells]) -> dict[Section, list[int]]:
    """The numbers of the elements that have each section."""
    found: dict[Section, list[int]] = {}
    for group in groups:
        for number, section in enumerate(group.sections, group.first):
            found.setdefault(section, []).append(number)
    return found
