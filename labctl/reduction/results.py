"""What a reduction gives."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from labctl.dataset import Dataset, Point, Scale
from labctl.language import Message
from labctl.reduction.formulas import db_from_vswr
from labctl.reduction.notebook_methods import Convertible, Shown
from labctl.reduction.tolerances import Tolerances
from labctl.units import SPEED_OF_LIGHT

CHI2_95 = -2 * math.log(0.05)
"""Squared Mahalanobis radius of the ellipse that holds 95 % of a two-dimensional normal distribution."""

Term = Literal[
    "position",
    "attenuator",
    "noise",
    "law",
    "frequency",
    "residual",
    "flatness",
    "loss",
    "phase",
    "calibration",
    "flexing",
    "room",
    "offset",
]
SlipKind = Literal[
    "position",
    "digits",
    "maximum",
    "decibels",
    "vswr",
    "short_left_on",
    "antenna",
    "short",
    "scale",
    "unknown",
]
Suspect = Literal["short_min", "short_vswr", "load_min", "load_vswr"]
_SUSPECTS: dict[str, Suspect] = {
    **dict.fromkeys(("short_position", "short_maximum"), "short_min"),
    "short_vswr": "short_vswr",
    **dict.fromkeys(("position", "digits", "maximum"), "load_min"),
    **dict.fromkeys(
        ("vswr", "vswr_digits", "ratio_as_db", "db_as_ratio", "one_of_ratios", "one_of_decibels"), "load_vswr"
    ),
}
Matrix = tuple[tuple[float, float], tuple[float, float]]


def principal_axes(covariance: Matrix) -> tuple[float, float, float]:
    """The largest and the least standard deviation of a 2 by 2 `covariance`, and the former's angle in radians."""
    (first, mixed), (_, second) = covariance
    mean, excess = (first + second) / 2, math.hypot((first - second) / 2, mixed)
    angle = math.atan2(2 * mixed, first - second) / 2 % math.pi
    return math.sqrt(mean + excess), math.sqrt(max(mean - excess, 0.0)), angle


def squared_distance(error: complex, covariance: Sequence[Sequence[float]]) -> float:
    """The χ² of an `error` of Γ whose two parts have this `covariance`: its squared Mahalanobis distance."""
    (first, mixed), (_, second) = covariance
    weighted = second * error.real**2 - 2 * mixed * error.real * error.imag + first * error.imag**2
    return float(weighted / max(first * second - mixed**2, 1e-300))


class Source(NamedTuple):
    """One independent error of unit variance. Results that name the same source are correlated."""

    term: Term
    name: str


@dataclass(frozen=True)
class StandingWave:
    """A standing wave's minimum and VSWR, however they were observed.

    `effects` holds the change of (minimum, ρ) that one standard deviation of each source makes.
    `readings` are (position, RF level in dB relative to the maximum), for waves taken as raw readings.
    """

    minimum: float | None
    vswr: float | None
    effects: Mapping[Source, tuple[float, float]] = field(default_factory=dict)
    readings: tuple[tuple[float, float], ...] = ()
    warnings: tuple[Message, ...] = ()

    @property
    def rho(self) -> float | None:
        return None if self.vswr is None else (self.vswr - 1) / (self.vswr + 1)

    @property
    def vswr_db(self) -> float | None:
        return None if self.vswr is None else db_from_vswr(self.vswr)

    @property
    def u_minimum(self) -> float:
        return math.hypot(*(change for change, _ in self.effects.values()))

    @property
    def u_rho(self) -> float:
        return math.hypot(*(change for _, change in self.effects.values()))


@dataclass(frozen=True)
class Uncertainty:
    """The uncertainty of one impedance.

    `effects` holds the change of Γ that one standard deviation of each source makes. `covariance` is that
    of (R, X) in Ω², and the intervals hold 95 %.
    """

    reflection: complex
    effects: Mapping[Source, complex]
    reflection_covariance: Matrix
    covariance: Matrix
    r_interval: tuple[float, float]
    x_interval: tuple[float, float]
    method: Literal["linear", "monte-carlo"]

    @property
    def u_r(self) -> float:
        return math.sqrt(self.covariance[0][0])

    @property
    def u_x(self) -> float:
        return math.sqrt(self.covariance[1][1])

    @property
    def budget(self) -> list[tuple[Term, float]]:
        """Each term's root-sum-square effect on Γ, largest first."""
        squares: dict[Term, float] = {}
        for source, effect in self.effects.items():
            squares[source.term] = squares.get(source.term, 0.0) + abs(effect) ** 2
        return sorted(((term, math.sqrt(s)) for term, s in squares.items() if s), key=lambda each: -each[1])

    def holds(self, reflection: complex) -> bool:
        """Whether the 95 % region holds this reflection coefficient."""
        return squared_distance(reflection - self.reflection, self.reflection_covariance) <= CHI2_95

    def ellipse(self) -> tuple[float, float, float]:
        """The 95 % region in the Γ plane: its two semi-axes, and the major one's angle in radians."""
        major, minor, angle = principal_axes(self.reflection_covariance)
        return math.sqrt(CHI2_95) * major, math.sqrt(CHI2_95) * minor, angle

    def outline(self, points: int = 73) -> NDArray[np.complex128]:
        """The edge of the 95 % region, as reflection coefficients."""
        major, minor, angle = self.ellipse()
        turn = np.linspace(0, 2 * np.pi, points)
        edge = (major * np.cos(turn) + 1j * minor * np.sin(turn)) * np.exp(1j * angle)
        return np.asarray(self.reflection + edge, dtype=np.complex128)


