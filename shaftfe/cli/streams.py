"""Care for the standard streams."""

from __future__ import annotations

import codecs
import io
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

_PLAIN = {"·": " ", "°": " deg", "µ": "u", "–": "-", "−": "-", "±": "+-", "≥": ">=", "≤": "<=", "∞": "inf"}


def _respelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    nearest = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _PLAIN.get(character, nearest or "?"), error.start + 1


def tolerate_any_encoding() -> None:
    """Has a character that the terminal's encoding lacks spelled in ASCII, instead of raising an error."""
    codecs.register_error("shaftfe", _respelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="shaftfe")


@contextmanager
def output_to_standard_error() -> Iterator[None]:
    """Diverts whatever is printed in the block, by Python, by a C library or by a child process."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        os.dup2(2, 1)
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
