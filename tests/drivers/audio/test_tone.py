"""The tone's amplitude in recordings that are written here, and not by the simulator."""

import numpy as np
import pytest

from drivers.audio.tone import measure_tone


def recording(*sines, rate=48000, noise=3e-6, drift=0.0):
    """0.2 s of (hertz, amplitude) sines, of which the first drifts by `drift` hertz a second."""
    draw, t = np.random.default_rng(len(sines)), np.arange(rate // 5) / rate
    sound = draw.normal(0.01, noise, len(t))
    for number, (hertz, amplitude) in enumerate(sines):
        sound += amplitude * np.sin(
            2 * np.pi * (hertz + drift * t / 2 * (number == 0)) * t + draw.uniform(0, 7)
        )
    return sound.astype("float32")


def hum(mains, size=1e-2):
    return [(n * mains, size / n) for n in range(1, 30)]


def error_db(tone, amplitude):
    return abs(10 * np.log10(tone.amplitude / amplitude))


@pytest.mark.parametrize("rate", [8000, 44100, 48000])
def test_a_tone_anywhere_in_the_band(rate):
    for hertz in (*range(900, 1101, 10), 912.3, 1002.5, 1077.7):
        tone = measure_tone(recording((hertz, 0.3), (2 * hertz, 0.07), rate=rate, drift=1.0), rate)
        assert error_db(tone, 0.3) < 0.002 and tone.steady
        assert tone.frequency == pytest.approx(hertz + 0.1, abs=0.02)


@pytest.mark.parametrize(
    ("mains", "hertz"),
    [(60, 1000), (59.9, 1010), (60.1, 1030), (59.95, 950), (50, 1020), (50.1, 985), (49.9, 910)],
)
def test_a_tone_weaker_than_the_hum_beside_it(mains, hertz):
    track = measure_tone(recording((hertz - 1, 0.3), *hum(mains)), 48000).track
    assert error_db(measure_tone(recording((hertz, 1e-4), *hum(mains)), 48000, track), 1e-4) < 0.05


@pytest.mark.parametrize("others", [hum(60), [(60, 1e-2), (960, 1e-3), (1020, 1e-3)]])
def test_a_weak_tone_is_found_among_stronger_harmonics_with_nothing_to_go_by(others):
    assert error_db(measure_tone(recording((987, 1e-4), *others), 48000), 1e-4) < 0.05


@pytest.mark.parametrize("hertz", [1000, 1020, 950])
def test_a_tone_that_lies_on_a_harmonic_is_not_taken_for_hum(hertz):
    assert error_db(measure_tone(recording((hertz, 0.1), *hum(50, 1e-3), *hum(60, 1e-3)), 48000), 0.1) < 0.01


@pytest.mark.parametrize("hertz", [1015.5, 1016.5, 1023.5])
def test_a_tone_that_makes_one_peak_with_a_harmonic_nearly_as_strong(hertz):
    assert error_db(measure_tone(recording((hertz, 1e-3), *hum(60, 4e-3)), 48000), 1e-3) < 0.02


def test_hum_alone_is_no_tone():
    tone = measure_tone(recording(*hum(60)), 48000)
    assert tone.amplitude < 1e-6 and tone.track is None


def test_a_stray_tone_gives_way_to_the_real_one_and_does_not_win_it_back():
    stray, track = (930.0, 1e-4), None
    for amplitude in (0.0, 0.2, 3e-5):
        tone = measure_tone(recording((1043, amplitude), stray), 48000, track)
        track = tone.track
    assert error_db(tone, 3e-5) < 0.05


@pytest.mark.parametrize("hertz", [1000, 1003, 1013, 955])
@pytest.mark.parametrize("others", [[], hum(60, 1e-3)])
def test_a_tone_that_changes_is_not_steady(hertz, others):
    sound = recording((hertz, 0.3), *others)
    sound[5000:] *= 0.7
    assert not measure_tone(sound, 48000).steady


def test_digital_silence():
    assert measure_tone(np.zeros(9600), 48000).amplitude == 0
