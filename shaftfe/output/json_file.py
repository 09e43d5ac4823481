"""Strict JSON: a value that does not apply is null, never NaN."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any


def plain(value: Any) -> Any:
    """The same data in JSON's own types, whatever numpy types or tuples it held."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(document: Any) -> str:
    """The document as indented ASCII, which every reader takes whatever its locale."""
    return json.dumps(plain(document), indent=2, allow_nan=False) + "\n"
