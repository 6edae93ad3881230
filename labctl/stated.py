"""The results that a sheet's author worked out, kept so that their arithmetic can be checked."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stated:
    """One row's own results. What the sheet does not give is None. No reduction uses them."""

    impedance: complex | None = None
    magnitude: float | None = None
    vswr_corrected: float | None = None
