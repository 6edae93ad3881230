"""The bench file: TOML, one table per role."""

import difflib
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from drivers.registry import ROLES
from labctl.dataset import Scale
from labctl.errors import InputError
from labctl.geometry import parse_plane, plane_text
from labctl.reduction.tolerances import Tolerances

LARGEST_CORRECTION_DB = 5.0
NO_STUB = "none"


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
            raise ValueError("each pair is [setting, true dB], and both must rise from one pair to the next")
        corrections = [true - setting for setting, true in table]
        if corrections and max(corrections) - min(corrections) > LARGEST_CORRECTION_DB:
            raise ValueError(
                f"the corrections differ by more than {LARGEST_CORRECTION_DB:g} dB; look for a slip"
            )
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
        raise InputError(f"{source}: {explain(error, known)}") from error
    except InputError as error:
        raise InputError(f"{source}: [uncertainty] {error}") from error
    return bench


def explain(error: ValidationError, known: Iterable[str], table: str = "") -> str:
    """One line on the first mistake. A misspelt key comes before the missing one that it causes."""
    first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    head, *rest = [table, *map(str, first["loc"])] if table else [*map(str, first["loc"])]
    where = " ".join([f"[{head}]", *rest])
    if first["type"] == "extra_forbidden":
        names = list(known)
        close = difflib.get_close_matches(str(first["loc"][-1]), names, n=1)
        return f"{where} is not known; " + (
            f"did you mean {close[0]}?" if close else f"use {', '.join(names)}"
        )
    if first["type"] == "missing":
        return f"{where} is missing; add it" + (
            "" if rest else ', with model = "manual" if it is worked by hand'
        )
    return f"{where}: {first['msg'].removeprefix('Value error, ')}"
