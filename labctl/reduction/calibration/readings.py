"""From the reduced rows of standards to a calibration."""

import math
from collections.abc import Sequence

from labctl.dataset import Calibration, StandardReading
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import rho_from_loss, toward_generator
from labctl.reduction.results import Reduction, Result, frequency_of
from labctl.reduction.standards import standard_named


def calibration_of(reduction: Reduction) -> tuple[Calibration, list[Message]]:
    """The calibration in the rows whose labels are standards, and a warning for each row that cannot serve.

    Raises InputError if there is no such label, or if no row of a standard can serve.
    """
    dataset = reduction.dataset
    rows = [result for result in reduction.results if standard_named(result.point.antenna)]
    if not rows:
        labels = ", ".join(list(dict.fromkeys(point.antenna for point in dataset.points))[:8]) or "-"
        raise InputError(Message("calibration.no_standards", source=dataset.source, labels=labels))
    readings, unusable = [], []
    for result in rows:
        if reading := _reading(result, reduction):
            readings.append(reading)
        else:
            unusable.append(result)
    for result in unusable:
        if not any(reading.name == result.point.antenna for reading in readings):
            raise InputError(Message("calibration.unusable", source=dataset.source, **_why(result)))
    warnings = [Message("calibration.row_left_out", **_why(result)) for result in unusable]
    return Calibration(dataset.source, tuple(readings), dataset.simulated, dataset.match_vswr), warnings


def _why(result: Result) -> dict[str, object]:
    point = result.point
    return {
        "name": point.antenna,
        "where": point.place,
        "why": result.flags[-1] if result.flags else Message("calibration.no_loss"),
    }


def _reading(result: Result, reduction: Reduction) -> StandardReading | None:
    point, short, standard = result.point, result.short, standard_named(result.point.antenna)
    if result.reflection is None or result.slip or not (short and standard and result.wavelength):
        return None
    if short.minimum is None or result.loss_db is None:
        return None
    frequency = frequency_of(result)
    tolerances = reduction.tolerances
    sign = toward_generator(point.scale or reduction.scale or "toward-generator")
    moved = tolerances.electrical_length_m * ((point.short_frequency or frequency) / frequency - 1)
    dial = tolerances.electrical_length_m * tolerances.frequency_ppm * 1e-6
    return StandardReading(
        point.antenna,
        frequency,
        result.reflection,
        standard.reflection(frequency, point.z0 or reduction.dataset.z0),
        _covariance([effect for source, effect in result.effects.items() if source.term != "residual"]),
        (
            sign * short.minimum + moved,
            math.hypot(short.u_minimum, dial, tolerances.flex_mm * 1e-3),
            rho_from_loss(result.loss_db),
        ),
    )


def _covariance(effects: Sequence[complex]) -> tuple[float, float, float]:
    return (
        sum(each.real**2 for each in effects),
        sum(each.real * each.imag for each in effects),
        sum(each.imag**2 for each in effects),
    )
