"""RF generators. Each knows its own dialect only, so a command meant for another model is an error."""

import re
from typing import ClassVar

from sim_instruments.devices.instrument import SimulatedInstrument
from sim_instruments.devices.scpi import NumberRange, Parameter, ScpiInstrument, choice, switch
from sim_instruments.faults import Fault

_METER_BAND = (965.0, 1035.0)
_FREQUENCY = "[:SOURce]:FREQuency[:CW]"
_POWER = "[:SOURce]:POWer[:LEVel][:IMMediate][:AMPLitude]"
_SHAPES = choice("SINE", "SQUare")
_COMMON = {
    "output": Parameter(":OUTPut[:STATe]", switch, False),
    "am": Parameter("[:SOURce]:AM:STATe", switch, False),
    "depth": Parameter("[:SOURce]:AM[:DEPTh][:LINear]", NumberRange(0, 100, 1), 30.0),
    "source": Parameter("[:SOURce]:AM:SOURce", choice("INTernal", "EXTernal"), "EXT"),
}


class SimulatedGenerator(SimulatedInstrument):
    @property
    def tone_out(self) -> bool:
        """Whether the 1 kHz tone is at its socket, for a lock-in. An old model's is there whenever AM is on."""
        return self.bench.am_depth > 0


class ScpiGenerator(ScpiInstrument, SimulatedGenerator):
    @property
    def tone_out(self) -> bool:
        """A model with an LF output has it off after `*RST`."""
        state = self.state
        fed = state.get("lf_source", "INT") == "INT" and float(state.get("lf_amplitude", 1)) >= 0.2
        return super().tone_out and bool(state.get("lf_output", True)) and fed

    def changed(self, name: str) -> None:
        state = self.state
        if name == "frequency":
            self.bench.set_frequency(float(state[name]))
        elif name == "level":
            self.bench.set_level(float(state[name]))
        elif name == "output":
            self.bench.set_output(bool(state[name]))
        else:
            in_band = _METER_BAND[0] <= float(state["rate"]) <= _METER_BAND[1]
            external = state["source"] == "EXT"
            on = bool(state["am"] and state.get("modulation", True)) and (external or in_band)
            self.bench.set_modulation(on, float(state["depth"]) / 100, external)


class Keysight(ScpiGenerator):
    interfaces = ("lan", "gpib")
    gpib_address = 19
    identity = "Agilent Technologies, N5181A, SIMULATED, A.01.80"
    parameters = _COMMON | {
        "frequency": Parameter(_FREQUENCY, NumberRange(100e3, 3e9, 2), 1e9),
        "level": Parameter(_POWER, NumberRange(-110, 13, 2), -110.0),
        "rate": Parameter("[:SOURce]:AM:INTernal:FREQuency", NumberRange(0.1, 20e3, 1), 400.0),
        "shape": Parameter("[:SOURce]:AM:INTernal:FUNCtion:SHAPe", _SHAPES, "SINE"),
        "modulation": Parameter(":OUTPut:MODulation[:STATe]", switch, False),
        "lf_source": Parameter("[:SOURce]:LFOutput:SOURce", choice("INTernal", "FUNCtion"), "INT"),
        "lf_amplitude": Parameter("[:SOURce]:LFOutput:AMPLitude", NumberRange(0, 3.5, 3), 0.0),
        "lf_output": Parameter("[:SOURce]:LFOutput:STATe", switch, False),
    }

    def power_on(self) -> None:
        super().power_on()
        self.actions |= {"*OPT?": lambda: "503", ":STATus:QUEStionable:POWer:CONDition?": lambda: "+0"}

    def format(self, name: str, value: float) -> str:
        mantissa, exponent = f"{value:+.11E}".split("E")
        return f"{mantissa}E{int(exponent):+04d}"


class HP8648(ScpiGenerator):
    interfaces = ("gpib",)
    gpib_address = 18
    identity = "Hewlett-Packard, 8648C, SIMULATED, B.04.09"
    parameters = _COMMON | {
        "frequency": Parameter(_FREQUENCY, NumberRange(9e3, 3.2e9, -1), 100e6),
        "level": Parameter(_POWER, NumberRange(-136, 13, 1), -136.0),
        "rate": Parameter("[:SOURce]:AM:INTernal:FREQuency", NumberRange(400, 1000, 0), 400.0),
    }

    def format(self, name: str, value: float) -> str:
        return f"{value:.1f}"


