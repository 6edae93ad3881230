"""Rigol oscilloscopes, with the detector on channel 1."""

import math
import random
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from sim_instruments.devices.scpi import NumberRange, Parameter, ScpiError, ScpiInstrument, choice
from sim_instruments.devices.soundcard import hum, tone_amplitude
from sim_instruments.faults import LINK_FAULTS, Fault

_FULL_SCALE = 0.01  # volts of tone at the bench's full scale
_LONGEST_BLOCK = 250_000


@dataclass
class Channel:
    """What channel 1 sees, and its own errors. The sizes are guesses at a cheap oscilloscope's."""

    tone_hz: float = 1013.0
    square: bool = False  # the modulation's shape
    mains_hz: float = 59.97
    hum_v: float = 1e-3  # its harmonics are as for the sound card
    noise_v: float = 1e-4  # rms
    noise_divisions: float = 0.03  # rms, and added to that
    gain_percent: float = 1.0  # the standard deviation of each range's gain
    arming_s: float = 0.08  # for this long after :SING, the status is still STOP


class DS1000Z(ScpiInstrument):
    """It keeps its last trace, on the range of that time, until a whole new sweep has ended. A sample has 8 bits."""

    interfaces = ("lan",)
    faults = (*LINK_FAULTS, Fault.OVERLOAD, Fault.NOISE)
    bulky = True
    identity = "RIGOL TECHNOLOGIES,DS1054Z,SIMULATED,00.04.04"
    no_error = '0,"No error"'
    divisions: ClassVar[int] = 12
    finest: ClassVar[float] = 1e-3
    counts: ClassVar[tuple[int, int]] = (25, 127)  # in a division, and at zero volts
    parameters = {  # noqa: RUF012
        "probe": Parameter(":CHANnel1:PROBe", NumberRange(0.01, 1000, 2), 10.0),
        "scale": Parameter(":CHANnel1:SCALe", NumberRange(1e-6, 1e4, 6), 1.0),
        "coupling": Parameter(":CHANnel1:COUPling", choice("AC", "DC", "GND"), "DC"),
        "band": Parameter(":CHANnel1:BWLimit", choice("20M", "OFF"), "OFF"),
        "time": Parameter(":TIMebase[:MAIN]:SCALe", NumberRange(5e-9, 50, 9), 1e-6),
        "sweep": Parameter(":TRIGger:SWEep", choice("AUTO", "NORMal", "SINGle"), "AUTO"),
        "depth": Parameter(":ACQuire:MDEPth", NumberRange(1e3, 1.2e6, 0), 1e4),
        "source": Parameter(":WAVeform:SOURce", choice("CHANnel1"), "CHAN1"),
        "mode": Parameter(":WAVeform:MODE", choice("NORMal", "RAW"), "NORM"),
        "format": Parameter(":WAVeform:FORMat", choice("BYTE"), "BYTE"),
        "first": Parameter(":WAVeform:STARt", NumberRange(1, 1.2e6, 0), 1.0),
        "last": Parameter(":WAVeform:STOP", NumberRange(1, 1.2e6, 0), 1200.0),
    }

    def power_on(self) -> None:
        self.channel = Channel()
        self._draws = np.random.default_rng(random.Random(f"{self.bench.seed} scope").getrandbits(64))
        self._phases = self._draws.uniform(0, 2 * math.pi, 26)
        self._memory: NDArray[Any] = np.zeros(0, np.uint8)
        self._memory_scale = self._memory_span = 1.0
        super().power_on()
        self.actions |= {
            ":RUN": lambda: self._enter("running"),
            ":STOP": lambda: self._enter("stopped"),
            ":SINGle": lambda: self._enter("single"),
            ":TFORce": self._force,
            ":TRIGger:STATus?": self.status,
            ":WAVeform:PREamble?": self._preamble,
            ":WAVeform:DATA?": self._block,
        }

    def reset(self) -> None:
        self._enter("running")
        self._before = {name: parameter.default for name, parameter in self.parameters.items()}
        super().reset()

    def changed(self, name: str) -> None:
        """The probe's ratio scales the range and its limits. The memory's depth is set only while running."""
        state, before = self.state, self._before
        if name == "probe":
            state["scale"] = float(state["scale"]) * float(state[name]) / float(before[name])
        per_division = round(float(state["scale"]) / float(state["probe"]), 9)
        if not self.finest <= per_division <= 10 or (name == "depth" and self.activity != "running"):
            state.update(before)
            raise ScpiError(-200, "Execution error")
        before.update(state)

    def format(self, name: str, value: float) -> str:
        return f"{value:.6e}"

    @property
    def _span(self) -> float:
        return float(self.state["time"]) * self.divisions

    def _enter(self, activity: str) -> None:
        self.activity, self._since = activity, self.bench.clock.now()
        self._triggered_at: float | None = None

    def _force(self) -> None:
        if self.status() == "WAIT":
            self._triggered_at = self.bench.clock.now()

    def execute(self, message: str) -> list[str]:
        if self.activity == "single" or "?" in message:
            self.status()
        return super().execute(message)

    def status(self) -> str:
        """Bring the sweep up to now. Half of it comes before the trigger, which only a strong tone gives unforced."""
        now = self.bench.clock.now()
        if self.activity == "running":
            if now > self._since + self.channel.arming_s + self._span:
                self._acquire("running")
            return "AUTO"
        ready_at = self._since + self.channel.arming_s + self._span / 2
        if self.activity == "stopped" or now < self._since + self.channel.arming_s:
            return "STOP"
        if now < ready_at:
            return "RUN"
        if self._triggered_at is None and self.bench.settled_db() > -6:
            self._triggered_at = ready_at
        if self._triggered_at is None:
            return "WAIT"
        if now < self._triggered_at + self._span / 2:
            return "TD"
        self._acquire("stopped")
        return "STOP"

    def _acquire(self, then: str) -> None:
        channel, count = self.channel, int(self.state["depth"])
        times = self.bench.clock.now() + np.arange(-count, 0) * self._span / count
        phase, per_division = 2 * np.pi * channel.tone_hz * times, float(self.state["scale"])
        shape = np.sin(phase) - self.bench.am_depth / 4 * np.cos(2 * phase)
        volts = np.sign(np.sin(phase)) * np.pi / 4 if channel.square else shape
        volts *= _FULL_SCALE * tone_amplitude(self, self._draws) * (self.state["coupling"] != "GND")
        coarse = np.linspace(times[0], times[-1], 4000)
        volts += np.interp(times, coarse, channel.hum_v * hum(coarse, channel.mains_hz, self._phases))
        gain = random.Random(f"{self.bench.seed} range {per_division:g}").gauss(1, channel.gain_percent / 100)
        per_volt = gain * float(self.state["probe"]) / per_division
        noise = math.hypot(channel.noise_v * per_volt, channel.noise_divisions)
        divisions = volts * per_volt + self._draws.normal(0, noise, count)
        self._memory = np.clip(np.round(divisions * self.counts[0] + self.counts[1]), 0, 255).astype(np.uint8)
        self._memory_scale, self._memory_span = per_division, self._span
        self._enter(then)

    def _trace(self) -> NDArray[Any]:
        """The screen holds every nth sample, unfiltered, so a high harmonic folds down."""
        every = max(len(self._memory) // (100 * self.divisions), 1) if self.state["mode"] == "NORM" else 1
        return self._memory[::every]

    def _preamble(self) -> str:
        count, (in_a_division, zero) = len(self._trace()), self.counts
        x = f"{self._memory_span / max(count, 1):.6e},{-self._memory_span / 2:.6e},0"
        y = f"{self._memory_scale / in_a_division:.6e},0,{zero}"
        return f"0,{2 * (self.state['mode'] == 'RAW')},{count},1,{x},{y}"

    def _block(self) -> str:
        data = self._trace()[int(self.state["first"]) - 1 : int(self.state["last"])].tobytes()
        if len(data) > _LONGEST_BLOCK or (self.state["mode"] == "RAW" and self.status() != "STOP"):
            data = b""
        return f"#9{len(data):09d}{data.decode('latin-1')}"


class DHO800(DS1000Z):
    """Its samples are cut to 8 bits when they are read as bytes."""

    identity = "RIGOL TECHNOLOGIES,DHO804,SIMULATED,00.01.02"
    divisions, finest, counts = 10, 5e-4, (30, 128)

    def power_on(self) -> None:
        super().power_on()
        self.channel = Channel(noise_v=4e-5, noise_divisions=0.004)
