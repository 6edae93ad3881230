"""The bench's settings, from lines such as `# scale: toward-load` and from remarks that say nothing else."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from labctl.cells.grid import Grid, GridRow
from labctl.cells.numbers import Notation, is_blank, last_digit, spelling
from labctl.dataset import check_reference
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.formulas import vswr_from_db
from labctl.sheets.directions import scale_of
from labctl.sheets.layout.blocks import Remark
from labctl.sheets.medium import AIR, IN_AIR, MEDIA, WAVEGUIDES, Medium, read_medium
from labctl.sheets.ranges import RANGES
from labctl.sheets.remarks import (
    CABLE,
    KEYED,
    LINE,
    ROUND_TRIP,
    SURE,
    TUNING,
    UNCLEAR,
    Clause,
    Statement,
    statements,
)
from labctl.sheets.roles.doubts import Doubt, Doubts
from labctl.sheets.values import Value
from labctl.sheets.vocabulary import RATIO, UNITS, frequency_unit, unit_named
from labctl.sheets.words import fold, is_standard, kind_of, speaks_of_theory

_BELIEVABLE = {"z0": (30.0, 110.0), "cable_loss_db": (0.0, 3.0), "cutoff": (1e9, math.inf)}
"""Beyond these a remark's value is more likely another thing's, and is asked about. By judgement: slotted lines
are made for 50 to 100 Ω, 3 dB of cable leaves a short a VSWR of 3, and a guide for 1 GHz is 15 cm wide."""
_LINE_IMPEDANCES = (60, 70, 75, 90, 93, 100, 300, 450, 600)
"""Those, other than 50 Ω, in which cables and two-wire lines are made."""
_OFF_NOMINAL = 0.04
"""How far a line of 50 or 75 Ω may be from that. By judgement."""
_NOT_LINE = re.compile(
    r"\b(carga|load|resist|termina|antenn?a|\w*pol[eo]|[rx]\w{0,2}\b|z[a-z]{2}|entrada|input|radia|ge\w?erador|generator)"
)
_NEARBY = 3
"""How many lines away a word such as `cable` may still qualify a setting. By judgement."""
_POSSIBLE = {**RANGES, **MEDIA, "two_way_loss": (0, 60), "detector_law": RANGES["detector_exponent"]}
_POSSIBLE |= {"frequency": MEDIA["cutoff"], "wavelength": (2e-3, 5.0), "half_wavelength": (1e-3, 2.5)}
"""The values that a setting can have at all. Wider than any bench, by judgement."""
_MEASURED_AS = {"cutoff": "frequency", "two_way_loss": "attenuation", "offset": "min", "match_vswr": "vswr"}
_REFERENCE = ("offset", "match_vswr", "short_kind")
_SHORT_KINDS = {"foil": "foil|alumin", "connector": "conn?ector", "cap": "cap|tampa"}


def read_word(name: str, text: str, place: Message) -> Any:
    """The scale direction, the kind of antenna or the kind of short that a cell names."""
    value: str | None
    if name == "short_kind":
        value = next((kind for kind, words in _SHORT_KINDS.items() if re.search(words, fold(text))), None)
    else:
        value = scale_of(text) if name == "scale" else kind_of(text)
    if value is None:
        raise InputError(Message(f"sheets.unknown_{name}", name=place, text=text[:60]))
    return value


def is_believable(name: str, value: Any) -> bool:
    return name not in _BELIEVABLE or bool(_BELIEVABLE[name][0] <= value <= _BELIEVABLE[name][1])


def origin_of(grid: Grid, line: int, clause: Clause) -> Message:
    """The cell that a setting came from, and its words."""
    return Message("sheets.quoted", cell=grid.cell_name(line, clause.place), text=clause.text)


@dataclass
class Settings:
    """One file's `values` by name, in SI units, and their `origins`. What the user has `given` wins.

    `unclear` has, by name, the values that other text may have meant, each with its origin. A key fixes the
    medium, while one in a remark is judged by the numbers.
    """

    BENCH: ClassVar = ("scale", *RANGES, *_REFERENCE)
    """The settings that are fields of a Dataset."""

    file: str
    given: Mapping[str, Any] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, Message] = field(default_factory=dict)
    unclear: defaultdict[str, dict[Any, Message]] = field(default_factory=lambda: defaultdict(dict))
    warnings: list[Message] = field(default_factory=list)
    is_medium_fixed: bool = False

    def read(self, remarks: Sequence[Remark], notation: Notation) -> None:
        """Take the settings in one tab's remarks. A frequency or a wavelength is left to `Tunings`."""
        rows = [each.row for each in remarks]
        for grid, row in remarks:
            for said in statements(row, grid.delimiter):
                is_cables = (
                    said.name in MEDIA and CABLE.search(words := fold(row.text)) and not LINE.search(words)
                )
                if said.name not in TUNING and not is_blank(said.text) and not is_cables:
                    said = _in_context(said, row, rows)
                    self._weigh(said, notation, origin_of(grid, row.line, said.clause))

    def _weigh(self, said: Statement, notation: Notation, origin: Message) -> None:
        name, place = said.name, Message("sheets.setting", file=self.file, origin=origin)
        try:
            is_words = said.grade == UNCLEAR and name in ("scale", "guide")
            value = 0 if is_words else setting_value(name, said.unit, said.text, notation, place)
        except InputError:
            if said.grade >= SURE and name not in self.given:
                raise
            return
        if name == "two_way_loss":
            name, value = "cable_loss_db", value / 2
        is_sure = said.grade == SURE and is_believable(name, value)
        if name == "z0" and not LINE.search(fold(said.clause.text)):
            is_sure &= value in _LINE_IMPEDANCES or any(
                abs(value / each - 1) < _OFF_NOMINAL for each in (50, 75)
            )
        if name in MEDIA:
            name, value, is_sure = "medium", AIR.having(name, value), is_sure and not self.is_medium_fixed
        elif name == "medium" and not self.is_medium_fixed:
            self.is_medium_fixed, self.values[name], self.origins[name] = True, value, origin
        if is_sure or said.grade == KEYED:
            self.take(name, value, origin)
        elif name != "z0" or _may_be_the_lines(value, said.clause.text):
            self.unclear["scale_unread" if name == "scale" else name].setdefault(value, origin)
        elif said.grade == SURE:
            self.unclear["no_z0"].setdefault(value, origin)

    def take(self, name: str, value: Any, origin: Message) -> None:
        """Keep a setting's value. One that is given twice, differently, is an error, unless a flag settles it."""
        if name == "medium" and name in self.values:
            first = self.values[
                name
            ]  # a guide may be named by both its size and its cut-off, and be filled too
            if (
                bool(first.cutoff) != bool(value.cutoff)
                or abs(first.cutoff - value.cutoff) < IN_AIR * first.cutoff
            ):
                value = self.values[name] = Medium(
                    min(first.velocity, value.velocity), value.cutoff or first.cutoff
                )
        if name == "scale" and self.given.get(name, value) != value:
            self.warnings.append(Message("sheets.scale_overruled", scale=self.given[name]))
        if (
            name.replace("_law", "_exponent") not in self.given
            and self.values.setdefault(name, value) != value
        ):
            raise InputError(
                Message("sheets.said_twice", file=self.file, first=self.origins[name], second=origin)
            )
        self.origins.setdefault(name, origin)

    def known(self, name: str) -> Any:
        """A setting as the user gives it, else as the file states it, else None."""
        return self.given.get(name, self.values.get(name))

    def ask_if_unclear(self, name: str) -> None:
        """Refuse the file if a setting that its results depend on is stated nowhere, but may have been meant."""
        for value, origin in () if self.known(name) is not None else self.unclear[name].items():
            raise InputError(self.question(name, value, origin))

    def question(self, name: str, value: float, origin: Message) -> Message:
        problem = Message(
            f"sheets.unclear_{name}", origin=origin, value=value, half=value / 2, megahertz=value / 1e6
        )
        return Message("sheets.in_row", where=self.file, problem=problem)

    @property
    def media(self) -> dict[Medium, Message]:
        """The medium that the file states, with its origin; else each that its other text may have meant."""
        return (
            {self.values["medium"]: self.origins["medium"]}
            if "medium" in self.values
            else self.unclear["medium"]
        )

    def medium_at(self, frequencies: Sequence[float], doubts: Doubts) -> Medium:
        """What fills the line, for rows whose wavelength was not measured. The numbers judge a remark against air."""
        if self.is_medium_fixed or "medium" in self.given or not frequencies:
            return self.known("medium") or AIR
        if not (media := {each: origin for each, origin in self.media.items() if each.carries(frequencies)}):
            if min(frequencies) > WAVEGUIDES and "medium" not in self.values:
                self.ask_if_unclear("guide")
            return AIR
        is_stated = "medium" in self.values
        first, origin = next(iter(media.items()))
        named = {each.flag: each for each in (*media, AIR)}
        options = {flag: each.name for flag, each in named.items()}
        refusal = Message("sheets.unclear_medium", origin=origin, medium=first.name, value=first.flag)
        what = Message("sheets.medium_of", origin=origin)
        return named[doubts.ask(Doubt(what, options, "", is_stated, is_stated, "medium", refusal))]


