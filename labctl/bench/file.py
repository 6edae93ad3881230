"""The bench file: TOML, one table per role."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from drivers.registry import ROLES
from labctl.bench.mistakes import explain
from labctl.dataset import LONGEST_OFFSET, WORST_MATCH, Scale, ShortKind
from labctl.errors import InputError
from labctl.geometry import parse_plane, plane_text
from labctl.language import Message
from labctl.reduction.tolerances import Tolerances

LARGEST_CORRECTION_DB = 5.0
NO_STUB = "none"
HAND_FILE = Path(__file__).with_name("hand.toml")
"""The bench file of the course's bench, on which every instrument is worked by hand."""


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class LineSettings(_Table):
    """The `[line]` table. `attenuation_db` is where a person starts; a remote meter finds its own."""

    scale: Scale | None = None
    z0_ohm: float = Field(default=50.0, gt=0)
    level_dbm: float = 0.0
    attenuation_db: float = Field(default=20.0, ge=0)
    feed_outer_mm: float | None = Field(default=None, gt=0)
    ground_diameter_mm: float | None = Field(default=None, gt=0)
    plane: str | None = None
    calibration: str | None = None
    offset_mm: float | None = Field(default=None, ge=-1e3 * LONGEST_OFFSET, le=1e3 * LONGEST_OFFSET)
    match_vswr: float | None = Field(default=None, ge=1, le=WORST_MATCH)
    short_kind: ShortKind | None = None

    @field_validator("plane")
    @classmethod
    def _a_plane(cls, text: str | None) -> str | None:
        return text and plane_text(parse_plane(text))


class Role(_Table):
    """One instrument's table. The keys besides `model` are the driver's own settings."""

    model_config = ConfigDict(extra="allow")
    model: str


class AttenuatorRole(Role):
    calibration: list[tuple[float, float]] = []

    @field_validator("calibration")
    @classmethod
    def _plausible(cls, table: list[tuple[float, float]]) -> list[tuple[float, float]]:
        if any(b[0] <= a[0] or b[1] <= a[1] for a, b in pairwise(table)):
            raise ValueError(Message("setting.not_rising"))
        corrections = [true - setting for setting, true in table]
        if corrections and max(corrections) - min(corrections) > LARGEST_CORRECTION_DB:
            raise ValueError(Message("setting.corrections", most=LARGEST_CORRECTION_DB))
        return table


class Simulation(_Table):
    """Where `labctl sim` does the hand work and keeps the clock."""

    port: int = Field(gt=0, lt=65536)


class BenchFile(_Table):
    line: LineSettings = LineSettings()
    generator: Role
    attenuator: AttenuatorRole
    meter: Role
    carriage: Role
    stub: Role = Role(model=NO_STUB)
    uncertainty: dict[str, float] = {}
    simulation: Simulation | None = None

    @field_validator(*ROLES, mode="before")
    @classmethod
    def _model_alone(cls, value: object) -> object:
        return {"model": value} if isinstance(value, str) else value


def parse_bench(table: Mapping[str, Any], source: str) -> BenchFile:
    try:
        bench = BenchFile.model_validate(table)
        Tolerances().overridden(bench.uncertainty)
    except ValidationError as error:
        known = [*BenchFile.model_fields, *LineSettings.model_fields]
        raise InputError(Message("setting.in_source", source=source, what=explain(error, known))) from error
    except InputError as error:
        raise InputError(
            Message("setting.in_table", source=source, table="uncertainty", what=error.message)
        ) from error
    return bench
