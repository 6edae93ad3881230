"""The one table of a result's columns: what each field holds, and how each view shows it.

To add a column, add it to `FIELDS`: JSON, CSV, xlsx and `to_frame` then have it. To show it too, add it to a view
below. `docs/results.md` describes the fields.
"""

import cmath
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from labctl.language import Language, Message, antenna_name, localise
from labctl.reduction.formulas import db_from_vswr
from labctl.reduction.results import Result
from labctl.rounding import UNKNOWN, with_uncertainty

if TYPE_CHECKING:
    from labctl.comparison import Entry

Fields = dict[str, Any]
Record = Mapping[str, Any]


@dataclass(frozen=True)
class PointFacts:
    """One point's `result`, its file's `z0`, its `theory`, and the `verdict` on its author's own Z."""

    result: Result
    z0: float = 50.0
    theory: "Entry | None" = None
    verdict: str | None = None

    @property
    def line_z0(self) -> float:
        return self.result.point.z0 or self.z0

    @property
    def stated(self) -> complex | None:
        stated = self.result.point.stated
        return stated.in_ohms(self.line_z0).impedance if stated else None


class Field(NamedTuple):
    """The field `key` holds what the dotted `path` leads to among a point's facts, or a function `of` that.

    Release 1.0.0's columns keep their places in results.csv. A `later` one follows them, if some row has it.
    """

    key: str
    path: str
    of: Callable[[Any], Any] | None = None
    later: bool = False

    def value(self, facts: PointFacts) -> Any:
        """The field's value, which is None if anything on its path is."""
        found: Any = facts
        for name in self.path.split("."):
            if (found := getattr(found, name)) is None:
                return None
        return self.of(found) if self.of else found


def _x(result: Result) -> float | None:
    """X, which a load that reads above its short has even without an impedance."""
    return result.reactance if result.impedance is None else result.impedance.imag