def _in_context(said: Statement, row: GridRow, rows: Sequence[GridRow]) -> Statement:
    """Make a statement unclear if a row near it gives it another sense: the cable's, the theory's, or a round trip."""
    if (
        said.grade != SURE
        or said.name not in (*MEDIA, "z0", "cable_loss_db")
        or LINE.search(fold(said.clause.text))
    ):
        return said
    for other in (each for each in rows if 0 < abs(row.line - each.line) <= _NEARBY):
        words = fold(other.text)
        if said.name == "cable_loss_db":
            is_other = bool(ROUND_TRIP.search(words)) and not re.search("[0-9]", words)
        else:
            is_other = (
                other.line < row.line
                and "ohm" not in words
                and bool(CABLE.search(words) or speaks_of_theory(words.replace("simula", "")))
            )
        if is_other:
            return said._replace(
                grade=UNCLEAR, clause=said.clause._replace(text=f"{said.clause.text} … {other.text}")
            )
    return said


def _may_be_the_lines(ohms: float, remark: str) -> bool:
    """Whether the ohms in a longer remark could be the line's: it names the line, or no other thing."""
    words = fold(remark)
    if ohms == 50 or is_standard(remark):
        return False
    if LINE.search(words) or re.search(r"\bz ?[0oc]\b|c\w?aracteris", words):
        is_others = _NOT_LINE.search(words) and not re.search(r"\bz[0oc] ?[:=]", words)
        return ohms in _LINE_IMPEDANCES or (is_believable("z0", ohms) and not is_others)
    return ohms in _LINE_IMPEDANCES and not _NOT_LINE.search(words)


