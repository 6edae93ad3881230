"""A blank sheet to fill in at the bench, with the frequency plan of item 1.2."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from labctl.dataset import Scale
from labctl.errors import InputError
from labctl.export.folder import save_new
from labctl.export.spreadsheets import csv_bytes, xlsx_bytes
from labctl.geometry import EVERY_ANTENNA, Dimensions, Geometry
from labctl.inputs.dimensions import settle_geometries
from labctl.language import Language, Message
from labctl.sheets.words import role_of

_COURSE = {"thin": 5, "thick": 5, "parasitic": 1, "folded": 1}
"""The course's antennas, and how many points each has."""
_COURSE_SPACING = 15e-3
_OPTIONAL = ("feed_outer", "ground_diameter")
_READINGS = ("stub", "short_min", "short_vswr", "load_min", "load_vswr")


def _word(key: str, language: Language) -> str:
    return Message(f"export.blank_{key}").text(language)


def _antennas(given: Sequence[Dimensions], language: Language) -> Mapping[str, Geometry | None]:
    """The antennas that the sheet lists, with their geometries.

    Without dimensions, these are the course's four. Otherwise they are those that the dimensions name, and
    naming the thick monopole adds the parasitic and folded ones. Dimensions with no name make one antenna.
    """
    course = {role: _word(role, language) for role in _COURSE}
    if not any(fields for layer in given for fields in layer.values()):
        return dict.fromkeys(course.values())
    names = [name for layer in given for name in layer if name != EVERY_ANTENNA]
    labels = [course[role] if (role := role_of(name)) and " " not in name else name for name in names]
    if course["thick"] in labels:
        labels += [course["parasitic"], course["folded"]]
    labels = list(dict.fromkeys(labels)) or [_word("one", language)]
    geometries, _, warnings = settle_geometries(labels, {EVERY_ANTENNA: {"spacing": _COURSE_SPACING}}, given)
    for warning in warnings:
        lacking = warning.key == "sheets.no_geometry"
        raise InputError(Message("export.no_plan", **warning.values) if lacking else warning)
    return geometries


def _frequencies(label: str, geometry: Geometry | None) -> Sequence[float | None]:
    if geometry is None:
        return [None] * _COURSE[role_of(label) or "thin"]
    from labctl.theory.course import frequency_plan, quarter_wave_frequency

    plan = [quarter_wave_frequency(geometry)] if geometry.spacing else frequency_plan(geometry)
    return [frequency / 1e6 for frequency in plan]


def _millimetres(geometry: Geometry | None, name: str) -> float | None:
    length = getattr(geometry, name, None)
    return None if length is None else round(length * 1e3, 6)


def write_blank(path: Path, given: Sequence[Dimensions], scale: Scale | None, language: Language) -> None:
    """As xlsx or CSV, by the name's ending. Without dimensions, they and the frequencies are left to fill in."""
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(Message("export.blank_suffix", file=str(path)))
    antennas = _antennas(given, language)
    sizes = ["height", "diameter", "spacing"]
    sizes += [name for name in _OPTIONAL if any(getattr(each, name, None) for each in antennas.values())]
    direction = _word(scale, language) if scale else ""
    rows: list[Sequence[object]] = [
        [_word("help", language)],
        [f"{_word('scale', language)} {direction}".rstrip()],
        [_word(name, language) for name in ("antenna", "kind", *sizes, "frequency", *_READINGS)],
    ]
    header_row = len(rows)
    for label, geometry in antennas.items():
        kind = _word(geometry.kind, language) if geometry else None
        lengths = [_millimetres(geometry, name) for name in sizes]
        rows += [
            [label, kind, *lengths, each, *[None] * len(_READINGS)] for each in _frequencies(label, geometry)
        ]
    tab = _word("tab", language)
    save_new(
        path,
        csv_bytes(rows, language)
        if path.suffix.lower() == ".csv"
        else xlsx_bytes(tab, {tab: rows}, header_row),
    )
