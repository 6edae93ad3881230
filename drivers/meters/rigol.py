"""Rigol DS1000Z and DHO800 oscilloscopes as the VSWR meter: the program measures the tone in a trace."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from pydantic import Field

from drivers.audio.disturbances import other_tone
from drivers.audio.tone import Tone, Track, measure_tone
from drivers.base import Remote
from drivers.link.link import IEEE_488_BLOCKS
from drivers.link.ports import LinkError, garbled
from drivers.link.replies import agreed, matched, number
from drivers.meters.base import level
from drivers.phrases import Phrase
from drivers.roles import Level

_RANGES = [float(f"{digit}e{power}") for power in range(-4, 1) for digit in (1, 2, 5)]  # volts a division
_SWEEP = 0.02  # seconds a division: the tone fit needs 0.2 s to tell the tone from hum
_AVERAGED = 10  # samples to one, which leaves 50 a cycle
_SCREEN = 4.0  # divisions on each side of zero
_HEADROOM = 1.25
_POLL = 0.03
_TRIES = 5
# In counts. The converter's steps bend a clean tone of _CLEAN by up to 0.06 dB, which is less than ranges differ by.
# Noise or hum of _DITHER hides the steps, and a tone of _DITHERED then does as well.
_CLEAN, _DITHER, _DITHERED = 10.0, 3.0, 1.5


@dataclass(frozen=True)
class _Trace:
    """One sweep: its `tone` in units of full scale, and its `peak` in volts.

    It is `resolved` if a finer range would not measure the tone better.
    """

    tone: Tone
    peak: float
    clipped: bool
    resolved: bool


class DS1000Z(Remote):
    """The detector is on channel 1. Each reading is of a single sweep that began after it was asked for.

    The whole memory is read, since the screen has so few points that a square wave's harmonics fold onto the tone.
    Ranges differ in gain, so one that holds full scale is used for every tone that it resolves.
    """

    role = "meter"
    model = "ds1000z"
    dialect = IEEE_488_BLOCKS
    maker: ClassVar[str] = r"^RIGOL[^,]*, *(DS|MSO)1\d{3}Z"
    depth: ClassVar[int] = 120_000
    finest: ClassVar[float] = 1e-3

    class Settings(Remote.Settings):
        full_scale_mv: float = Field(10.0, ge=1, le=5000)
        settle_s: float = Field(0.05, ge=0, le=60)

    settings: Settings
    _identity = ""
    _track: Track | None = None
    _last_peak = 0.0

    def prepare(self) -> None:
        """The probe's ratio comes first, as it scales the ranges. The depth can be set only while running."""
        link = self.link
        self._identity = self.identify(self.maker)
        link.write("*RST")  # channel 1 alone, with no offset, averaging or zoom
        link.query("*OPC?", wait=2 * link.timeout)
        link.write(":RUN")
        for header, value in ((":CHAN1:PROB", 1), (":TIM:SCAL", _SWEEP), (":ACQ:MDEP", self.depth)):
            link.write(f"{header} {value:g}")
            link.expect(f"{header}?", value)
        for command in (":CHAN1:COUP AC", ":CHAN1:BWL 20M", ":WAV:SOUR CHAN1", ":WAV:FORM BYTE"):
            header, word = command.split()
            link.write(command)
            matched(word, link.query(f"{header}?"))

    def connect(self) -> str:
        self.close()
        self._track, self._last_peak = None, 0.0
        return self.attempt(Phrase("start"), lambda: self._identity)

    def read(self) -> Level:
        self.context.clock.sleep(self.settings.settle_s)
        for _ in range(_TRIES):
            trace = self.attempt(Phrase("read"), self._measure)
            if trace.clipped or trace.tone.amplitude > 1:
                return Level(0.0, overload=True)
            if trace.tone.steady:
                self._track = trace.tone.track
                return level(trace.tone.amplitude, 1.0)
        raise self.error(Phrase("unsteady_trace"))

    def _measure(self) -> _Trace:
        """The screen runs again afterwards, for a person who searches by it."""
        trace = self._ranged()
        self.link.write(":TRIG:SWE AUTO")
        self.link.write(":RUN")
        return trace

    def _range_for(self, peak: float) -> float:
        fitting = (each for each in _RANGES if each >= max(self.finest, _HEADROOM * peak / _SCREEN))
        return next(fitting, _RANGES[-1])

    def _ranged(self) -> _Trace:
        """A trace on the best range. It is clipped only if the tone is too strong, or no range holds the rest."""
        scale = self._range_for(max(_HEADROOM * self.settings.full_scale_mv / 1000, self._last_peak))
        while (trace := self._sweep(scale)).clipped:
            if trace.tone.amplitude > 1 or scale == _RANGES[-1]:
                return trace
            scale = self._range_for(_SCREEN * scale)
        self._last_peak = trace.peak if trace.tone.amplitude <= 1 else 0.0
        if trace.resolved or (finer := self._range_for(trace.peak)) >= scale:
            return trace
        return trace if (magnified := self._sweep(finer)).clipped else magnified

    def _sweep(self, scale: float) -> _Trace:
        link, full_scale = self.link, self.settings.full_scale_mv / 1000
        self._acquire(scale)
        for command in (":WAV:MODE RAW", ":WAV:STAR 1", f":WAV:STOP {self.depth}"):
            link.write(command)
        preamble = agreed(lambda: matched("[^,]+(,[^,]+){9}", link.query(":WAV:PRE?"))[0])
        interval, _, _, step, origin, reference = map(number, preamble.split(",")[4:])
        raw = np.frombuffer(link.query_block(":WAV:DATA?", wait=link.timeout), np.uint8)
        # A division has 25 to 32 counts, so any other step is that of another range.
        if len(raw) != self.depth or not (0.19 < interval * len(raw) < 1 and 20 * step < scale < 40 * step):
            raise garbled(Phrase("other_trace", count=len(raw), preamble=preamble))
        counts = raw - origin - reference
        samples = counts.reshape(-1, _AVERAGED).mean(axis=1) * step / full_scale
        tone = measure_tone(samples, rate := 1 / (interval * _AVERAGED), self._track)
        if other := other_tone(samples, rate, tone):
            raise self.error(Phrase("other_tone", hz=other))
        peak = float(np.abs(counts).max()) * step
        clipped = bool(peak >= _SCREEN * scale or raw.min() == 0 or raw.max() == 255)
        size = tone.amplitude * full_scale / step
        resolved = size >= (_DITHERED if peak / step - size >= _DITHER else _CLEAN)
        self.report(
            "<", f"{tone.amplitude * full_scale:.6e} V at {tone.frequency:.2f} Hz" + ", clipped" * clipped
        )
        return _Trace(tone, peak, clipped, resolved)

    def _acquire(self, scale: float) -> None:
        """Make one sweep. The status may still say STOP just after `:SING`, so it must first be seen to change."""
        link = self.link
        link.write(":STOP")
        self._await(stopped=True)
        link.expect(":CHAN1:PROB?", 1)  # in case a key was pressed
        link.write(f":CHAN1:SCAL {scale:g}")
        link.expect(":CHAN1:SCAL?", scale, 1e-3 * scale)
        link.write(":SING")
        self._await(stopped=False)
        self._await(stopped=True)

    def _await(self, stopped: bool) -> None:
        for _ in range(round((1 + self.settings.timeout_s) / _POLL)):
            status = matched("TD|WAIT|RUN|AUTO|STOP", self.link.query(":TRIG:STAT?"))[0]
            if (status == "STOP") == stopped:
                return
            if status == "WAIT":
                self.link.write(":TFOR")
            self.context.clock.sleep(_POLL)
        raise LinkError(Phrase("no_sweep"))


class DHO800(DS1000Z):
    model = "dho800"
    maker = r"^RIGOL[^,]*, *DHO[89]\d\d"
    depth, finest = 100_000, 5e-4
