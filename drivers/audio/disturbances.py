"""What spoils a recording of the tone: a burst of other sound, a gap, or a generator that is set to 400 Hz.

The limits were set on synthetic recordings, to catch what would move a reading by about 0.05 dB.
"""

import statistics

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from drivers.audio.tone import Samples, Tone, Track

_FRAME, _HOP = 0.04, 0.005  # seconds
_SMOOTHED = 4  # frames, which span one cycle of the mains: a buzz is no burst
_BURST = 3.0  # how many times louder than the quiet frames a burst is
_HARMLESS_BURST = 0.005  # as a share of the tone
_RISE = 2.0  # how many times the usual noise is no longer usual
_HARMLESS_NOISE = 5e-4  # as a share of the tone
_LASTING = 4  # recordings
_MOVED, _SAME = 6.0, 2.0  # hertz: a tone this far from the last is new, and must be heard twice this near
_OTHER_TONE = (340.0, 460.0)
_AUDIBLE = 3e-3  # of full scale


def has_burst(samples: Samples, rate: float, tone: Tone) -> bool:
    """Whether the sound on both sides of the tone is much louder at some moment than at others.

    A knock or a word does that. So does a lost packet, which Windows does not report: the tone's jump is a click.
    """
    length, hop = round(_FRAME * rate), round(_HOP * rate)
    window = np.sin(np.pi * np.arange(length) / length) ** 4
    frames = sliding_window_view(samples - np.mean(samples), length)[::hop]
    away = np.abs(np.fft.rfftfreq(length, 1 / rate) - tone.frequency)
    beside = np.fft.rfft(frames * window)[:, (away > 150) & (away < 500)] * (2 / window.sum())
    sizes = np.sqrt(sliding_window_view(np.mean(np.abs(beside) ** 2, axis=1), _SMOOTHED).mean(axis=1))
    centres = (np.arange(len(sizes)) + (_SMOOTHED - 1) / 2) * hop + length / 2
    counted = sizes * np.sin(np.pi * centres / len(samples)) ** 2  # as the measurement's window weighs them
    loud = sizes > _BURST * np.quantile(sizes, 0.1)
    return bool(np.any(loud & (counted > _HARMLESS_BURST * tone.amplitude)))


def other_tone(samples: Samples, rate: float, tone: Tone) -> float | None:
    """The frequency of a tone near 400 Hz that, with its harmonics, is all that there is to hear."""
    count = len(samples)
    sizes = np.abs(np.fft.rfft((samples - np.mean(samples)) * np.hanning(count))) * (4 / count)
    frequencies = np.fft.rfftfreq(count, 1 / rate)
    band = np.flatnonzero((frequencies > _OTHER_TONE[0]) & (frequencies < _OTHER_TONE[1]))
    peak = band[np.argmax(sizes[band])]
    found = float(frequencies[peak])
    apart = np.abs(frequencies - found * np.round(frequencies / found)) > 30
    rest = sizes[apart & (frequencies > 200) & (frequencies < 1500)].max()
    ever_heard = tone.track.strongest if tone.track else 0.0
    return found if sizes[peak] > max(_AUDIBLE, 10 * rest, 10 * ever_heard) else None


class Background:
    """The noise that an input usually has, against which a passing sound shows even if it fills a recording."""

    def __init__(self, noise: float) -> None:
        self._usual = noise

    def trusted(self, tones: list[Tone], track: Track | None) -> Tone | None:
        """The measurement to believe, given those of successive recordings with no burst. None asks for another.

        The last is believed if it fits a sine and its noise is usual. Otherwise several must agree, which shows
        that the background itself has changed. A tone that is not on the `track` may be a voice, until heard twice.
        """
        last = tones[-1]
        if last.noise < _RISE * self._usual:
            self._usual = min(0.8 * self._usual + 0.2 * last.noise, 1.3 * last.noise)
        new = last.track is not None and (track is None or abs(last.frequency - track.frequency) > _MOVED)
        if new and (len(tones) < 2 or abs(last.frequency - tones[-2].frequency) > _SAME):
            return None
        if last.fits and last.noise < max(_RISE * self._usual, _HARMLESS_NOISE * last.amplitude):
            return last
        if len(recent := sorted(tones[-_LASTING:], key=lambda each: each.amplitude)) < _LASTING:
            return None
        noises, spread = [each.noise for each in recent], recent[-1].amplitude - recent[0].amplitude
        if max(noises) > 1.5 * min(noises) or spread > max(0.02 * last.amplitude, 4 * min(noises)):
            return None
        self._usual = statistics.median(noises)
        return recent[_LASTING // 2]