_U = "result.uncertainty"
FIELDS = (
    Field("antenna", "result.point.antenna"),
    Field("frequency_hz", "result.point.frequency"),
    Field("r_ohm", "result.impedance.real"),
    Field("x_ohm", "result", _x),
    Field("u_r_ohm", f"{_U}.u_r"),
    Field("u_x_ohm", f"{_U}.u_x"),
    Field("r_below_ohm", "result.r_below"),
    Field("vswr_measured", "result.load.vswr"),
    Field("vswr_corrected", "result.vswr_corrected"),
    Field("vswr_short", "result.short.vswr"),
    Field("loss_db", "result.loss_db"),
    Field("reflection_re", "result.reflection.real"),
    Field("reflection_im", "result.reflection.imag"),
    Field("z0_ohm", "line_z0"),
    Field("wavelength_m", "result.wavelength"),
    Field("short_min_m", "result.short.minimum"),
    Field("load_min_m", "result.load.minimum"),
    Field("shift_m", "result.shift"),
    Field("stub_m", "result.point.stub"),
    Field("cov_rx_ohm2", _U, lambda u: u.covariance[0][1]),
    Field("r_low95_ohm", _U, lambda u: u.r_interval[0]),
    Field("r_high95_ohm", _U, lambda u: u.r_interval[1]),
    Field("x_low95_ohm", _U, lambda u: u.x_interval[0]),
    Field("x_high95_ohm", _U, lambda u: u.x_interval[1]),
    Field("region95_major", _U, lambda u: u.ellipse()[0]),
    Field("region95_minor", _U, lambda u: u.ellipse()[1]),
    Field("region95_angle_deg", _U, lambda u: math.degrees(u.ellipse()[2])),
    Field("uncertainty_method", f"{_U}.method"),
    Field("largest_term", _U, lambda u: next(iter(dict(u.budget)), None)),
    Field("budget", "result", lambda result: dict(result.uncertainty.budget) if result.uncertainty else {}),
    Field("where", "result.point.where"),
    Field("flags", "result.flags", list),
    Field("slip", "result.slip.kind", later=True),
    Field("r_uncalibrated_ohm", "result.uncalibrated.impedance.real", later=True),
    Field("x_uncalibrated_ohm", "result.uncalibrated", _x, later=True),
    Field("u_r_uncalibrated_ohm", "result.uncalibrated.uncertainty.u_r", later=True),
    Field("u_x_uncalibrated_ohm", "result.uncalibrated.uncertainty.u_x", later=True),
    Field("r_theory_ohm", "theory.theory.real"),
    Field("x_theory_ohm", "theory.theory.imag"),
    Field("u_theory_ohm", "theory.theory_uncertainty"),
    Field("theory_distance", "theory.distance"),
    Field("agrees", "theory.agrees"),
    Field("r_change_ohm", "theory.change.measured.real"),
    Field("x_change_ohm", "theory.change.measured.imag"),
    Field("r_change_theory_ohm", "theory.change.theory.real"),
    Field("x_change_theory_ohm", "theory.change.theory.imag"),
    Field("stated_verdict", "verdict", later=True),
    Field("r_stated_ohm", "stated.real", later=True),
    Field("x_stated_ohm", "stated.imag", later=True),
    Field("explained", "theory.explained", later=True),
    Field("best", "result.best", lambda best: {each.key: each.value(PointFacts(best)) for each in BEST}),
    Field("r_best_ohm", "result.best.impedance.real", later=True),
    Field("x_best_ohm", "result.best", _x, later=True),
    Field("u_r_best_ohm", "result.best.uncertainty.u_r", later=True),
    Field("u_x_best_ohm", "result.best.uncertainty.u_x", later=True),
)
"""A row's fields, in SI units and in the JSON's order."""
_OF_BEST = ("r_ohm", "x_ohm", "u_r_ohm", "u_x_ohm", "r_below_ohm", "reflection_", "region95_", "largest_term")
BEST: tuple[Field, ...] = tuple(each for each in FIELDS if each.key.startswith(_OF_BEST))
"""The fields of a row's `best`. Tables cannot nest, so they have its Z in columns of their own."""


def row_fields(facts: PointFacts, language: Language, with_theory: bool = True) -> Fields:
    """One point's fields, with its sentences in `language`. Those of the theory are left out unless it is wanted."""

    def plain(value: Any) -> Any:
        if isinstance(value, list):
            return [plain(each) for each in value]
        return value.text(language) if isinstance(value, Message) else value

    wanted = (each for each in FIELDS if with_theory or not each.path.startswith("theory."))
    return {each.key: plain(each.value(facts)) for each in wanted}


class Displayed(NamedTuple):
    """A field as a person sees it: in `unit`, and rounded to its uncertainty if `with_u`, or else to `decimals`.

    `heading` is symbols, or a Message, and `over` is one that it shares with its neighbours. A `text` makes the cell
    from the whole row in place of all that, and `of` makes its number.
    """

    key: str
    heading: Message | str
    unit: float = 1.0
    decimals: int = 2
    with_u: bool = False
    over: Message | None = None
    of: Callable[[Record], float] | None = None
    text: Callable[[Record, Language], str] | None = None

    def title(self, language: Language) -> str:
        return self.heading if isinstance(self.heading, str) else self.heading.text(language)

    def number(self, row: Record) -> tuple[float | None, float | None]:
        """The value and its uncertainty, in the column's unit."""
        if (value := row.get(self.key)) is None:
            return None, None
        u = row.get(f"u_{self.key}") if self.with_u else None
        return (self.of(row) if self.of else value) / self.unit, u and u / self.unit

    def cell(self, row: Record, language: Language) -> str:
        if self.key == "r_ohm" and row.get("r_below_ohm") is not None:
            return localise(f"< {row['r_below_ohm']:.2g}", language)
        if self.text is None:
            return with_uncertainty(*self.number(row), language, self.decimals)
        return UNKNOWN if row.get(self.key) is None else self.text(row, language)


