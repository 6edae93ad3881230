"""The values that a setting may take, whether a sheet or a flag gives it."""

from labctl.errors import InputError
from labctl.language import Message

RANGES = {"z0": (1.0, 2000.0), "cable_loss_db": (0.0, 30.0), "detector_exponent": (0.5, 4.0)}
"""Wider than any bench, by judgement, so that they catch only a wrong sign or unit."""


def check_range(setting: str, value: float, name: Message | str) -> float:
    """Refuse a setting that is out of its range. The error gives `name`, the flag or cell that it came from."""
    least, most = RANGES[setting]
    if not least <= value <= most:
        raise InputError(Message("sheets.range", name=name, value=value, least=least, most=most))
    return value