class SMB100A(ScpiGenerator):
    interfaces = ("lan", "gpib")
    gpib_address = 28
    identity = "Rohde&Schwarz,SMB,1406.6000k03/SIMULATED,3.1.19.15"
    no_error = '0,"No error"'
    parameters = _COMMON | {
        "frequency": Parameter(_FREQUENCY, NumberRange(9e3, 3.2e9, 2), 1e9),
        "level": Parameter(_POWER, NumberRange(-120, 18, 2), -30.0),
        "rate": Parameter("[:SOURce]:LFOutput:FREQuency", NumberRange(0.1, 1e6, 1), 400.0),
        "shape": Parameter("[:SOURce]:LFOutput:SHAPe", _SHAPES, "SINE"),
        "modulation": Parameter("[:SOURce]:MODulation[:ALL]:STATe", switch, True),
        "lf_output": Parameter("[:SOURce]:LFOutput[:STATe]", switch, False),
    }

    def power_on(self) -> None:
        """It comes up as it was left, so take the worst case: RF on."""
        super().power_on()
        self.execute("OUTP ON")

    def format(self, name: str, value: float) -> str:
        return f"{value:.12G}"


class DSG800(ScpiGenerator):
    interfaces = ("lan",)
    identity = "Rigol Technologies,DSG830,SIMULATED,00.01.01"
    parameters = _COMMON | {
        "frequency": Parameter("[:SOURce]:FREQuency", NumberRange(9e3, 3e9, 2), 3e9),
        "level": Parameter("[:SOURce]:LEVel", NumberRange(-110, 20, 2), -110.0),
        "rate": Parameter("[:SOURce]:AM:FREQuency", NumberRange(10, 100e3, 2), 10e3),
        "shape": Parameter("[:SOURce]:AM:WAVEform", _SHAPES, "SINE"),
        "modulation": Parameter("[:SOURce]:MODulation:STATe", switch, False),
        "lf_output": Parameter("[:SOURce]:LFOutput[:STATe]", switch, False),
    }

    def power_on(self) -> None:
        """Without the two queries that a real one is not known to answer."""
        super().power_on()
        del self.actions["*OPC?"], self.actions[":SYSTem:ERRor[:NEXT]?"]
        self.actions[":STATus:QUEStionable:POWer:CONDition?"] = lambda: "0"

    def format(self, name: str, value: float) -> str:
        if name not in ("frequency", "rate"):
            return f"{value:.2f}"
        units = ((1e9, "GHz", 11), (1e6, "MHz", 8), (1e3, "kHz", 5), (1.0, "Hz", 2))
        size, unit, places = next(entry for entry in units if value >= entry[0])
        whole, decimals = f"{value / size:.{places}f}".split(".")
        return f"{whole}.{' '.join(re.findall('.{1,3}', decimals))}{unit}"


class HP8657B(SimulatedGenerator):
    """Listens only, and ignores what it does not understand or cannot do."""

    interfaces = ("gpib",)
    gpib_address = 7
    faults = (Fault.DROPPED,)
    top_frequency: ClassVar[float] = 2060e6
    levels: ClassVar[tuple[float, float]] = (-143.5, 17.0)
    _CODES = re.compile(r"(FR|AP|AM)([-+]?\d+\.?\d*)(HZ|KZ|MZ|DM|PC)|AM(S[1-4])|(R[23])")

    def power_on(self) -> None:
        self._source, self._depth = "S4", 0.0
        self.execute(f"FR100MZ AP{self.levels[0]}DM AMS4 R3")

    def execute(self, message: str) -> list[str]:
        for code, number, unit, source, output in self._CODES.findall(message.upper().replace(" ", "")):
            value = float(number or 0) * {"KZ": 1e3, "MZ": 1e6}.get(unit, 1)
            if output:
                self.bench.set_output(output == "R3")
            elif source:
                self._source = source
            elif code == "FR" and unit.endswith("Z") and 100e3 <= value <= self.top_frequency:
                self.bench.set_frequency(value)
            elif (code, unit) == ("AP", "DM") and self.levels[0] <= value <= self.levels[1]:
                self.bench.set_level(value)
            elif (code, unit) == ("AM", "PC") and 0 <= value < 100:
                self._depth = value / 100
        self.bench.set_modulation(self._source in ("S1", "S3"), self._depth, self._source == "S1")
        return []


class HP8657A(HP8657B):
    top_frequency = 1040e6
    levels = (-143.5, 13.0)


class HP8656B(HP8657B):
    top_frequency = 990e6
    levels = (-127.0, 13.0)
