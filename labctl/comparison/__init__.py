"""Measurement beside theory: items 1.8, 2.3 and 3.3. Pure functions, which never adjust a measured value."""

from labctl.comparison.analysis import compare
from labctl.comparison.results import Cause, CauseName, CausesFit, Change, Comparison, Entry, Steps

__all__ = ["Cause", "CauseName", "CausesFit", "Change", "Comparison", "Entry", "Steps", "compare"]
