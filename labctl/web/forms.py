"""What the page sends, checked."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from labctl.dataset import Method, Order, Scale, ShortKind
from labctl.geometry import EVERY_ANTENNA, Geometry, parse_plane
from labctl.inputs.options import ReadOptions
from labctl.language import Language, Message, antenna_name
from labctl.reduction.standards import calibration_plan, split_standards
from labctl.runner.request import RunRequest, calibration_frequencies
from labctl.session.setup import split_names
from labctl.table.cells import reference
from labctl.units import FREQUENCY, LENGTH, OHM, parse_frequencies, parse_positive

MOST_ATTENUATION_DB = 80
"""Of the simulated attenuator: enough to measure a short from the middle of its range."""


class Form(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, str_max_length=200)


class Dimensions(Form):
    """(height, diameter) as typed, by antenna."""

    dimensions: dict[str, tuple[str, str]] = Field(default={}, max_length=20)
    spacing: str = ""
    plane: str = ""

    def shared(self, language: Language) -> dict[str, Any]:
        """The rods' spacing and the ground plane, where they were filled in."""
        spacing, plane = (Message(f"page.{name}").text(language) for name in ("spacing", "plane"))
        given = {
            "spacing": self.spacing.strip() and parse_positive(self.spacing, LENGTH, spacing, "mm"),
            "plane": self.plane.strip() and parse_plane(self.plane, plane, "mm"),
        }
        return {name: each for name, each in given.items() if each}

    def rods(self, language: Language) -> dict[str, tuple[float, float]]:
        """The dimensions in metres. Those left blank are asked for later."""
        rods: dict[str, tuple[float, float]] = {}
        for name, typed in self.dimensions.items():
            if any(each.strip() for each in typed):
                label = antenna_name(name, language)
                height, diameter = (parse_positive(each, LENGTH, label, "mm") for each in typed)
                Geometry("monopole", height, diameter)
                rods[name] = (height, diameter)
        return rods


class Run(Form):
    """What the experiment and a calibration both take. With `table`, the page will show the session as its table."""

    method: Method = "attenuator"
    order: Order = "antenna"
    practice: bool = False
    sound_card: bool = False
    table: bool = False
    group: str = ""
    authors: str = ""


class Start(Dimensions, Run):
    """`frequencies` are as typed, by antenna. `calibration` is the name of one of the page's sessions."""

    steps: str = ""
    frequencies: dict[Literal["thin", "thick"], str] = {}
    clip: bool = False
    calibration: str = ""

    def request(self, language: Language, folder_named: Callable[[str], Path]) -> RunRequest:
        frequencies = {
            str(name): megahertz(typed, antenna_name(name, language))
            for name, typed in self.frequencies.items()
            if typed.strip()
        }
        return RunRequest(
            steps=self.steps.strip() or None,
            method=self.method,
            order=self.order,
            frequencies=frequencies,
            clip=self.clip,
            rods=self.rods(language),
            calibration=folder_named(self.calibration) if self.calibration else None,
            group=self.group.strip(),
            authors=split_names(self.authors),
            **self.shared(language),
        )


class Standards(Run):
    frequencies: str = ""
    standards: str
    match_vswr: str = ""

    def request(self, language: Language, folder_named: Callable[[str], Path]) -> RunRequest:
        name, typed = Message("page.frequencies").text(language), self.frequencies.strip()
        if typed.count(":") == 1:
            frequencies = calibration_plan(*megahertz(f"{typed}:2", name)[-2:])
        else:
            frequencies = megahertz(typed, name) if typed else calibration_frequencies(None)
        return RunRequest(
            method=self.method,
            order=self.order,
            standards=split_standards(self.standards),
            frequencies={"": frequencies},
            match_vswr=reference("match_vswr", self.match_vswr),
        )


class Sheet(Dimensions):
    """How to read a dropped sheet. `columns` are the cells of the headings that have each role."""

    scale: Scale | None = None
    columns: dict[str, list[str]] = Field(default_factory=dict)
    tab: str = ""
    cell_range: str = ""
    z0: str = ""
    detector_exponent: float | None = None
    calibration: str = ""
    frequency: str = ""
    offset: str = ""
    match_vswr: str = ""
    short_kind: ShortKind | Literal[""] = ""

    def options(self, language: Language, folder_named: Callable[[str], Path]) -> ReadOptions:
        sizes = {
            name: {
                size: parse_positive(text, LENGTH, antenna_name(name, language), "mm")
                for size, text in zip(("height", "diameter"), typed, strict=True)
                if text.strip()
            }
            for name, typed in self.dimensions.items()
            if any(map(str.strip, typed))
        }
        return ReadOptions(
            scale=self.scale,
            z0=parse_positive(self.z0, OHM, "Z0", "ohm") if self.z0.strip() else None,
            detector_exponent=self.detector_exponent,
            dimensions=sizes | ({EVERY_ANTENNA: shared} if (shared := self.shared(language)) else {}),
            calibration=folder_named(self.calibration) if self.calibration else None,
            frequency=parse_positive(self.frequency, FREQUENCY, "f", "MHz")
            if self.frequency.strip()
            else None,
            offset=reference("offset", self.offset),
            match_vswr=reference("match_vswr", self.match_vswr),
            short_kind=self.short_kind or None,
            columns=self.columns,
            tab=self.tab or None,
            cell_range=self.cell_range.strip() or None,
        )


def megahertz(typed: str, name: str) -> list[float]:
    """Frequencies parted by spaces or semicolons. Each is one value or START:STOP:POINTS, in MHz by default."""
    parts = re.sub(r"\s+(?=[A-Za-z:])|(?<=:)\s+", "", typed).replace(";", " ").replace(", ", " ").split() or [
        ""
    ]
    in_hertz = (re.sub(r"^([0-9.,]+)(?=:|$)|(?<=:)([0-9.,]+)(?=:)", r"\1\2MHz", part) for part in parts)
    return [frequency for part in in_hertz for frequency in parse_frequencies(part, name)]


class Correction(Form):
    number: int
    text: str


class Named(Form):
    name: str


class Answer(Form):
    number: int
    text: str


class Cells(Form):
    """What was typed in a table: each cell's name, with its text. A pasted block is one cell's text."""

    model_config = ConfigDict(str_max_length=20_000)
    name: str
    entries: list[tuple[str, str]] = Field(max_length=200)


class OnConnector(Named):
    """What a student has put on the simulated bench's connector, and the frequency in hertz."""

    antenna: str
    frequency: float = Field(ge=1e8, le=6e9)


class Repeat(Form):
    name: str = ""
    antenna: str
    frequency: float


class Controls(Form):
    probe_mm: float | None = None
    stub_mm: float | None = None
    attenuation_db: float | None = Field(None, ge=0, le=MOST_ATTENUATION_DB)
    curves: bool = False
