"""TOML as people type it. What a word processor did to it is undone, and each bad line gets its own fault."""

from __future__ import annotations

import re
import tomllib
from typing import Any

from shaftfe.case import limits
from shaftfe.case.text import refuse, shown, tidy
from shaftfe.errors import CaseError, Fault

_PROTECTED = re.compile(
    r'(?s:""".*?"""' + r"|'''.*?''')" + r'|"(?:[^"\\\n]|\\.)*+"' + r"|'[^'\n]*'|#.*"
    r'|[“”„"](?P<curly>[^“”„"\n]{0,2000})(?<!\\)[“”"]'
    r"|[‘’](?P<single>[^‘’\"\n]{0,2000})[‘’]"
    r'|".*'  # An unclosed string takes its line, or each escaped quote in it would be scanned again.
    r"|(?P<degrees>(?<=\d) ?[°º])|(?P<other>[^\x00-\x7f])"
)
_ASSIGNMENT = re.compile(r"\s*(?P<key>[\w.-]+)\s*[=:]\s*(?P<value>[^#]*[^#\s])?\s*(#.*)?")
_LONG_KEY = re.compile(r"(?m)^[ \t\[]*+(?:[^.=\n#]{1,200}\.){40}|[{,](?:[^.=\n,{]{1,200}\.){40}")
_REPAIRS = 20
_REPAIRED_CHARACTERS = 100_000


def parse_toml(text: str) -> tuple[dict[str, Any], list[Fault]]:
    """A file's data, and the faults of lines whose meaning is plain though they are not TOML.

    Raises `CaseError` where the data cannot be had.
    """
    if _LONG_KEY.search(text) and _LONG_KEY.search(_PROTECTED.sub("", text)):
        raise refuse(
            "A dotted key has far more parts than any key of a case.", "Check that this is a case file."
        )
    try:
        return _loads(text), []
    except tomllib.TOMLDecodeError:
        lines = _PROTECTED.sub(_plain, text).split("\n")
    faults: list[Fault] = []
    for _ in range(_REPAIRS if len(text) < _REPAIRED_CHARACTERS else 1):
        try:
            return _loads("\n".join(lines)), faults
        except tomllib.TOMLDecodeError as error:
            reason, _at, place = str(error).rpartition(" (at ")
            found = re.match(r"line (\d+)", place)
            number = int(found[1]) if found else len("\n".join(lines).rstrip().split("\n"))
            line = lines[number - 1]
            mend, repaired = _diagnosed(line, reason)
            problem = f"{shown(line.strip())} is not valid TOML: {reason[0].lower()}{reason[1:]}."
            faults.append(Fault(f"line {number}", problem, mend))
            if repaired is None or repaired == line:
                break
            lines[number - 1] = repaired
    raise CaseError(*faults[: limits.FAULTS_SHOWN])


def _loads(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise
    except (RecursionError, ValueError):
        raise refuse(
            "The file nests brackets too deeply, or holds a number thousands of digits long."
        ) from None


def _plain(match: re.Match[str]) -> str:
    """Outside strings and comments: straight quotes, plain minus signs and spaces, and no degree signs."""
    quoted = match["curly"] if match["curly"] is not None else match["single"]
    if quoted is not None:
        return f'"{quoted}"'
    if match["degrees"]:
        return ""
    return tidy(f"|{match[0]}|")[1:-1] if match["other"] else match[0]


def _diagnosed(line: str, reason: str) -> tuple[str, str | None]:
    """The mend for a line, and the line as it was meant, where that is plain enough to read on."""
    if "overwrite" in reason:
        return "This key is given twice. Keep one.", None
    if "twice" in reason:
        return "Give each table once; a list of tables has double brackets, as in [[tube]].", None
    if "\\" in line and re.search("escape|hex", reason):
        return "Write file names with / or put them in single quotes.", line.replace("\\", "/")
    match = _ASSIGNMENT.fullmatch(line[:2000])
    if match and not match["value"]:
        return "Give a value after the = sign.", None
    if (
        match
        and re.fullmatch(r"\[[±<\d+-][^\"']*[/\]][^\"']*", match["value"])
        and match["key"].lower() == "layup"
    ):
        return f"Put the code in quotes: {shown(match['value'])}.", f'{match["key"]} = "{match["value"]}"'
    if match and not re.search(r"[\"'\[\]{}\\=]", match["value"]):
        value = match["value"]
        if re.fullmatch(r"[+-]?\d*[.,]\d*", value):
            return (
                "Write a number like 0.3, with a digit on each side of its point.",
                f'{match["key"]} = "{value}"',
            )
        return f"Write {match['key']} = {shown(value)}, with the quotes.", f'{match["key"]} = "{value}"'
    return (
        "Text and values with units need quotes; look for a missing quote, comma or bracket here or above.",
        None,
    )
