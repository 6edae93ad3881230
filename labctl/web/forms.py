"""What the page sends, checked."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from labctl.dataset import Method
from labctl.geometry import Geometry
from labctl.language import Language, antenna_name
from labctl.units import LENGTH, parse_positive


class Form(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, str_max_length=200)


class Dimensions(Form):
    """(height, diameter) as typed, by antenna."""

    dimensions: dict[Literal["thin", "thick"], tuple[str, str]] = {}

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


class Start(Dimensions):
    method: Method = "attenuator"
    steps: str = ""
    practice: bool = False


class Named(Form):
    name: str


class Answer(Form):
    number: int
    text: str


class Again(Form):
    antenna: str
    frequency: float


class Controls(Form):
    probe_mm: float | None = None
    stub_mm: float | None = None
    attenuation_db: float | None = Field(None, ge=0, le=60)
