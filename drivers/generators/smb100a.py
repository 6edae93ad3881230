"""Rohde & Schwarz SMB100A."""

from drivers.generators.scpi import ScpiGenerator


class SMB100A(ScpiGenerator):
    """The internal AM source is the LF generator."""

    model = "smb100a"
    maker = r"^Rohde[^,]*, *SMB"
    mhz, dbm = (0.009, 3200.0), (-120.0, 18.0)
    frequency_command, level_command = "FREQ {hz}", "POW {:.1f}"
    rf_on, rf_off = "OUTP ON", "OUTP OFF"
    depth_command, rate_command = "AM:DEPT {:.1f}", "LFO:FREQ 1kHz"
    am_choices = ("AM:SOUR INT", "LFO:SHAP SINE")
    am_switches = ("AM:STAT ON",)  # MOD:STAT ON would only bring back other modulations
    tone_output = ("LFO ON",)
    reports_limits = True

    class Settings(ScpiGenerator.Settings):
        baud: int = 115200
