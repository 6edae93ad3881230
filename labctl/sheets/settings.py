"""The bench's settings, from lines such as `# scale: toward-load` and from remarks that say nothing else."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from labctl.cells.grid import Grid
from labctl.cells.numbers import Notation, is_blank
from labctl.errors import InputError
from labctl.language import Message
from labctl.sheets.clauses import Clause
from labctl.sheets.directions import offers_both
from labctl.sheets.layout.blocks import Remark
from labctl.sheets.medium import AIR, MEDIA, WAVEGUIDES, Medium
from labctl.sheets.ranges import RANGES
from labctl.sheets.remarks import (
    CABLE,
    KEYED,
    LINE,
    ROUND_TRIP,
    SURE,
    TUNING,
    UNCLEAR,
    Statement,
    is_neutral,
    statements,
)
from labctl.sheets.roles.doubts import Doubt, Doubts
from labctl.sheets.setting_values import REFERENCE, setting_value
from labctl.sheets.words import fold, is_standard, speaks_of_theory

_BELIEVABLE = {"z0": (30.0, 110.0), "cable_loss_db": (0.0, 3.0), "cutoff": (1e9, math.inf)}
"""Beyond these a remark's value is more likely another thing's, and is asked about. By judgement: slotted lines
are made for 50 to 100 Ω, 3 dB of cable leaves a short a VSWR of 3, and a guide for 1 GHz is 15 cm wide."""
_LINE_IMPEDANCES = (60, 70, 75, 90, 93, 100, 300, 450, 600)
"""Those, other than 50 Ω, in which cables and two-wire lines are made."""
_OFF_NOMINAL = 0.04
"""How far a line of 50 Ω may be from that. By judgement. Near 75 Ω lies a dipole's 73 Ω."""
_NOT_LINE = re.compile(
    r"\b(carga|load|resist|termina|antenn?a|\w*pol[eo]|[rx]\w{0,2}\b|z[a-z]{2}|entrada|input|radia|ge\w?erador|generator)"
)
_NEARBY = 3
"""How many lines above a setting a title such as `Theory` may still qualify it. By judgement."""
_MOST_SEARCHED = 300
"""How many of a tab's remarks are searched for another sense of a setting: a bound on time."""
_BOTH_WAYS = re.compile(f"{ROUND_TRIP.pattern}|(ret[ou]rn|refle).*(short|curto)")
_THIN_WIRE = 0.9
"""A velocity factor between this and 1 is more likely a wire antenna's shortening, often given as 0.95."""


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

    BENCH: ClassVar = ("scale", *RANGES, *REFERENCE)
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
        for remark in remarks:
            grid, row = remark
            is_cables = CABLE.search(words := fold(row.text)) and not LINE.search(words)
            for said in statements(row, grid.delimiter):
                if not (said.name in TUNING or is_blank(said.text) or (is_cables and said.name in MEDIA)):
                    said = _in_context(said, remark, remarks)
                    self._weigh(said, notation, origin_of(grid, row.line, said.clause))

    def _weigh(self, said: Statement, notation: Notation, origin: Message) -> None:
        name, place = said.name, Message("sheets.setting", file=self.file, origin=origin)
        if name == "scale" and said.grade == UNCLEAR and offers_both(said.clause.text):
            return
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
            is_sure &= value in _LINE_IMPEDANCES or abs(value / 50 - 1) < _OFF_NOMINAL
        if name in MEDIA:
            name, value = "medium", AIR.having(name, value)
            is_sure &= not (self.is_medium_fixed or _THIN_WIRE < value.velocity < 1)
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
        if name == "medium" and name in self.values and (both := self.values[name].joined(value)):
            value = self.values[name] = both
        if name == "scale" and self.given.get(name, value) != value:
            self.warnings.append(Message("sheets.scale_overruled", scale=self.given[name]))
        is_given = name.replace("_law", "_exponent") in self.given
        if not is_given and self.values.setdefault(name, value) != value:
            first = self.origins[name]
            raise InputError(Message("sheets.said_twice", file=self.file, first=first, second=origin))
        self.origins.setdefault(name, origin)

    def known(self, name: str) -> Any:
        """A setting as the user gives it, else as the file states it, else None."""
        return self.given.get(name, self.values.get(name))

    def ask_if_unclear(self, name: str) -> None:
        """Refuse the file if a setting that its results depend on is stated nowhere, but may have been meant."""
        for value, origin in () if self.known(name) is not None else self.unclear[name].items():
            raise InputError(self.question(name, value, origin))

    def question(self, name: str, value: float, origin: Message) -> Message:
        values = {"origin": origin, "value": value, "half": value / 2, "megahertz": value / 1e6}
        problem = Message(f"sheets.unclear_{name}", **values)
        return Message("sheets.in_row", where=self.file, problem=problem)

    @property
    def media(self) -> dict[Medium, Message]:
        """The medium that the file states, with its origin; else each that its other text may have meant."""
        if "medium" in self.values:
            return {self.values["medium"]: self.origins["medium"]}
        return self.unclear["medium"]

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


def _in_context(said: Statement, remark: Remark, remarks: Sequence[Remark]) -> Statement:
    """Make a statement that does not name the line unclear, if other words on its tab give it another sense."""
    if said.grade == SURE and not LINE.search(fold(said.clause.text)):
        line = remark.row.line
        others = [(line - row.line, row.text) for _, row in remarks[:_MOST_SEARCHED] if row.line != line]
        for above, text in (*others, (_NEARBY, remark.grid.tab)):
            if _gives_another_sense(said.name, fold(text), above):
                clause = said.clause._replace(text=f"{said.clause.text} … {text}")
                return said._replace(grade=UNCLEAR, clause=clause)
    return said


def _gives_another_sense(name: str, words: str, above: int) -> bool:
    """Whether words so many lines `above` a setting may make it a round trip's, the cable's or the theory's.

    Nearly every slotted line is of air, so a dielectric may also be that of whatever the next line names.
    """
    if name == "cable_loss_db":
        return bool(_BOTH_WAYS.search(words)) and not re.search("[0-9]", words)
    is_next = abs(above) == 1 and not is_neutral(words) and not re.search("[:=]", words)
    if name in ("velocity", "permittivity") and (is_next or CABLE.search(words)):
        return True
    is_near = name in (*MEDIA, "z0") and 0 < above <= _NEARBY and "ohm" not in words
    return is_near and bool(CABLE.search(words) or speaks_of_theory(words.replace("simula", "")))


def _may_be_the_lines(ohms: float, remark: str) -> bool:
    """Whether the ohms in a longer remark could be the line's: it names the line, or no other thing."""
    words = fold(remark)
    if ohms == 50 or is_standard(remark):
        return False
    if LINE.search(words) or re.search(r"\bz ?[0oc]\b|c\w?aracteris", words):
        is_others = _NOT_LINE.search(words) and not re.search(r"\bz[0oc] ?[:=]", words)
        return ohms in _LINE_IMPEDANCES or (is_believable("z0", ohms) and not is_others)
    return ohms in _LINE_IMPEDANCES and not _NOT_LINE.search(words)
