"""What each instrument on the bench must be able to do. SI units, and dB."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable


class InstrumentError(Exception):
    """An instrument failed and could not be recovered. The text names it, and says what to try."""


@dataclass(frozen=True)
class Level:
    """A meter reading: 10 log10 of the detector's output over the meter's full scale.

    An overloaded reading says only that the signal is too strong: its `db` means nothing.
    """

    db: float
    overload: bool = False


@runtime_checkable
class Instrument(Protocol):
    """Making a driver contacts nothing, and its limits are known before `connect`."""

    @property
    def by_hand(self) -> bool:
        """Whether a person works it. A hand-moved carriage counts even if its position is read out."""

    def connect(self) -> str:
        """Open the link, bring the instrument to a known, safe state, and return its identity."""

    def close(self) -> None:
        """Release the link. Safe to call twice, or without `connect`."""


@runtime_checkable
class Generator(Instrument, Protocol):
    """Connects with RF off and 1 kHz AM on. Each call returns once the output has settled."""

    @property
    def frequency_range(self) -> tuple[float, float]: ...

    @property
    def level_range(self) -> tuple[float, float]: ...

    @property
    def confirms(self) -> bool:
        """False for a listen-only model, whose state cannot be read back."""

    def set_frequency(self, frequency: float) -> float:
        """Return the frequency that was really set."""

    def set_level(self, dbm: float) -> None: ...

    def set_output(self, on: bool) -> None: ...


@runtime_checkable
class Attenuator(Instrument, Protocol):
    @property
    def maximum_db(self) -> float: ...

    @property
    def step_db(self) -> float: ...

    @property
    def confirms(self) -> bool:
        """False for a listen-only model, whose state cannot be read back."""

    def set_attenuation(self, db: float) -> float:
        """Go to the nearest step, and return that step's nominal value."""


@runtime_checkable
class Meter(Instrument, Protocol):
    def read(self) -> Level:
        """Wait for the detector to settle, then take one reading."""


@runtime_checkable
class Positioner(Instrument, Protocol):
    """The probe's carriage, or the detector's stub."""

    @property
    def travel(self) -> tuple[float, float]:
        """The least and greatest position on its scale."""

    def move_to(self, position: float) -> float:
        """Arrive from below, so that backlash is the same each time. Return the position reached."""

    def stop(self) -> None: ...


@runtime_checkable
class HandPositioner(Positioner, Protocol):
    """What a positioner adds when `by_hand` is true."""

    def locate(self, task: str) -> float:
        """Have the person do `task` (a question's key, such as `find_minimum`), and return where it ended."""
