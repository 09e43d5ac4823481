"""Text as people type it: look-alike characters, numbers and misspelt names."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable
from decimal import Decimal

from shaftfe.case import limits
from shaftfe.errors import CaseError, Fault

_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("\t\u00a0\u2007\u2009\u202f\u3000", " ")
    | dict.fromkeys("\u200b\ufeff", "")
    | {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width forms
    | {"μ": "µ", "º": "°", "˚": "°", "\u212a": "K", "℃": "°C", "℉": "°F"}
)
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>\d{1,3}(?:[ '’]\d{3})+(?!\d)(?:[.,]\d+)?|[.,]?\d[\d.,_]*)"
    r"(?:[eE](?P<exponent>[+-]?\d+)|/(?P<divisor>\d+))?",
    re.ASCII,
)


def refuse(problem: str, mend: str = "", key: str = "") -> CaseError:
    """The error for one bad value. The table that holds the value adds its key."""
    return CaseError(Fault(key, problem, mend))


def shown(value: object) -> str:
    """A user's value for a message: quoted if text, on one line, short, with no control characters."""
    if isinstance(value, bool):
        return str(value).lower()
    text = printable(str(value))
    text = text if len(text) <= 60 else text[:57] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def tidy(text: str) -> str:
    """Replace typographic dashes, spaces and signs by their plain forms."""
    return text.translate(_LOOK_ALIKES).strip()


def folded(name: str) -> str:
    """A name without regard to letter case, or to spaces and hyphens written for underscores."""
    return re.sub(r"[\s_-]+", "_", tidy(str(name))).casefold()


def suggestion(name: str, valid: Iterable[str], noun: str = "keys") -> str:
    """The mend for an unknown name: the nearest valid one, or else all of them."""
    by_form = {folded(option): printable(option) for option in valid}
    form = folded(name)[:100]
    nearest = difflib.get_close_matches(form, by_form, n=1, cutoff=0.85)
    nearest = nearest or [option for option in by_form if len(form) > 2 and form in option]
    nearest = nearest or difflib.get_close_matches(form, by_form, n=1)
    if nearest:
        return f"Did you mean {' or '.join(by_form[option] for option in nearest[:4])}?"
    return (
        f"The {noun} are: {', '.join(list(by_form.values())[:40])}." if by_form else f"There are no {noun}."
    )


def split_number(text: str) -> tuple[Decimal, str] | None:
    """The number that `text` starts with, exactly, and the rest of the text. None if there is no number."""
    text = tidy(text)
    if len(text) > limits.QUANTITY_CHARACTERS:
        raise refuse(f"{shown(text)} is longer than {limits.QUANTITY_CHARACTERS} characters.")
    match = _NUMBER.match(text)
    if not match:
        return None
    exponent, divisor = int(match["exponent"] or 0), int(match["divisor"] or 1)
    if abs(exponent) > 200 or divisor == 0:
        raise refuse(f"{shown(text)} is out of range.", "Check the number.")
    number = Decimal(f"{match['sign']}{_plain_digits(match['digits'], text)}e{exponent}")
    return number / divisor, text[match.end() :].strip()


def _plain_digits(digits: str, text: str) -> str:
    """Digits with a decimal point and no grouping marks, wherever the commas can be read in one way only."""
    digits = re.sub(r"[ '’_]", "", digits) if not re.search("[ '’]", digits) else _ungrouped(digits)
    if re.fullmatch(r"\d+\.?\d*|\.\d+", digits):
        return digits
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise refuse(
            f"{shown(text)} is ambiguous: its comma may be a decimal comma or a thousands separator.",
            f"Write {digits.replace(',', '')} or {digits.replace(',', '.')}.",
        )
    if re.fullmatch(r"\d*,\d+", digits):
        return digits.replace(",", ".")
    if re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d*)?", digits):
        return digits.replace(",", "")
    if re.fullmatch(r"\d{1,3}(\.\d{3})+(,\d*)?", digits):
        return digits.replace(".", "").replace(",", ".")
    raise refuse(f"{shown(text)} is not a number.", "Use one decimal point and no thousands separators.")


def _ungrouped(digits: str) -> str:
    """Where spaces or apostrophes group the thousands, a comma can only be the decimal mark."""
    return re.sub("[ '’]", "", digits).replace(",", ".")
