"""The flags that describe a run or a change to one, and the request that they make."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated, TypeVar

import typer

from labctl.cli import options
from labctl.cli.read_options import (
    MatchOption,
    OffsetOption,
    ShortKindOption,
    UncertaintyOption,
    parse_match,
    parse_offset,
    parse_uncertainties,
)
from labctl.dataset import Method, Order, Scale
from labctl.errors import InputError
from labctl.geometry import parse_plane
from labctl.language import Message, logged_name
from labctl.units import LENGTH, parse_frequencies, parse_positive

if TYPE_CHECKING:
    from labctl.runner.request import RunRequest

K = TypeVar("K")
V = TypeVar("V")

MEASURING = ("method", "order", "uncertainty")
PLANNING = ("antenna", "spacing", "plane", "freq", "clip", "group", "author")
REFERENCE = ("calibration", "offset", "match_vswr", "short_kind")


def run_request(
    again: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ANTENNA@F", help="Measure this point again, like thin@883.2MHz. May be repeated."
        ),
    ] = None,
    edit: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROW=VALUE", help="Correct the entry in this row of readings.csv. May be repeated."
        ),
    ] = None,
    scale: Annotated[
        Scale | None, typer.Option(help="Correct the way the numbers on the line's scale grow.")
    ] = None,
    steps: Annotated[
        str | None, typer.Option(metavar="ITEMS", help="Like 1.4-1.7,2.  [default: all]")
    ] = None,
    method: Annotated[Method, typer.Option(help="How each standing wave is measured.")] = "attenuator",
    order: Annotated[
        Order, typer.Option(help="frequency: the short and then the antenna, without touching the dial.")
    ] = "antenna",
    antenna: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=H:D", help="A monopole's height and diameter, like thin=80mm:1mm. May be repeated."
        ),
    ] = None,
    spacing: Annotated[
        str | None, typer.Option(metavar="L", help="Between the two rods, axis to axis.  [default: 15mm]")
    ] = None,
    plane: options.PlaneOption = None,
    freq: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]F",
            help="Frequencies in place of the predicted ones, like thin=700MHz:1GHz:5. May be repeated.",
        ),
    ] = None,
    clip: Annotated[
        bool, typer.Option("--clip", help="Move frequencies beyond the bench's range to its edge.")
    ] = False,
    calibration: options.CalibrationOption = None,
    offset: OffsetOption = None,
    match_vswr: MatchOption = None,
    short_kind: ShortKindOption = None,
    group: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The group or class, for the first page.")
    ] = None,
    author: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="An author's name. May be repeated.")
    ] = None,
    procedure: options.Procedures = None,
    uncertainty: UncertaintyOption = None,
) -> "RunRequest":
    """Turn the flags into a RunRequest."""
    from labctl.runner.dialogue.answers import parse_point
    from labctl.runner.request import RunRequest

    frequencies: dict[str, list[float]] = {}
    for entry in freq or ():
        name, _, text = entry.rpartition("=")
        frequencies.setdefault(logged_name(name.strip()), []).extend(parse_frequencies(text))
    return RunRequest(
        steps=steps,
        procedures=procedure or (),
        method=method,
        order=order,
        frequencies=frequencies,
        clip=bool(clip),
        rods=_once_each("--antenna", map(_rod, antenna or ())),
        spacing=None if spacing is None else parse_positive(spacing, LENGTH, "--spacing"),
        plane=None if plane is None else parse_plane(plane, "--plane"),
        scale=scale,
        offset=parse_offset(offset),
        match_vswr=parse_match(match_vswr),
        short_kind=short_kind,
        group=group,
        authors=author or (),
        calibration=calibration,
        uncertainties=parse_uncertainties(uncertainty),
        edits=_once_each("--edit", map(_edit, edit or ())),
        again=tuple(parse_point(each, "--again") for each in again or ()),
    )


def _once_each(flag: str, pairs: Iterable[tuple[K, V]]) -> dict[K, V]:
    """The pairs as a mapping. Two values for one key are refused, since only one could count."""
    found: dict[K, V] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise InputError(Message("request.twice", what=f"{flag} {key}"))
    return found


def _rod(entry: str) -> tuple[str, tuple[float, float]]:
    name, _, sizes = entry.rpartition("=")
    if not name or sizes.count(":") != 1:
        raise InputError(Message("prompt.bad_rod", text=entry))
    height, diameter = (parse_positive(size, LENGTH, "--antenna") for size in sizes.split(":"))
    return logged_name(name.strip()), (height, diameter)


def _edit(entry: str) -> tuple[int, str]:
    number, equals, typed = entry.partition("=")
    if not (equals and number.strip().isdecimal() and len(number) < 10):
        raise InputError(Message("prompt.bad_edit", text=entry))
    return int(number), typed
