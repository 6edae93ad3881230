"""The results that a sheet's author worked out, kept so that their arithmetic can be checked."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Stated:
    """One row's own results, as written. What the sheet does not give is None. No reduction uses them.

    `impedance` comes from R and X columns, a cell such as `18,3 - j95,2`, or a magnitude and an angle.
    `magnitude` is |Z| where the sheet writes it. `normalised` says that the heading calls the impedance or
    magnitude Z/Z0; the numbers are kept as written.
    """

    impedance: complex | None = None
    magnitude: float | None = None
    normalised: bool = False

    def in_ohms(self, z0: float) -> "Stated":
        """These results with the impedance and magnitude in ohms on a line of `z0`."""
        if not self.normalised:
            return self
        impedance, magnitude = self.impedance and self.impedance * z0, self.magnitude and self.magnitude * z0
        return replace(self, impedance=impedance, magnitude=magnitude, normalised=False)
