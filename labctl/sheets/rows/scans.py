"""A scan's rows, one for each probe position, gathered into a trace for each short and each load."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from labctl.cells.grid import GridRow
from labctl.dataset import WIDEST_LEVEL_DB, Point, Reading, Trace
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.medium import IN_AIR, WAVEGUIDES
from labctl.sheets.roles.curves import pattern, period
from labctl.sheets.roles.doubts import Doubts
from labctl.sheets.rows.label_cells import held_terminations
from labctl.sheets.rows.labels import RowLabel
from labctl.sheets.rows.slips import settle_wavelengths
from labctl.sheets.settings import Settings
from labctl.sheets.tunings import Tuning, Tunings
from labctl.sheets.values import Value, Values
from labctl.sheets.vocabulary import LEVELS, POWERS, RATIO
from labctl.sheets.words import is_plain_load, side_of
from labctl.units import SPEED_OF_LIGHT

_NAMED_ROWS = 3
"""How many rows that were left out are named, to keep the warnings short."""
_LONGEST_GUIDED = 1.7
"""λg/λ at the foot of a guide's band, 1.25 times its cut-off."""
_STRAY = 3
"""A termination of fewer rows than this is a slip, and no load of its own. By judgement."""
_PASS = 8
"""The fewest positions, going one way, that make a pass along the line. By judgement."""
_OTHER_WAVE = 0.08
"""By how much the depth and phase of two passes must differ for them to be of two loads. By judgement."""

_Sample = tuple[float, Value, float]
"""A position, the detector's reading there, and the attenuation."""


class _Key(NamedTuple):
    antenna: str
    tuning: Tuning


@dataclass
class _Sweep:
    """The samples of one antenna at one frequency, by side, in the file's order."""

    where: Message
    samples: dict[str, list[_Sample]] = field(default_factory=dict)
    skipped: list[Message] = field(default_factory=list)


