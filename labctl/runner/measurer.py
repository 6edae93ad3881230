"""Taking one standing wave: mount, tune, peak the stub, measure, check, and if need be measure again."""

from collections.abc import Iterator
from contextlib import contextmanager

from drivers.operator import Question
from drivers.roles import LiveMeter
from labctl.dataset import Method
from labctl.errors import BenchError, InputError
from labctl.language import Message
from labctl.methods import automatic, by_hand
from labctl.methods.by_needle import needle_method
from labctl.methods.calibration import calibrate
from labctl.methods.probe import Log, Probe
from labctl.methods.stub import peak_stub
from labctl.methods.survey import Hint, estimate_wave
from labctl.reduction.results import Result, StandingWave
from labctl.rounding import Uncertain
from labctl.runner.checks import RECENT, WaveCheck
from labctl.runner.corrections import Corrections
from labctl.runner.dialogue.prompter import Task
from labctl.runner.recorder import about
from labctl.runner.review import Review
from labctl.session.entries import YES_NO, title_of
from labctl.session.history import LoggedWave, WaveKey
from labctl.session.rows import DETECTOR, SHORT, LogRow
from labctl.units import SPEED_OF_LIGHT


class Measurer:
    """Takes standing waves. It never assumes what is on the connector: after a start or a resume, it asks."""

    def __init__(self, corrections: Corrections) -> None:
        self.corrections, self.checker = corrections, corrections.checker
        self.bench, self.recorder = corrections.bench, corrections.recorder
        self.method = self.recorder.session.setup.method
        self.prompter, self.history = self.recorder.prompter, self.recorder.history
        self.review = Review(self.recorder, self.corrections)
        self._mounted: str | None = None
        self._tuned: float | None = None
        self._hint = Hint()

    def hand_work(self, question: Question, task: Task) -> None:
        """Have the person work on the antenna, with RF off. A suspected slip is put to them first."""
        self.review.settle(last_chance=self._mounted not in (None, SHORT))
        with self.prompter.working_on(task):
            self.bench.set_output(False)
            self._mounted = None
            self.prompter.ask(question)

    def measure(self, key: WaveKey, mounting: Question) -> None:
        """Take a wave, check it and log it. One that the program took and doubts is retaken once, unasked."""
        may_retry = self.bench.automatic
        while True:
            self._mount(key, mounting)
            with self._working_on(key):
                frequency = self._tune(key)
                self._calibrate_once(key.frequency)
                self.bench.set_output(True)
                with self._new_wave(key, frequency) as (number, log, probe):
                    method = self._take(key, probe)
                    wave = self.history.waves[number]
                    check = self.checker.judge(wave, method)
                    if check.readings and may_retry:
                        may_retry = False
                        continue
                    if check.failed and self.bench.automatic:
                        raise BenchError(Message("bench.no_wave", reason=check.readings[0]))
                    check, keep = self._settle(check, wave, method)
            if keep:
                break
            if check.mounting:
                self._mounted = None
        for row in (*check.rows, LogRow(record="done", text=method)):
            log(row)
        result = self.review.result_of(wave) if self.review.is_due else check.result
        self.prompter.view.say(_summary(key.antenna, self.history.frequency_of(wave), check.wave, result))
        while request := self.prompter.view.request():
            try:
                self.corrections.carry_out(request)
            except InputError as error:
                self.prompter.view.say(error.message, warning=True)
        if self.review.is_due:
            self.review.settle()

    def _mount(self, key: WaveKey, mounting: Question) -> None:
        """Skipping here skips all that is left to take of this antenna, or this one wave if it is a repeat."""
        if self._mounted != key.antenna:
            alone = (
                key.antenna == SHORT
                or key in self.history.again
                or self.recorder.session.setup.order == "frequency"
            )
            own = [key] if alone else [each for each in self.recorder.planned if each.antenna == key.antenna]
            skip = tuple(about("skipped", each) for each in own if not self.history.is_settled(each))
            self.hand_work(mounting, Task(title_of(key), None, skip))
            self._mounted = key.antenna

    @contextmanager
    def _working_on(self, key: WaveKey) -> Iterator[None]:
        """Make a wave the task. If it is given up, so are its instructions that the person has not yet done."""
        try:
            with self.prompter.working_on(Task(title_of(key), key, (about("skipped", key),))):
                yield
        finally:
            self.prompter.withdraw("repeak_stub")
            if self.prompter.withdraw("set_frequency"):
                self._tuned = None

    def _tune(self, key: WaveKey) -> float:
        """Tune the generator, and return its frequency. It goes back to where the wave's partner was really taken."""
        history, asked = self.history, self.history.frequency_for(key)
        tuned = LogRow(record="tuned", frequency_mhz=key.frequency / 1e6, value=asked / 1e6)
        if not self.bench.generator.by_hand:
            self.bench.tune(asked)
            if asked != history.standing_at(key.frequency):
                self.recorder.log(tuned)
        elif self._tuned != key.frequency or key in history.again:
            self._tuned = None
            self.recorder.log(tuned)
            self.bench.retune(asked)
            self._tuned = key.frequency
        return history.standing_at(key.frequency)

    @contextmanager
    def _new_wave(self, key: WaveKey, frequency: float) -> Iterator[tuple[int, Log, Probe]]:
        """Begin a wave, whose probe follows any correction that is made while it is in hand."""
        number, log = self.recorder.new_wave(key)
        detector, tolerances = self.checker.detector(), self.checker.tolerances
        probe = Probe(self.bench, self.prompter, log, self.history, frequency, detector, tolerances)
        self.corrections.in_hand = number, probe
        self.prompter.needle = self.bench.meter.live if isinstance(self.bench.meter, LiveMeter) else None
        try:
            yield number, log, probe
        finally:
            self.corrections.in_hand = self.prompter.needle = None

    def _settle(self, check: WaveCheck, wave: LoggedWave, method: Method) -> tuple[WaveCheck, bool]:
        """Put the doubts to the person, who may correct an entry, measure again, or keep the wave."""
        while check.doubts:
            for doubt in check.doubts:
                self.prompter.view.say(doubt, warning=True)
            question = Question("must_repeat") if check.failed else Question("repeat", unit=YES_NO)
            answered, again = self.prompter.ask_or_correct(question)
            if answered:
                return check, not (again or check.failed)
            check = self.checker.judge(wave, method)
        return check, True

    def _calibrate_once(self, frequency: float) -> None:
        """Calibrate the detector, once for each meter. A classical method by hand needs none: it logs no level."""
        key, bench = WaveKey(DETECTOR, frequency), self.bench
        logs_levels = not bench.by_hand or self.method == "fit" or isinstance(bench.meter, LiveMeter)
        done = self.history.detector_wave(self.history.meter)
        if not logs_levels or (done and done.key not in self.history.again):
            return
        key = done.key if done else key
        may_retry = not bench.meter.by_hand
        while True:
            with self._new_wave(key, frequency) as (number, log, probe):
                calibrate(probe)
                if self.checker.detector(self.history.waves[number]).warnings and may_retry:
                    may_retry = False
                    continue
                if not self._calibrate_again(self.history.waves[number]):
                    log(LogRow(record="done", text="calibration"))
                    return

    def _calibrate_again(self, wave: LoggedWave) -> bool:
        while doubts := self.checker.detector(wave).warnings:
            for doubt in doubts:
                self.prompter.view.say(doubt, warning=True)
            answered, again = self.prompter.ask_or_correct(Question("repeat_calibration", unit=YES_NO))
            if answered:
                return bool(again)
        return False

    def _take(self, key: WaveKey, probe: Probe) -> Method:
        bench = self.bench
        probe.position = self._hint.near or probe.position
        if bench.meter.by_hand and not bench.by_hand:  # undo the last substitution
            bench.attenuate(bench.line.attenuation_db)
        short = self.history.done.get(WaveKey(SHORT, key.frequency)) if key.antenna != SHORT else None
        if short and bench.all_by_hand and (noted := short.last("stub")):  # the handout notes it once
            self.prompter.ask(Question("repeak_stub", {"position": noted.position}))
        else:
            peak_stub(probe, self._stub_guess(key.frequency))
        if bench.by_hand and isinstance(bench.meter, LiveMeter):
            return needle_method(probe)
        if bench.by_hand:
            method = by_hand.METHODS[self.method](probe)
            low, high = bench.carriage.travel
            first = not any(each.antenna == SHORT for each in self.history.done)
            if first and method != "fit" and high - low >= probe.wavelength:
                probe.locate(bench.carriage, "next_minimum", "next_minimum")
            return method
        method = automatic.METHODS[self.method](probe, Hint(self._near(key), self._hint.maximum_db))
        self._hint = Hint(probe.position, estimate_wave(probe).maximum_db)
        return method

    def _near(self, key: WaveKey) -> float | None:
        """Measure a load over the stretch of line that its short had, so that the line's faults partly cancel."""
        short = self.history.done.get(WaveKey(SHORT, key.frequency))
        try:
            return self.checker.standing_wave(short).minimum if short else self._hint.near
        except InputError:
            return self._hint.near

    def _stub_guess(self, frequency: float) -> float | None:
        """Where the stub should peak: the nearest frequency's peak, moved by the change in a quarter wavelength."""
        history = self.history
        waves = (
            history.detector_wave(history.meter),
            history.done.get(WaveKey(SHORT, frequency)),
            *history.recent(RECENT),
        )
        peaks = [(wave, row) for wave in waves if wave and (row := wave.last("stub"))]
        if not peaks:
            return None
        wave, row = min(peaks, key=lambda each: abs(each[0].key.frequency - frequency))
        return row.position + SPEED_OF_LIGHT / 4 * (1 / frequency - 1 / wave.key.frequency)


def _summary(antenna: str, frequency: float, wave: StandingWave | None, result: Result | None) -> Message:
    summary = Message(
        "prompt.measured", antenna=antenna, frequency=frequency, vswr=wave.vswr if wave else None
    )
    if result is None or result.impedance is None or result.uncertainty is None:
        return summary
    r = Uncertain(result.impedance.real, result.uncertainty.u_r)
    x = Uncertain(result.impedance.imag, result.uncertainty.u_x)
    return Message("prompt.measured_impedance", summary=summary, r=r, x=x)
