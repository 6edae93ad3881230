"""What a user can say about a file that the file does not say itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from labctl.dataset import Scale
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.numbers import Mark

Dimensions = Mapping[str, Mapping[str, Any]]
"""Some or all of a Geometry's fields, by antenna label. Those under `EVERY_ANTENNA` serve them all."""

EVERY_ANTENNA = ""

RANGES = {"z0": (1.0, 2000.0), "cable_loss_db": (0.0, 30.0), "detector_exponent": (0.5, 4.0)}


def check_range(setting: str, value: float, name: Message | str) -> float:
    """`name` is the flag or cell that gave the value, for the error."""
    least, most = RANGES[setting]
    if not least <= value <= most:
        raise InputError(Message("sheets.range", name=name, value=value, least=least, most=most))
    return value


@dataclass(frozen=True)
class ReadOptions:
    """Whatever is given here wins over the file. SI units; `cable_loss_db` is one way.

    `short` is a Touchstone sweep of a short circuit. `dimensions` win over `dimensions_file`.
    """

    scale: Scale | None = None
    z0: float | None = None
    cable_loss_db: float | None = None
    detector_exponent: float | None = None
    short: Path | None = None
    dimensions: Dimensions = field(default_factory=dict)
    dimensions_file: Path | None = None
    decimal: Mark | None = None
    tolerances: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for setting in RANGES:
            if (value := getattr(self, setting)) is not None:
                check_range(setting, value, "--" + setting.removesuffix("_db").replace("_", "-"))
