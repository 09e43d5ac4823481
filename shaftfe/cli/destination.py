"""Checking the one file that `export` or `mesh` is to write."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from shaftfe.errors import InputError
from shaftfe.files import check_writable

if TYPE_CHECKING:
    from shaftfe.case import Case


def check_destination(output: Path, case_file: Path, case: Case) -> None:
    """Refuses a place that cannot be written, and a file that the case is read from."""
    check_writable(output)
    for source in (case_file, case.mesh.file):
        if source is not None and output.is_file() and source.is_file() and output.samefile(source):
            raise InputError(f"Cannot write {output}: the case is read from it. Choose another name.")
