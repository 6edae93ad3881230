"""The readings so far, as the page draws them."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from labctl.errors import InputError
from labctl.export.columns import PAGE, PointFacts, row_fields
from labctl.language import Language, Message
from labctl.methods.survey import WaveEstimate
from labctl.reduction.results import Result
from labctl.runner.checks import Checker
from labctl.runner.dialogue.table import results_so_far
from labctl.session.entries import YES_NO, TypedLine, typed_lines
from labctl.session.history import History, LoggedWave, WaveKey
from labctl.session.rows import DETECTOR, LogRow
from labctl.units import SPEED_OF_LIGHT

CURVE_POINTS = 240


def picture(rows: Sequence[LogRow], language: Language) -> dict[str, Any]:
    """The points with their theory, all that was typed, and the latest standing wave."""
    history = History(rows)
    waves = [wave for wave in history.waves.values() if wave.key.antenna != DETECTOR]
    shown = next((wave for wave in reversed(waves) if wave.method or history.readings_of(wave)), None)
    return {
        "points": [_point(key, *found, language) for key, found in results_so_far(history).items()],
        "typed": [_line(line, language) for line in typed_lines(history)],
        "wave": shown and _wave(history, shown, language),
    }


def _line(line: TypedLine, language: Language) -> dict[str, Any]:
    entries = [
        {
            "number": entry.row.number,
            "label": entry.label.text(language),
            "unit": None if entry.unit == YES_NO else entry.unit,
            "value": entry.row.text
            if entry.unit == YES_NO
            else entry.shown.text(language).rpartition(" ")[0],
        }
        for entry in line.entries
    ]
    return {"title": line.title.text(language), "entries": entries}


def _point(key: WaveKey, result: Result, theory: complex | None, language: Language) -> dict[str, Any]:
    z, row = result.impedance, row_fields(PointFacts(result), language)
    row |= {} if theory is None else {"r_theory_ohm": theory.real, "x_theory_ohm": theory.imag}
    return {
        "antenna": key.antenna,
        "frequency": key.frequency,
        "cells": [column.cell(row, language) for column in PAGE],
        "reflection": None
        if z is None or result.reflection is None
        else [result.reflection.real, result.reflection.imag],
        "flags": [flag.text(language) for flag in result.flags],
    }


def _wave(history: History, wave: LoggedWave, language: Language) -> dict[str, Any]:
    """Positions in cm, and levels in dB below the maximum: the fitted one, or until then the highest reading."""
    readings = [(each.position, each.level_db + each.attenuation_db) for each in history.readings_of(wave)]
    top = max((level for _, level in readings), default=0.0)
    readings = [(position, level - top) for position, level in readings]
    curve = []
    with suppress(InputError):
        checker = Checker(history)
        standing = checker.standing_wave(wave) if wave.method else None
        if standing and standing.minimum is not None and standing.vswr is not None:
            readings = list(standing.readings)
            shape = WaveEstimate(
                standing.minimum, standing.vswr, 0.0, SPEED_OF_LIGHT / history.frequency_of(wave)
            )
            low = min([standing.minimum - 0.3 * shape.wavelength, *(x for x, _ in readings)])
            high = max([standing.minimum + 0.3 * shape.wavelength, *(x for x, _ in readings)])
            positions = sorted([standing.minimum, *np.linspace(low, high, CURVE_POINTS).tolist()])
            curve = [(x, shape.level_db(x)) for x in positions]
    title = Message("reduction.point", antenna=wave.key.antenna, frequency=wave.key.frequency)
    return {
        "title": title.text(language),
        "antenna": wave.key.antenna,
        "frequency": wave.key.frequency,
        "done": bool(wave.method),
        "readings": [(x * 100, db) for x, db in readings],
        "curve": [(x * 100, db) for x, db in curve],
    }
