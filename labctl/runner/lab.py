"""The lab as a procedure sees it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, count

from drivers.operator import Question, ask_number
from labctl.bench.file import LineSettings
from labctl.errors import InputError
from labctl.geometry import Geometry, parse_plane
from labctl.language import Message
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction
from labctl.runner.measurer import Measurer
from labctl.runner.planning import clipped
from labctl.runner.prompter import Task
from labctl.runner.recorder import Recorder, about
from labctl.runner.view import Text
from labctl.session import rows
from labctl.session.dataset import dataset_of
from labctl.session.entries import SIZES, YES_NO
from labctl.session.history import LoggedWave, WaveKey, geometry_text
from labctl.session.rows import LogRow
from labctl.theory.course import frequency_plan

STOUTEST_ROD = 0.1
"""Diameter over height."""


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
            raise InputError(f"{self.name}: this needs the antenna's geometry, and it has none")
        return self.geometry


SHORT = Antenna(rows.SHORT)
"""The short circuit, to mount like any antenna: `lab.measure(SHORT, frequencies)`."""


def check_name(name: str) -> str:
    if name != " ".join(name.split()) or name.lower() in ("", rows.SHORT, rows.DETECTOR):
        raise InputError(Message("prompt.bad_name", name=name))
    return name


@dataclass(frozen=True)
class Step:
    """One numbered item of a procedure. Calling it runs it, so that one step can make sure of another."""

    number: str
    title: Text
    function: Callable[["Lab"], None]

    def __call__(self, lab: "Lab") -> None:
        self.function(lab)


class _NoDimensions(Exception):
    """A step needs an antenna that the person skipped, and so is skipped too."""


class Lab:
    """The bench and the person at it, as a procedure's steps see them.

    Every procedure is run through more than once, and each call does only what the log does not yet hold.
    The first pass is a rehearsal that touches no instrument: it learns the frequencies, so that all limits
    are checked before anything moves. Resuming is one more pass. So a step must reach the bench and the
    person through the lab alone. The runner makes the lab, from its `recorder`, `line` and `measurer`, and
    the `limits` of the bench's frequency.

    >>> def whip(lab: labctl.Lab) -> None:
    ...     lab.measure(lab.antenna("whip"), [1.0e9, 1.2e9])
    """

    def __init__(
        self,
        recorder: Recorder,
        line: LineSettings,
        measurer: Measurer | None,
        limits: tuple[float, float] = (0, 1e12),
    ) -> None:
        self._recorder, self._line, self._measurer, self._limits = recorder, line, measurer, limits
        self._history, self._prompter, self._setup = (
            recorder.history,
            recorder.prompter,
            recorder.session.setup,
        )
        self._antenna: Antenna | None = None
        self._frequency: float | None = None
        self._step: Step | None = None
        self._instructions: Counter[tuple[str, str]] = Counter()
        self._shapes: dict[str, str] = {}
        self._asked: dict[WaveKey, tuple[int, str]] = {}
        self._loads: defaultdict[float, list[WaveKey]] = defaultdict(list)
        for key in recorder.planned:
            self._loads[key.frequency] += [key] if key.antenna != rows.SHORT else []
        self.names: dict[str, bool] = {}
        self.has_hand_work = False

    @property
    def rehearsing(self) -> bool:
        """Whether this is the pass in which nothing is measured."""
        return self._measurer is None

    def run(self, step: Step) -> None:
        """Run a `step` under its own number and title."""
        self._step, self._recorder.step = step, step.number
        if not self.rehearsing:
            self._prompter.view.step(step.number, step.title)
        with suppress(_NoDimensions):
            step(self)

    def monopole(self, name: str) -> Antenna:
        """The monopole of this `name`. Its height and diameter are asked for once."""
        self.names[check_name(name)] = True
        if self.skipped(name):
            raise _NoDimensions
        if name in self._shapes:
            return Antenna(name, self._history.geometries[name])
        height = self._size(name, "height", SIZES["height"][1])
        return self._named(
            name, Geometry("monopole", height, self._size(name, "diameter", height * STOUTEST_ROD))
        )

    def skipped(self, name: str) -> bool:
        """Whether the person skipped this monopole when asked for its dimensions. A step that needs it is skipped."""
        return WaveKey(name, 0.0) in self._history.skipped

    def spacing(self, default: float) -> float:
        """The distance between two rods, in metres: as the person gave it, else the procedure's `default`."""
        if ("", "spacing") not in self._history.sizes:
            self._recorder.log(LogRow(record="spacing", value=(self._setup.spacing or default) * 1e3))
        return (self._history.sizes["", "spacing"].value or 0) / 1e3

    def antenna(self, name: str, geometry: Geometry | None = None) -> Antenna:
        """Give an antenna a `name`. The bench's feed and ground plane are added to its `geometry`.

        A name that already has another geometry gets a number, as in "whip (2)", so that both are measured.
        """
        self.names.setdefault(check_name(name), geometry is None)
        if geometry is not None:
            return self._named(name, geometry)
        if (name, "diameter") in self._history.sizes and name not in self._shapes:  # given by --antenna
            self.monopole(name)
        return Antenna(name)

    def plan(self, antenna: Antenna, proposed: Sequence[float] = ()) -> tuple[float, ...]:
        """The frequencies for an `antenna`: five about its predicted resonance, from f0 - f0/Q to f0 + f0/Q.

        `proposed` ones replace the five, and those that the person chose replace either. A corrected dimension
        changes the plan, unless the antenna has been measured on it and it still serves.
        """
        name, history = antenna.name, self._history
        self.names.setdefault(name, False)
        logged, measured = history.plans.get(name, ()), self.measured(name)
        chosen = self._setup.chosen.get(name) or (() if proposed else self._setup.chosen.get("", ()))
        if chosen or proposed:
            wanted = chosen or measured or proposed
        elif logged and name not in history.resized:
            wanted = logged
        else:
            wanted = frequency_plan(antenna.shape)
            if measured and logged and (history.ever_complete or logged[0] < wanted[2] < logged[-1]):
                wanted = logged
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
        """The frequencies at which the antenna of this `name` has been measured."""
        return [key.frequency for key in self._history.done if key.antenna == name]

    def instruct(self, text: Text) -> None:
        """Have the person do what the `text` says, with RF off. A resumed run does not ask for it again."""
        name = text.key if isinstance(text, Message) else " ".join(text.split())
        self._instructions[place := (self._recorder.step, name)] += 1
        if self._history.instructed[place] >= self._instructions[place]:
            return
        self.has_hand_work = True
        if self._measurer is not None:
            done = LogRow(record="instructed", text=name)
            self._measurer.hand_work(Question("text", {"text": text}), Task(skip=(replace(done, value=0),)))
            self._recorder.log(done)

    def say(self, text: Text) -> None:
        """Tell the person a `text`."""
        if not self.rehearsing:
            self._prompter.view.say(text)

    def mount(self, antenna: Antenna) -> None:
        """Choose the `antenna` to measure next. The person is asked to mount it when there is something to measure."""
        self._antenna = antenna if antenna == SHORT else self.antenna(antenna.name, antenna.geometry)

    def tune(self, frequency: float) -> None:
        """Choose the `frequency`, in hertz. It is rounded to 100 Hz, which every generator can set."""
        self._frequency = float(round(frequency, -2))

    def measure_standing_wave(self) -> None:
        """Peak the stub, and find the minimum and the VSWR. A missing short is measured first."""
        if self._antenna is None or self._frequency is None:
            raise InputError(f"step {self._recorder.step}: call lab.mount and lab.tune before measuring")
        antenna = self._as_it_now_is(self._antenna, self._frequency)
        key, short = WaveKey(antenna.name, self._frequency), WaveKey(rows.SHORT, self._frequency)
        if self._measurer is None:
            for each in (short, key):
                self._recorder.planned.setdefault(each, self._instructions.total())
        elif key != short:
            self.take(antenna, key.frequency)
        elif self.is_wanted(short) and not self._comes_with_its_load(short):
            self.take(SHORT, key.frequency)

    def measure(self, antenna: Antenna, frequencies: Iterable[float]) -> None:
        """Mount the `antenna`, then tune and measure at each of the `frequencies`."""
        self.mount(antenna)
        for frequency in frequencies:
            self.tune(frequency)
            self.measure_standing_wave()

    def results(self) -> Reduction:
        """Every point so far, reduced. In the rehearsal there are none."""
        waves: list[LoggedWave] | None = [] if self.rehearsing else None
        return reduce_dataset(
            dataset_of(self._history, str(self._recorder.session.folder), self._setup, waves)
        )

    def is_wanted(self, key: WaveKey) -> bool:
        """Whether a wave is still to be taken. A short whose zero is lost is, only while a load waits for it."""
        history = self._history
        if history.is_settled(key):
            return False
        if key.antenna != rows.SHORT or key in history.again or key not in history.done:
            return True
        return not all(history.is_settled(load) for load in self._loads[key.frequency])

    def take(self, antenna: Antenna, frequency: float) -> None:
        """Take one wave now, after its short, unless the log already holds it."""
        if self._measurer is None or self._history.is_settled(WaveKey(antenna.name, frequency)):
            return
        if antenna != SHORT:
            ask_scale(self._recorder, Task(skip=(about("skipped", WaveKey(antenna.name, frequency)),)))
        for each in (SHORT, antenna):
            if not self._history.is_done(key := WaveKey(each.name, frequency)):
                self._measurer.measure(key, _mounting(each))

    def _comes_with_its_load(self, short: WaveKey) -> bool:
        """In frequency order a short waits for its load, unless hand work such as soldering comes between."""
        waiting = (load for load in self._loads[short.frequency] if not self._history.is_settled(load))
        same_stage = (self._recorder.planned[load] == self._instructions.total() for load in waiting)
        return self._setup.order == "frequency" and any(same_stage)

    def _as_it_now_is(self, antenna: Antenna, frequency: float) -> Antenna:
        """An antenna that is asked for again after hand work has been changed by it, and is numbered as another."""
        if antenna == SHORT:
            return antenna
        key, stage = WaveKey(antenna.name, frequency), self._instructions.total()
        first_stage, name = self._asked.setdefault(key, (stage, antenna.name))
        if first_stage != stage:
            taken = {*self._shapes, *(each.antenna for each in self._asked if each.frequency == frequency)}
            name = next(each for each in _numbered(antenna.name) if each not in taken)
            self._asked[key] = self._asked[WaveKey(name, frequency)] = stage, name
            self.say(Message("prompt.numbered", antenna=antenna.name, other_antenna=name))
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
            self.say(Message("prompt.numbered", antenna=name, other_antenna=own))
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
            if known is None and self._step is not None:
                self._prompter.view.step(self._step.number, self._step.title)
            task = Task(Message("entry.antenna", antenna=name), skip=(about("skipped", WaveKey(name, 0.0)),))
            with self._prompter.working_on(task):
                question = Question(f"measure_{size}", {"antenna": name}, "mm", SIZES[size][0], most)
                value = known or ask_number(self._prompter, question)
            row = self._recorder.log(LogRow(record=size, antenna=name, value=value * 1e3))
            self._recorder.typed = self._recorder.typed if known else row.row
        return (self._history.sizes[name, size].value or 0) / 1e3


def ask_scale(recorder: Recorder, task: Task) -> None:
    """Ask which way the scale grows, unless the log says."""
    if "scale" not in recorder.history.settings:
        with recorder.prompter.working_on(task):
            toward_generator = recorder.prompter.ask(Question("scale_direction", unit=YES_NO))
        direction = "toward-generator" if toward_generator else "toward-load"
        recorder.typed = recorder.log(LogRow(record="scale", text=direction)).row


def _numbered(name: str) -> Iterator[str]:
    return chain([name], (f"{name} ({number})" for number in count(2)))


def _mounting(antenna: Antenna) -> Question:
    geometry = antenna.geometry
    if geometry is None:
        return Question("mount_short" if antenna == SHORT else "mount", {"antenna": antenna.name})
    sizes = {"height": geometry.height, "diameter": geometry.diameter, "spacing": geometry.spacing or 0.0}
    return Question(
        f"mount_{geometry.kind}", {"antenna": antenna.name, "feed_outer": geometry.aperture, **sizes}
    )