def measure(name: str, unit: str, text: str, notation: Notation, place: Message) -> Value:
    """A setting's number. One like `1.028` is read in the only way that gives a possible value, if there is one."""
    found = spelling(text)
    units = UNITS.get(_MEASURED_AS.get(name, name), {RATIO: 1.0})
    usual = "" if "MHz" in units or "mm" in units else next(iter(units))
    unit = (unit_named(found.unit) or found.unit) if found and found.unit else unit or usual
    if found and not unit and "MHz" in units:
        unit = frequency_unit(min(found.values.values())) or ""
    least, most = _POSSIBLE.get(name, (-math.inf if name == "offset" else 1e-9, math.inf))
    possible = {
        each
        for each in (found.values.values() if found else ())
        if least <= each * units.get(unit, 0) <= most
    }
    number = possible.pop() if len(possible) == 1 else notation.quantity(text, place)[0]
    if unit not in units and (number or name != "offset"):
        raise InputError(Message("sheets.cell_unit", name=place, text=text, units=", ".join(units)))
    if not least <= (size := number * units.get(unit, 0)) <= most:
        key = "sheets.range" if most < math.inf else "input.positive"
        raise InputError(Message(key, name=place, text=text, value=size, least=least, most=most))
    return Value(size, unit, last_digit(number) * units.get(unit, 0))


def setting_value(name: str, unit: str, text: str, notation: Notation, place: Message) -> Any:
    """The value of any setting, from its text. An InputError names the `place`."""
    if name == "medium":
        return read_medium(text, place)
    if name in ("scale", "kind", "short_kind"):
        return read_word(name, text, place)
    found = measure(name, unit, text, notation, place)
    value = vswr_from_db(min(found.si, 120)) if name == "match_vswr" and found.unit == "dB" else found.si
    check_reference(**{name: value} if name in _REFERENCE else {})  # type: ignore[arg-type]
    return value
