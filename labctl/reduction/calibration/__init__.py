"""One-port calibration. The line sees m = e00 + e01 Γ/(1 - e11 Γ), and known standards give the three terms."""