def _reflection(row: Record) -> complex:
    return complex(row["reflection_re"], row["reflection_im"])


def _wave(end: str, minimum: str, vswr: str) -> tuple[Displayed, ...]:
    """The handout's three columns for the short or the load."""
    over = Message(f"report.{end}_vswr")
    return (
        Displayed(minimum, Message(f"report.{end}_minimum"), 1e-2),
        Displayed(vswr, "dB", over=over, of=lambda row: db_from_vswr(row[vswr])),
        Displayed(vswr, Message("report.ratio"), over=over),
    )


ANTENNA = Displayed(
    "antenna", Message("export.antenna"), text=lambda row, to: antenna_name(row["antenna"], to)
)
FREQUENCY = Displayed(
    "frequency_hz", "f (MHz)", 1e6, text=lambda row, to: localise(f"{row['frequency_hz'] / 1e6:.9g}", to)
)
WAVELENGTH = Displayed("wavelength_m", "λ (cm)", 1e-2)
SIZE = Displayed("reflection_re", "|Γ|", decimals=4, of=lambda row: abs(_reflection(row)))
ANGLE = Displayed(
    "reflection_re", "∠Γ (°)", decimals=1, of=lambda row: math.degrees(cmath.phase(_reflection(row)))
)
CORRECTED = Displayed("vswr_corrected", Message("export.corrected"))
IMPEDANCE = (Displayed("r_ohm", "R (Ω)", with_u=True), Displayed("x_ohm", "X (Ω)", with_u=True))
THEORY = tuple(Displayed(f"{part}_theory_ohm", Message(f"export.{part}_theory"), decimals=1) for part in "rx")

BEST_IMPEDANCE = tuple(
    Displayed(f"{part}_best_ohm", Message(f"export.{part}_best"), with_u=True) for part in "rx"
)


def _yes_or_no(key: str) -> Displayed:
    return Displayed(
        key,
        Message(f"export.{key}"),
        text=lambda row, to: Message("export.yes" if row[key] else "export.no").text(to),
    )


TERMINAL = (
    ANTENNA,
    FREQUENCY,
    WAVELENGTH,
    Displayed("vswr_measured", Message("export.vswr")),
    CORRECTED,
    SIZE,
    ANGLE._replace(heading=Message("export.angle")),
    *IMPEDANCE,
    Displayed("r_uncalibrated_ohm", Message("export.r_uncalibrated")),
    Displayed("x_uncalibrated_ohm", Message("export.x_uncalibrated")),
    *BEST_IMPEDANCE,
    *THEORY,
    _yes_or_no("agrees"),
    _yes_or_no("explained"),
    Displayed(
        "stated_verdict",
        Message("arithmetic.column"),
        text=lambda row, to: Message(f"arithmetic.{row['stated_verdict']}").text(to),
    ),
)
NOTEBOOK = (
    ANTENNA,
    FREQUENCY,
    CORRECTED._replace(heading=Message("export.vswr")),
    *IMPEDANCE,
    *BEST_IMPEDANCE,
    Displayed("flags", "flags", text=lambda row, _: "; ".join(row["flags"])),
)
PAGE = (ANTENNA, Displayed("frequency_hz", "f (MHz)", 1e6, 1), CORRECTED, *IMPEDANCE, *THEORY)
HANDOUT = (
    WAVELENGTH,
    Displayed("stub_m", Message("report.stub_column"), 1e-2, 1),
    *_wave("short", "short_min_m", "vswr_short"),
    *_wave("load", "load_min_m", "vswr_measured"),
    CORRECTED._replace(heading=Message("report.corrected_vswr")),
)
"""The report's table 1.6, between the frequency and the impedance."""
ANALYSER = (SIZE, ANGLE, CORRECTED._replace(heading=Message("report.vswr")))
"""The same, for a network analyser's sweep."""
