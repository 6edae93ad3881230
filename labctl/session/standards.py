"""A calibration as rows of the log, so that a session needs no other folder to be reduced."""

import math

from labctl.dataset import Calibration, StandardReading
from labctl.errors import InputError
from labctl.language import Message
from labctl.session.history import History
from labctl.session.rows import LogRow


def calibration_rows(calibration: Calibration) -> list[LogRow]:
    """A row that names the source and counts the readings, and one for each reading."""
    source = f"{'simulated' if calibration.simulated else 'measured'} {calibration.source}"
    rows = [LogRow(record="standards_from", value=len(calibration.readings), text=source)]
    rows += [LogRow(record="standards_match", value=calibration.match_vswr)] * bool(calibration.match_vswr)
    for each in calibration.readings:
        parts = (each.measured.real, each.measured.imag, each.ideal.real, each.ideal.imag)
        text = " ".join(f"{number:.8g}" for number in (*parts, *(each.covariance or ()), *(each.short or ())))
        rows.append(
            LogRow(record="standard", antenna=each.name, frequency_mhz=each.frequency / 1e6, text=text)
        )
    return rows


def logged_calibration(history: History) -> Calibration | None:
    """The calibration that the log holds. One whose logging was cut short is none."""
    head = history.settings.get("standards_from")
    if head is None or not history.standards or len(history.standards) < (head.value or 0):
        return None
    kind, _, source = head.text.partition(" ")
    match = history.settings.get("standards_match")
    rated = match.value if match and match.row > head.row else None
    return Calibration(source, tuple(_reading(row) for row in history.standards), kind == "simulated", rated)


def _reading(row: LogRow) -> StandardReading:
    try:
        numbers = [float(each) for each in row.text.split()]
        real, imaginary, ideal_real, ideal_imaginary, rr, ri, ii, minimum, u, rho = numbers
        if not all(map(math.isfinite, numbers)) or min(rr, ii, rho, row.frequency) < 0:
            raise ValueError(row.text)
    except ValueError as error:
        raise InputError(Message("session.bad_row", row=row.row, record=row.record, why=str(error))) from None
    measured, ideal = complex(real, imaginary), complex(ideal_real, ideal_imaginary)
    return StandardReading(row.antenna, row.frequency, measured, ideal, (rr, ri, ii), (minimum, u, rho))
