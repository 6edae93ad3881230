"""The flags that say how to read a file, shared by the commands that take one."""

from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from labctl.cells.numbers import Mark
from labctl.cli.flags import Command, with_flags
from labctl.dataset import Scale, ShortKind
from labctl.errors import InputError
from labctl.geometry import KINDS, parse_plane
from labctl.inputs.options import ReadOptions
from labctl.language import Message
from labctl.units import DECIBEL, FREQUENCY, LENGTH, OHM, parse_positive, parse_quantity

DIMENSION_FLAGS = (
    "dimensions",
    "kind",
    "height",
    "diameter",
    "spacing",
    "feed_outer",
    "ground_diameter",
    "plane",
)

_NO_UNIT = {"": 1.0}
_MARKS: dict[str | None, Mark] = {"point": ".", "comma": ","}

UncertaintyOption = Annotated[
    list[str] | None,
    typer.Option(
        "--uncertainty",
        metavar="NAME=VALUE",
        help="Replace one assumed standard uncertainty, such as hand_position_mm=0.5. May be repeated.",
    ),
]


OffsetOption = Annotated[
    str | None,
    typer.Option(
        "--offset",
        metavar="L",
        help="Air line from the short's plane to the antenna's base, like 13mm. Positive if the base is further.",
    ),
]
MatchOption = Annotated[
    str | None,
    typer.Option(
        "--match-vswr",
        metavar="S",
        help="The worst VSWR that the calibration's match is rated for. Else it is a cheap one.",
    ),
]
ShortKindOption = Annotated[
    ShortKind | None,
    typer.Option(
        "--short-kind",
        help="The short: foil round the rod's base, a connector soldered shut, or a bought cap.",
    ),
]


def parse_offset(text: str | None) -> float | None:
    """`--offset` in metres. Zero needs no unit."""
    return None if text is None else 0.0 if text.strip() == "0" else parse_quantity(text, LENGTH, "--offset")


def parse_match(text: str | None) -> float | None:
    """`--match-vswr` as a ratio, from one or from dB."""
    from labctl.reduction.formulas import vswr_from_db

    if text is None or not text.strip().lower().endswith("db"):
        return None if text is None else _plain(text, "--match-vswr")
    return vswr_from_db(min(parse_quantity(text, DECIBEL, "--match-vswr"), 100))


def parse_uncertainties(entries: list[str] | None) -> dict[str, float]:
    """Read `--uncertainty NAME=VALUE` flags into checked overrides of the tolerances."""
    if not entries:
        return {}
    from labctl.reduction.tolerances import Tolerances

    values = {}
    for entry in entries:
        name, equals, text = entry.partition("=")
        if not equals:
            raise InputError(
                Message("input.pair", name="--uncertainty", text=entry, example="hand_position_mm=0.5")
            )
        values[name.strip().replace("-", "_")] = _plain(text, f"--uncertainty {name}")
    Tolerances().overridden(values)
    return values


def _plain(text: str, name: str) -> float:
    try:
        return parse_quantity(text, _NO_UNIT, name)
    except InputError:
        raise InputError(Message("input.not_a_number", name=name, text=text, example="1.5")) from None


def _length(what: str) -> Any:
    return typer.Option(metavar="[NAME=]L", help=f"{what}, of every antenna or of the one named.")