class Scans:
    """Gathers the scans of one file. A frequency or a meter's range holds until the next is written."""

    def __init__(self, settings: Settings, tunings: Tunings, doubts: Doubts) -> None:
        self.file, self.settings, self.tunings, self.doubts = settings.file, settings, tunings, doubts
        self.sweeps: dict[_Key, _Sweep] = {}
        self.notes: list[Message] = []
        self.warnings: list[Message] = []

    def add(
        self, values: Values, labels: Sequence[RowLabel], tunings: Sequence[Tuning], is_alone: bool
    ) -> None:
        """Add one series. If it `is_alone` in its table, a row without a reading is a slip."""
        if not any(tunings[0]) and not {"frequency", "wavelength"} & set(values.columns):
            raise InputError(Message("sheets.scan_frequency", file=self.file))
        lost: list[Message] = []
        held: Tuning | None = None
        meter_row = values.block.rows[0]
        terminations = held_terminations(values)
        strays = {
            text
            for text, count in Counter(terminations).items()
            if count < _STRAY and text and not is_plain_load(text) and side_of(text) != "short"
        }
        for row, label, titled, termination in zip(
            values.block.rows, labels, tunings, terminations, strict=True
        ):
            skipped, meter_row = lost, row if values.text(row, "meter_range") else meter_row
            try:
                if row.line in values.split:
                    raise InputError(Message("sheets.split_row"))
                if values.text(row, "frequency") or values.text(row, "wavelength"):
                    last, held = held, Tuning()  # what follows an unreadable frequency has none
                    held = _tuning(values, row, last, titled)
                if not any(tuning := held or titled):
                    raise InputError(Message("sheets.blank_cell", what=Message("sheets.frequency")))
                if termination in strays:
                    raise InputError(Message("sheets.unknown_termination", text=termination[:40]))
                if (
                    is_alone
                    or values.text(row, "detector")
                    or (row.line, values.columns["detector"].place) in values.block.grid.formulas
                ):
                    sweep = self.sweeps.setdefault(_Key(label.antenna, tuning), _Sweep(values.where(row)))
                    skipped = sweep.skipped
                    sample = _sample(values, row, meter_row)
                    sweep.samples.setdefault(label.side or "load", []).append(sample)
            except InputError as error:
                skipped.append(
                    Message("sheets.reading_skipped", where=values.where(row), problem=error.message)
                )
        self.warnings += _first_few(lost)

    def _readings(self) -> list[Value]:
        return [each[1] for sweep in self.sweeps.values() for side in sweep.samples.values() for each in side]

    @property
    def are_levels(self) -> bool:
        """Whether the readings are RF levels or powers, which owe nothing to a detector's law."""
        kinds = {value.unit in LEVELS or value.unit in POWERS for value in self._readings()}
        if len(kinds) > 1:
            raise InputError(Message("sheets.volts_and_levels", file=self.file))
        return kinds == {True}

    def points(self) -> list[Point]:
        """One point for each load. A short scanned under another label serves every load at its frequency."""
        sign = 1.0
        if not self.are_levels and sum(math.copysign(1, value.si) for value in self._readings()) < 0:
            sign = -1.0
            self.notes.append(Message("sheets.negative_detector"))
        shorts = {key.tuning: sweep for key, sweep in self.sweeps.items() if "short" in sweep.samples}
        loaded = {key.tuning for key, sweep in self.sweeps.items() if "load" in sweep.samples}
        borrowing = {key.tuning for key, sweep in self.sweeps.items() if set(sweep.samples) == {"load"}}
        wanted = {}
        for key, sweep in self.sweeps.items():
            is_lent = key.tuning in (loaded if side_of(key.antenna) == "short" else borrowing)
            if set(sweep.samples) != {"short"} or not is_lent:
                wanted[key] = sweep
            else:
                self.warnings += _first_few(sweep.skipped)
        points = []
        lenders = {
            key: own if "short" in own.samples else shorts.get(key.tuning, own) for key, own in wanted.items()
        }
        tunings = [self._checked(key.tuning, lenders[key], sign) for key in wanted]
        for (key, sweep), (frequency, _), (wavelength, verdict) in zip(
            wanted.items(), tunings, settle_wavelengths(tunings), strict=True
        ):
            warnings = _first_few(sweep.skipped) + ([verdict.warning] if verdict.warning else [])
            length = wavelength or SPEED_OF_LIGHT / (frequency or math.nan)
            of_short = _traces(lenders[key].samples.get("short", []), sign, length, warnings)
            of_load = _traces(sweep.samples.get("load", []), sign, length, warnings)
            problem = verdict.problem
            if not (of_short and of_load):
                problem = Message("sheets.no_load_scan" if of_short else "sheets.no_short_scan")
            elif len(of_short) not in (1, len(of_load)):
                problem = Message("sheets.shorts_differ")
            elif len(of_load) > 1:
                self.warnings.append(Message("sheets.passes_differ", where=sweep.where, count=len(of_load)))
            for index in range(len(of_load) or 1):
                points.append(
                    Point(
                        f"{key.antenna} ({index + 1})" if index else key.antenna,
                        frequency,
                        of_load[index] if of_load else None,
                        of_short[min(index, len(of_short) - 1)] if of_short else None,
                        wavelength,
                        where=sweep.where,
                        problem=problem,
                        warnings=tuple(warnings),
                    )
                )
        return points

    def _checked(self, tuning: Tuning, sweep: _Sweep, sign: float) -> Tuning:
        """A scan's tuning, as the period of its short bears it out or corrects it."""
        found = period(tuple(_levels(sweep.samples.get("short", []), sign)))
        if (frequency := tuning.frequency) in self.tunings.unclear:
            cycles = {each: (found or 0) * each / SPEED_OF_LIGHT for each in self.tunings.rivals[frequency]}
            fitting = [each for each in cycles if abs(cycles[each] - 1) < IN_AIR] or [
                each for each in cycles if each > WAVEGUIDES and 1 < cycles[each] < _LONGEST_GUIDED
            ]
            if len(fitting) != 1:
                raise InputError(
                    self.settings.question("frequency", frequency, self.tunings.unclear[frequency])
                )
            self.tunings.used.add(frequency := fitting[0])
        return Tuning(frequency, self._wavelength(frequency, tuning.wavelength, found, sweep.where))

    def _wavelength(
        self, frequency: float | None, written: Value | None, found: float | None, where: Message
    ) -> Value | None:
        """The wavelength that the file states, unless the one `found` in the scan is another."""
        free = Value(SPEED_OF_LIGHT / frequency, "m", 1e-6) if frequency else None

        def fits(length: Value | None) -> bool:
            return bool(found and length and abs(length.si / found - 1) < IN_AIR)

        if not found or (frequency and "medium" in self.settings.given):
            medium = self.settings.medium_at([frequency] if frequency and not written else [], self.doubts)
            written = written or medium.wavelength_at(frequency)
        if not found or fits(written):
            return written
        media = [each.wavelength_at(frequency) for each in self.settings.media]
        stated = written or (media[0] if "medium" in self.settings.values else None)
        own = next(filter(fits, (stated, free, *media)), None)
        if (expected := stated or free) and (not own or (stated and own != stated)):
            self.warnings.append(
                Message("sheets.period_differs", where=where, found=found, expected=expected.si)
            )
        return own or Value(found, "m", 1e-6)


