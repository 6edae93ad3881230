"""Gives a sheet's dataset its settings, once it is known which of them its readings need."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from labctl.dataset import Dataset, Noted
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.clauses import Clause
from labctl.sheets.origins import shown_setting, shown_tunings
from labctl.sheets.reading import SheetReading
from labctl.sheets.setting_values import setting_value
from labctl.sheets.settings import Settings, is_believable, origin_of
from labctl.sheets.values import Values

_PER_ROW = ("z0", "scale")


def with_settings(dataset: Dataset, reading: SheetReading) -> Dataset:
    """The dataset with the file's settings and a sentence for each. One that is needed and unclear is an InputError."""
    settings, points = reading.found.settings, dataset.points
    for values in reading.series:
        _gather_settings(values, settings)
    if not any(point.z0 for point in points):
        settings.ask_if_unclear("z0")
    if any(isinstance(point.short, Noted) and not point.short.vswr for point in points):
        settings.ask_if_unclear("cable_loss_db")
    has_levels = any(name.endswith("_max_level") for each in reading.series for name in each.columns)
    is_unused = {"detector_exponent": reading.are_levels, "detector_law": not has_levels}
    used = [
        name
        for name in (*Settings.BENCH, "detector_law")
        if name in settings.values and not is_unused.get(name)
    ]
    shown = (
        each for name in used for each in shown_setting(name, settings.values[name], settings.origins[name])
    )
    dataset = replace(
        dataset,
        settings=(*shown, *shown_tunings(points, settings, reading.found.tunings)),
        **{name: settings.values[name] for name in used if name in Settings.BENCH},
    )
    for name, key in zip(_PER_ROW, ("no_z0", "scale_unread"), strict=True):
        if name not in (*used, *settings.given):
            unread = (
                Message(f"sheets.{key}", value=value, origin=at)
                for value, at in settings.unclear[key].items()
            )
            dataset = _with_shared(
                replace(dataset, warnings=(*dataset.warnings, *unread)), name, reading.series
            )
    return dataset


def _gather_settings(values: Values, settings: Settings) -> None:
    """Take a setting from a column that has one value throughout. A sheet's rows keep their own z0."""
    grid = values.block.grid
    per_row = _PER_ROW if "load_min" in values.columns else ()
    for name in (name for name in Settings.BENCH if name in values.columns and name not in settings.given):
        column = values.columns[name]
        for row in values.block.rows:
            if (text := values.text(row, name)) and row.line not in values.split:
                origin = origin_of(grid, row.line, Clause(column.place, f"{column.heading}: {text}"))
                place = Message("sheets.setting", file=grid.file, origin=origin)
                try:
                    value = setting_value(name, column.unit, text, values.numbers.notation, place)
                except InputError:
                    if name in per_row:
                        continue  # the row is flagged
                    raise
                is_own_key = column.picked or column.heading.lower() == "z0_ohm"
                if name == "z0" and not is_own_key and not is_believable(name, value):
                    raise InputError(settings.question(name, value, origin))
                if name not in per_row:
                    settings.take(name, value, origin)
    for column in values.columns.values():
        if column.scale and column.quantity in ("min", "position"):
            line = values.block.header.rows[-1].line
            settings.take("scale", column.scale, origin_of(grid, line, Clause(column.place, column.heading)))


def _with_shared(dataset: Dataset, name: str, series: Sequence[Values]) -> Dataset:
    """Carry each row's z0 and scale direction down to the next. One that all rows share becomes the file's."""
    given = list(dict.fromkeys(each for point in dataset.points if (each := getattr(point, name))))
    if not given:
        return dataset
    held: dict[str, Any] = {name: None}
    points = []
    for point in dataset.points:
        if len(given) > 1:
            held[name] = getattr(point, name) or held[name]
        points.append(replace(point, **held))
    origin = next(values.name(name) for values in series if name in values.columns)
    shown = (each for value in given for each in shown_setting(name, value, origin))
    dataset = replace(dataset, points=tuple(points), settings=(*dataset.settings, *shown))
    return replace(dataset, **{name: given[0]}) if len(given) == 1 else dataset
