"""The antennas that a procedure names: their dimensions, their geometries and their frequencies."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count

from drivers.operator import Question, ask_number
from labctl.bench.file import LineSettings
from labctl.errors import InputError
from labctl.geometry import Geometry, parse_plane
from labctl.language import Message
from labctl.runner.dialogue.prompter import Task
from labctl.runner.recorder import Recorder, about
from labctl.runner.view import Text
from labctl.session import rows
from labctl.session.entries import SIZES
from labctl.session.history import WaveKey, geometry_text
from labctl.session.rows import LogRow
from labctl.theory.course import frequency_plan

COURSE_MONOPOLES = ("thin", "thick")
STOUTEST_ROD = 0.1
"""Diameter over height."""
UNASKED_CLIP = 0.03
"""A predicted frequency this near the bench's range is moved to its edge without `--clip`."""


@dataclass(frozen=True)
class Antenna:
    """Anything that goes on the connector. It has a `name`, and with a `geometry` it is compared with theory.

    >>> labctl.Antenna("whip", labctl.Geometry("monopole", 0.060, 0.002)).shape.height
    0.06
    """

    name: str
    geometry: Geometry | None = None

    @property
    def shape(self) -> Geometry:
        """The geometry, where one is needed."""
        if self.geometry is None:
            raise InputError(Message("prompt.no_geometry", antenna=self.name))
        return self.geometry


SHORT = Antenna(rows.SHORT)
"""The short circuit, to mount like any antenna: `lab.measure(SHORT, frequencies)`."""


def check_name(name: str) -> str:
    if name != " ".join(name.split()) or name.lower() in ("", rows.SHORT, rows.DETECTOR):
        raise InputError(Message("prompt.bad_name", name=name))
    return name


class NoDimensions(Exception):
    """A step needs an antenna that the person skipped, and so is skipped too."""


