"""A scan's rows, one for each probe position, gathered into a trace for each short and each load."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from labctl.cells.grid import GridRow
from labctl.dataset import WIDEST_LEVEL_DB, Point, Reading, Trace
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.columns import DETECTORS, understand
from labctl.sheets.slips import settle_wavelengths
from labctl.sheets.values import Value, Values
from labctl.sheets.words import antenna_in_title

_LEVELS = ("dB", "dBm")
_NAMED_ROWS = 3
_UNREADABLE = "?"


class _Key(NamedTuple):
    antenna: str
    frequency: float | None
    wavelength: Value | None


@dataclass
class _Sweep:
    """The rows of one antenna at one frequency: (position, detector, attenuation) for each termination."""

    where: Message
    samples: dict[str, list[tuple[float, Value, float]]] = field(default_factory=dict)
    skipped: list[Message] = field(default_factory=list)


def _side(text: str) -> str | None:
    """`short` or `load`, from a word such as `curto` or `antenna`."""
    heading = understand(f"vswr {text}")
    if heading and heading.field in ("short_vswr", "load_vswr"):
        return heading.field.removesuffix("_vswr")
    return None


class Scans:
    """Gathers the scans of one file. A label, frequency or termination holds until the next is written."""

    def __init__(self, file: str, settings: Mapping[str, Any]) -> None:
        self.file = file
        self.settings = settings
        self.sweeps: dict[_Key, _Sweep] = {}
        self.notes: list[Message] = []
        self.warnings: list[Message] = []

    def add(self, values: Values, labels: list[str]) -> None:
        stated = self.settings.get("wavelength")
        held: dict[str, Any] = {
            "frequency": self.settings.get("frequency"),
            "wavelength": Value(stated, "m", 1e-3) if stated else None,
            "termination": "",
        }
        if not any(held.values()) and not {"frequency", "wavelength"} & set(values.columns):
            raise InputError(Message("sheets.scan_frequency", file=self.file))
        lost: list[Message] = []
        for row, label in zip(values.block.rows, labels, strict=True):
            skipped = lost
            try:
                key = self._key(values, row, label, held)
                sweep = self.sweeps.setdefault(key, _Sweep(values.where(row)))
                skipped = sweep.skipped
                self._sample(values, row, sweep, held["termination"] or label)
            except InputError as error:
                skipped.append(
                    Message("sheets.reading_skipped", where=values.where(row), problem=error.message)
                )
        self.warnings += _first_few(lost)

    def _key(self, values: Values, row: GridRow, label: str, held: dict[str, Any]) -> _Key:
        if row.line in values.split:
            raise InputError(Message("sheets.split_row"))
        held["termination"] = values.text(row, "termination") or held["termination"]
        if values.text(row, "frequency") or values.text(row, "wavelength"):
            last, held["frequency"] = held["frequency"], _UNREADABLE
            frequency = values.positive(row, "frequency")
            wavelength = values.positive(row, "wavelength")
            held["frequency"] = frequency.si if frequency else self.settings.get("frequency")
            if wavelength or (held["frequency"] != last and "wavelength" in values.columns):
                held["wavelength"] = wavelength
        if held["frequency"] == _UNREADABLE or not (held["frequency"] or held["wavelength"]):
            raise InputError(Message("sheets.blank_cell", what=Message("sheets.frequency")))
        return _Key(antenna_in_title(held["termination"]) or label, held["frequency"], held["wavelength"])

    def _sample(self, values: Values, row: GridRow, sweep: _Sweep, termination: str) -> None:
        position = values.si(row, "position")
        readings = {name: value for name in DETECTORS if (value := values.value(row, name))}
        if position is None or not readings:
            what = Message("sheets.position" if position is None else "sheets.detector")
            raise InputError(Message("sheets.blank_cell", what=what))
        for name, value in readings.items():
            side = name.removesuffix("_detector") if name != "detector" else _side(termination)
            if side is None and "termination" in values.columns:
                raise InputError(Message("sheets.unknown_termination", text=termination[:40]))
            if value.unit in _LEVELS and abs(value.si) > WIDEST_LEVEL_DB:
                raise InputError(
                    Message("sheets.not_a_number", name=values.name(name), text=values.text(row, name))
                )
            sample = (position, value, values.si(row, "attenuation") or 0.0)
            sweep.samples.setdefault(side or "load", []).append(sample)

    def _readings(self) -> list[Value]:
        return [each[1] for sweep in self.sweeps.values() for side in sweep.samples.values() for each in side]

    @property
    def are_levels(self) -> bool:
        """Whether the readings are RF levels in dB, which owe nothing to a detector's law."""
        kinds = {value.unit in _LEVELS for value in self._readings()}
        if len(kinds) > 1:
            raise InputError(Message("sheets.volts_and_levels", file=self.file))
        return kinds == {True}

    def points(self) -> list[Point]:
        """One point for each load. A short scanned under another label serves every load at its frequency."""
        sign = 1.0
        if not self.are_levels and sum(math.copysign(1, value.si) for value in self._readings()) < 0:
            sign = -1.0
            self.notes.append(Message("sheets.negative_detector"))
        shorts = {key[1:]: sweep for key, sweep in self.sweeps.items() if "short" in sweep.samples}
        loaded = {key[1:] for key, sweep in self.sweeps.items() if "load" in sweep.samples}
        wanted = {}
        for key, sweep in self.sweeps.items():
            if "load" in sweep.samples or key[1:] not in loaded or _side(key.antenna) != "short":
                wanted[key] = sweep
            else:
                self.warnings += _first_few(sweep.skipped)
        points = []
        wavelengths = settle_wavelengths([(key.frequency, key.wavelength) for key in wanted])
        for (key, sweep), (wavelength, verdict) in zip(wanted.items(), wavelengths, strict=True):
            warnings = _first_few(sweep.skipped) + ([verdict.warning] if verdict.warning else [])
            lender = sweep if "short" in sweep.samples else shorts.get(key[1:], sweep)
            short, load = _trace(lender, "short", sign, warnings), _trace(sweep, "load", sign, warnings)
            problem = verdict.problem
            if not (short and load):
                problem = Message("sheets.no_load_scan" if short else "sheets.no_short_scan")
            points.append(
                Point(
                    key.antenna,
                    key.frequency,
                    load,
                    short,
                    wavelength,
                    None,
                    sweep.where,
                    problem,
                    tuple(warnings),
                )
            )
        return points


def _trace(sweep: _Sweep, side: str, sign: float, warnings: list[Message]) -> Trace | None:
    """Volts become 10 log10 V. A reading of zero or of the wrong sign has no level, and is left out."""
    samples = sweep.samples.get(side, [])
    readings = [
        Reading(
            position, value.si if value.unit in _LEVELS else 10 * math.log10(sign * value.si), attenuation
        )
        for position, value, attenuation in sorted(samples)
        if value.unit in _LEVELS or sign * value.si > 0
    ]
    if len(readings) < len(samples):
        warnings.append(Message("sheets.zero_readings", count=len(samples) - len(readings)))
    return Trace(tuple(readings)) if readings else None


def _first_few(skipped: list[Message]) -> list[Message]:
    more = len(skipped) - _NAMED_ROWS
    return skipped[:_NAMED_ROWS] + ([Message("sheets.more_skipped", count=more)] if more > 0 else [])
