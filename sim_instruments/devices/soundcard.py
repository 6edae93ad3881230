"""A sound card on the detector."""

import math
import random
import struct
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim_instruments.devices.instrument import SimulatedInstrument
from sim_instruments.faults import Fault

_LONGEST = 10.0
_LEVELLED = 0.25  # the amplitude that automatic gain aims at
_MOST_GAIN = 30.0


@dataclass
class Sound:
    """What the card hears besides the signal, and how it records. `_dbfs` is 20 log10, from a full-scale sine."""

    tone_hz: float = 1013.0
    drift_hz: float = 2.0  # the tone wanders this far either way, every ten minutes
    clock_ppm: float = 80.0
    rate: int = 48000
    bits: int = 24
    noise_dbfs: float = -96.0  # white, over the whole band
    mains_hz: float = 59.97
    hum_dbfs: float = -60.0  # harmonic n is 1/n of this, or 1/10n if n is even
    offset: float = 0.002
    automatic_gain: bool = False
    suppression_dbfs: float | None = None  # noise suppression: a tone below this falls twice as fast


class SoundCard(SimulatedInstrument):
    """Gives the detector's waveform on request. A sine of amplitude 1 is the bench's full scale.

    `NEXT skip duration` records the seconds to come, and `LAST 0 duration` those just past, which takes no time and
    draws none of the readings' random numbers. The reply is the rate, the count and the samples, in binary.
    """

    interfaces = ("audio",)
    faults = (Fault.DROPPED, Fault.OVERLOAD, Fault.NOISE)
    bulky = True
    reply_end = ""

    def power_on(self) -> None:
        self.sound = Sound()
        seed = random.Random(f"{self.bench.seed} sound").getrandbits(64)
        self._readings, self._glances, phases = np.random.default_rng(seed).spawn(3)
        self._phases = phases.uniform(0, 2 * math.pi, 26)

    def execute(self, message: str) -> list[str]:
        try:
            request, skip, duration = (words := message.split())[0], float(words[1]), float(words[2])
        except (ValueError, IndexError):
            raise ConnectionAbortedError from None
        if not (0 < duration <= _LONGEST and 0 <= skip < math.inf):
            raise ConnectionAbortedError
        if request == "NEXT":
            self.bench.clock.sleep(skip + duration)
            samples = self._record(tone_amplitude(self, self._readings), duration, self._readings)
        else:
            samples = self._record(tone_amplitude(self, self._glances, faulty=False), duration, self._glances)
        reply = struct.pack("<II", self.sound.rate, len(samples)) + samples.astype("<f4").tobytes()
        return [reply.decode("latin-1")]

    def _record(self, amplitude: float, duration: float, draws: np.random.Generator) -> NDArray[Any]:
        sound, count = self.sound, round(duration * self.sound.rate)
        times = self.bench.clock.now() + np.arange(-count, 0) / (sound.rate * (1 + sound.clock_ppm * 1e-6))
        if sound.suppression_dbfs is not None:
            amplitude *= min(amplitude / 10 ** (sound.suppression_dbfs / 20), 1.0)
        phase = 2 * np.pi * sound.tone_hz * times - 600 * sound.drift_hz * np.cos(2 * np.pi * times / 600)
        # A square-law diode turns AM of depth m into a second harmonic that is m/4 of the tone.
        wave = amplitude * (np.sin(phase) - self.bench.am_depth / 4 * np.cos(2 * phase))
        wave += 10 ** (sound.hum_dbfs / 20) * hum(times, sound.mains_hz, self._phases)
        wave += draws.normal(0, 10 ** (sound.noise_dbfs / 20) / math.sqrt(2), count)
        if sound.automatic_gain:
            wave *= min(_LEVELLED / (float(np.std(wave)) * math.sqrt(2)), _MOST_GAIN)
        steps = 2 ** (sound.bits - 1)
        return np.asarray(np.clip(np.round((wave + sound.offset) * steps), -steps, steps - 1) / steps)


def tone_amplitude(meter: SimulatedInstrument, draws: np.random.Generator, faulty: bool = True) -> float:
    """The bench's output, without the noise floor of the VSWR meter that this `meter` replaces."""
    bench = meter.bench
    shown, floor = (math.pow(10, db / 10) for db in (bench.settled_db(), bench.setup.noise_floor_db))
    flicker = math.pow(10, draws.normal(0, bench.errors.meter_db) / 10)
    if faulty and meter.injector.fires(Fault.OVERLOAD):
        return 3.0
    if faulty and meter.injector.fires(Fault.NOISE):
        return 0.0
    return math.sqrt(max(shown**2 - floor**2, 0.0)) * flicker


def hum(times: NDArray[Any], mains_hz: float, phases: NDArray[Any]) -> NDArray[Any]:
    """Mains hum of amplitude 1, with one harmonic for each of the `phases`."""
    numbers = np.arange(1, len(phases) + 1)
    harmonics = np.exp(1j * phases) / np.where(numbers % 2, numbers, 10 * numbers)
    turn = np.exp(2j * np.pi * mains_hz * times)
    return np.asarray((np.polyval(harmonics[::-1], turn) * turn).real)
