"""Strict JSON: a value that does not apply is null, never NaN."""

from __future__ import annotations

import json
from typing import Any

from shaftfe.plain import plain


def json_text(document: Any) -> str:
    """The document as indented ASCII, which every reader takes whatever its locale."""
    return json.dumps(plain(document), indent=2, allow_nan=False) + "\n"
