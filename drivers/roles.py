"""What each instrument on the bench must be able to do. SI units, and dB."""

from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from drivers.phrases import PhrasedError


class InstrumentError(PhrasedError):
    """An instrument failed and could not be recovered. The message names it, and says what to try.

    `text(language)` gives a built-in driver's message in any of labctl's languages, and a plain string as it is.
    """


@dataclass(frozen=True)
class Level:
    """A meter reading. `db` is 10 log10 of the detector's output over the meter's full scale.

    With `overload`, it says only that the signal is too strong, and `db` means nothing.
    """

    db: float
    overload: bool = False


@runtime_checkable
class Instrument(Protocol):
    """What every driver can do, whatever its role.

    Making a driver contacts nothing. Its limits are known before `connect`, which may narrow them to what the
    instrument reports.
    """

    @property
    def by_hand(self) -> bool:
        """Whether a person works it. A hand-moved carriage counts even if its position is read out."""

    def connect(self) -> str:
        """Open the link, bring the instrument to a known, safe state, and return its identity."""

    def close(self) -> None:
        """Release the link. Safe to call twice, or without `connect`."""


@runtime_checkable
class Generator(Instrument, Protocol):
    """The RF source. It connects with RF off, and with 1 kHz AM on unless that comes from elsewhere.

    Each call returns once the output has settled.
    """

    @property
    def frequency_range(self) -> tuple[float, float]:
        """Its least and greatest frequency, in hertz."""

    @property
    def level_range(self) -> tuple[float, float]:
        """Its least and greatest level, in dBm."""

    @property
    def confirms(self) -> bool:
        """Whether its settings are read back. False for a model that only listens."""

    def set_frequency(self, frequency: float) -> float:
        """Tune to `frequency` in hertz, and return the frequency that was really set."""

    def set_level(self, dbm: float) -> None:
        """Set the RF level to `dbm`."""

    def set_output(self, on: bool) -> None:
        """Switch RF on if `on` is true, and otherwise off."""


@runtime_checkable
class Attenuator(Instrument, Protocol):
    """The step attenuator between the generator and the line."""

    @property
    def maximum_db(self) -> float:
        """Its greatest setting. The least is 0 dB."""

    @property
    def step_db(self) -> float:
        """The difference between one setting and the next."""

    @property
    def confirms(self) -> bool:
        """Whether its settings are read back. False for a model that only listens."""

    def set_attenuation(self, db: float) -> float:
        """Go to the step nearest to `db`, and return that step's nominal value."""


@runtime_checkable
class Meter(Instrument, Protocol):
    """The VSWR meter, which measures the detector's 1 kHz output."""

    def read(self) -> Level:
        """Wait for the detector to settle, then take one reading."""


@runtime_checkable
class LiveMeter(Meter, Protocol):
    """A meter whose needle the program can draw."""

    def live(self) -> Level:
        """The level now, without waiting for it to settle. Nothing is logged, and no later reading is changed.

        Safe to call from any thread. Raises InstrumentError while the meter is not connected or has failed.
        """


@runtime_checkable
class AudioMeter(Meter, Protocol):
    """A meter that is one of the computer's sound inputs, whose sound the system may process."""

    def inputs(self) -> list[str]:
        """The names of all the inputs that it could use. It need not be connected."""


@runtime_checkable
class Positioner(Instrument, Protocol):
    """The probe's carriage, or the detector's stub."""

    @property
    def travel(self) -> tuple[float, float]:
        """The least and greatest position on its scale, in metres."""

    def move_to(self, position: float) -> float:
        """Go to `position` in metres, and return the position reached.

        It arrives from below, so that backlash is the same each time.
        """

    def stop(self) -> None:
        """Halt any movement, and return once it has ended."""


@runtime_checkable
class BrakingPositioner(Positioner, Protocol):
    """A positioner whose motor can be told to stop without waiting for an answer."""

    def brake(self) -> None:
        """Send the command to stop, and return at once. `stop` must follow, and confirms it."""


@runtime_checkable
class HandPositioner(Positioner, Protocol):
    """A positioner that a person moves, whose `by_hand` is true."""

    def locate(self, task: str) -> float:
        """Have the person do `task` (a question's key, such as `find_minimum`), and return where it ended."""
