"""Reading a case file."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from shaftfe.case import limits
from shaftfe.case.base import Reading
from shaftfe.case.case import Case
from shaftfe.case.keys import changed, material_names
from shaftfe.case.text import printable, read_text, refuse
from shaftfe.errors import CaseError, Fault


def load_case(path: str | os.PathLike[str], overrides: Mapping[str, str] | None = None) -> Case:
    """Read a case file. `overrides` maps dotted keys to text, as `--set` does.

    Raises `CaseError` with all the file's faults.
    """
    source = printable(os.fspath(path))
    try:
        text = read_text(Path(path))
    except CaseError as error:
        raise CaseError(*error.faults, source=source) from None
    return loads_case(text, overrides, folder=Path(path).parent, source=source)


def loads_case(
    text: str, overrides: Mapping[str, str] | None = None, *, folder: Path = Path(), source: str | None = None
) -> Case:
    """Read a case from the text of a case file. Files that it names are sought in `folder`."""
    reading = Reading(from_file=True, folder=folder)
    try:
        data = changed(_parse_toml(text), overrides or {}, reading)
        return Case.read(data, replace(reading, materials=material_names(data))).named(source)
    except CaseError as error:
        faults = list(error.faults[: limits.FAULTS_SHOWN])
        if more := len(error.faults) - len(faults):
            faults.append(Fault("", f"There are {more} more faults."))
        raise CaseError(*faults, source=source) from None


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise refuse(f"This is not valid TOML: {error}.") from None