class AntennaBook:
    """One pass's record of the antennas. `names` holds each name met, and whether `--antenna` may size it.

    `took_chosen` holds each name under which frequencies could be chosen, with "" for the lone monopoles.
    `say` tells the person something, and `before_asking` is called before a dimension is asked for.
    """

    def __init__(
        self,
        recorder: Recorder,
        line: LineSettings,
        limits: tuple[float, float],
        say: Callable[[Text], None],
        before_asking: Callable[[], None],
    ) -> None:
        self._recorder, self._line, self._limits = recorder, line, limits
        self._history, self._prompter, self._setup = (
            recorder.history,
            recorder.prompter,
            recorder.session.setup,
        )
        self._say, self._before_asking = say, before_asking
        self._shapes: dict[str, str] = {}
        self._asked: dict[WaveKey, tuple[int, str]] = {}
        self.names: dict[str, bool] = {}
        self.has_asked = False
        self.took_chosen: dict[str, None] = {}

    @property
    def has_plane(self) -> bool:
        return bool(self._setup.plane or self._line.plane)

    def monopole(self, name: str) -> Antenna:
        """The monopole of this name, from its logged height and diameter. Those that are missing are asked for."""
        self.names[check_name(name)] = True
        if self.skipped(name):
            raise NoDimensions
        if name in self._shapes:
            return Antenna(name, self._history.geometries[name])
        height = self._size(name, "height", SIZES["height"][1])
        return self._named(
            name, Geometry("monopole", height, self._size(name, "diameter", height * STOUTEST_ROD))
        )

    def antenna(self, name: str, geometry: Geometry | None = None) -> Antenna:
        """The antenna of this name and geometry, numbered if the name already has another."""
        self.names.setdefault(check_name(name), geometry is None)
        if geometry is not None:
            return self._named(name, geometry)
        if (name, "diameter") in self._history.sizes and name not in self._shapes:  # given by --antenna
            self.monopole(name)
        return Antenna(name)

    def plan(self, antenna: Antenna, proposed: Sequence[float] = ()) -> tuple[float, ...]:
        """An antenna's frequencies, logged: chosen, proposed or predicted, and within the bench's range."""
        name, history = antenna.name, self._history
        self.names.setdefault(name, False)
        logged, measured = history.plans.get(name, ()), self.measured(name)
        chosen = self._setup.chosen.get(name) or (() if proposed else self._setup.chosen.get("", ()))
        self.took_chosen |= dict.fromkeys([name] if proposed else [name, ""])
        in_table = "table" in history.settings
        begun = measured or (in_table and any(w.key.frequency in logged for w in history.waves.values()))
        if chosen or proposed:
            wanted = chosen or measured or (logged if begun and _near(logged, proposed) else proposed)
        elif logged and name not in history.resized:
            wanted = logged
        else:
            wanted = frequency_plan(antenna.shape)
            if begun and logged and (history.ever_complete or logged[0] < wanted[2] < logged[-1]):
                wanted = logged
            elif in_table and "scale" in history.settings and _near(logged, wanted):
                wanted = logged  # someone may have set the dial to one of them, on a phone that is offline
        wanted = [float(round(each, -2)) for each in wanted]
        to_take = [] if chosen and not self._setup.clip else [each for each in wanted if each not in measured]
        within, warnings = clipped(name, to_take, self._limits, self._setup.clip)
        plan = tuple(sorted({*within, *(set(wanted) - set(to_take))}))
        if plan != logged or name in history.resized:
            text = " ".join(f"{frequency / 1e6:.10g}" for frequency in plan)
            self._recorder.log(LogRow(record="plan", antenna=name, text=f"{text} MHz"))
            for warning in warnings:
                self._prompter.view.say(warning, warning=True)
        return history.plans[name]

    def measured(self, name: str) -> list[float]:
        """The frequencies at which an antenna has been measured."""
        return [key.frequency for key in self._history.done if key.antenna == name]

    def skipped(self, name: str) -> bool:
        """Whether the person skipped this monopole's dimensions."""
        return WaveKey(name, 0.0) in self._history.skipped

    def as_it_now_is(self, antenna: Antenna, frequency: float, stage: int) -> Antenna:
        """The antenna to log. One that is asked for again at a later `stage` of hand work is numbered as another."""
        if antenna == SHORT:
            return antenna
        key = WaveKey(antenna.name, frequency)
        first_stage, name = self._asked.setdefault(key, (stage, antenna.name))
        if first_stage != stage:
            taken = {*self._shapes, *(each.antenna for each in self._asked if each.frequency == frequency)}
            name = next(each for each in _numbered(antenna.name) if each not in taken)
            self._asked[key] = self._asked[WaveKey(name, frequency)] = stage, name
            self._say(Message("prompt.numbered", antenna=antenna.name, other_antenna=name))
        if name == antenna.name:
            return antenna
        if antenna.geometry is not None:
            self._log_geometry(name, geometry_text(antenna.geometry))
        return Antenna(name, antenna.geometry)

    def _named(self, name: str, geometry: Geometry) -> Antenna:
        line, plane = self._line, self._setup.plane or self._line.plane
        text = geometry_text(
            replace(
                geometry,
                feed_outer=geometry.feed_outer or (line.feed_outer_mm and line.feed_outer_mm / 1e3),
                ground_diameter=geometry.ground_diameter
                or (line.ground_diameter_mm and line.ground_diameter_mm / 1e3),
                plane=geometry.plane or (parse_plane(plane) if plane and geometry.kind != "dipole" else None),
            )
        )
        own = next(each for each in _numbered(name) if self._shapes.get(each, text) == text)
        if own != name and own not in self._shapes:
            self._say(Message("prompt.numbered", antenna=name, other_antenna=own))
        self._shapes[own] = text
        self._log_geometry(own, text)
        return Antenna(own, self._history.geometries[own])

    def _log_geometry(self, name: str, text: str) -> None:
        if name not in self._history.geometries or geometry_text(self._history.geometries[name]) != text:
            self._recorder.log(LogRow(record="geometry", antenna=name, text=text))

    def _size(self, name: str, size: str, most: float) -> float:
        """A monopole's height or diameter, from the log; else as a session of format 1 has it, or as typed now."""
        if (name, size) not in self._history.sizes:
            known = getattr(self._history.geometries.get(name), size, None)
            if known is None:
                self._before_asking()
                self.has_asked = True
            task = Task(Message("entry.antenna", antenna=name), skip=(about("skipped", WaveKey(name, 0.0)),))
            with self._prompter.working_on(task):
                question = Question(f"measure_{size}", {"antenna": name}, "mm", SIZES[size][0], most)
                value = known or ask_number(self._prompter, question)
            row = self._recorder.log(LogRow(record=size, antenna=name, value=value * 1e3))
            self._recorder.typed = self._recorder.typed if known else row.row
        return (self._history.sizes[name, size].value or 0) / 1e3


def _near(logged: Sequence[float], wanted: Sequence[float]) -> bool:
    """Whether the middles of two plans differ by no more than a plate can move a resonance."""
    middle = len(wanted) // 2
    return len(logged) == len(wanted) and abs(logged[middle] / wanted[middle] - 1) < 0.05


def _numbered(name: str) -> Iterator[str]:
    return chain([name], (f"{name} ({number})" for number in count(2)))


def clipped(
    antenna: str, frequencies: Sequence[float], limits: tuple[float, float], freely: bool
) -> tuple[list[float], list[Message]]:
    """The frequencies, with those beyond the `limits` moved to them, and a warning for each that was.

    Unless they may be moved `freely`, one that is far beyond is an InputError.
    """
    low, high = math.ceil(limits[0] / 1e5) * 1e5, math.floor(limits[1] / 1e5) * 1e5
    moved = {each: min(max(each, low), high) for each in frequencies if not limits[0] <= each <= limits[1]}
    for wanted, edge in moved.items():
        if not freely and abs(edge / wanted - 1) > UNASKED_CLIP:
            raise InputError(Message("bench.plan", antenna=antenna, frequency=wanted, low=low, high=high))
    warnings = [
        Message("bench.clipped", antenna=antenna, frequency=wanted, edge=edge)
        for wanted, edge in moved.items()
    ]
    return list(dict.fromkeys(moved.get(each, each) for each in frequencies)), warnings
