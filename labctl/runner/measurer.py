"""Taking one standing wave: mount, tune, peak the stub, measure, check, and if need be measure again."""

from drivers.operator import Question
from labctl.bench.instruments import Bench
from labctl.dataset import Method
from labctl.errors import BenchError, InputError
from labctl.language import Message
from labctl.methods import automatic, by_hand
from labctl.methods.calibration import calibrate
from labctl.methods.probe import Log, Probe
from labctl.methods.stub import peak_stub
from labctl.methods.survey import Hint, estimate_wave
from labctl.reduction.detector import Detector
from labctl.rounding import Uncertain
from labctl.runner.checks import Checker, WaveCheck
from labctl.runner.prompter import YES_NO
from labctl.runner.recorder import Recorder
from labctl.session.history import LoggedWave, WaveKey
from labctl.session.rows import DETECTOR, SHORT, LogRow
from labctl.units import SPEED_OF_LIGHT


class Measurer:
    """Takes standing waves. It never assumes what is on the connector: after a start or a resume, it asks."""

    def __init__(self, bench: Bench, recorder: Recorder, method: Method) -> None:
        self.bench, self.recorder, self.method = bench, recorder, method
        self.prompter, self.history = recorder.prompter, recorder.history
        self.checker = Checker(self.history)
        self._mounted: str | None = None
        self._hint = Hint()

    def hand_work(self, question: Question) -> None:
        """RF is off whenever hands are on the antenna."""
        self._mounted = None
        self.bench.set_output(False)
        self.prompter.ask(question)

    def measure(self, key: WaveKey, mounting: Question) -> None:
        """A wave that the program took and doubts is taken once more before anyone is asked."""
        may_retry = self.bench.automatic
        while True:
            if self._mounted != key.antenna:
                self.hand_work(mounting)
                self._mounted = key.antenna
            self.bench.tune(key.frequency)
            self._calibrate_once(key.frequency)
            self.bench.set_output(True)
            number, log = self.recorder.new_wave(key)
            method = self._take(key, log)
            wave = self.history.waves[number]
            verdict = self.checker.judge(wave, method, self.checker.detector())
            if verdict.readings and may_retry:
                may_retry = False
                continue
            if verdict.failed and self.bench.automatic:
                raise BenchError(Message("bench.no_wave", reason=verdict.readings[0]))
            verdict, keep = self._settle(verdict, wave, method)
            if keep:
                for doubt in verdict.doubts:
                    log(LogRow(record="doubt", text=f"{doubt.key.partition('.')[2]}: {doubt}"))
                log(LogRow(record="done", text=method))
                self.prompter.view.say(_summary(key, verdict))
                return
            if verdict.mounting:
                self._mounted = None

    def _settle(self, verdict: WaveCheck, wave: LoggedWave, method: Method) -> tuple[WaveCheck, bool]:
        """Put the doubts to the person, who may correct the last entry, measure again, or keep the wave."""
        while verdict.doubts:
            for doubt in verdict.doubts:
                self.prompter.view.say(doubt, warning=True)
            question = Question("must_repeat") if verdict.failed else Question("repeat", unit=YES_NO)
            answered, again = self.prompter.ask_or_correct(question)
            if answered:
                return verdict, not (again or verdict.failed)
            verdict = self.checker.judge(wave, method, self.checker.detector())
        return verdict, True

    def _probe(self, frequency: float, log: Log) -> Probe:
        detector, tolerances = self.checker.detector(), self.checker.tolerances
        return Probe(self.bench, self.prompter, log, self.history, frequency, detector, tolerances)

    def _calibrate_once(self, frequency: float) -> None:
        """Calibrate the detector, once a session. A classical method by hand needs none: it logs no level."""
        if (self.bench.by_hand and self.method != "fit") or any(
            key.antenna == DETECTOR for key in self.history.done
        ):
            return
        for last_try in (self.bench.meter.by_hand, True):
            number, log = self.recorder.new_wave(WaveKey(DETECTOR, frequency))
            calibrate(self._probe(frequency, log))
            doubts = self.checker.detector(self.history.waves[number]).warnings
            if last_try or not doubts:
                break
        for doubt in doubts:
            self.prompter.view.say(doubt, warning=True)
        if doubts and self.prompter.ask(Question("repeat_calibration", unit=YES_NO)):
            self._calibrate_once(frequency)
        else:
            log(LogRow(record="done", text="calibration"))

    def _take(self, key: WaveKey, log: Log) -> Method:
        probe = self._probe(key.frequency, log)
        probe.position = self._hint.near or probe.position
        if self.bench.meter.by_hand and not self.bench.by_hand:  # undo the last substitution
            self.bench.attenuate(self.bench.line.attenuation_db)
        peak_stub(probe, self._stub_guess(key.frequency))
        if self.bench.by_hand:
            method = by_hand.METHODS[self.method](probe)
            low, high = self.bench.carriage.travel
            first = not any(each.antenna == SHORT for each in self.history.done)
            if first and method != "fit" and high - low >= probe.wavelength:
                probe.locate(self.bench.carriage, "next_minimum", "next_minimum")
            return method
        method = automatic.METHODS[self.method](
            probe, Hint(self._near(key, probe.detector), self._hint.maximum_db)
        )
        self._hint = Hint(probe.position, estimate_wave(probe).maximum_db)
        return method

    def _near(self, key: WaveKey, detector: Detector) -> float | None:
        """Measure a load over the stretch of line that its short had, so that the line's faults partly cancel."""
        short = self.history.done.get(WaveKey(SHORT, key.frequency))
        try:
            return self.checker.standing_wave(short, detector).minimum if short else self._hint.near
        except InputError:
            return self._hint.near

    def _stub_guess(self, frequency: float) -> float | None:
        """Where the stub should peak: the nearest frequency's peak, moved by the change in a quarter wavelength."""
        peaks: list[tuple[LoggedWave, LogRow]] = [
            (w, row) for w in self.history.done.values() if (row := w.last("stub"))
        ]
        if not peaks:
            return None
        wave, row = min(peaks, key=lambda each: abs(each[0].key.frequency - frequency))
        return row.position + SPEED_OF_LIGHT / 4 * (1 / frequency - 1 / wave.key.frequency)


def _summary(key: WaveKey, verdict: WaveCheck) -> Message:
    vswr = verdict.wave.vswr if verdict.wave else None
    summary = Message("prompt.measured", antenna=key.antenna, frequency=key.frequency, vswr=vswr)
    result = verdict.result
    if result is None or result.impedance is None or result.uncertainty is None:
        return summary
    r = Uncertain(result.impedance.real, result.uncertainty.u_r)
    x = Uncertain(result.impedance.imag, result.uncertainty.u_x)
    return Message("prompt.measured_impedance", summary=summary, r=r, x=x)
