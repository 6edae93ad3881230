"""A topic's results, as a table or as JSON."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from labctl.cli.output import in_words, print_json, print_table, warn
from labctl.cli.speech import written
from labctl.language import Message, localise, translated
from labctl.rounding import UNKNOWN

_PREFIXES = dict(zip(range(-6, 4), ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G"], strict=True))
_PREFIXED = ("W", "W/m²", "V", "V/m", "A/m", "m", "Hz")


class ResultLine(NamedTuple):
    """`key` names the value in JSON. The value is a number of any numpy or Python type, a word or None."""

    key: str
    label: str
    value: Any
    unit: str = ""


def angle(key: str, name: str, radians: Any) -> ResultLine:
    return ResultLine(f"{key}_deg", name, None if radians is None else math.degrees(radians), "°")


def label(english: str) -> str:
    """A label in the language of the results. Its parts between commas are translated one by one."""
    return ", ".join(translated("labels", part, written()) for part in english.split(", "))


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else value


def _cells(line: ResultLine) -> tuple[str, str]:
    if isinstance(line.value, str):
        return label(line.value), line.unit
    number, unit = _number(_plain(line.value), line.unit)
    return localise(number, written()), unit


def _number(value: float | None, unit: str) -> tuple[str, str]:
    if value is None or value != value:
        return UNKNOWN, ""
    if isinstance(value, int):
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
        print_table(
            [label(each) for each in ("Quantity", "Value", "Unit")],
            [[label(line.label), *_cells(line)] for line in rows[0]],
        )
    else:
        cells = [[" ".join(_cells(line)).strip() for line in row] for row in rows]
        print_table([label(line.label) for line in rows[0]], cells)
