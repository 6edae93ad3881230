"""What the page sends, checked."""

import re
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from labctl.dataset import Method, Order
from labctl.geometry import Geometry, parse_plane
from labctl.language import Language, Message, antenna_name
from labctl.units import LENGTH, parse_frequencies, parse_positive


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

    def keywords(self, language: Language) -> dict[str, Any]:
        """Those of `run_experiment` that were filled in."""
        given = {
            "rods": self.rods(language),
            "steps": self.steps.strip(),
            **self.shared(language),
            "frequencies": {
                name: megahertz(typed, antenna_name(name, language))
                for name, typed in self.frequencies.items()
                if typed.strip()
            },
            "clip": self.clip,
        }
        return {"method": self.method, "order": self.order} | {
            name: each for name, each in given.items() if each
        }


class Standards(Run):
    frequencies: str
    standards: str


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
