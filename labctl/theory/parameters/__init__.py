"""Antenna parameters beyond impedance, one topic to a module.

SI units and radians throughout, with gains as plain ratios and the time factor exp(+jωt). Arguments may be
numbers or arrays, which broadcast. A value outside a formula's range raises `InputError`.
"""
