"""The amplitude of a tone near 1 kHz, in a short recording that also holds mains hum and noise.

The recording is tapered by a Hann window. The tone is a peak of its spectrum that hum does not explain, and its
amplitude comes from a least-squares fit, beside any harmonics of the mains that are near enough to matter.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.floating[Any]]

BAND = (890.0, 1110.0)
"""Where the tone is looked for, in hertz: 900 to 1100, with room for drift."""
_NOMINAL = 1000.0
_PADDING = 4
_CLEAR = 4.0  # a peak this many times the median of the spectrum is noise once in 65,000 tries
_HUM_SPREAD = 3.0  # how much stronger a harmonic of the mains may be than all its neighbours
_LOYALTY = 10.0  # how much stronger than the tone another peak must be to take its place
_WOBBLE = 0.05  # the share of a strong tone that a steady sine may leave unexplained
_NOISY_FIT = 7.0  # noise alone leaves a misfit of about 3.5 times the median of the spectrum
# In bins, which are the reciprocal of the recording's length:
_ON_A_LINE = 0.4
_SEPARABLE = 0.8
_DRIFT = 1.2
_LOBE = 2.5  # a harmonic this near may pull the tone's peak aside
_FITTED = 6  # on each side of the tone
_MASKED = 4.0  # a harmonic this near is fitted only if that helps


@dataclass(frozen=True)
class Track:
    """Where the tone was last seen, in hertz, and the greatest amplitude that it has had."""

    frequency: float
    strongest: float


@dataclass(frozen=True)
class Tone:
    """`amplitude` is the peak value, in the recording's units. `track` is what to give the next measurement.

    It is not `steady` if it is strong and plainly changed during the recording. Strong or weak, it `fits` if noise
    and hum account for all that a steady sine does not. `noise` is the median of the spectrum around it.
    """

    amplitude: float
    frequency: float
    steady: bool
    track: Track | None
    fits: bool
    noise: float


@dataclass(frozen=True)
class _Line:
    """A harmonic of the mains, in or beside the band.

    A peak on it is hum if it is no larger than `likely`, which its neighbours suggest. It may be hum if it is no
    larger than `possible`, the strongest harmonic of all. Each is zero if those are lost in the noise.
    """

    frequency: float
    likely: float
    possible: float


def measure_tone(samples: Samples, rate: float, track: Track | None = None) -> Tone:
    """Measure the tone in `samples`, taken `rate` times a second.

    One too weak to find is measured where `track` last had it, or else at 1 kHz. A harmonic of the mains within
    0.8 bins of the tone (4 Hz, for 0.2 s) cannot be told from it, and adds to it.
    """
    spectrum = _Spectrum(samples, rate)
    hum, peaks = spectrum.hum(50.0) + spectrum.hum(60.0), spectrum.peaks()
    found = _choose(peaks, hum, track, spectrum.bin)
    guess = found or (track.frequency if track else _NOMINAL)
    amplitude, frequency, misfit = _disentangled(spectrum, guess, hum)
    others = [size for peak, size in peaks.items() if abs(peak - frequency) > _MASKED * spectrum.bin]
    strong = amplitude > 100 * max(spectrum.noise, *(line.likely for line in hum))
    alone = max(others, default=0.0) < _WOBBLE * amplitude
    if found:
        track = Track(frequency, max(amplitude, track.strongest if track else 0.0))
    steady = not (strong and alone and misfit > _WOBBLE * amplitude)
    near = [line.likely for line in hum if abs(line.frequency - frequency) < _LOBE * spectrum.bin]
    fits = misfit <= max(_WOBBLE * amplitude, _NOISY_FIT * spectrum.noise, *near)
    return Tone(amplitude, frequency, steady, track, fits, spectrum.noise)


def _choose(peaks: dict[float, float], hum: list[_Line], track: Track | None, bin: float) -> float | None:
    """The frequency of the peak that is the tone, if one is."""
    scores = {}
    for peak, size in peaks.items():
        lines = [line for line in hum if abs(peak - line.frequency) < _ON_A_LINE * bin]
        if any(size <= line.likely for line in lines):
            continue
        suspect = any(size <= line.possible for line in lines)
        if track is None:
            scores[peak] = size / _LOYALTY**3 if suspect else size
        elif size > _HUM_SPREAD * track.strongest and not suspect:
            scores[peak] = size * _LOYALTY**2  # what was tracked was some stray tone, heard while RF was off
        elif abs(peak - track.frequency) < _DRIFT * bin:
            scores[peak] = size * _LOYALTY
        elif not suspect:
            scores[peak] = size / _LOYALTY if lines else size
    return max(scores, key=lambda peak: scores[peak], default=None)


def _disentangled(spectrum: "_Spectrum", guess: float, hum: list[_Line]) -> tuple[float, float, float]:
    """The fit at `guess`, or a much better one nearby: a tone and a harmonic can make one peak, between the two."""
    plain = amplitude, _, misfit = _fit_beside_hum(spectrum, guess, guess, hum)
    fits = [
        fit
        for line in hum
        if misfit > _CLEAR * spectrum.noise and abs(line.frequency - guess) < _LOBE * spectrum.bin
        for side in (-1, 1)
        if (fit := _fit_beside_hum(spectrum, guess, line.frequency + side * spectrum.bin, hum))[2]
        < misfit / 2
        and abs(fit[0] - amplitude) < (line.likely or line.possible)  # or it is the tone itself that changed
    ]
    return min(fits, key=lambda fit: fit[2], default=plain)


def _fit_beside_hum(
    spectrum: "_Spectrum", centre: float, guess: float, hum: list[_Line]
) -> tuple[float, float, float]:
    """The amplitude, frequency and misfit of a tone near `guess`, in the bins about `centre`.

    It is fitted beside those harmonics that plainly improve the fit.
    One that is not there is left out, since a neighbour in the fit magnifies the noise and the tone's own drift.
    """

    frequencies, values = spectrum.about(centre)

    def solve(frequency: float, lines: list[float]) -> tuple[float, float]:
        design = _response((np.array([frequency, *lines]) - frequencies[:, None]) / spectrum.bin)
        amplitudes = np.linalg.lstsq(design, values, rcond=1e-6)[0]
        left = np.linalg.norm(values - design @ amplitudes) / np.linalg.norm(design[:, 0])
        return float(abs(amplitudes[0])), float(left)

    def fitted(lines: list[float]) -> tuple[float, float, float]:
        frequency = guess
        if solve(guess, lines)[0] > _CLEAR * spectrum.noise:
            for reach in (share * spectrum.bin for share in (0.25, 0.25, 0.08, 0.02)):
                frequency += reach * _vertex(
                    *(solve(frequency + n * reach, lines)[1] ** 2 for n in (-1, 0, 1))
                )
        amplitude, misfit = solve(frequency, lines)
        return amplitude, frequency, misfit

    away = {line.frequency: abs(line.frequency - guess) / spectrum.bin for line in hum}
    kept = sorted(
        (line for line in away if _SEPARABLE <= away[line] <= _FITTED + 4), key=lambda line: away[line]
    )
    best = fitted(kept)
    for line in [line for line in kept if away[line] < _MASKED]:
        without = fitted(fewer := [each for each in kept if each != line])
        if without[2] ** 2 < 2 * best[2] ** 2:
            kept, best = fewer, without
    return best


class _Spectrum:
    """A recording's windowed spectrum, scaled so that a sine's peak is its amplitude."""

    def __init__(self, samples: Samples, rate: float) -> None:
        count = len(samples)
        window = np.sin(np.pi * np.arange(count) / count) ** 2
        centred = np.asarray(samples, dtype=float) - np.mean(samples, dtype=float)
        values = np.fft.rfft(centred * window, count * _PADDING) * (4 / count)
        self.bin = rate / count
        self._spacing = self.bin / _PADDING
        self._sizes = np.abs(values[: round(2 * _NOMINAL / self._spacing)]) + 1e-30
        self.noise = float(np.median(self._sizes[self._index(600) : self._index(1400)]))

        self._values = values[::_PADDING]

    def _index(self, frequency: float) -> int:
        return round(frequency / self._spacing)

    def _summit(self, index: int) -> float:
        """The frequency of the peak at `index`, between the spectrum's points."""
        below, top, above = np.log(self._sizes[index - 1 : index + 2])
        return float(index + _vertex(-below, -top, -above)) * self._spacing

    def hum(self, nominal: float) -> list[_Line]:
        """The harmonics about the band of mains at `nominal` hertz, as those outside the band show them to be."""
        mains, weight, likely, possible = nominal, 0.0, 0.0, 0.0
        for number in range(1, int(1500 / nominal) + 1):
            if (
                BAND[0] - 4 * self.bin < number * nominal < BAND[1] + 4 * self.bin
                or number * nominal % 300 == 0
            ):
                continue  # the tone may be there, or the other mains' harmonic
            reach = max(round(min(0.3 * number, self.bin) / self._spacing), 1)
            first = self._index(number * mains) - reach
            index = first + int(np.argmax(self._sizes[first : first + 2 * reach + 1]))
            size = float(self._sizes[index])
            if size < _CLEAR * self.noise or size < self._sizes[index - 1 : index + 2].max():
                continue
            if abs((estimate := self._summit(index) / number) - nominal) < 0.01 * nominal:
                weight += (share := (min(size / self.noise, 300) * number) ** 2)
                mains += (estimate - mains) * share / weight
                likely = max(likely, _HUM_SPREAD * size) if number * nominal > 600 else likely
                possible = max(possible, _HUM_SPREAD * size)
        numbers = range(math.ceil(830 / nominal), int(1170 / nominal) + 1)
        return [_Line(number * mains, likely, possible) for number in numbers]

    def peaks(self) -> dict[float, float]:
        """The peaks in the band, by frequency, that are neither noise nor the window's side lobes."""
        indices = np.arange(self._index(BAND[0] - 60), self._index(BAND[1] + 60))
        sizes = self._sizes[indices]
        tops = (sizes > self._sizes[indices - 1]) & (sizes >= self._sizes[indices + 1])
        kept: dict[float, float] = {}
        for index in sorted(indices[tops & (sizes > _CLEAR * self.noise)], key=lambda at: -self._sizes[at]):
            frequency, size = self._summit(index), float(self._sizes[index])
            apart = ((max(abs(frequency - peak) / self.bin, 2.0), height) for peak, height in kept.items())
            lobes = sum(height / (math.pi * bins * (bins**2 - 1)) for bins, height in apart)
            if size > 2 * lobes + _CLEAR * self.noise:
                kept[frequency] = size
        return {peak: size for peak, size in kept.items() if BAND[0] <= peak <= BAND[1]}

    def about(self, centre: float) -> tuple[Samples, NDArray[Any]]:
        """The frequencies and complex values of the bins near `centre`."""
        bins = round(centre / self.bin) + np.arange(-_FITTED, _FITTED + 1)
        return bins * self.bin, self._values[bins]


def _response(offsets: Samples) -> NDArray[Any]:
    """What a sine of amplitude 1 puts in a bin that is `offsets` bins below it, through the Hann window."""
    shape = np.sinc(offsets) + (np.sinc(offsets - 1) + np.sinc(offsets + 1)) / 2
    return np.asarray(shape * np.exp(1j * np.pi * offsets))


def _vertex(before: float, at: float, after: float) -> float:
    """Where the parabola through three equally spaced values is least, from -1 to 1. Zero if it has no least."""
    bend = before - 2 * at + after
    return min(max((before - after) / (2 * bend), -1.0), 1.0) if bend > 0 else 0.0
