"""The handout's three parts, item by item."""

from collections.abc import Iterable, Iterator

from labctl.language import Message
from labctl.report.document import Block, Heading, Picture, Text
from labctl.report.figures.smith import smith
from labctl.report.sections import differences, predictions
from labctl.report.sections.readings import measurements_table, waves_picture
from labctl.report.sections.resonance import resonance
from labctl.report.sections.worked import worked_row
from labctl.report.subject import MOST_DRAWN, Subject, drawn, has_uncertainty
from labctl.sheets.words import role_of


def _item(subject: Subject, number: str, *parts: Iterable[Block]) -> Iterator[Block]:
    """An item's heading and blocks; nothing, if it has no blocks."""
    if blocks := [block for part in parts for block in part]:
        yield Heading(number, subject.words(f"item_{number.replace('.', '_')}"))
        yield from blocks


def _bench(subject: Subject) -> Iterator[Block]:
    words, scale = subject.words, subject.reduction.scale
    text = words("about_1_3", z0=subject.dataset.z0)
    yield Text(f"{text} {words('scale_grows', scale=Message(f'reduction.{scale}'))}" if scale else text)


def _short(subject: Subject) -> Iterator[Block]:
    words = subject.words
    losses = [
        r.loss_db for r in subject.reduction.results if r.short and r.short.vswr and r.loss_db is not None
    ]
    text = words("about_1_4")
    if losses:
        low, high = (words.number(each) for each in (min(losses), max(losses)))
        text += " " + (
            words("loss_one", loss=low) if low == high else words("loss_range", low=low, high=high)
        )
    yield Text(text)


def _smith(subject: Subject) -> Iterator[Block]:
    if antennas := drawn(subject.antennas):
        caption = subject.words("smith_figure", z0=subject.dataset.z0)
        if has_uncertainty(antennas):
            caption += " " + subject.words("smith_regions")
        yield Picture("1.6-smith-chart", caption, smith(subject, antennas))


def _lone(subject: Subject) -> Iterator[Block]:
    words, antennas = subject.words, subject.part(1)
    monopoles = all(
        each.geometry.kind == "monopole" if each.geometry else role_of(each.name) for each in antennas
    )
    yield Heading("1", words("part_1" if monopoles else "part_1_any"), 2)
    yield from _item(subject, "1.1", predictions.resonances(subject))
    yield from _item(subject, "1.2", predictions.plan(subject))
    if waves := list(waves_picture(subject)):
        yield from _item(subject, "1.3", _bench(subject))
        yield from _item(subject, "1.4", _short(subject))
        yield from _item(subject, "1.5", [Text(words("about_1_5"))], waves)
    table = measurements_table(subject, antennas, "1.6")
    yield from _item(subject, "1.6", table, worked_row(subject, subject.antennas), _smith(subject))
    yield from _item(subject, "1.7", resonance(subject))
    yield from _item(
        subject,
        "1.8",
        differences.parts_picture(subject, antennas, "1.8"),
        differences.differences(subject, antennas, "1.8"),
        predictions.dipole_chart(subject, antennas[:MOST_DRAWN]),
        differences.causes(subject),
    )


def _two_rods(subject: Subject, part: int) -> Iterator[Block]:
    words, antennas = subject.words, subject.part(part)
    if not antennas:
        return
    spacing = next((each.geometry.spacing for each in antennas if each.geometry), None)
    text = words(f"about_{part}_1") + (f" {words('rods_apart', spacing=spacing)}" if spacing else "")
    yield Heading(str(part), words(f"part_{part}"), 2)
    yield from _item(subject, f"{part}.1", [Text(text)])
    yield from _item(
        subject, f"{part}.2", (predictions.parasitic if part == 2 else predictions.folded)(subject)
    )
    item = f"{part}.3"
    yield from _item(
        subject,
        item,
        measurements_table(subject, antennas, item),
        differences.parts_picture(subject, [each for each in antennas if len(each.known) > 1], item),
        differences.differences(subject, antennas, item),
        differences.change_from_lone(subject, antennas, item),
    )
    if part == 3:
        yield from _item(subject, "3.4", [Text(words("about_3_4"))])


def handout(subject: Subject) -> Iterator[Block]:
    yield from _lone(subject)
    yield from _two_rods(subject, 2)
    yield from _two_rods(subject, 3)
