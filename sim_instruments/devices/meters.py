"""Meters that can be read remotely."""

import cmath
import re
from typing import ClassVar

from sim_instruments.devices.generators import SimulatedGenerator
from sim_instruments.devices.instrument import SimulatedInstrument
from sim_instruments.devices.scpi import NumberRange, Parameter, ScpiError, ScpiInstrument, choice, switch
from sim_instruments.faults import LINK_FAULTS, Fault

_METER_FAULTS = (*LINK_FAULTS, Fault.OVERLOAD, Fault.NOISE)


def _detect(meter: SimulatedInstrument, duration: float) -> float:
    output = meter.bench.output(duration)
    return meter.bench.noise() if meter.injector.fires(Fault.NOISE) else output


def _function(text: str) -> str:
    return '"' + choice("VOLTage[:DC]", "VOLTage:AC", "RESistance")(text.strip("\"'")) + '"'


class HP34401A(ScpiInstrument):
    """A multimeter on the recorder output of an HP 415E: 1 V at full scale, and never more than 1.5 V."""

    interfaces = ("serial", "gpib")
    gpib_address = 22
    faults = _METER_FAULTS
    identity = "HEWLETT-PACKARD,34401A,SIMULATED,11-5-2"
    parameters = {  # noqa: RUF012
        "function": Parameter("[:SENSe]:FUNCtion", _function, '"VOLT"'),
        "range": Parameter("[:SENSe]:VOLTage[:DC]:RANGe", NumberRange(0, 1000, 3), 10.0),
        "autorange": Parameter("[:SENSe]:VOLTage[:DC]:RANGe:AUTO", switch, True),
        "nplc": Parameter("[:SENSe]:VOLTage[:DC]:NPLCycles", NumberRange(0.02, 100, 2), 10.0),
        "autozero": Parameter("[:SENSe]:ZERO:AUTO", switch, True),
        "trigger": Parameter(":TRIGger:SOURce", choice("IMMediate", "BUS", "EXTernal"), "IMM"),
        "samples": Parameter(":SAMPle:COUNt", NumberRange(1, 512, 0), 1.0),
    }
    _MAINS = 60.0
    _PEGGED = 1.5

    def power_on(self) -> None:
        super().power_on()
        self.reply_end = "\r\n" if self.interface == "serial" else "\n"
        self.remote = self.interface != "serial"
        self._memory = ""
        self.actions |= {
            ":SYSTem:REMote": lambda: self._set_remote(True),
            ":SYSTem:LOCal": lambda: self._set_remote(False),
            ":CONFigure:VOLTage[:DC]": self.reset,
            ":MEASure:VOLTage[:DC]?": self._measure,
            ":READ?": self._read,
            ":INITiate": self._initiate,
            ":FETCh?": self._fetch,
            ":ROUTe:TERMinals?": lambda: "FRON",
        }

    def changed(self, name: str) -> None:
        self._memory = ""
        if name == "range":
            self.state[name] = next(
                top for top in (0.1, 1.0, 10.0, 100.0, 1e3) if top >= float(self.state[name])
            )
            self.state["autorange"] = False

    def reset(self) -> None:
        super().reset()
        self.state["autorange"] = True

    def _set_remote(self, remote: bool) -> None:
        if self.interface != "serial":
            raise ScpiError(514, "Command allowed only with RS-232")
        self.remote = remote

    def _measure(self) -> str:
        self.reset()
        return self._read()

    def _read(self) -> str:
        if not self.remote:
            raise ScpiError(550, "Command not allowed in local")
        self._memory = ""
        return ",".join(f"{self._volts():+.8E}" for _ in range(int(self.state["samples"])))

    def _volts(self) -> float:
        state = self.state
        duration = float(state["nplc"]) / self._MAINS * (2 if state["autozero"] else 1)
        volts = min(_detect(self, duration), self._PEGGED) if state["function"] == '"VOLT"' else 0.0
        over = not state["autorange"] and volts > 1.2 * float(state["range"])
        return 9.9e37 if self.injector.fires(Fault.OVERLOAD) or over else volts

    def _initiate(self) -> None:
        self._memory = self._read()

    def _fetch(self) -> str:
        if not self._memory:
            raise ScpiError(-230, "Data stale")
        return self._memory


