"""Rigol DSG815 and DSG830."""

from drivers.generators.scpi import ScpiGenerator
from drivers.link.replies import NUMBER, matched, number

_UNITS = {"": 1.0, "Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}


class DSG800(ScpiGenerator):
    model = "dsg800"
    maker = r"^Rigol[^,]*, *DSG8"
    mhz = (0.009, 3000.0)
    dbm = (-110.0, 20.0)
    has_error_queue = False  # SYST:ERR? and *OPC? are not known to work
    frequency_command = ":FREQ {hz}Hz"
    level_command = ":LEV {:.1f}dBm"
    rf_on, rf_off = ":OUTP ON", ":OUTP OFF"
    depth_command = ":AM:DEPT {:.1f}"
    rate_command = ":AM:FREQ 1000Hz"
    am_choices = (":AM:SOUR INT", ":AM:WAVE SINE")
    am_switches = (":AM:STAT ON", ":MOD:STAT ON")
    tone_output = (":LFO:STAT ON",)
    narrower = (("DSG815", 1500.0),)
    unlevelled = 0b11

    def parse_frequency(self, reply: str) -> float:
        """It adds a unit, and may put spaces among the decimals: `883.200 000 00MHz`."""
        match = matched(f"({NUMBER})((?:[kMG]?Hz)?)", reply.replace(" ", ""))
        return number(match[1]) * _UNITS[match[2]]
