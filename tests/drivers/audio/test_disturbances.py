"""Readings from synthetic sound that is spoilt in ways that the sound system does not report."""

import numpy as np
import pytest

from drivers.context import Context
from drivers.meters import soundcard
from drivers.roles import InstrumentError

RATE = 16000


class Tape:
    """An input that plays `sound(times)`. `lost(times)` is how much has been dropped by then, in seconds."""

    name, rate = "tape", RATE

    def __init__(self, sound, lost, seed):
        self.sound, self.lost, self.draw = sound, lost, np.random.default_rng(seed)
        self.now, self.noise, self.recordings = 0.0, 1e-5, 0

    def record(self, skip, duration):
        times = self.now + skip + self.draw.uniform(0, 0.05) + np.arange(round(duration * RATE)) / RATE
        self.now, self.recordings = times[-1], self.recordings + 1
        sound = self.sound(times + self.lost(times)) + self.draw.normal(0, self.noise, len(times))
        return np.clip(sound, -1, 1).astype("float32")

    def close(self):
        pass


@pytest.fixture
def listening(monkeypatch):
    def connect(sound, lost=np.zeros_like, seed=0):
        tape = Tape(sound, lost, seed)
        monkeypatch.setattr(soundcard, "PortAudioSource", lambda *choice: tape)
        meter = soundcard.SoundCard(soundcard.SoundCard.Settings(), Context(None))
        meter.connect()
        return meter, tape

    return connect


def sine(amplitude, hertz=1043.0):
    return lambda t: amplitude * np.sin(2 * np.pi * hertz * t)


def hum(t):
    return sum(sine(1e-3 / n, 59.97 * n)(t + n) for n in range(1, 26, 2))


def knocks(t):
    since = t % 0.61
    return 0.05 * np.exp(-since / 0.012) * sum(np.sin(2 * np.pi * f * since) for f in (310, 720, 1010, 1480))


def speech(t):
    """Syllables on a gliding pitch, in phrases of 1.5 s."""
    phase = 2 * np.pi * 125 * t + 14 * np.sin(2 * np.pi * 1.3 * t)
    loudness = (t % 2.1 > 0.6) * (0.2 + np.sin(2 * np.pi * 2.2 * t) ** 2)
    return 0.01 * loudness * sum(np.sin(n * phase) / n for n in range(1, 20))


def worst_db(meter, amplitude):
    return max(abs(meter.read().db - 10 * np.log10(amplitude)) for _ in range(30))


@pytest.mark.parametrize("amplitude", [0.3, 1e-3, 1e-4])
@pytest.mark.parametrize("others", [np.zeros_like, hum])
def test_lost_packets(listening, amplitude, others):
    meter, _ = listening(lambda t: sine(amplitude)(t) + others(t), lost=lambda t: 0.01 * (t // 0.47))
    assert worst_db(meter, amplitude) < 0.1


@pytest.mark.parametrize("amplitude", [0.03, 3e-4])
@pytest.mark.parametrize("other", [knocks, speech])
def test_knocks_and_speech(listening, amplitude, other):
    meter, _ = listening(lambda t: sine(amplitude)(t) + hum(t) + other(t))
    assert worst_db(meter, amplitude) < 0.1


def test_a_vowel_is_not_taken_for_a_tone_that_has_yet_to_be_heard(listening):
    meter, tape = listening(sine(1e-4))
    tape.sound = lambda t: sine(1e-4)(t) + sine(3e-3, 940)(t) * (tape.recordings == 2)
    assert meter.read().db == pytest.approx(-40, abs=0.05)


def test_sound_that_is_never_whole_gives_no_reading(listening):
    meter, _ = listening(sine(0.1), lost=lambda t: 0.01 * (t // 0.09))
    with pytest.raises(InstrumentError, match="keeps changing"):
        meter.read()


@pytest.mark.parametrize("amplitude", [0.3, 1e-4, 0.0])
def test_good_sound_is_recorded_once_even_after_its_noise_has_risen_for_good(listening, amplitude):
    meter, tape = listening(lambda t: sine(amplitude)(t) + hum(t))
    tape.noise *= 10
    meter.read()
    before = tape.recordings
    for _ in range(30):
        meter.read()
    assert tape.recordings == before + 30


@pytest.mark.parametrize(("amplitude", "hertz"), [(0.02, 400), (0.5, 383), (2.0, 417)])
def test_a_generator_on_its_400_hz_tone(listening, amplitude, hertz):
    meter, _ = listening(lambda t: sine(amplitude, hertz)(t) + sine(amplitude / 4, 2 * hertz)(t) + hum(t))
    with pytest.raises(InstrumentError, match=r"from 400 Hz to 1 kHz"):
        meter.read()


def test_a_stray_400_hz_is_ignored_once_the_tone_has_been_heard(listening):
    meter, tape = listening(lambda t: sine(0.3)(t) + sine(0.01, 400)(t))
    meter.read()
    tape.sound = lambda t: sine(1e-4)(t) + sine(0.01, 400)(t)
    assert meter.read().db == pytest.approx(-40, abs=0.05)
