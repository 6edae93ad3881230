"""Keysight and Agilent MXG and ESG generators, such as the N5181A and E4438C."""

from drivers.generators.scpi import ScpiGenerator


class Keysight(ScpiGenerator):
    model = "keysight"
    # Other numbers that begin with E44 are analysers and power meters.
    maker = r"^(Agilent|Keysight|Hewlett)[^,]*, *(N51[678]\d|E44(00|[23]\d)|E82[4-6]\d|E8663|ESG)"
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
    tone_output = (":LFO:SOUR INT", ":LFO:AMPL 2VP", ":LFO:STAT ON")
    reports_limits = True
    unlevelled = 0b10