def read_options(
    scale: Annotated[Scale | None, typer.Option(help="The way the numbers on the line's scale grow.")] = None,
    z0: Annotated[
        str | None, typer.Option(metavar="OHM", help="The line's impedance: 50 if the file does not say.")
    ] = None,
    cable_loss: Annotated[
        str | None, typer.Option(metavar="DB", help="One-way loss, for rows whose short has no VSWR.")
    ] = None,
    detector_exponent: Annotated[
        str | None, typer.Option(metavar="N", help="n in output = k |V|^n, for scans. Fitted if not given.")
    ] = None,
    short: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Correct a Touchstone sweep by this one of a short.")
    ] = None,
    dimensions: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file of the antennas' dimensions.")
    ] = None,
    kind: Annotated[
        list[str] | None,
        typer.Option(metavar="[NAME=]KIND", help=f"One of {', '.join(KINDS)}. Else taken from the label."),
    ] = None,
    height: Annotated[list[str] | None, _length("One arm's length")] = None,
    diameter: Annotated[list[str] | None, _length("The rod's diameter")] = None,
    spacing: Annotated[list[str] | None, _length("Distance to the second rod, axis to axis")] = None,
    feed_outer: Annotated[list[str] | None, _length("The feed aperture's outer diameter")] = None,
    ground_diameter: Annotated[
        list[str] | None, _length("The ground plane's rough size, which enters only the uncertainty")
    ] = None,
    plane: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]SIZE",
            help="The ground plane that theory solves for: a disc, 400mm, or a rectangle, 300mmx450mm.",
        ),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="The file's decimal mark, if 1.024 is in doubt.")
    ] = None,
    uncertainty: UncertaintyOption = None,
    calibration: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="Correct the bench's errors by this sheet or session of standards."
        ),
    ] = None,
    offset: OffsetOption = None,
    match_vswr: MatchOption = None,
    short_kind: ShortKindOption = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=HEADING",
            help="A role, with any unit, for the column of this heading or letter: load_vswr_db=E. May be repeated.",
        ),
    ] = None,
    tab: Annotated[str | None, typer.Option(metavar="NAME", help="Read only this tab of a workbook.")] = None,
    cell_range: Annotated[
        str | None, typer.Option("--range", metavar="A3:F20", help="Read only these cells of a sheet.")
    ] = None,
    freq: Annotated[
        str | None,
        typer.Option(metavar="F", help="The frequency of a table that has no column of frequencies."),
    ] = None,
    medium: Annotated[
        str | None,
        typer.Option(
            metavar="air|0.66|WR-90|6.557GHz",
            help="What fills the line: air, a velocity factor, a waveguide or its cut-off.",
        ),
    ] = None,
) -> ReadOptions:
    """Turn the flags into ReadOptions."""
    given = {
        "kind": kind,
        "height": height,
        "diameter": diameter,
        "spacing": spacing,
        "feed_outer": feed_outer,
        "ground_diameter": ground_diameter,
        "plane": plane,
    }
    loss = None if cable_loss is None else parse_quantity(cable_loss, DECIBEL, "--cable-loss", "dB")
    exponent = None if detector_exponent is None else _plain(detector_exponent, "--detector-exponent")
    return ReadOptions(
        scale=scale,
        z0=None if z0 is None else parse_positive(z0, OHM, "--z0", "ohm"),
        cable_loss_db=loss,
        detector_exponent=exponent,
        short=short,
        dimensions=_dimensions(given),
        dimensions_file=dimensions,
        decimal=_MARKS.get(decimal),
        tolerances=parse_uncertainties(uncertainty),
        calibration=calibration,
        columns=_columns(column or []),
        tab=tab,
        cell_range=cell_range,
        offset=parse_offset(offset),
        match_vswr=parse_match(match_vswr),
        short_kind=short_kind,
        frequency=None if freq is None else parse_positive(freq, FREQUENCY, "--freq"),
        medium=medium,
    )


def _columns(entries: list[str]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for entry in entries:
        role, _, heading = entry.partition("=")
        if not heading.strip():
            raise InputError(Message("input.pair", name="--column", text=entry, example="load_vswr_db=E"))
        found.setdefault(role, []).append(heading)
    return found


def _dimensions(given: dict[str, list[str] | None]) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {}
    for field, entries in given.items():
        for entry in entries or ():
            label, _, text = (part.strip() for part in entry.rpartition("="))
            found.setdefault(label, {})[field] = _dimension(field, text)
    return found


def _dimension(field: str, text: str) -> Any:
    flag = "--" + field.replace("_", "-")
    if field != "kind":
        return parse_plane(text, flag) if field == "plane" else parse_positive(text, LENGTH, flag)
    if text not in KINDS:
        raise InputError(Message("input.kind", kind=text, kinds=", ".join(KINDS)))
    return text


def with_read_options(command: Command, only: Collection[str] = ()) -> Command:
    """Give a typer command the flags of `read_options`, all or `only` some, for its parameter `options`."""
    return with_flags(read_options, "options", only)(command)
