"""Which model serves an analysis: the shell wherever it is accurate, and otherwise the solid or the beam."""

from __future__ import annotations

import math

from shaftfe.analysis.job import Job
from shaftfe.analysis.shell_theory import buckling_doubt, force_doubt, stiffness_doubt
from shaftfe.case import Case
from shaftfe.errors import CaseError, Fault
from shaftfe.laminate import Laminate
from shaftfe.mesh.geometry import natural_sectors
from shaftfe.message import Message, Text, note, warning
from shaftfe.models.discretisation import Discretisation
from shaftfe.models.model import Model, ModelName
from shaftfe.models.sources.base import MeshSource

THIN = 10.0
"""Below this mean radius over wall thickness, the ends alone can put the shell 2% off 3D elasticity."""

SHARP_STEP = 0.02
"""Load takes about a step's height to spread into the thicker wall, so the thinner acts as if that much
longer. This is the largest share of its length that the shell may leave out."""

STIFF_BOND = 0.04
"""The shell's bond is only springs between the walls. Its own stiffness may be this share of theirs."""

USABLE = 5.0
"""Below this, the shell gives no stiffness, strength or frequencies."""

HOLLOW = 1.5
"""Below this, a wall cannot buckle locally, and the beam, which has its exact section, serves."""

SLENDER = 1500.0
"""Beyond this length over radius, round-off swamps the natural modes of the shell and of the solid."""

_STEEP_DEG = 3.0
_ROUNDING = 1 - 1e-9


def choose_model(
    job: Job, *, buckling: bool = False, whole: bool = False
) -> tuple[Discretisation[Model], tuple[Message, ...]]:
    """The first mesh, and the warnings for any result that its model gives.

    `whole` asks for a mesh all the way around, as buckling under a bending moment needs.
    """
    source, name = job.source, model_name(job, buckling=buckling)
    if name == "shell":
        return source.shell(symmetry=False if whole else None), thick_wall_warnings(job, buckling=buckling)
    if name == "solid":
        return job.solid(grouped=buckling), ()
    return job.beam(), (*beam_instead(job), *beam_warnings(job.case))


def model_name(job: Job, *, buckling: bool = False) -> ModelName:
    source, asked = job.source, job.case.mesh.model
    if asked == "solid" and (reason := no_solid(source)):
        raise CaseError(
            Fault("mesh.model", f"There is no solid of revolution, as {reason}.", "Leave model out.")
        )
    if asked != "auto":
        return asked
    if source.not_dimensioned:
        return "shell"
    if _thinnest(source) < HOLLOW or (_too_slender(source) and not buckling):
        return "beam"
    if shell_doubt(job, buckling=buckling) and not no_solid(source):
        return "solid"
    return "shell" if buckling or shell_serves(source) else "beam"


def no_solid(source: MeshSource) -> str | None:
    """Why the shaft has no solid of revolution, if it has none."""
    if source.not_dimensioned:
        return "mesh.file is only a surface"
    return "a joint is not round" if natural_sectors(source.case) else None


def solid_instead(job: Job) -> bool:
    """Whether the solid may take over from a shell that proves inaccurate."""
    return job.case.mesh.model == "auto" and not no_solid(job.source)


def shell_doubt(job: Job, *, buckling: bool = False) -> Text | None:
    """Why the shell could be more than 2% off, if it could."""
    source = job.source
    ratio, place = _thickest(source)
    for wall in source.walls:
        if soft := wall.laminate.soft_layers:
            values = {"ply": soft[0] + 1, "place": f" of {wall.name}" * bool(wall.name)}
            return Text(
                "ply {ply}{place} is a soft core or interlayer, which a shell cannot represent", **values
            )
    if ratio < THIN * _ROUNDING:
        text = "the wall{place} is too thick for shell theory (R/t = {ratio:.3g}, below {limit:g})"
        return Text(text, place=place, ratio=ratio, limit=THIN)
    return (
        _sharp_step(source)
        or _stiff_bond(source.case)
        or (buckling_doubt(job, has_solid=not no_solid(source)) if buckling else stiffness_doubt(source))
    )


def _sharp_step(source: MeshSource) -> Text | None:
    case = source.case
    for index in () if source.not_dimensioned else (i for own in case.tube_segments for i in own[1:]):
        thin, thick = sorted(case.segments[index - 1 : index + 1], key=lambda tube: tube.wall_thickness)
        length = sum(tube.length for tube in case.segments if tube.wall_thickness <= thin.wall_thickness)
        if (step := thick.wall_thickness - thin.wall_thickness) > SHARP_STEP * length:
            text = "the wall's thickness steps by {step:length.3} at segment {number}, too much for a shell"
            return Text(text, step=step, number=index + 1)
    return None