class SR830(SimulatedInstrument):
    """A lock-in on the diode, which gives 10 mV at the bench's full scale. An overload looks like a reading."""

    interfaces = ("serial", "gpib")
    gpib_address = 8
    faults = _METER_FAULTS
    line_ends = "\r\n"
    _FULL_SCALE = 0.01
    _PHASE = 0.6
    #: What REF IN is cabled to, unless there is an audio generator. A hand-worked one is None, and always has a tone.
    generator: SimulatedGenerator | None = None
    #: Each setting's greatest index, and its index after *RST.
    _SETTINGS: ClassVar = {
        "FMOD": (1, 1), "RSLP": (2, 0), "HARM": (19999, 1), "ISRC": (3, 0), "ICPL": (1, 0), "IGND": (1, 0),
        "RMOD": (2, 2), "ILIN": (3, 0), "SENS": (26, 26), "OFLT": (19, 8), "OFSL": (3, 1), "SRAT": (14, 4),
    }  # fmt: skip
    #: One pole of this many time constants settles to 0.01 % when 1, 2, 3 or 4 equal poles do.
    _EQUIVALENT_POLE = (1.0, 1.28, 1.51, 1.73)

    def power_on(self) -> None:
        self.reply_end = "\r" if self.interface == "serial" else "\n"
        self._port = 1
        self._status = {"LIAS": 0, "*ESR": 0x80, "ERRS": 0}
        self.reference_connected = True
        self._reset()

    def _reset(self) -> None:
        self.state = {name: default for name, (_, default) in self._SETTINGS.items()}
        self._set_filter()

    def _set_filter(self) -> None:
        decade, step = divmod(self.state["OFLT"], 2)
        own = (1e-5, 3e-5)[step] * 10**decade * self._EQUIVALENT_POLE[self.state["OFSL"]]
        self.bench.time_constant = max(self.bench.setup.settling_time, own)

    def execute(self, message: str) -> list[str]:
        replies = []
        for command in filter(None, message.upper().replace(" ", "").split(";")):
            name, query, arguments = command[:4], command[4:5] == "?", command[4:].removeprefix("?")
            try:
                numbers = [int(float(text)) for text in arguments.split(",") if text]
                if query:
                    replies.append(self._answer(name, numbers))
                else:
                    self._set(name, numbers)
            except KeyError:
                self._status["*ESR"] |= 0x20
            except (ValueError, IndexError, OverflowError):
                self._status["*ESR"] |= 0x10
        return replies if self._port == (self.interface == "gpib") else []

    def _set(self, name: str, numbers: list[int]) -> None:
        if name == "*RST":
            self._reset()
        elif name == "*CLS":
            self._status = dict.fromkeys(self._status, 0)
        elif name == "OUTX":
            self._port = numbers[0]
        elif 0 <= numbers[0] <= self._SETTINGS[name][0]:
            self.state[name] = numbers[0]
            self._set_filter()
        else:
            raise ValueError(name)

    def _answer(self, name: str, numbers: list[int]) -> str:
        if name in self._status:
            mask = 1 << numbers[0] if numbers else 0xFF
            value = self._status[name] & mask
            self._status[name] &= ~mask
            return str(int(bool(value)) if numbers else value)
        if name in ("OUTP", "SNAP"):
            if len(numbers) not in ((1,) if name == "OUTP" else range(2, 7)):
                raise ValueError(name)
            tone = cmath.rect(self._magnitude(), self._PHASE)
            values = {1: tone.real, 2: tone.imag, 3: abs(tone), 4: self._PHASE * 180 / cmath.pi, 9: 1000.0}
            return ",".join(re.sub("e([-+])", r"e\g<1>0", f"{values[number]:.6g}") for number in numbers)
        fixed = {"*IDN": "Stanford_Research_Systems,SR830,SIMULATED,ver1.07", "DDEF": "0,0", "FREQ": "1000"}
        return fixed.get(name) or str(self.state[name])

    def _magnitude(self) -> float:
        external = self.state["FMOD"] == 0
        fed = self.generator is None or self.generator.tone_out or self.bench.audio_on
        locked = self.reference_connected and fed
        if external and not locked:
            self._status["LIAS"] |= 0x08
        tuned = external and locked and self.state["HARM"] == 1
        volts = self._FULL_SCALE * (_detect(self, 0.01) if tuned else self.bench.noise())
        decade, step = divmod(self.state["SENS"], 3)
        limit = 1.09 * (2e-9, 5e-9, 1e-8)[step] * 10.0**decade
        if self.injector.fires(Fault.OVERLOAD):
            self._status["LIAS"] |= 0x01
            return min(volts, limit) / 2
        if volts > limit:
            self._status["LIAS"] |= 0x04
        return min(volts, limit)
