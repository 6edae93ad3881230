"""What was observed, before any reduction. Sessions, sheets, scans and Touchstone files all become this."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.language import Message

Scale = Literal["toward-load", "toward-generator"]
"""The way in which the numbers on the line's scale grow."""

Method = Literal["attenuator", "double-minimum", "fit"]

Order = Literal["antenna", "frequency"]
"""Whether one antenna is taken through all its frequencies, or the short and the antenna at each in turn."""

ShortKind = Literal["foil", "connector", "cap"]
"""Foil pressed round the rod's base, a connector like the antenna's soldered shut, or a bought shorting cap."""
SHORT_KINDS: tuple[ShortKind, ...] = get_args(ShortKind)

LONGEST_OFFSET, WORST_MATCH = 1.0, 2.0
"""An offset in metres, or a match's VSWR, beyond these is in the wrong unit."""

WIDEST_LEVEL_DB = 300.0
"""A level beyond this is no reading: its decimal mark has been lost."""


@dataclass(frozen=True)
class Reading:
    """One meter reading. `level_db` is 10 log10 of the detector's output, as a VSWR meter's dB scale shows it."""

    position: float
    level_db: float
    attenuation_db: float = 0.0
    purpose: str = "scan"


@dataclass(frozen=True)
class Noted:
    """A standing wave as a person notes it down: the minimum's position and the VSWR as a plain ratio.

    A matched load has no minimum, and a short's VSWR may not have been taken. `written` is the VSWR as a ratio and
    in dB, as typed, where a sheet gives both. `vswr_above` is the bound of a short that was off the scale.
    """

    minimum: float | None
    vswr: float | None
    written: tuple[float, float] | None = field(default=None, compare=False)
    vswr_above: float | None = None


@dataclass(frozen=True)
class Width:
    """The two positions, either side of a minimum, at which a person read twice the minimum's power."""

    lower: float
    upper: float


@dataclass(frozen=True)
class Trace:
    """A standing wave as raw readings, and the method that placed them. `meter` counts the changes of meter before."""

    readings: tuple[Reading, ...]
    method: Method | Literal["scan"] = "scan"
    meter: int = 0


@dataclass(frozen=True)
class Reflection:
    """A network analyser's reflection coefficient, referred to the dataset's `z0`."""

    value: complex


Observation = Noted | Width | Trace


@dataclass(frozen=True)
class Stated:
    """The results that a row's author worked out, as written. What is not given is None. No reduction uses them.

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


@dataclass(frozen=True)
class Point:
    """One antenna at one frequency.

    `wavelength` is the one in the slotted section, given only where it is not c/f. Points whose `short`
    and `frequency` are equal share that short's errors. A row that cannot be reduced says why in `problem`,
    and keeps whatever could be read. `where` is how messages name the point, such as its row.
    `stated` holds the results that the sheet's author wrote in that row.

    `short_frequency` is given where the dial was left at another frequency for the short, and `same_setting`
    says that it was not touched between the short and the load. Positions are on one scale only among points
    with the same `zero`. `is_antenna` overrules a label that looks like a calibration standard's.
    """

    antenna: str
    frequency: float | None
    load: Observation | Reflection | None
    short: Observation | None = None
    wavelength: float | None = None
    stub: float | None = None
    where: Message | None = None
    problem: Message | None = None
    warnings: tuple[Message, ...] = ()
    z0: float | None = None
    scale: Scale | None = None
    stated: Stated | None = None
    short_frequency: float | None = None
    same_setting: bool = False
    zero: int = 0
    is_antenna: bool = False

    @property
    def place(self) -> Message | str:
        """How a message names this point."""
        if self.where is None and self.frequency is not None:
            return Message("reduction.point", antenna=self.antenna, frequency=self.frequency)
        return self.where or self.antenna


@dataclass(frozen=True)
class StandardReading:
    """One calibration standard at one frequency: the reflection that was `measured`, and its `ideal` one.

    On a slotted line, `measured` is the handout's Γ, corrected by the short alone. `covariance` is that of its
    parts (real², real × imaginary, imaginary²), and `short` is that short's minimum toward the generator, its
    standard uncertainty, and its ρ. An analyser's reading is raw, and has neither.
    """

    name: str
    frequency: float
    measured: complex
    ideal: complex
    covariance: tuple[float, float, float] | None = None
    short: tuple[float, float, float] | None = None


@dataclass(frozen=True)
class Calibration:
    """The standards that were measured on a bench, and the file or session that they came from.

    `match_vswr` is the worst VSWR that the match is rated for, where that was stated.
    """

    source: str
    readings: tuple[StandardReading, ...]
    simulated: bool = False
    match_vswr: float | None = None

    @property
    def by_analyser(self) -> bool:
        return self.readings[0].covariance is None


@dataclass(frozen=True)
class Provenance:
    """How a session was taken, and by whom."""

    started: str
    program_version: str
    method: Method
    complete: bool
    instruments: Mapping[str, str]
    readings: int
    bench_time: float
    group: str = ""
    authors: tuple[str, ...] = ()


@dataclass(frozen=True)
class Dataset:
    """The points of one file or session, in input order. SI units throughout.

    `cable_loss_db` is one way, and serves points whose short has no VSWR. `detector_exponent` is n in
    output ∝ |V|ⁿ: 2 for RF levels, None to have it fitted. `calibration` holds readings at one position
    through several attenuator settings, and `noise_db` the meter's reading with RF off. `tolerances`
    overrides the stated defaults by name. `notes` say what was understood; `warnings` what looks wrong.
    `standards` is the one-port calibration to apply. `spare_shorts` are shorts that no load has used yet.
    `later_meters` holds the `calibration` and `noise_db` of each meter that replaced the first.
    `settings` names each setting that is not the default, with the cell or the flag that it came from.

    `offset` is the air line between the short's plane and the antenna's base, positive where the base is further
    from the probe. `short_kind` says what the short was. `match_vswr` is the worst VSWR that a match is rated for.
    """

    source: str
    points: tuple[Point, ...]
    geometries: Mapping[str, Geometry] = field(default_factory=dict)
    scale: Scale | None = None
    z0: float = 50.0
    cable_loss_db: float | None = None
    detector_exponent: float | None = None
    calibration: tuple[Reading, ...] = ()
    noise_db: float | None = None
    tolerances: Mapping[str, float] = field(default_factory=dict)
    simulated: bool = False
    session: Provenance | None = None
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    standards: Calibration | None = None
    spare_shorts: tuple[Point, ...] = ()
    later_meters: Mapping[int, tuple[tuple[Reading, ...], float | None]] = field(default_factory=dict)
    settings: tuple[Message, ...] = ()
    offset: float | None = None
    match_vswr: float | None = None
    short_kind: ShortKind | None = None


def check_reference(
    offset: float | None = None, match_vswr: float | None = None, short_kind: str | None = None
) -> None:
    """Raise InputError for an `offset` in metres, a `match_vswr` or a `short_kind` that no bench can have."""
    if offset is not None and not abs(offset) <= LONGEST_OFFSET:
        raise InputError(Message("reference.bad_offset", offset=offset, most=LONGEST_OFFSET))
    if match_vswr is not None and not 1 <= match_vswr <= WORST_MATCH:
        raise InputError(Message("reference.bad_match", vswr=match_vswr, most=WORST_MATCH))
    if short_kind is not None and short_kind not in SHORT_KINDS:
        raise InputError(Message("reference.bad_short", kind=short_kind, kinds=", ".join(SHORT_KINDS)))
