"""A sheet to fill in at the bench, or to practise on: as CSV, as a workbook, or on paper."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from labctl.dataset import Scale
from labctl.errors import InputError
from labctl.export.folder import save_new
from labctl.export.plan import READINGS, PlannedPoint, blank_word, plan_points
from labctl.export.spreadsheets import csv_bytes, xlsx_bytes
from labctl.geometry import Dimensions, Geometry, plane_text
from labctl.language import Language, Message

_OPTIONAL = ("feed_outer", "ground_diameter")
_HANDOUT = (
    "wavelength", "stub", "short_min", "short_vswr", "short_ratio", "load_min", "load_vswr", "load_ratio",
    "corrected", "impedance",
)  # fmt: skip
"""Table 1.6 after its frequency: the readings, and what the student works out from them."""


def _millimetres(geometry: Geometry | None, name: str) -> float | None:
    size = getattr(geometry, name, None)
    return None if size is None else round(size * 1e3, 6)


def _table(
    points: Sequence[PlannedPoint], columns: Sequence[str], language: Language
) -> list[Sequence[object]]:
    sizes = ["height", "diameter", "spacing"]
    sizes += [name for name in _OPTIONAL if any(getattr(each.geometry, name, None) for each in points)]
    rows: list[Sequence[object]] = [
        [blank_word(name, language) for name in ("antenna", "kind", *sizes, "frequency", *columns)]
    ]
    for point in points:
        kind = point.geometry and blank_word(point.geometry.kind, language)
        lengths = [_millimetres(point.geometry, name) for name in sizes]
        readings: Mapping[str, float] = point.readings or {}
        megahertz = point.frequency and point.frequency / 1e6
        rows.append([point.antenna, kind, *lengths, megahertz, *map(readings.get, columns)])
    return rows


def write_blank(
    path: Path, given: Sequence[Dimensions], scale: Scale | None, language: Language, seed: int | None = None
) -> None:
    """Write a new .csv, .xlsx or .pdf. Without dimensions, they and the frequencies are left to fill in.

    With a `seed` the sheet holds simulated readings, and no results.
    """
    form = path.suffix.lower()
    if form not in (".csv", ".xlsx", ".pdf"):
        raise InputError(Message("export.blank_suffix", file=str(path)))
    if seed is None:
        points = plan_points(given, language)
    else:
        from labctl.export.practice import practice_points

        points, scale = practice_points(given, scale, language, seed)
    if form == ".pdf":
        from labctl.export.paper import paper_bytes  # matplotlib is slow to import

        save_new(path, paper_bytes(points, scale, language, seed))
        return
    direction = blank_word(scale, language) if scale else ""
    head = [blank_word("help", language), f"{blank_word('scale', language)} {direction}".rstrip()]
    if seed is not None:
        head[0] = Message("export.blank_practice", seed=seed).text(language)
        head.append(blank_word("simulated", language))
    planes = {each.geometry.plane for each in points if each.geometry and each.geometry.kind != "dipole"}
    if len(planes) > 1:
        raise InputError(Message("export.one_plane"))
    plane = "".join(f" {plane_text(each)}" for each in planes if each)
    if seed is None:
        head += [blank_word("help_bench", language), blank_word("plane", language) + plane]
        head += [blank_word("short_kind", language), blank_word("offset", language)]
    elif plane:
        head.append(blank_word("plane", language) + plane)
    columns = READINGS if form == ".csv" and seed is None else _HANDOUT
    rows, tab = [*([line] for line in head), *_table(points, columns, language)], blank_word("tab", language)
    save_new(
        path,
        csv_bytes(rows, language)
        if form == ".csv"
        else xlsx_bytes(tab, {tab: rows}, len(head) + 1, form=True),
    )
