"""The lab as a procedure sees it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from drivers.operator import Question, ask_number
from labctl.bench.file import LineSettings
from labctl.dataset import Point
from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.language import Message
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.results import Reduction
from labctl.runner.measurer import Measurer
from labctl.runner.recorder import Recorder
from labctl.runner.view import Text
from labctl.session import rows
from labctl.session.dataset import dataset_of
from labctl.session.history import WaveKey, geometry_text
from labctl.session.rows import LogRow
from labctl.theory.course import frequency_plan

ROD_HEIGHTS = (0.01, 1.0)
THINNEST_ROD = 5e-5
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
        raise InputError(f"{name!r} cannot name an antenna; use plain words, other than short and detector")
    return name


@dataclass(frozen=True)
class Step:
    """One numbered item of a procedure. Calling it runs it, so that one step can make sure of another."""

    number: str
    title: Text
    function: Callable[["Lab"], None]

    def __call__(self, lab: "Lab") -> None:
        self.function(lab)


class Replay(Exception):
    """A dimension has changed, so the procedure starts over; what it has done is skipped."""


class Lab:
    """The bench and the person at it, as a procedure's steps see them.

    Every procedure is run through more than once, and each call does only what the log does not yet hold.
    The first pass is a rehearsal that touches no instrument: it learns the frequencies, so that all limits
    are checked before anything moves. Resuming is one more pass. So a step must reach the bench and the
    person through the lab alone. The runner makes the lab, from its `recorder`, `line` and `measurer`.

    >>> def whip(lab: labctl.Lab) -> None:
    ...     lab.measure(lab.antenna("whip"), [1.0e9, 1.2e9])
    """

    def __init__(self, recorder: Recorder, line: LineSettings, measurer: Measurer | None) -> None:
        self._recorder, self._line, self._measurer = recorder, line, measurer
        self._history, self._prompter = recorder.history, recorder.prompter
        self._antenna: Antenna | None = None
        self._frequency: float | None = None
        self._step: Step | None = None
        self.has_hand_work = False

    @property
    def rehearsing(self) -> bool:
        return self._measurer is None

    def run(self, step: Step) -> None:
        """Run a step under its own number and title."""
        self._step, self._recorder.step = step, step.number
        if not self.rehearsing:
            self._prompter.view.step(step.number, step.title)
        step(self)

    def monopole(self, name: str) -> Antenna:
        """The monopole of this name. Its height and diameter are asked for once."""
        if name not in self._history.geometries:
            if self._step is not None:
                self._prompter.view.step(self._step.number, self._step.title)
            self._ask_dimensions(name)
        return Antenna(name, self._history.geometries[name])

    def antenna(self, name: str, geometry: Geometry | None = None) -> Antenna:
        """Name an antenna. The bench's feed and ground plane are added to its geometry."""
        check_name(name)
        if geometry is None:
            return Antenna(name)
        feed, ground = self._line.feed_outer_mm, self._line.ground_diameter_mm
        text = geometry_text(
            replace(
                geometry,
                feed_outer=geometry.feed_outer or (feed and feed / 1e3),
                ground_diameter=geometry.ground_diameter or (ground and ground / 1e3),
            )
        )
        if name not in self._history.geometries or geometry_text(self._history.geometries[name]) != text:
            self._recorder.log(LogRow(record="geometry", antenna=name, text=text))
        return Antenna(name, self._history.geometries[name])

    def plan(self, antenna: Antenna) -> tuple[float, ...]:
        """Five frequencies about the predicted resonance f0, from f0 - f0/Q to f0 + f0/Q."""
        if antenna.name not in self._history.plans:
            text = " ".join(f"{frequency / 1e6:.10g}" for frequency in frequency_plan(antenna.shape))
            self._recorder.log(LogRow(record="plan", antenna=antenna.name, text=f"{text} MHz"))
        return self._history.plans[antenna.name]

    def instruct(self, text: Text) -> None:
        """Have the person do something, once, with RF off."""
        self.has_hand_work = True
        name = text.key if isinstance(text, Message) else " ".join(text.split())
        if self._measurer is None or (self._recorder.step, name) in self._history.instructed:
            return
        self._measurer.hand_work(Question("text", {"text": text}))
        self._recorder.log(LogRow(record="instructed", text=name))

    def say(self, text: Text) -> None:
        if not self.rehearsing:
            self._prompter.view.say(text)

    def mount(self, antenna: Antenna) -> None:
        """Choose what is measured next. The person is asked to mount it when there is something to measure."""
        self._antenna = antenna if antenna == SHORT else self.antenna(antenna.name, antenna.geometry)

    def tune(self, frequency: float) -> None:
        """Choose the frequency, in hertz. It is rounded to 100 Hz, which every generator can set."""
        self._frequency = float(round(frequency, -2))

    def measure_standing_wave(self) -> None:
        """Peak the stub, and find the minimum and the VSWR. A missing short is measured first."""
        if self._antenna is None or self._frequency is None:
            raise InputError(f"step {self._recorder.step}: call lab.mount and lab.tune before measuring")
        key = WaveKey(self._antenna.name, self._frequency)
        if self._measurer is None:
            self._recorder.planned.update(dict.fromkeys([WaveKey(rows.SHORT, key.frequency), key]))
        elif not self._history.is_done(key):
            for antenna in (SHORT, self._antenna):
                if not self._history.is_done(each := WaveKey(antenna.name, key.frequency)):
                    self._measurer.measure(each, _mounting(antenna))

    def measure(self, antenna: Antenna, frequencies: Iterable[float]) -> None:
        """Mount, then tune and measure at each frequency."""
        self.mount(antenna)
        for frequency in frequencies:
            self.tune(frequency)
            self.measure_standing_wave()

    def results(self) -> Reduction:
        """Every point so far, reduced. In the rehearsal there are none."""
        points: list[Point] | None = [] if self.rehearsing else None
        return reduce_dataset(dataset_of(self._history, str(self._recorder.session.folder), points=points))

    def _ask_dimensions(self, name: str) -> None:
        """The height is logged only with the diameter, so until then a correction just changes it here."""
        sizes: dict[str, float] = {}
        low, high = ROD_HEIGHTS
        sizes["height"] = ask_number(
            self._prompter, Question("measure_height", {"antenna": name}, "mm", low, high)
        )
        self._prompter.on_correction(lambda value: sizes.update(height=value))
        while True:
            high = sizes["height"] * STOUTEST_ROD
            question = Question("measure_diameter", {"antenna": name}, "mm", THINNEST_ROD, high)
            if (diameter := self._prompter.ask_or_correct(question)[1]) is not None:
                break

        def correct(value: float) -> None:
            self.antenna(name, Geometry("monopole", sizes["height"], value))
            raise Replay

        self.antenna(name, Geometry("monopole", sizes["height"], diameter))
        self._prompter.on_correction(correct)


def _mounting(antenna: Antenna) -> Question:
    geometry = antenna.geometry
    if geometry is None:
        return Question("mount_short" if antenna == SHORT else "mount", {"antenna": antenna.name})
    sizes = {"height": geometry.height, "diameter": geometry.diameter, "spacing": geometry.spacing or 0.0}
    return Question(
        f"mount_{geometry.kind}", {"antenna": antenna.name, "feed_outer": geometry.aperture, **sizes}
    )