def _tuning(values: Values, row: GridRow, last: Tuning | None, titled: Tuning) -> Tuning:
    written, wavelength = values.positive(row, "frequency"), values.positive(row, "wavelength")
    frequency = written.si if written else titled.frequency
    kept = last.wavelength if last and last.frequency == frequency else None
    return Tuning(
        frequency, wavelength or kept or (None if "wavelength" in values.columns else titled.wavelength)
    )


def _sample(values: Values, row: GridRow, meter_row: GridRow) -> _Sample:
    """A row's reading, on the meter's range that `meter_row` gives."""
    position, reading = values.si(row, "position"), values.value(row, "detector")
    if position is None or reading is None:
        what = Message("sheets.position" if position is None else "sheets.detector")
        raise InputError(Message("sheets.blank_cell", what=what))
    if reading.unit in LEVELS and abs(reading.si) > WIDEST_LEVEL_DB:
        raise InputError(
            Message("sheets.not_a_number", name=values.name("detector"), text=values.text(row, "detector"))
        )
    if step := values.value(meter_row, "meter_range"):
        gain = step.si if step.unit == RATIO else 10 ** (min(step.si, WIDEST_LEVEL_DB) / 10)
        reading = reading._replace(si=reading.si + step.si if reading.unit in LEVELS else reading.si * gain)
    return position, reading, values.si(row, "attenuation") or 0.0


def _levels(samples: Sequence[_Sample], sign: float) -> list[Reading]:
    """The samples in dB. Volts become 10 log10 V, and one of zero or of the wrong sign is left out."""
    return [
        Reading(position, value.si if value.unit in LEVELS else 10 * math.log10(sign * value.si), attenuation)
        for position, value, attenuation in samples
        if value.unit in LEVELS or sign * value.si > 0
    ]


def _traces(
    samples: Sequence[_Sample], sign: float, wavelength: float, warnings: list[Message]
) -> list[Trace]:
    """One trace, or one for each pass along the line where passes show different standing waves."""
    readings = _levels(samples, sign)
    if len(readings) < len(samples):
        warnings.append(Message("sheets.zero_readings", count=len(samples) - len(readings)))
    passes = _passes(readings)
    groups: list[tuple[complex, list[Reading]]] = []
    if len(passes) > 1 and all(
        len(each) >= _PASS and abs(each[-1].position - each[0].position) > 0.3 * wavelength for each in passes
    ):
        for own in passes:
            levels = [each.level_db + each.attenuation_db for each in own]
            wave = pattern([each.position for each in own], levels, wavelength)[0]
            if not (same := [group for other, group in groups if abs(other - wave) < _OTHER_WAVE]):
                groups.append((wave, own))
            else:
                same[0] += own
    found = [group for _, group in groups] or ([readings] if readings else [])
    return [
        Trace(tuple(sorted(each, key=lambda reading: (reading.position, reading.level_db)))) for each in found
    ]


def _passes(readings: Sequence[Reading]) -> list[list[Reading]]:
    """The readings, split wherever the probe turns back."""
    passes = [list(readings[:1])]
    for before, reading in pairwise(readings):
        if (reading.position - before.position) * (before.position - passes[-1][0].position) < 0:
            passes.append([])
        passes[-1].append(reading)
    return passes


def _first_few(skipped: list[Message]) -> list[Message]:
    more = len(skipped) - _NAMED_ROWS
    return skipped[:_NAMED_ROWS] + ([Message("sheets.more_skipped", count=more)] if more > 0 else [])
