"""Meters on the detector."""
