"""Whether a joint fits the tube to which it is bonded."""

import math
from collections.abc import Iterator

from shaftfe.case import limits
from shaftfe.case.joint import Joint
from shaftfe.case.joint_profile import profile_errors
from shaftfe.case.materials import IsotropicMaterial
from shaftfe.case.shaft_tables import ShaftTables
from shaftfe.case.tube import Tube
from shaftfe.errors import Fault, shown
from shaftfe.message import Text


def joint_errors(joint: Joint, case: ShaftTables) -> Iterator[Fault]:
    for name in ("adhesive", "fitting"):
        material = getattr(joint, name)
        if not isinstance(case.materials[material], IsotropicMaterial):
            hint = "Name an isotropic material: one with E, nu and density."
            yield Fault(name, f"{shown(material)} is a ply material.", hint)
    for end in ("first", "second") if joint.end == "both" else (joint.end,):
        tube = case.segment_at(end)
        if tube.is_conical:
            yield Fault(
                "end",
                f"The segment at the {end} end is conical, and a joint needs a cylinder.",
                "Add a cylindrical segment at that end, longer than the overlap.",
            )
            continue
        yield from _length_errors(joint, case, end)
        yield from list(_fit_errors(joint, tube)) or _blend_errors(joint, tube)
        yield from _scarf_errors(joint, tube)
        if joint.fillet > tube.outer_radius:
            hint = "Give at most the tube's outer radius, {most:length}."
            yield _error("fillet", "This is too long for a fillet.", hint, most=tube.outer_radius)
        elif isinstance(joint.fitting_profile, tuple) and joint.section == "round":
            yield from profile_errors(joint.fitting_profile, joint, tube)


def _error(key: str, problem: str, hint: str, **values: object) -> Fault:
    return Fault(key, Text(problem, **values), Text(hint, **values))


def _length_errors(joint: Joint, case: ShaftTables, end: str) -> Iterator[Fault]:
    tube = case.segment_at(end)
    sharing = case.joints.values() if len(case.segments) == 1 else [joint]
    whole = "the tube" if len(case.segments) == 1 else f"the tube's segment at the {end} end"
    rest, room = f" {{taken:length}}, and {whole} is {{length:length}} long.", tube.length * (1 - 1e-6)
    if (taken := sum(each.overlap for each in sharing)) >= room:
        start = "The overlaps meet: they take" if len(sharing) > 1 else "The overlap takes"
        hint = "Shorten the overlap, or lengthen the tube."
        yield _error("overlap", start + rest, hint, taken=taken, length=tube.length)
    elif joint.section != "round" and (taken := sum(each.reach(tube) for each in sharing)) >= room:
        hint = "Give a shorter blend_length or overlap."
        yield _error("blend_length", "Overlaps and blends take" + rest, hint, taken=taken, length=tube.length)


def _fit_errors(joint: Joint, tube: Tube) -> Iterator[Fault]:
    """The innermost face must keep a positive radius where the section turns most sharply."""
    inside = "inner" in joint.sides
    bond = max(joint.bond_thicknesses)
    depth = tube.wall_thickness / 2 + inside * (bond + joint.fitting_thickness)
    sharpest = _major_radius(joint, tube) * joint.axis_ratio**2
    if inside and depth >= tube.mean_radius * (1 - 1e-9):
        room = tube.inner_radius - bond
        yield _error(
            "fitting_thickness",
            "The sleeve and its bond do not fit in the tube's bore of {bore:length}.",
            ("Give less than {room:length}, or put" if room > 0 else "Put")
            + ' the sleeve outside: type = "single_lap" with side = "outside".',
            bore=2 * tube.inner_radius,
            room=room,
        )
    elif joint.section != "round" and depth >= 0.9 * tube.mean_radius:
        problem = f"The wall and sleeve leave too small a bore to be made {joint.section}."
        yield Fault("section", problem, 'Give section = "round", or a thinner wall or sleeve.')
    elif joint.section == "hexagonal" and not depth < joint.corner(tube) < 0.95 * tube.mean_radius:
        yield _error(
            "corner_radius",
            "With this wall and sleeve, the corners cannot have a radius of {radius:length}.",
            "Give more than {depth:length}, the depth of the innermost face, and less than {most:length}.",
            radius=joint.corner(tube),
            depth=depth,
            most=0.95 * tube.mean_radius,
        )
    elif joint.section == "elliptical" and depth >= 0.999 * sharpest:
        problem = (
            "The wall and sleeve reach {depth:length} deep, and do not fit the ellipse's sharpest radius of "
            "{radius:length}."
        )
        hint = "Give a ratio nearer 1, or a thinner sleeve."
        yield _error("axis_ratio", problem, hint, depth=depth, radius=sharpest)


def _blend_errors(joint: Joint, tube: Tube) -> Iterator[Fault]:
    """The blend may slope by 45 degrees at most, and bend to no smaller a radius than the wall."""
    if joint.section == "round":
        return
    if joint.section == "hexagonal":
        sunk = (1 - math.pi / 12**0.5) * (tube.mean_radius - joint.corner(tube))
    else:
        sunk = tube.mean_radius - joint.axis_ratio * _major_radius(joint, tube)
    least = max(1.5 * sunk, math.sqrt(6 * max(sunk, 0) * tube.wall_thickness))
    if joint.reach(tube) - joint.overlap < least:
        problem = (
            f"The wall cannot move {{sunk:length}} from the {joint.section} section in so short a blend."
        )
        yield _error("blend_length", problem, "Give more than {least:length}.", sunk=sunk, least=least)


def _major_radius(joint: Joint, tube: Tube) -> float:
    """Of the ellipse with the tube's perimeter, by Ramanujan's formula for the perimeter."""
    ratio = joint.axis_ratio
    return 2 * tube.mean_radius / (3 * (1 + ratio) - math.sqrt((3 + ratio) * (1 + 3 * ratio)))


def _scarf_errors(joint: Joint, tube: Tube) -> Iterator[Fault]:
    full, tip = joint.scarfed_thickness(tube), joint.scarf_tip
    if joint.scarf_length and tip and not 0.0099 <= tip / full <= 1 + limits.ROUNDING:
        problem = f"A {joint.scarf_on} {{full:length}} thick cannot taper to a tip of {{tip:length}}."
        hint = "Give {least:length} to {full:length}."
        yield _error("scarf_tip", problem, hint, full=full, tip=tip, least=full / 100)
