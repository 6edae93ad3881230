"""The points that a sheet to fill in lists: its antennas, each at the frequencies of item 1.2, 2.2 or 3.2."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from labctl.errors import InputError
from labctl.geometry import EVERY_ANTENNA, Dimensions, Geometry
from labctl.inputs.dimensions import settle_geometries
from labctl.language import Language, Message
from labctl.sheets.words import role_of

COURSE_SPACING = 15e-3
"""The handout's distance between the two rods."""
READINGS = ("stub", "short_min", "short_vswr", "load_min", "load_vswr")
_COURSE = {"thin": 5, "thick": 5, "parasitic": 1, "folded": 1}
"""The course's antennas, and how many points each has."""


class PlannedPoint(NamedTuple):
    """One row of a sheet. `readings`, in centimetres and dB, are those of a sheet to practise on."""

    antenna: str
    geometry: Geometry | None
    frequency: float | None
    readings: Mapping[str, float] | None = None


def blank_word(key: str, language: Language) -> str:
    return Message(f"export.blank_{key}").text(language)


def _antennas(given: Sequence[Dimensions], language: Language) -> Mapping[str, Geometry | None]:
    """The antennas that the sheet lists, with their geometries.

    Without dimensions, these are the course's four. Otherwise they are those that the dimensions name, and
    naming the thick monopole adds the parasitic and folded ones. Dimensions with no name make one antenna.
    """
    course = {role: blank_word(role, language) for role in _COURSE}
    if not any(fields for layer in given for fields in layer.values()):
        return dict.fromkeys(course.values())
    names = [name for layer in given for name in layer if name != EVERY_ANTENNA]
    labels = [course[role] if (role := role_of(name)) and " " not in name else name for name in names]
    if course["thick"] in labels:
        labels += [course["parasitic"], course["folded"]]
    labels = list(dict.fromkeys(labels)) or [blank_word("one", language)]
    geometries, _, warnings = settle_geometries(labels, {EVERY_ANTENNA: {"spacing": COURSE_SPACING}}, given)
    for warning in warnings:
        lacking = warning.key == "sheets.no_geometry"
        raise InputError(Message("export.no_plan", **warning.values) if lacking else warning)
    return geometries


def _frequencies(label: str, geometry: Geometry | None) -> Sequence[float | None]:
    if geometry is None:
        return [None] * _COURSE[role_of(label) or "thin"]
    from labctl.theory.course import frequency_plan, quarter_wave_frequency

    return [quarter_wave_frequency(geometry)] if geometry.spacing else frequency_plan(geometry)


def plan_points(given: Sequence[Dimensions], language: Language) -> list[PlannedPoint]:
    return [
        PlannedPoint(label, geometry, frequency)
        for label, geometry in _antennas(given, language).items()
        for frequency in _frequencies(label, geometry)
    ]


def handout_part(label: str, geometry: Geometry | None) -> int:
    """The part of the handout, 1 to 3, that an antenna belongs to: by its geometry, else by its label."""
    return {"parasitic": 2, "folded": 3}.get(geometry.kind if geometry else role_of(label) or "", 1)
