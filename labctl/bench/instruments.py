"""The five instruments of one bench, and their limits."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from drivers import registry
from drivers.base import Manual
from drivers.context import Context
from drivers.operator import Question
from drivers.phrases import Phrase
from drivers.positioners.manual import NoStub
from drivers.registry import ROLES
from drivers.roles import (
    Attenuator,
    AudioMeter,
    Generator,
    Instrument,
    InstrumentError,
    Level,
    Meter,
    Positioner,
)
from labctl.bench.file import NO_STUB, BenchFile, Role
from labctl.bench.mistakes import explain
from labctl.bench.supervisor import Supervisor, described
from labctl.errors import BenchError, InputError
from labctl.language import Message
from labctl.process.interrupts import uninterrupted
from labctl.reduction.tolerances import Tolerances
from labctl.units import SPEED_OF_LIGHT

T = TypeVar("T")
SYNTHESISER_PPM = 0.1
LONGEST_CLOSE = 2.0
"""Seconds for which each driver's `close` is waited for."""
_PROTOCOLS: dict[str, type] = dict(
    zip(ROLES, (Generator, Attenuator, Meter, Positioner, Positioner), strict=True)
)


class Bench:
    """A bench file's five drivers. Making one checks every setting and contacts nothing.

    The built-in links keep time limits, and may be shared, so their drivers are called directly. A user's driver and
    a sound card are `supervised`: a stop does not wait for them.
    """

    def __init__(self, file: BenchFile, context: Context, path: Path | None = None) -> None:
        self.file, self.line, self.clock = file, file.line, context.clock
        self.supervisors = {role: Supervisor(role, getattr(file, role).model, context) for role in ROLES}
        self.instruments: dict[str, Any] = {
            role: _driver(role, getattr(file, role), replace(context, operator=self.supervisors[role]), path)
            for role in ROLES
        }
        self.supervised = {
            role
            for role, driver in self.instruments.items()
            if not type(driver).__module__.startswith("drivers.") or isinstance(driver, AudioMeter)
        }
        self.generator: Generator = self.instruments["generator"]
        self.attenuator: Attenuator = self.instruments["attenuator"]
        self.meter: Meter = self.instruments["meter"]
        self.carriage: Positioner = self.instruments["carriage"]
        self.stub: Positioner = self.instruments["stub"]
        self.tried: list[str] = []
        self.started = False
        self.identities: dict[str, str] = {}
        self.attenuation: float = self.attenuator.maximum_db
        self._output: bool | None = None
        self.frequency: float | None = None

    @property
    def by_hand(self) -> bool:
        """Whether a person finds the minima and VSWRs, having both the probe and the attenuator in hand."""
        return self.carriage.by_hand and self.attenuator.by_hand

    @property
    def automatic(self) -> bool:
        """Whether the program both places its readings and reads the meter."""
        return not (self.by_hand or self.meter.by_hand)

    @property
    def all_by_hand(self) -> bool:
        """Whether nothing happens at this bench but what a person does."""
        return all(isinstance(instrument, Manual) for instrument in self.instruments.values())

    @property
    def has_stub(self) -> bool:
        return self.file.stub.model != NO_STUB

    @property
    def audio_set_up(self) -> Question | None:
        """How to plug in the audio generator, if the 1 kHz tone comes from one."""
        return getattr(self.generator, "audio_set_up", None)

    @property
    def frequency_range(self) -> tuple[float, float]:
        """The frequencies that the generator can give and whose half wavelength fits in the carriage's travel."""
        (low, high), (start, end) = self.generator.frequency_range, self.carriage.travel
        return max(low, SPEED_OF_LIGHT / (end - start) / 2), high

    def operate(self, role: str, what: str, action: Callable[[], T]) -> T:
        """Return what `action`, a call of this role's driver, returns. `what` completes "it failed to ..."."""
        return self.supervisors[role].call(what, action) if role in self.supervised else action()

    def connect(self, role: str) -> str:
        self.tried.append(role)
        instrument: Instrument = self.instruments[role]
        self.identities[role] = self.operate(role, Phrase("start"), instrument.connect)
        return self.identities[role]

    def start(self) -> None:
        """Set the level and a first attenuation, with RF off."""
        self.set_output(False)
        with uninterrupted(unless=self.generator.by_hand):
            dbm = self.line.level_dbm
            self.operate("generator", Phrase("set_dbm", dbm=dbm), lambda: self.generator.set_level(dbm))
        self.attenuate(self.line.attenuation_db if self.meter.by_hand or self.by_hand else self.attenuation)
        self.started = True

    def tune(self, frequency: float) -> None:
        if frequency == self.frequency:
            return
        self.check_limits([frequency])
        self.frequency = None
        with uninterrupted(unless=self.generator.by_hand):
            what = Phrase("set_mhz", mhz=frequency / 1e6)
            found = self.operate("generator", what, lambda: self.generator.set_frequency(frequency))
        if abs(found - frequency) > 1e-6 * frequency:
            raise BenchError(Message("bench.mistuned", found=found, frequency=frequency))
        self.frequency = frequency

    def retune(self, frequency: float) -> None:
        """Have a dial set anew, even if it was last asked for this frequency: it may have been left at another."""
        self.frequency = None
        if isinstance(self.generator, Manual):
            self.generator.known.pop("frequency", None)
        self.tune(frequency)

    def set_output(self, on: bool) -> None:
        """Switch RF on or off. Switching off is always sent; only switching on again is skipped."""
        if not (on and self._output):
            self._output = None
            with uninterrupted(unless=self.generator.by_hand):
                what = Phrase("turn_on") if on else Phrase("turn_off")
                self.operate("generator", what, lambda: self.generator.set_output(on))
            self._output = on

    def nearest_attenuation(self, db: float) -> float:
        step = self.attenuator.step_db
        return min(max(round(db / step) * step, 0.0), self.attenuator.maximum_db)

    def attenuate(self, db: float) -> None:
        with uninterrupted(unless=self.attenuator.by_hand):
            step = self.nearest_attenuation(db)
            self.attenuation = self.operate(
                "attenuator", Phrase("set_db", db=step), lambda: self.attenuator.set_attenuation(step)
            )

    def confirm_attenuation(self) -> None:
        """Ask for a hand-set attenuator's setting anew: a person who searches with the needle may have turned it."""
        if isinstance(self.attenuator, Manual):
            self.attenuator.known.clear()
            self.attenuate(self.attenuation)

    def read(self) -> Level:
        """One reading of the meter."""
        return self.operate("meter", Phrase("read"), self.meter.read)

    def check_sound(self) -> None:
        """Where a signal was due, raise if the meter is a sound card that recorded nothing at all."""
        if check := getattr(self.meter, "check_sound", None):
            self.operate("meter", Phrase("read"), check)

    def lost_signal(self, reason: Message) -> Message:
        """The `reason` why there is no signal, with the audio generator among the things to check if there is one."""
        return Message("bench.audio_too", reason=reason) if self.audio_set_up else reason

    def move(self, role: str, position: float) -> float:
        """Move the "carriage" or the "stub", and return the position reached."""
        positioner: Positioner = self.instruments[role]
        return self.operate(role, Phrase("move", mm=position * 1e3), lambda: positioner.move_to(position))

    def close(self) -> None:
        """Close every driver, after the safe stop. One that fails or hangs is left behind."""
        for role, supervisor in self.supervisors.items():
            supervisor.wait(supervisor.begin(self.instruments[role].close), LONGEST_CLOSE)
            supervisor.retire()

    def tolerances(self) -> dict[str, float]:
        """What differs from the stated defaults: what follows from the instruments, then the file's own."""
        given = Tolerances().overridden(self.file.uncertainty)
        implied = {}
        if not self.generator.by_hand:
            implied["frequency_ppm"] = SYNTHESISER_PPM
        if self.meter.by_hand:
            implied["meter_db"] = given.hand_meter_db
        if self.file.carriage.model == "manual":
            implied["position_mm"] = given.hand_position_mm
        return implied | self.file.uncertainty

    def check_limits(self, frequencies: Iterable[float]) -> None:
        low, high = self.generator.level_range
        if not low <= self.line.level_dbm <= high:
            raise InputError(Message("bench.level", level=self.line.level_dbm, low=low, high=high))
        low, high = self.generator.frequency_range
        travel = self.carriage.travel[1] - self.carriage.travel[0]
        for frequency in frequencies:
            if not low <= frequency <= high:
                raise InputError(Message("bench.frequency", frequency=frequency, low=low, high=high))
            if (half_wave := SPEED_OF_LIGHT / frequency / 2) > travel:
                least = SPEED_OF_LIGHT / travel / 2
                raise InputError(
                    Message(
                        "bench.travel", frequency=frequency, half_wave=half_wave, travel=travel, least=least
                    )
                )


def _driver(role: str, table: Role, context: Context, path: Path | None) -> Instrument:
    source = str(path or "bench")
    try:
        missing = role == "stub" and table.model == NO_STUB
        kind = NoStub if missing else registry.find(role, table.model, folder=path.parent if path else None)
        driver: Instrument = kind(kind.Settings.model_validate(table.model_extra or {}), context)
    except ValidationError as error:
        what = explain(error, kind.Settings.model_fields, role)
        raise InputError(Message("setting.in_source", source=source, what=what)) from error
    except Exception as error:  # a user's driver may raise anything
        phrased = isinstance(error, InstrumentError) or type(error) is LookupError
        why = error.args[0] if phrased and error.args else f"{table.model}: {described(error)}"
        raise InputError(Message("setting.in_table", source=source, table=role, what=why)) from error
    if not isinstance(driver, _PROTOCOLS[role]):
        what = Message("setting.incomplete", model=table.model, protocol=_PROTOCOLS[role].__name__)
        raise InputError(Message("setting.in_table", source=source, table=role, what=what))
    return driver
