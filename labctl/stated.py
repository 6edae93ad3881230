"""The results that a sheet's author worked out, kept so that their arithmetic can be checked."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Stated:
    """One row's own results, as written. What the sheet does not give is None. No reduction uses them.

    `impedance` comes from R and X columns, a cell such as `18,3 - j95,2`, or a magnitude and an angle.
    `magnitude` is |Z| where the sheet writes it, and `vswr_corrected` a plain ratio. `normalised` says that
    the heading calls the impedance or magnitude Z/Z0; the numbers are kept as written.

    Each `_step` is the worth of the last digit written, so the rounding is half of it. The resistance's and
    reactance's are None for an impedance in polar form, which has the magnitude's and, in radians, the angle's.
    """

    impedance: complex | None = None
    magnitude: float | None = None
    vswr_corrected: float | None = None
    normalised: bool = False
    resistance_step: float | None = None
    reactance_step: float | None = None
    magnitude_step: float | None = None
    angle_step: float | None = None
    vswr_step: float | None = None

    def in_ohms(self, z0: float) -> "Stated":
        """The same, with the impedance and magnitude in ohms on a line of `z0`."""
        if not self.normalised:
            return self
        impedance, magnitude = self.impedance and self.impedance * z0, self.magnitude and self.magnitude * z0
        return replace(self, impedance=impedance, magnitude=magnitude, normalised=False)
