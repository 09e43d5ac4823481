"""A user's names and text, in forms that no solver can mistake."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator

from shaftfe.output.text import one_line

Lines = Iterator[str]


def plain(text: str) -> str:
    """One line of ASCII."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", one_line(text)) if not unicodedata.combining(c))
    return bare.encode("ascii", "replace").decode().strip()


def comments(mark: str, *texts: str) -> list[str]:
    return [f"{mark} {line}" for text in texts for line in textwrap.wrap(plain(text)[:1000], 76)]


def labels(names: Iterable[str], reserved: str = "") -> dict[str, str]:
    """A distinct name in capitals, digits and underscores for each of the user's names.

    `reserved` is a pattern for the names that the file needs for itself.
    """
    found: dict[str, str] = {}
    for name in dict.fromkeys(names):
        stem = re.sub(r"[^A-Z0-9]+", "_", plain(name).upper()).strip("_")[:40]
        label = stem = stem if stem[:1].isalpha() else f"N_{stem}"
        while label in found.values() or re.fullmatch(reserved, label):
            label = f"{stem}_{len(found) + 1}" if label == stem else f"{label}X"
        found[name] = label
    return found
