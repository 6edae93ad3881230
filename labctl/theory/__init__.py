"""Antenna theory. Pure functions: nothing here reads or writes."""
