"""A sound card as the VSWR meter: it records the detector's 1 kHz tone, and the program measures it.

Full scale is the largest sine that the card can record, and a sample beyond 98 % of that is an overload. The level is
10 log10 of the amplitude, so 10 dB of RF is 20 dB on an audio program's scale. Windows does not report lost samples,
but they make a click. A new tone must be heard twice, and noise that has risen is accepted once four recordings agree.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from pydantic import Field, StrictInt, field_validator

from drivers.audio.disturbances import Background, has_burst, other_tone
from drivers.audio.portaudio import PortAudioSource, list_inputs
from drivers.audio.simulated import SimulatedSource
from drivers.audio.source import AudioError, AudioSource
from drivers.audio.tone import Samples, Tone, Track, measure_tone
from drivers.base import Driver
from drivers.link.address import parse_address
from drivers.meters.base import level
from drivers.phrases import Phrase
from drivers.roles import Level

_CLIPPED = 0.98
_TRIES = 20
_OTHER_TONE_TRIES = 3
_SIMULATED = "socket://"


class SoundCard(Driver):
    """The card as a meter, whose full scale is the largest sine that it records without clipping.

    Its gain must be left alone during a run. An input that fails is not opened again before `connect`, because it
    may come back with another gain. Nor is it closed before `close`, which can block and so follows the safe stop.
    """

    role = "meter"
    model = "soundcard"

    class Settings(Driver.Settings):
        device: str | StrictInt | None = None
        channel: int = Field(1, ge=1)
        sample_rate_hz: int | None = Field(None, ge=8000, le=384000)
        exclusive: bool = True
        settle_s: float = Field(0.05, ge=0, le=60)
        window_s: float = Field(0.2, ge=0.2, le=5)
        timeout_s: float = Field(3.0, gt=0, le=600)

        @field_validator("device")
        @classmethod
        def _names_something(cls, device: str | int | None) -> str | int | None:
            if isinstance(device, str) and not device.strip():
                raise ValueError(Phrase("blank_device"))
            if isinstance(device, str) and device.startswith(_SIMULATED):
                parse_address(device)
            return device

    settings: Settings
    _source: AudioSource | None = None
    _track: Track | None = None
    _background: Background
    _working = _silent = False

    @property
    def _simulator(self) -> str | None:
        device = self.settings.device
        return device if isinstance(device, str) and device.startswith(_SIMULATED) else None

    @contextmanager
    def _named(self) -> Iterator[None]:
        try:
            yield
        except AudioError as error:
            raise self.error(error.args[0]) from error

    def inputs(self) -> list[str]:
        """The names of this computer's inputs, as `device` takes them. A simulated bench has its own alone."""
        with self._named():
            return [self._simulator] if self._simulator else list_inputs()

    def connect(self) -> str:
        self.close()
        settings, self._track = self.settings, None
        with self._named():
            if self._simulator:
                self._source = SimulatedSource(self._simulator, settings.timeout_s)
            else:
                choice = settings.device, settings.channel, settings.sample_rate_hz, settings.exclusive
                self._source = PortAudioSource(*choice, settings.window_s, settings.timeout_s)
        samples = self._record(source := self._source)
        self._background, self._working = Background(measure_tone(samples, source.rate).noise), True
        identity = Phrase("sound_input", name=source.name, channel=settings.channel, rate=round(source.rate))
        self.context.traffic(self.role, "<", identity)
        return identity

    def close(self) -> None:
        source, self._source, self._working = self._source, None, False
        if source:
            source.close()

    def _opened(self) -> AudioSource:
        if (source := self._source) is None or not self._working:
            raise self.error(Phrase("input_closed"))
        return source

    def _record(self, source: AudioSource) -> Samples:
        try:
            samples = source.record(self.settings.settle_s, self.settings.window_s)
        except AudioError as error:
            self._working = False
            raise self.error(error.args[0]) from error
        self._silent = not samples.any()
        return samples

    def read(self) -> Level:
        """Measure sound that all comes after this call, so that none is from before the probe or attenuator moved.

        A recording that a gap or another sound has spoilt is taken again.
        """
        source, tones, mistuned = self._opened(), list[Tone](), 0
        for _ in range(_TRIES):
            samples = self._record(source)
            tone = measure_tone(samples, source.rate, self._track)
            if other := other_tone(samples, source.rate, tone):
                if (mistuned := mistuned + 1) == _OTHER_TONE_TRIES:
                    raise self.error(Phrase("other_tone", hz=other))
                continue
            if _clipped(samples):
                self.context.traffic(self.role, "<", "clipped")
                return Level(0.0, overload=True)
            self.context.traffic(
                self.role, "<", f"{tone.amplitude:.6e} of full scale at {tone.frequency:.2f} Hz"
            )
            tones = [*tones, tone] if tone.steady and not has_burst(samples, source.rate, tone) else []
            if tones and (trusted := self._background.trusted(tones, self._track)):
                self._track = trusted.track
                return level(trusted.amplitude, 1.0)
        raise self.error(Phrase("unsteady_tone"))

    def check_sound(self) -> None:
        """Raise if the last recording was exact zeros, as an input gives that is muted or denied to the program.

        A very quiet card gives them too, so this is for when a signal is due.
        """
        if self._silent:
            raise self.error(Phrase("only_zeros", name=self._opened().name))

    def live(self) -> Level:
        """The level of the sound just recorded, for a needle. See `LiveMeter`."""
        source = self._opened()
        with self._named():
            samples = source.latest(self.settings.window_s)
        if _clipped(samples):
            return Level(0.0, overload=True)
        return level(measure_tone(samples, source.rate, self._track).amplitude, 1.0)


def _clipped(samples: Samples) -> bool:
    return not np.abs(samples).max() < _CLIPPED
