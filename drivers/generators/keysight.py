"""Keysight and Agilent MXG and ESG generators, such as the N5181A and E4438C."""

from drivers.generators.scpi import ScpiGenerator


class Keysight(ScpiGenerator):
    model = "keysight"
    maker = r"(Agilent|Keysight|Hewlett).*, *(N51|E44|E82|ESG)"
    mhz = (0.25, 3000.0)
    dbm = (-110.0, 13.0)
    frequency_command = ":FREQ {hz} Hz"
    level_command = ":POW {:.1f} dBm"
    rf_on = ":OUTP:STAT 1"
    rf_off = ":OUTP:STAT 0"
    depth_command = ":AM:DEPT {:.1f}"
    rate_command = ":AM:INT:FREQ 1000"
    am_choices = (":AM:SOUR INT", ":AM:INT:FUNC:SHAP SINE")
    am_switches = (":AM:STAT ON", ":OUTP:MOD ON")
    unlevelled = 0b10
