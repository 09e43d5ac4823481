"""Numbers with units. The grammar is closed: products, quotients and small whole powers of named units."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from shaftfe.case.text import refuse, shown, split_number, tidy
from shaftfe.case.unit_names import BASES, GRAVITY, JOINED, ONE, TURN, UNITS, Unit

_POWER = r"(?:\s*(?:\^|\*\*)\s*(?P<marked>[+-]?\d|\([+-]?\d\))|(?P<bare>-?\d))?"
_TOKEN = re.compile(rf'\s*(?:(?P<name>°?[A-Za-zµ_]+|[°%"″)]){_POWER}(?!\d)|(?P<sign>[*/(.·⋅•×∙-]|1(?=\s*/)))')
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_NAMES = (*UNITS, *JOINED)
_CLASHES = Counter(name.lower() for name in _NAMES)
_ANY_CASE = {name.lower(): name for name in _NAMES if _CLASHES[name.lower()] == 1}
_POUNDS = re.compile(r"(?i)(?<![a-z])(ft|in)?(lbs?|pounds?)(ft|in)?(?![a-z])")
"""These name a force wherever the quantity calls for one, as in ft-lb and lb/in."""
_PER_MINUTE = ("1/min", "/min", "min^-1", "min-1", "u/min", "tr/min")


@dataclass(frozen=True)
class Kind:
    """A kind of quantity: its name, the unit in which shaftfe holds it, and the units that people write."""

    name: str
    unit: str
    usual: tuple[str, ...]

    @property
    def example(self) -> str:
        return self.usual[0]


LENGTH = Kind("length", "m", ("mm", "m", "in"))
MASS = Kind("mass", "kg", ("kg", "g", "lb"))
TIME = Kind("time", "s", ("s", "min", "h"))
FORCE = Kind("force", "N", ("N", "kN", "lbf"))
TORQUE = Kind("torque", "N*m", ("N*m", "kgf*m", "lbf*ft"))
MODULUS = Kind("modulus", "Pa", ("GPa", "MPa", "Msi"))
PRESSURE = Kind("stress", "Pa", ("MPa", "N/mm^2", "ksi"))
DENSITY = Kind("density", "kg/m^3", ("kg/m^3", "g/cm^3", "lb/in^3"))
SPEED = Kind("speed of rotation", "rad/s", ("rpm", "Hz", "rad/s"))
FREQUENCY = Kind("frequency", "Hz", ("Hz", "rpm", "rad/s"))
ACCELERATION = Kind("rate of change of speed", "rad/s^2", ("rpm/s", "Hz/s", "rad/s^2"))
STIFFNESS = Kind("stiffness", "N/m", ("N/m", "N/mm", "lbf/in"))
DAMPING = Kind("damping coefficient", "N*s/m", ("N*s/m", "lbf*s/in"))
TORSIONAL_STIFFNESS = Kind("stiffness in rotation", "N*m/rad", ("N*m/rad", "N*m/deg", "lbf*in/rad"))
INERTIA = Kind("moment of inertia", "kg*m^2", ("kg*m^2", "lb*in^2"))
UNBALANCE = Kind("unbalance", "kg*m", ("g*mm", "kg*m", "oz*in"))
TEMPERATURE_CHANGE = Kind("temperature difference", "K", ("K", "°C", "°F"))
EXPANSION = Kind("expansion coefficient", "1/K", ("1/K", "ppm/K", "1/°F"))
ANGLE = Kind("angle", "deg", ("deg", "rad"))
NUMBER = Kind("plain number", "", ("",))
FRACTION = Kind("fraction", "", ("%",))
_KINDS = [kind for kind in list(globals().values()) if isinstance(kind, Kind)]
BARE = (ANGLE, NUMBER, FRACTION)
"""The kinds that need no unit."""


def parse_quantity(text: str, kind: Kind) -> float:
    """The value of `text`, such as "1730 mm", in the unit in which shaftfe holds that kind."""
    parts = split_number(text)
    if parts is None:
        example = "1.5" if kind in BARE else f'"1.5 {kind.example}"'
        raise refuse(f"{shown(text)} does not start with a number.", f"Write it like {example}.")
    number, unit = parts
    if not unit and kind not in BARE:
        raise missing_unit(tidy(text), kind)
    return float(Fraction(number) * unit_size(unit, kind)) if unit else float(number)


def missing_unit(number: object, kind: Kind) -> Exception:
    return refuse(
        f"{number} has no unit.",
        f'Write the {kind.name} in quotes with its unit, such as "{number} {kind.example}" '
        f"(or {', '.join(kind.usual[1:])}).",
    )


def format_quantity(value: float, kind: Kind) -> str:
    """Short text that `parse_quantity` reads back as exactly `value`."""
    for unit in kind.usual:
        text = f"{value / unit_size(unit, kind):.10g} {unit}"
        if parse_quantity(text, kind) == value:
            return text
    return f"{value!r} {kind.unit}"


@lru_cache(maxsize=1024)
def unit_size(text: str, kind: Kind) -> Fraction:
    """One `text` in the unit in which shaftfe holds `kind`."""
    if kind is NUMBER:
        raise refuse(f"This is a plain number, but {shown(text)} follows it.", "Leave that out.")
    wanted = parse_unit(kind.unit) if kind.unit else ONE
    if kind in (SPEED, FREQUENCY) and text.translate(_SUPERSCRIPTS).lower().replace(" ", "") in _PER_MINUTE:
        text = "rpm"
    unit = parse_unit(text)
    as_force = (unit * GRAVITY).powers == wanted.powers
    if as_force and _POUNDS.search(text):
        unit = unit * GRAVITY
    if unit.powers != wanted.powers:
        raise _wrong_kind(text, unit, wanted, kind)
    return unit.size / wanted.size


def _wrong_kind(text: str, unit: Unit, wanted: Unit, kind: Kind) -> Exception:
    mend = (
        "Leave the unit out, or use %."
        if kind is FRACTION
        else f"Use a unit such as {', '.join(kind.usual)}."
    )
    if (unit * GRAVITY).powers == wanted.powers and "kg" in text.lower():
        force = re.sub("(?i)kg", "kgf", text, count=1)
        return refuse(f"In {shown(text)}, kg is a mass.", f"For kilogram-force write {shown(force)}. {mend}")
    if (unit * TURN).powers == wanted.powers and kind in (SPEED, FREQUENCY, ACCELERATION):
        return refuse(f"{shown(text)} is ambiguous: it may count turns or radians.", mend)
    found = next(
        (other for other in _KINDS if other.unit and parse_unit(other.unit).powers == unit.powers), None
    )
    what = f"a unit of {found.name}, not" if found else "not a unit"
    return refuse(f"{shown(text)} is {what} of {kind.name}.", mend)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """A unit such as `N*m/rad`, `kg/m3` or `µm/(m·K)`."""
    plain = re.sub(r"(?i)(?:°|\bdeg\.?) ?([CF])\b", r"°\1", tidy(text).translate(_SUPERSCRIPTS))
    plain = re.sub(r"\bgms?(?=\s*/\s*c)", "g", plain)
    malformed = refuse(
        f"{shown(text)} is not a unit.",
        "Write one number, then units joined by * and /, with powers as in m^2. Arithmetic is not evaluated.",
    )
    levels: list[list[tuple[int, Unit]]] = [[]]
    signs, position = [1], 0
    while position < len(plain):
        token = _TOKEN.match(plain, position)
        if token is None or (token["name"] == ")" and len(levels) == 1):
            raise malformed
        position, power = token.end(), int((token["marked"] or token["bare"] or "1").strip("()"))
        if token["sign"] == "(":
            levels.append([])
            signs.append(1)
        elif token["sign"] == "/":
            signs[-1] = -1
        elif token["name"]:
            if token["name"] == ")":
                signs.pop()
                unit = _product(levels.pop()) ** power
            else:
                unit = _named(token["name"], power)
            if max(map(abs, unit.powers)) > 12 or not 1e-60 < unit.size < 1e60:
                raise malformed
            levels[-1].append((signs[-1], unit))
            signs[-1] = 1
    if len(levels) > 1 or not levels[0] or signs[-1] < 0:
        raise malformed
    unit = _product(levels[0])
    if not 1e-60 < unit.size < 1e60:
        raise malformed
    return unit


def _product(factors: list[tuple[int, Unit]]) -> Unit:
    """Whatever follows a slash divides, as in the usual `W/m K` and `µm/m·K`."""
    result, dividing = ONE, False
    for sign, unit in factors:
        dividing = dividing or sign < 0
        result = result / unit if dividing else result * unit
    return result


def _named(name: str, power: int) -> Unit:
    known = name if name in UNITS or name in JOINED else _ANY_CASE.get(name.lower())
    if known in JOINED:
        first, second = JOINED[known]
        return UNITS[first] * UNITS[second] ** power
    if known is None and name.lower() in _CLASHES:
        options = " or ".join(option for option in _NAMES if option.lower() == name.lower())
        raise refuse(f"The unit {shown(name)} is ambiguous.", f"Write {options}.")
    return (UNITS[known] if known else _from_pint(name)) ** power


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _from_pint(name: str) -> Unit:
    """A rarer unit. pint is given one bare name to look up, never an expression."""
    import pint

    unknown = refuse(f"The unit {shown(name)} is not known.", "Check its spelling.")
    try:
        canonical = _registry().get_name(name)
        size, base = _registry().get_base_units(pint.util.UnitsContainer({canonical: 1}))
    except (pint.PintError, KeyError, ValueError):
        raise unknown from None
    powers: dict[str, Any] = dict(pint.util.to_units_container(base))
    if not size or set(powers) - set(BASES) or any(power % 1 for power in powers.values()):
        raise unknown
    unit = Unit(Fraction(f"{size:.15g}"), tuple(int(powers.get(base_name, 0)) for base_name in BASES))
    return unit * TURN if canonical.endswith("hertz") else unit
