"""What the page sends, checked."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from labctl.dataset import Method, Order, Scale
from labctl.geometry import EVERY_ANTENNA, Geometry, parse_plane
from labctl.inputs.options import ReadOptions
from labctl.language import Language, Message, antenna_name
from labctl.reduction.standards import split_standards
from labctl.runner.request import RunRequest
from labctl.units import LENGTH, OHM, parse_frequencies, parse_positive


class Form(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, str_max_length=200)


class Dimensions(Form):
    """(height, diameter) as typed, by antenna."""

    dimensions: dict[Literal["thin", "thick"], tuple[str, str]] = {}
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
    """What the experiment and a calibration both take."""

    method: Method = "attenuator"
    order: Order = "antenna"
    practice: bool = False


class Start(Dimensions, Run):
    """`frequencies` are as typed, by antenna. `calibration` is the name of one of the page's sessions."""

    steps: str = ""
    frequencies: dict[Literal["thin", "thick"], str] = {}
    clip: bool = False
    calibration: str = ""

    def request(self, language: Language, calibration: Path | None) -> RunRequest:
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
            calibration=calibration,
            **self.shared(language),
        )


class Standards(Run):
    frequencies: str
    standards: str

    def request(self, language: Language) -> RunRequest:
        frequencies = megahertz(self.frequencies, Message("page.frequencies").text(language))
        standards = split_standards(self.standards)
        return RunRequest(
            method=self.method, order=self.order, standards=standards, frequencies={"": frequencies}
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

    def options(self, language: Language, folder_named: Callable[[str], Path]) -> ReadOptions:
        sizes = {name: {"height": h, "diameter": d} for name, (h, d) in self.rods(language).items()}
        return ReadOptions(
            scale=self.scale,
            z0=parse_positive(self.z0, OHM, "Z0", "ohm") if self.z0.strip() else None,
            detector_exponent=self.detector_exponent,
            dimensions=sizes | ({EVERY_ANTENNA: shared} if (shared := self.shared(language)) else {}),
            calibration=folder_named(self.calibration) if self.calibration else None,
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


class Repeat(Form):
    antenna: str
    frequency: float


class Controls(Form):
    probe_mm: float | None = None
    stub_mm: float | None = None
    attenuation_db: float | None = Field(None, ge=0, le=60)
