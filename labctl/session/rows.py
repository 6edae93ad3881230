"""The rows of `readings.csv`, and how they are written as text. `docs/sessions.md` lists the records."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

FORMAT_VERSION = 3
LOG_NAME = "readings.csv"

SHORT = "short"
"""The `antenna` of a wave taken with the short circuit on."""
DETECTOR = "detector"
"""The `antenna` of the readings that calibrate the detector."""


@dataclass(frozen=True)
class LogRow:
    """The columns, in the file's order and units. The time comes last, so that a line without it is torn."""

    row: int = 0
    step: str = ""
    wave: int | None = None
    record: str = ""
    antenna: str = ""
    frequency_mhz: float | None = None
    position_mm: float | None = None
    attenuation_db: float | None = None
    level_db: float | None = None
    value: float | None = None
    text: str = ""
    replaces: int | None = None
    time_s: float = 0.0

    @property
    def number(self) -> int:
        """The number of the entry that this row holds: its own, or that of the row which it corrects."""
        return self.replaces or self.row

    @property
    def frequency(self) -> float:
        return float(round((self.frequency_mhz or 0) * 1e6))

    @property
    def position(self) -> float:
        return (self.position_mm or 0) * 1e-3


COLUMNS = tuple(each.name for each in fields(LogRow))
_TEXTS = ("step", "record", "antenna", "text")
_DECIMALS = {"time_s": 2, "value": 8}
_INTEGERS = ("row", "wave", "replaces")
_FORMULA = re.compile(r"""(^|;)(?=[ "]*[-=+@'#])""")
"""Where a spreadsheet could see a formula start, even one that splits at semicolons. An apostrophe goes there."""


def to_cells(row: LogRow) -> list[str]:
    cells = []
    for name in COLUMNS:
        value = getattr(row, name)
        if name in _TEXTS:
            cells.append(_FORMULA.sub(r"\1'", " ".join(value.split())))
        elif value is None:
            cells.append("")
        else:
            cells.append(f"{value:.{_DECIMALS.get(name, 4)}f}".rstrip("0").rstrip("."))
    return cells


def from_cells(text: Callable[[str], str], number: Callable[[str], float | None]) -> LogRow:
    """Make a row from two ways of looking up a column by name."""
    values: dict[str, Any] = {}
    for name in COLUMNS:
        if name in _TEXTS:
            values[name] = re.sub(r"(^|;)'", r"\1", text(name).strip())
        elif (value := number(name)) is not None:
            values[name] = int(value) if name in _INTEGERS else value
    if values["antenna"].lower() in (SHORT, DETECTOR):
        values["antenna"] = values["antenna"].lower()
    return LogRow(**values | {"record": values["record"].lower()})
