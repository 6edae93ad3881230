"""What a comparison gives. Every difference is measurement minus theory."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from labctl.language import Message
from labctl.reduction.results import CHI2_95, Estimate
from labctl.theory.impedance import Model

CauseName = Literal["offset", "capacitance", "height", "cup"]
Verdict = Literal["found", "possible", "absent"]


@dataclass(frozen=True)
class Change:
    """What the second rod did: this point's Z less that of the lone monopole of the same size.

    `lone` is the measured Z of the monopole named `antenna`; where it was not measured at this frequency
    it is `interpolated`. `theory` is the same change by the model.
    """

    antenna: str
    lone: complex
    interpolated: bool
    measured: complex
    theory: complex


class Steps(NamedTuple):
    """One point's Γ on its way from the `handout`'s formulas to the `theory`, on the plate that was given.

    Each step takes one more thing out of the measurement: the `bench`'s reflections, the offset of the reference
    `plane` (stated and fitted), the capacitance and solder cup at the `base`, and an error in the rods' `height`.
    A cause that the data do not need moves nothing. What is left between `height` and `theory` is unexplained.
    """

    handout: complex
    bench: complex
    plane: complex
    base: complex
    height: complex
    theory: complex


@dataclass(frozen=True)
class Entry:
    """One point beside its theory, in ohms. What needs a measured value, or its uncertainty, may be None.

    `distance` is the difference of Γ in units of the combined standard uncertainty of measurement and theory
    in its direction (the Mahalanobis distance). `explained` says whether the best estimate agrees with the theory
    once the fitted causes are allowed for, and `steps` how it gets there.
    """

    frequency: float
    theory: complex
    theory_uncertainty: float
    theory_reflection: complex
    difference: complex | None = None
    distance: float | None = None
    change: Change | None = None
    explained: bool | None = None
    steps: Steps | None = None

    @property
    def agrees(self) -> bool | None:
        """Whether the difference is within the 95 % region, which ends at a distance of 2.45."""
        return None if self.distance is None else self.distance**2 <= CHI2_95


@dataclass(frozen=True)
class Cause:
    """One usual cause of differences, in metres or farads.

    - offset: extra air line between the short's plane and the antenna's base, Γ exp(-j 4π offset/λ).
    - capacitance: across the base.
    - height: how much taller every rod is than stated.
    - cup: the length of the connector's solder cup, 3 mm thick, round a thinner rod. Fitted only where there is one.

    Where the reduction was given an offset, this one is what lies beyond it. `estimate` is from the fit of all
    the causes, and is None where the points are too few for that. Where that fit would belie the verdict, as when
    two needless causes cancel, it is from the fit beside the fewest causes that serve.
    `alone` is from the fit of this cause only, and `explains` is the share of χ² which that fit removes.
    The verdict is "found" where the data need this cause whatever the others do, "possible" where it would
    help but the data do not single it out, and "absent" where the data show no sign of it.
    """

    name: CauseName
    estimate: Estimate | None
    alone: Estimate
    explains: float
    verdict: Verdict

    @property
    def label(self) -> Message:
        return Message(f"comparison.{self.name}")

    @property
    def unit(self) -> tuple[float, str]:
        """The unit that it is shown in: its size in SI, and its symbol."""
        return (1e-12, "pF") if self.name == "capacitance" else (1e-3, "mm")


@dataclass(frozen=True)
class CausesFit:
    """The causes fitted to `points` points, each of which gives two numbers.

    `chi2_before` is that of the plain theory, and `chi2_after` that with all the causes. Where the latter
    is more than chance allows, `adequate` is false and every uncertainty is widened to match the scatter.
    """

    points: int
    causes: tuple[Cause, ...]
    chi2_before: float
    chi2_after: float | None
    adequate: bool

    def __getitem__(self, name: CauseName) -> Cause:
        return next(cause for cause in self.causes if cause.name == name)


@dataclass(frozen=True)
class Comparison:
    """`entries` has one for each result, in order: None where the theory has nothing to give.

    `fit` is None where no point has both a theory and an uncertainty. `findings` say what matters in words, and
    `details` how large each cause that is not needed could be.
    """

    model: Model
    entries: tuple[Entry | None, ...]
    fit: CausesFit | None
    findings: tuple[Message, ...]
    warnings: tuple[Message, ...]
    details: tuple[Message, ...] = ()
