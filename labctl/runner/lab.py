"""The lab as a procedure sees it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from drivers.operator import Question
from labctl.bench.file import LineSettings
from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.language import Message
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction
from labctl.runner.antennas import SHORT, Antenna, AntennaBook, NoDimensions, check_name
from labctl.runner.dialogue.prompter import Task
from labctl.runner.measurer import Measurer
from labctl.runner.recorder import Recorder, about
from labctl.runner.set_up import ask_match, ask_scale, ask_set_up
from labctl.runner.view import Text
from labctl.session import rows
from labctl.session.dataset import dataset_of
from labctl.session.history import History, LoggedWave, WaveKey
from labctl.session.rows import LogRow

__all__ = ["SHORT", "Antenna", "Lab", "Step", "check_name"]


@dataclass(frozen=True)
class Step:
    """One numbered item of a procedure. Calling it runs it, so that one step can make sure of another."""

    number: str
    title: Text
    function: Callable[["Lab"], None]

    def __call__(self, lab: "Lab") -> None:
        self.function(lab)


class Instruction(NamedTuple):
    """Hand work that a `step` asks for. The log knows it by its `name`, of which it is the `nth` in that step."""

    step: str
    name: str
    nth: int
    text: Text

    def is_due(self, history: History) -> bool:
        return history.instructed[self.step, self.name] < self.nth


class Mounting(NamedTuple):
    """A standing wave that a `step` takes, and the `question` that has its antenna mounted."""

    step: str
    key: WaveKey
    question: Question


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
        self._recorder, self._measurer = recorder, measurer
        self._history, self._prompter, self._setup = (
            recorder.history,
            recorder.prompter,
            recorder.session.setup,
        )
        self._antenna: Antenna | None = None
        self._frequency: float | None = None
        self._step: Step | None = None
        self._instructions: Counter[tuple[str, str]] = Counter()
        self._book = AntennaBook(recorder, line, limits, self.say, self._show_step)
        self._loads: defaultdict[float, list[WaveKey]] = defaultdict(list)
        for key in recorder.planned:
            self._loads[key.frequency] += [key] if key.antenna != rows.SHORT else []
        self.names, self.took_chosen = self._book.names, self._book.took_chosen
        self._agenda: list[Instruction | Mounting] = []
        self.has_hand_work = self.took_spacing = False

    @property
    def rehearsing(self) -> bool:
        """Whether this is the pass in which nothing is measured."""
        return self._measurer is None

    @property
    def agenda(self) -> list[Instruction | Mounting]:
        """All that a rehearsal has met, in the order in which the bench will do it."""
        planned, tasks = self._recorder.planned, list(self._agenda)
        shorts = {
            each.key: each for each in tasks if isinstance(each, Mounting) and each.key.antenna == rows.SHORT
        }
        for load in self._agenda if self._setup.order == "frequency" else ():
            if isinstance(load, Mounting) and load.key.antenna != rows.SHORT:
                short = shorts.pop(WaveKey(rows.SHORT, load.key.frequency), None)
                if short and planned[short.key] == planned[load.key]:
                    tasks.remove(short)
                    tasks.insert(tasks.index(load), short)
        return tasks

    def run(self, step: Step) -> None:
        """Run a `step` under its own number and title."""
        self._step, self._recorder.step = step, step.number
        if not self.rehearsing:
            self._show_step()
        with suppress(NoDimensions):
            step(self)

    def monopole(self, name: str) -> Antenna:
        """The monopole of this `name`. Its height and diameter are asked for once."""
        return self._book.monopole(name)

    def skipped(self, name: str) -> bool:
        """Whether the person skipped this monopole when asked for its dimensions. A step that needs it is skipped."""
        return self._book.skipped(name)

    def ask_set_up(self) -> None:
        """Ask for the plate's size and the kind of short, if a rod's dimensions were just asked for."""
        if self._book.has_asked:
            ask_set_up(self._recorder, self._book.has_plane)

    def ask_match(self) -> None:
        """Ask once what the matched load is rated for, and log the answer."""
        if not self.rehearsing:
            ask_match(self._recorder)

    def spacing(self, default: float) -> float:
        """The distance between two rods, in metres: as the person gave it, else the procedure's `default`."""
        self.took_spacing = True
        if ("", "spacing") not in self._history.sizes:
            self._recorder.log(LogRow(record="spacing", value=(self._setup.spacing or default) * 1e3))
        return (self._history.sizes["", "spacing"].value or 0) / 1e3

    def antenna(self, name: str, geometry: Geometry | None = None) -> Antenna:
        """Give an antenna a `name`. The bench's feed and ground plane are added to its `geometry`.

        A name that already has another geometry gets a number, as in "whip (2)", so that both are measured.
        """
        return self._book.antenna(name, geometry)

    def plan(self, antenna: Antenna, proposed: Sequence[float] = ()) -> tuple[float, ...]:
        """The frequencies for an `antenna`: five about its predicted resonance, from f0 - f0/Q to f0 + f0/Q.

        `proposed` ones replace the five, and those that the person chose replace either. A corrected dimension
        changes the plan, unless the antenna has been measured on it and it still serves.
        """
        return self._book.plan(antenna, proposed)

    def measured(self, name: str) -> list[float]:
        """The frequencies at which the antenna of this `name` has been measured."""
        return self._book.measured(name)

    def instruct(self, text: Text) -> None:
        """Have the person do what the `text` says, with RF off. A resumed run does not ask for it again."""
        name = text.key if isinstance(text, Message) else " ".join(text.split())
        self._instructions[place := (self._recorder.step, name)] += 1
        self._agenda.append(instruction := Instruction(*place, self._instructions[place], text))
        if not instruction.is_due(self._history):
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
            raise InputError(Message("prompt.not_mounted", step=self._recorder.step))
        antenna = self._book.as_it_now_is(self._antenna, self._frequency, self._instructions.total())
        key, short = WaveKey(antenna.name, self._frequency), WaveKey(rows.SHORT, self._frequency)
        if self._measurer is None:
            for each, mounted in ((short, SHORT), (key, antenna)):
                if each not in self._recorder.planned:
                    self._recorder.planned[each] = self._instructions.total()
                    self._agenda.append(Mounting(self._recorder.step, each, _mounting(mounted)))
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

    def _show_step(self) -> None:
        if self._step is not None:
            self._prompter.view.step(self._step.number, self._step.title)

    def _comes_with_its_load(self, short: WaveKey) -> bool:
        """In frequency order a short waits for its load, unless hand work such as soldering comes between."""
        waiting = (load for load in self._loads[short.frequency] if not self._history.is_settled(load))
        same_stage = (self._recorder.planned[load] == self._instructions.total() for load in waiting)
        return self._setup.order == "frequency" and any(same_stage)


def _mounting(antenna: Antenna) -> Question:
    geometry = antenna.geometry
    if geometry is None:
        return Question("mount_short" if antenna == SHORT else "mount", {"antenna": antenna.name})
    sizes = {"height": geometry.height, "diameter": geometry.diameter, "spacing": geometry.spacing or 0.0}
    mounting = {"feed_outer": geometry.aperture, "plane": geometry.plane}
    return Question(f"mount_{geometry.kind}", {"antenna": antenna.name, **sizes, **mounting})
