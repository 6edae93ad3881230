"""A radiation pattern from a table. The columns' names say what the numbers are."""

import re
from pathlib import Path

import numpy as np

from labctl.cells.table import PlainTable, read_table
from labctl.errors import InputError
from labctl.language import Message
from labctl.theory.arrays import Reals
from labctl.theory.parameters.beam import Cut
from labctl.theory.parameters.pattern import Pattern
from labctl.theory.parameters.values import from_db

_ANGLES = ("theta_deg", "angle_deg")
_LEVELS = ("field", "power", "level_db", "gain_dbi")


def _names(table: PlainTable) -> list[str]:
    """The columns' names, with `Theta (deg)` or `theta (°)` read as `theta_deg`."""
    return ["_".join(re.findall(r"[^\W_]+", name.replace("°", " deg"))) for name in table.columns]


def _only(table: PlainTable, names: tuple[str, ...], path: Path) -> str:
    found = [name for name in _names(table) if name in names]
    if len(found) != 1:
        *others, last = names
        raise InputError(Message("antenna.column", file=path.name, names=", ".join(others), last=last))
    return found[0]


def _column(table: PlainTable, name: str, path: Path) -> Reals:
    values = [record.number(table.columns[_names(table).index(name)]) for record in table]
    if None in values:
        line = table.rows[values.index(None)].line
        raise InputError(Message("antenna.blank", file=path.name, line=line, name=name))
    return np.array(values, dtype=float)


def read_pattern(path: Path) -> Pattern | Cut:
    """`theta_deg`, with or without `phi_deg`, gives a whole pattern; `angle_deg` gives one cut."""
    table = read_table(path)
    angle, level = _only(table, _ANGLES, path), _only(table, _LEVELS, path)
    for name in _names(table):
        if name.startswith(("phi", "φ", "az")) and (angle, name) != ("theta_deg", "phi_deg"):
            raise InputError(Message("antenna.two_angles", file=path.name))
    angles, power = np.radians(_column(table, angle, path)), _column(table, level, path)
    phi = np.radians(_column(table, "phi_deg", path)) if "phi_deg" in _names(table) else None
    if level == "field":
        if len(power) and power.max() <= 0 < -power.min():
            raise InputError(Message("antenna.not_field", file=path.name))
        power = (power / (np.abs(power).max(initial=0) or 1)) ** 2
    elif level != "power":
        power = from_db(power - power.max(initial=-np.inf))
    try:
        if angle == "angle_deg":
            return Cut.from_table(angles, power)
        return Pattern.from_table(angles, power, phi)
    except InputError as error:
        raise InputError(Message("antenna.in_file", file=path.name, why=error.message)) from error