@dataclass(frozen=True)
class Slip:
    """A suspected slip: its likeliest `kind`, and a `message` that names the reading to look at.

    `rival` is another point whose being wrong would explain as much.
    """

    kind: SlipKind
    message: Message
    rival: Point | None = None

    @property
    def reading(self) -> Suspect | None:
        """The reading that the message says to look at; None where it is the whole row."""
        message = self.message
        while isinstance(inner := message.values.get("slip"), Message):
            message = inner
        return _SUSPECTS.get(message.key.removeprefix("slip."))


@dataclass(frozen=True, repr=False)
class Result(Shown):
    """One point reduced. What could not be found is None, and `flags` say why.

    `shift` is how far the load's minimum lies toward the generator from the short's, within ±λ/4.
    `loss_db` is the one-way loss that was corrected for. Where |Γ| came out at 1 or more there is no
    `impedance`: `reactance` and the 95 % bound `r_below` stand in its place. `effects` holds the change of Γ
    that one standard deviation of each source makes.

    `best` is a slotted line's point from all that is known of the bench, and nothing of the theory. Where a
    calibration or an offset was applied, `uncalibrated` is the handout's own result, corrected by the short alone.
    A point with a suspected `slip` is flagged, and left out of f0, Q and the causes; it is never mended.
    """

    point: Point
    wavelength: float | None = None
    short: StandingWave | None = None
    load: StandingWave | None = None
    shift: float | None = None
    loss_db: float | None = None
    reflection: complex | None = None
    vswr_corrected: float | None = None
    impedance: complex | None = None
    reactance: float | None = None
    r_below: float | None = None
    uncertainty: Uncertainty | None = None
    flags: tuple[Message, ...] = ()
    effects: Mapping[Source, complex] = field(default_factory=dict, repr=False)
    uncalibrated: "Result | None" = None
    slip: Slip | None = None
    best: "Result | None" = None

    def but(self, **changes: Any) -> Self:
        """A copy with these fields changed. A reduction makes so many that `dataclasses.replace` would slow it."""
        copy = object.__new__(type(self))
        object.__setattr__(copy, "__dict__", self.__dict__ | changes)
        return copy

    @property
    def handout(self) -> "Result":
        """The result by the handout's formulas alone, which is what students must compute."""
        return self.uncalibrated or self

    @property
    def by_best(self) -> "Result":
        """The best estimate with this row's flags, slip and handout's result; the row itself where it has none."""
        if self.best is None:
            return self
        return self.best.but(flags=self.flags, slip=self.slip, uncalibrated=self.handout)


class Estimate(NamedTuple):
    """A value and its standard uncertainty, where there is one."""

    value: float
    u: float | None


@dataclass(frozen=True)
class MeasuredResonance:
    """An antenna's series resonance, from its measured points.

    `q` is f0 over the width of `band`, whose edges are where |Z| = √2 R(f0). `q_slope` is
    f0 (dX/df) / (2 R). `q_course` is π Km / (4 Rr) with the measured R, and needs the geometry.
    `curve` holds the (frequency, impedance) pairs of the smooth curve that these were read from.
    `remark` says why f0 or Q could not be given, or which points were left out. `best` is the same from the
    points' best estimates.
    """

    antenna: str
    f0: Estimate | None = None
    resistance: Estimate | None = None
    q: Estimate | None = None
    q_slope: Estimate | None = None
    q_course: Estimate | None = None
    band: tuple[float, float] | None = None
    curve: tuple[tuple[float, complex], ...] = ()
    remark: Message | None = None
    best: "MeasuredResonance | None" = None


@dataclass(frozen=True)
class Grade:
    """How good the bench is. `sentence` says it in plain words, with what would improve it most.

    `good_to` is the rms major semi-axis of the points' 95 % regions, in Γ, and `best_good_to` that of their best
    estimates, whose budgets' largest term is `limit`. `shorts` is how many shorts the bench was judged by, 0 where
    an ordinary worn bench was assumed, and `ripple` the rms of their phase about a straight line, in radians.
    `care` is the errors of reading that they show, as a share of those assumed.
    """

    good_to: float
    limit: Term
    shorts: int
    ripple: float | None
    care: float
    sentence: Message
    best_good_to: float | None = None


@dataclass(frozen=True, repr=False)
class Reduction(Convertible):
    """A `dataset` reduced: `results` has one for each point and `resonances` one for each antenna, in input order.

    `scale` and `tolerances` are the direction and the standard uncertainties that were used. `notes` say what
    was understood and `warnings` what looks wrong; they include the dataset's own, and every result's flags.
    `grade` says how good the bench is; an analyser's sweep has none. `spare_shorts` are an unfinished
    session's shorts that no load has used yet, each judged against the others.

    >>> reduction = labctl.reduce_dataset(labctl.read_path("data/sheets/simulated-sheet.csv"))
    >>> [each.antenna for each in reduction.resonances]
    ['thin', 'thick', 'parasitic', 'folded']
    """

    dataset: Dataset
    scale: Scale | None
    tolerances: Tolerances
    results: tuple[Result, ...]
    resonances: tuple[MeasuredResonance, ...]
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    grade: Grade | None = None
    spare_shorts: tuple[Result, ...] = ()


def frequency_of(result: Result) -> float:
    """A result's frequency: as given, else that of its wavelength in air. 0 where it has neither."""
    return result.point.frequency or SPEED_OF_LIGHT / (result.wavelength or math.inf)
