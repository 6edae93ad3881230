"""HP 8648A to D. The limits are those of the 8648C."""

from drivers.generators.scpi import ScpiGenerator


class HP8648(ScpiGenerator):
    model = "hp8648"
    maker = r"^[^,]*, *(HP ?)?8648[A-D]"
    mhz, dbm = (0.009, 3200.0), (-136.0, 13.0)
    narrower = (("8647A", 1000.0), ("8648A", 1000.0), ("8648B", 2000.0))
    frequency_step = 10
    frequency_command = "FREQ:CW {mhz:.5f} MHZ"
    level_command = "POW:AMPL {:.1f} DBM"
    rf_on, rf_off = "OUTP:STAT ON", "OUTP:STAT OFF"
    depth_command = "AM:DEPT {:.1f} PCT"
    rate_command = "AM:INT:FREQ 1 KHZ"
    am_choices = ("AM:SOUR INT",)
    am_switches = ("AM:STAT ON",)
