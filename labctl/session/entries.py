"""The rows of a log that a person typed, and how each is corrected."""

from dataclasses import dataclass, replace

from labctl.language import Message
from labctl.session.history import History, LoggedWave, WaveKey
from labctl.session.rows import DETECTOR, LogRow
from labctl.units import FREQUENCY, LENGTH

YES_NO = "yes/no"
HIGHEST_VSWR_DB = 70.0
LOWEST_READING_DB = 80.0
DIAL_RANGE = 0.1
"""How far from the frequency asked for the one really set may be."""
SIZES = {"height": (0.01, 1.0), "diameter": (5e-5, 0.1), "spacing": (1e-3, 1.0)}

_POSITIONS = ("noted_minimum", "lower", "upper", "next_minimum", "rough_minimum", "rough_maximum")
_PER_UNIT = {**LENGTH, **FREQUENCY}


@dataclass(frozen=True)
class TypedEntry:
    """One thing that was typed: the latest version of its `row`, and its `value` and limits in SI units."""

    row: LogRow
    kind: str
    value: float
    unit: str
    low: float
    high: float

    @property
    def label(self) -> Message:
        return Message(f"entry.{self.kind}")

    @property
    def place(self) -> Message:
        """The wave, antenna or bench that it belongs to."""
        if self.row.wave is not None:
            return title_of(WaveKey(self.row.antenna, self.row.frequency))
        return (
            Message("entry.antenna", antenna=self.row.antenna) if self.row.antenna else Message("entry.bench")
        )

    @property
    def shown(self) -> Message:
        """The value as it would be typed."""
        if self.unit == YES_NO:
            return Message(f"reduction.{self.row.text}")
        return Message("entry.value", value=self.value / _PER_UNIT.get(self.unit, 1.0), unit=self.unit)

    def corrected(self, value: float) -> LogRow:
        """The row that replaces this entry with another value."""
        row = replace(self.row, replaces=self.row.number)
        if self.kind == "scale":
            return replace(row, text="toward-generator" if value else "toward-load")
        if self.kind == "level":  # typed as dB below full scale, and as 0 for an overload
            return replace(row, value=value, level_db=-value or None, text="" if value else "overload")
        if self.row.position_mm is not None and self.row.value is None:
            return replace(row, position_mm=value * 1e3)
        return replace(row, value=value / _PER_UNIT.get(self.unit, 1.0))


def entry_of(row: LogRow) -> TypedEntry | None:
    """The entry that a row holds, or None for a row that nobody typed."""
    value = row.value or 0.0
    if row.record == "scale":
        return TypedEntry(row, "scale", row.text == "toward-generator", YES_NO, 0, 1)
    if row.record in SIZES:
        return TypedEntry(row, row.record, value / 1e3, "mm", *SIZES[row.record])
    if row.record == "tuned":
        low, high = (row.frequency * (1 + side * DIAL_RANGE) for side in (-1, 1))
        return TypedEntry(row, "tuned", value * 1e6, "MHz", low, high)
    if row.record == "noted_vswr_db":
        return TypedEntry(row, "vswr", value, "dB", 0, HIGHEST_VSWR_DB)
    if row.attenuation_db is not None and row.value is not None and row.wave is not None:
        return TypedEntry(row, "level", value, "dB", 0, LOWEST_READING_DB)
    if row.position_mm is not None and (row.text in LENGTH or row.record in _POSITIONS):
        kind = row.record if row.record in (*_POSITIONS, "stub") else "position"
        return TypedEntry(row, kind, row.position, row.text if row.text in LENGTH else "cm", -5, 5)
    return None


@dataclass(frozen=True)
class TypedLine:
    """The entries that belong together: a `wave`'s, an antenna's dimensions, or the bench's own."""

    title: Message
    entries: list[TypedEntry]
    wave: LoggedWave | None = None


def typed_lines(history: History) -> list[TypedLine]:
    """All that was typed and still counts, in order: that of finished waves, and of the one in hand."""
    settings = [*history.sizes.values(), *filter(None, [history.settings.get("scale")])]
    groups = [
        _entries([row for row in settings if row.antenna == name])
        for name in dict.fromkeys(row.antenna for row in settings)
    ]
    lines = [TypedLine(entries[0].place, entries) for entries in groups]
    waves = list(history.done.values())
    waves += [last for last in list(history.waves.values())[-1:] if not last.method]
    lines += [wave_line(history, wave) for wave in waves]
    return [line for line in lines if line.entries]


def wave_line(history: History, wave: LoggedWave) -> TypedLine:
    dial = [history.current[wave.setting]] if wave.setting and wave.key.antenna != DETECTOR else []
    return TypedLine(title_of(wave.key), _entries([*dial, *wave.rows.values()]), wave)


def title_of(key: WaveKey) -> Message:
    return Message("entry.wave", antenna=key.antenna, frequency=key.frequency)


def _entries(rows: list[LogRow]) -> list[TypedEntry]:
    return [entry for row in rows if (entry := entry_of(row))]
