"""The handout's three parts, item by item."""

from collections.abc import Iterable, Iterator

from labctl.language import Message
from labctl.report.data import MOST_DRAWN, ReportData, drawn, has_uncertainty
from labctl.report.document import Block, Heading, Picture, Room, Text
from labctl.report.figures.smith import smith
from labctl.report.sections import differences, predictions
from labctl.report.sections.plane import ground_plane
from labctl.report.sections.readings import calibrated_table, measurements_table, waves_picture
from labctl.report.sections.resonance import resonance
from labctl.report.sections.worked import worked_row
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


def _short(data: ReportData) -> Iterator[Block]:
    words = data.words
    results = (each.handout.result for each in data.measurements)
    losses = [r.loss_db for r in results if r.short and r.short.vswr and r.loss_db is not None]
    text = words("about_1_4")
    if losses:
        low, high = (words.number(each) for each in (min(losses), max(losses)))
        text += " " + (
            words("loss_one", loss=low) if low == high else words("loss_range", low=low, high=high)
        )
    yield Text(text)


def _smith(data: ReportData) -> Iterator[Block]:
    if antennas := drawn(data.antennas):
        caption = data.words("smith_figure", z0=data.dataset.z0)
        if has_uncertainty(antennas):
            caption += " " + data.words("smith_regions")
        yield Picture("1.6-smith-chart", caption, smith(data, antennas))


def _lone(data: ReportData) -> Iterator[Block]:
    words, antennas = data.words, data.part(1)
    monopoles = all(
        each.geometry.kind == "monopole" if each.geometry else role_of(each.name) for each in antennas
    )
    yield Heading("1", words("part_1" if monopoles else "part_1_any"), 2)
    yield from _item(data, "1.1", predictions.resonances(data))
    yield from _item(data, "1.2", predictions.plan(data))
    if waves := list(waves_picture(data)):
        yield from _item(data, "1.3", _bench(data))
        yield from _item(data, "1.4", _short(data))
        yield from _item(data, "1.5", [Text(words("about_1_5"))], waves)
    table = measurements_table(data, antennas, "1.6")
    yield from _item(
        data,
        "1.6",
        table,
        worked_row(data, data.antennas),
        calibrated_table(data, antennas, "1.6"),
        _smith(data),
    )
    yield from _item(data, "1.7", resonance(data))
    yield from _item(
        data,
        "1.8",
        differences.parts_picture(data, antennas, "1.8"),
        differences.differences(data, antennas, "1.8"),
        predictions.dipole_chart(data, antennas[:MOST_DRAWN]),
        ground_plane(data),
        differences.causes(data),
        [Room(words("discuss_1_8"))],
    )


def _two_rods(data: ReportData, part: int) -> Iterator[Block]:
    words, antennas = data.words, data.part(part)
    if not antennas:
        return
    spacing = next((each.geometry.spacing for each in antennas if each.geometry), None)
    text = words(f"about_{part}_1") + (f" {words('rods_apart', spacing=spacing)}" if spacing else "")
    yield Heading(str(part), words(f"part_{part}"), 2)
    yield from _item(data, f"{part}.1", [Text(text)])
    yield from _item(data, f"{part}.2", (predictions.parasitic if part == 2 else predictions.folded)(data))
    item = f"{part}.3"
    yield from _item(
        data,
        item,
        measurements_table(data, antennas, item),
        calibrated_table(data, antennas, item),
        differences.parts_picture(data, [each for each in antennas if len(each.known) > 1], item),
        differences.differences(data, antennas, item),
        differences.change_from_lone(data, antennas, item),
        [Room(words(f"discuss_{part}_3"))],
    )
    if part == 3:
        yield from _item(data, "3.4", [Text(words("about_3_4"))])


def handout(data: ReportData) -> Iterator[Block]:
    yield from _lone(data)
    yield from _two_rods(data, 2)
    yield from _two_rods(data, 3)
