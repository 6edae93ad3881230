"""A topic's results, as a table or as JSON."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from labctl.cli.antenna.speech import in_words, warn
from labctl.cli.output import print_json, print_table
from labctl.language import Message
from labctl.rounding import UNKNOWN

_PREFIXES = dict(zip(range(-6, 4), ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G"], strict=True))
_PREFIXED = ("W", "W/m²", "V", "V/m", "A/m", "m", "Hz")


class ResultLine(NamedTuple):
    """`key` names the value in JSON. The value is a number of any numpy or Python type, a word or None."""

    key: str
    label: str
    value: Any
    unit: str = ""


def angle(key: str, label: str, radians: Any) -> ResultLine:
    return ResultLine(f"{key}_deg", label, None if radians is None else math.degrees(radians), "°")


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else value


def _cells(line: ResultLine) -> tuple[str, str]:
    value, unit = _plain(line.value), line.unit
    if value is None or value != value:
        return UNKNOWN, ""
    if isinstance(value, str | int):
        return str(value), unit
    if math.isinf(value):
        return "∞" if value > 0 else "-∞", unit
    if unit in _PREFIXED and value:
        step = math.floor(math.log10(float(f"{abs(value):.3e}")) / 3)
        if step in _PREFIXES:
            value, unit = value / 1000.0**step, _PREFIXES[step] + unit
    if unit.startswith("dB"):
        return f"{round(value, 2) + 0:.2f}", unit
    return f"{value:.0f}" if 9999 < abs(value) < 1e7 else f"{value + 0:#.4g}".rstrip("."), unit


def show(rows: Sequence[Sequence[ResultLine]], as_json: bool, warnings: Sequence[Message] = ()) -> None:
    """One row is printed a quantity to a line; several, a quantity to a column."""
    warn(warnings)
    if as_json:
        documents = [{line.key: _plain(line.value) for line in row} for row in rows]
        print_json({"rows": documents, "warnings": in_words(warnings)})
    elif len(rows) == 1:
        print_table(["Quantity", "Value", "Unit"], [[line.label, *_cells(line)] for line in rows[0]])
    else:
        cells = [[" ".join(_cells(line)).strip() for line in row] for row in rows]
        print_table([line.label for line in rows[0]], cells)