def _stiff_bond(case: Case) -> Text | None:
    for end, joint in case.joints.items():
        adhesive, metal = (case.materials[name].elastic for name in (joint.adhesive, joint.fitting))
        wall = Laminate.of(case.materials, case.segment_at(end).stack).ABD().diagonal()[:2].min()
        bond = adhesive.E1 * max(joint.bond_thicknesses)
        if (share := bond / (wall / len(joint.sides) + metal.E1 * joint.fitting_thickness)) > STIFF_BOND:
            text = (
                "the bond at the {end} end adds {share:.0%} to the lap's stiffness, which a shell leaves out"
            )
            return Text(text, end=end, share=share)
    return None


def model_notes(job: Job, *, buckling: bool = False) -> tuple[Message, ...]:
    """Why `auto` took the solid, if it did, or why the shell's buckling force is rough."""
    name, source = model_name(job, buckling=buckling), job.source
    trusted = buckling and name == "shell" and not shell_doubt(job, buckling=True)
    if trusted and (why := force_doubt(source)):
        text = "The buckling force may be a few per cent off, because {why}. No load compresses the shaft."
        return (note("shell_force", text, why=why),)
    if job.case.mesh.model != "auto" or name != "solid":
        return ()
    text = "The solid of revolution is used, because {why}."
    if job.case.mesh.along or job.case.mesh.around:
        text += " It chooses its own mesh: mesh.along and mesh.around are for the shell."
    return (note("solid_instead", text, why=shell_doubt(job, buckling=buckling)),)


def shell_serves(source: MeshSource) -> bool:
    """Whether the shell can be solved at all. It must be if nothing else describes the shape."""
    return bool(source.not_dimensioned) or (
        _thickest(source)[0] >= USABLE * _ROUNDING and not _too_slender(source)
    )


def shell_buckles(source: MeshSource) -> bool:
    """Whether `buckling` uses the shell. No beam sees a wall buckle, so one hollow segment is enough."""
    return bool(source.not_dimensioned) or _thinnest(source) >= HOLLOW


def thick_wall_warnings(job: Job, *, buckling: bool = False) -> tuple[Message, ...]:
    """The warnings for any result that the shell gave."""
    source, warnings = job.source, []
    if doubt := shell_doubt(job, buckling=buckling):
        slight = _thickest(source)[0] >= USABLE and not any(
            wall.laminate.soft_layers for wall in source.walls
        )
        text = "The shell's results may be off by {size}, because {why}."
        size = "several per cent" if slight else "10% or more"
        warnings.append(warning("thick_wall", text, size=size, why=doubt))
    for end, joint in source.case.joints.items():
        if source.case.segment_at(end).mean_radius < 4 * joint.fitting_thickness:
            text = (
                "The sleeve at the {end} end is thick for a shell, so the whole-shaft model has its "
                "stiffness and rotary inertia only roughly."
            )
            warnings.append(warning("thick_sleeve", text, end=end))
    return tuple(warnings)


def beam_instead(job: Job) -> tuple[Message, ...]:
    """The warning for any result that the beam gave in the shell's place."""
    ratio, place = _thickest(job.source)
    why = Text("The wall{place} is too thick for shell theory (R/t = {ratio:.3g})", place=place, ratio=ratio)
    if job.case.mesh.model == "beam":
        why = Text("mesh.model asks for it")
    elif _too_slender(job.source) and ratio >= HOLLOW:
        why = Text("The shaft is over {limit:g} radii long, too slender for the shell", limit=SLENDER)
    text = "{why}, so the beam model is used. It sees no ring modes, local stresses or buckling of the wall."
    return (warning("beam_instead", text, why=why),)


def beam_warnings(case: Case) -> tuple[Message, ...]:
    """What the beam cannot represent in this case."""
    warnings = []
    if any(joint.section == "elliptical" for joint in case.joints.values()):
        text = (
            "The beam takes an elliptical joint as round, with the mean stiffness of its two planes. It does "
            "not see the split of the bending frequencies, nor the unstable speeds between them."
        )
        warnings.append(warning("beam_elliptical_joint", text))
    if (angle := max(abs(math.degrees(tube.half_angle)) for tube in case.segments)) > _STEEP_DEG:
        text = (
            "The beam takes each section of a cone as that of a cylinder. At a half-angle of {angle:.3g}° it "
            "can be too stiff in bending by several per cent, or more if the shaft is short."
        )
        warnings.append(warning("beam_steep_cone", text, angle=angle))
    return tuple(warnings)


def _too_slender(source: MeshSource) -> bool:
    return source.case.length > SLENDER * max(max(wall.radii) for wall in source.walls)


def _thinnest(source: MeshSource) -> float:
    return max(max(wall.radii) / wall.laminate.thickness for wall in source.walls)


def _thickest(source: MeshSource) -> tuple[float, str]:
    """The least R/t, and words such as " of segment 2" that say where it is."""
    ratio, name = min((min(wall.radii) / wall.laminate.thickness, wall.name) for wall in source.walls)
    return ratio, f" of {name}" if name else ""
