"""The antennas' dimensions, as a sheet's own columns give them."""

from collections.abc import Sequence
from typing import Any

from labctl.errors import InputError
from labctl.geometry import DIMENSIONS
from labctl.language import Message
from labctl.sheets.settings import read_word
from labctl.sheets.values import Values
from labctl.sheets.vocabulary import UNITS

FIELDS = ("kind", *DIMENSIONS)


def gather_dimensions(values: Values, labels: Sequence[str], found: dict[str, dict[str, Any]]) -> None:
    """Add a table's dimension columns to `found`. A field that is unreadable, or differs, becomes None."""
    names = [name for name in FIELDS if name in values.columns]
    unreadable = []
    for row, label in zip(values.block.rows, labels, strict=True):
        for name in names:
            if row.line in values.split or not (text := values.text(row, name)):
                continue
            known = found.setdefault(label, {})
            try:
                value = values.si(row, name) if name in UNITS else read_word(name, text, values.name(name))
                if known.setdefault(name, value) not in (value, None):
                    known[name] = None
                    raise InputError(
                        Message("sheets.dimension_changes", name=values.name(name), antenna=label)
                    )
            except InputError as error:
                unreadable.append((known, name))
                values.warnings.append(
                    Message("sheets.in_row", where=values.where(row), problem=error.message)
                )
    for known, name in unreadable:
        known.setdefault(name, None)
