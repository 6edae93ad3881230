"""The handout's three parts, item by item."""

from collections.abc import Iterable, Iterator

from labctl.language import Message
from labctl.report.data import ReportData, drawn
from labctl.report.document import Block, Heading, Picture, Text, paragraph
from labctl.report.figures.setup import bench
from labctl.report.figures.smith import smith
from labctl.report.sections import differences, gaps, predictions
from labctl.report.sections.overlays import overlay_distances
from labctl.report.sections.readings import corrections, measurements_table, some_waves
from labctl.report.sections.resonance import resonance
from labctl.report.sections.worked import worked_point, worked_row
from labctl.sheets.words import role_of


def _item(data: ReportData, number: str, *parts: Iterable[Block]) -> Iterator[Block]:
    """An item's heading and blocks; nothing, if it has no blocks."""
    if blocks := [block for part in parts for block in part]:
        yield Heading(number, data.words(f"item_{number.replace('.', '_')}"))
        yield from blocks


def _bench(data: ReportData) -> Iterator[Block]:
    words, scale = data.words, data.reduction.scale
    text = words("about_1_3", z0=data.dataset.z0)
    yield Text(f"{text} {words('scale_grows', scale=Message(f'reduction.{scale}'))}" if scale else text)
    yield Picture("1.3-bench", words("bench_figure"), bench(words))


def _short(data: ReportData) -> Iterator[Block]:
    words = data.words
    results = (each.result.handout for each in data.measurements)
    losses = [r.loss_db for r in results if r.short and r.short.vswr and r.loss_db is not None]
    low, high = (words.number(end(losses, default=None)) for end in (min, max))
    loss = words("loss_one", loss=low) if low == high else words("loss_range", low=low, high=high)
    yield from paragraph(words("about_1_4"), loss * bool(losses))


def _smith(data: ReportData) -> Iterator[Block]:
    """Every point, and beside them the construction of the one that was worked through."""
    if antennas := drawn(data.antennas):
        worked = None if data.by_analyser else worked_point(data)
        caption = data.words("smith_construction" if worked else "smith_figure", z0=data.dataset.z0)
        yield Picture("1.6-smith-chart", caption, smith(data, antennas, worked and worked[1]))


def _lone(data: ReportData) -> Iterator[Block]:
    words, antennas = data.words, data.part(1)
    monopoles = all(
        each.geometry.kind == "monopole" if each.geometry else role_of(each.name) for each in antennas
    )
    yield Heading("1", words("part_1" if monopoles else "part_1_any"), 2)
    yield from _item(data, "1.1", predictions.resonances(data))
    yield from _item(data, "1.2", predictions.plan(data))
    if not data.by_analyser:
        yield from _item(data, "1.3", _bench(data))
        yield from _item(data, "1.4", _short(data))
        yield from _item(data, "1.5", [Text(words("about_1_5"))], some_waves(data))
    yield from _item(
        data,
        "1.6",
        measurements_table(data, antennas, "1.6"),
        worked_row(data),
        _smith(data),
        corrections(data, antennas),
    )
    yield from _item(data, "1.7", resonance(data))
    best = any(each.result.best for antenna in antennas for each in antenna.measurements)
    yield from _item(
        data,
        "1.8",
        [Text(words("about_best"))] * best,
        differences.parts_picture(data, antennas, "1.8"),
        overlay_distances(data),
        differences.differences(data, antennas),
        gaps.lone_gap(data, antennas),
        [data.room("1.8")],
    )


def _two_rods(data: ReportData, part: int) -> Iterator[Block]:
    words, antennas = data.words, data.part(part)
    if not antennas:
        return
    spacing = next((each.geometry.spacing for each in antennas if each.geometry), None)
    said = part == 3 and any(each.geometry and each.geometry.spacing == spacing for each in data.part(2))
    apart = words("rods_apart", spacing=spacing) if spacing and not said else ""
    yield Heading(str(part), words(f"part_{part}"), 2)
    yield from _item(data, f"{part}.1", paragraph(words(f"about_{part}_1"), apart))
    predicted, formulas = (predictions.parasitic if part == 2 else predictions.folded)(data)
    yield from _item(data, f"{part}.2", predicted)
    item = f"{part}.3"
    yield from _item(
        data,
        item,
        measurements_table(data, antennas, item, formulas),
        differences.parts_picture(data, [each for each in antennas if len(each.known) > 1], item),
        gaps.two_rods_gap(data, antennas, item),
        [data.room(item)],
    )
    if part == 3:
        yield from _item(data, "3.4", [Text(words("about_3_4"))])


def handout(data: ReportData) -> Iterator[Block]:
    yield from _lone(data)
    yield from _two_rods(data, 2)
    yield from _two_rods(data, 3)
