"""What a report is about: the results, antenna by antenna, with their theory."""

import os
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from labctl.comparison import Comparison, Entry
from labctl.dataset import Reflection
from labctl.errors import InputError
from labctl.export.document import all_warnings
from labctl.export.plan import handout_part
from labctl.geometry import Geometry
from labctl.language import Language, Message
from labctl.reduction.results import MeasuredResonance, Reduction, Result, frequency_of
from labctl.report.document import Box, Room
from labctl.report.own_words import read_words
from labctl.report.words import Words
from labctl.theory import course
from labctl.theory.arrays import Complexes, Reals
from labctl.theory.impedance import Model, impedances

MHZ, CM, MM = 1e6, 1e-2, 1e-3
MOST_DRAWN = 6
"""Antennas in one figure."""

_SWEEP = 25
"""An antenna with this many points or more is drawn as a line."""
_CURVE_POINTS = 121
_Value = TypeVar("_Value")


class Cover(NamedTuple):
    """Whose report it is, as they typed it. What is not given is left as a line to fill in."""

    authors: Sequence[str] = ()
    group: str = ""
    date: str = ""


class Measurement(NamedTuple):
    """One result beside its theory. `frequency` is c/λ where the point gives only a wavelength."""

    result: Result
    entry: Entry | None
    frequency: float | None
    z0: float


class Curve(NamedTuple):
    frequency: Reals
    impedance: Complexes


@dataclass(frozen=True)
class AntennaData:
    """One antenna's measurements and theory.

    `index` picks its colour and marker. `part` is the handout's: 1 lone, 2 parasitic, 3 folded.
    """

    name: str
    index: int
    part: int
    geometry: Geometry | None
    measurements: Sequence[Measurement]
    measured: MeasuredResonance
    predicted: course.Resonance | None = None
    theory: Curve | None = None

    @property
    def label(self) -> str:
        """Its name in the data, which is the same in every language."""
        return self.measured.antenna

    @property
    def at_quarter_wave(self) -> Measurement | None:
        """The point nearest to h = λ/4, where items 2 and 3 compare; the first, if the height is not known."""
        wanted = course.quarter_wave_frequency(self.geometry) if self.geometry else 0
        return min(
            self.measurements, key=lambda each: wanted and abs((each.frequency or 0) - wanted), default=None
        )

    @property
    def is_sweep(self) -> bool:
        return len(self.known) >= _SWEEP

    @cached_property
    def known(self) -> list[Measurement]:
        """Those with an impedance, by rising frequency."""
        found = (each for each in self.measurements if each.frequency and each.result.impedance is not None)
        return sorted(found, key=lambda each: each.frequency or 0)

    @property
    def sound(self) -> list[Measurement]:
        """Those known that have no suspected slip."""
        return [each for each in self.known if each.result.slip is None]

    @property
    def points(self) -> Curve:
        known = self.known
        return Curve(
            np.array([each.frequency for each in known], dtype=float),
            np.array([each.result.impedance for each in known], dtype=complex),
        )

    @property
    def fitted(self) -> Curve | None:
        """The smooth curve that the measured resonance was read from."""
        if not self.measured.curve:
            return None
        frequency, impedance = zip(*self.measured.curve, strict=True)
        return Curve(np.array(frequency), np.array(impedance))


def has_uncertainty(antennas: Iterable[AntennaData]) -> bool:
    return any(point.result.uncertainty for each in antennas for point in each.known)


def drawn(antennas: Iterable[AntennaData]) -> list[AntennaData]:
    """Those that a figure has room for, and has something to show of."""
    return [each for each in antennas if each.known][:MOST_DRAWN]


def _measurements(reduction: Reduction, comparison: Comparison | None) -> dict[str, list[Measurement]]:
    entries = comparison.entries if comparison else (None,) * len(reduction.results)
    found = defaultdict(list)
    for result, entry in zip(reduction.results, entries, strict=True):
        point = result.point
        frequency = frequency_of(result) or None
        found[point.antenna].append(Measurement(result, entry, frequency, point.z0 or reduction.dataset.z0))
    return found


class ReportData:
    """All that the sections draw on.

    `warnings` grows as the sections are made: a theory that refuses is noted there, and the report goes on.
    `own` is what the students wrote in the boxes, by key.
    """

    def __init__(
        self,
        reduction: Reduction,
        comparison: Comparison | None,
        overlays: Sequence[Reduction],
        language: Language,
        cover: Cover = Cover(),  # noqa: B008 (immutable)
        own: Mapping[str, str] | None = None,
    ) -> None:
        if session := reduction.dataset.session:
            cover = cover._replace(
                authors=cover.authors or session.authors, group=cover.group or session.group
            )
        self.cover, self.own = cover, own
        self.reduction, self.comparison, self.overlaid = reduction, comparison, overlays
        self.dataset = reduction.dataset
        self.words = Words(language)
        self.by_analyser = any(isinstance(each.point.load, Reflection) for each in reduction.results)
        self.model: Model = comparison.model if comparison else "mom"
        self.warnings = list(all_warnings(reduction, comparison))
        measurements = _measurements(reduction, comparison)
        sized = self.dataset.geometries
        names = sorted(
            dict.fromkeys([*measurements, *sized]), key=lambda each: handout_part(each, sized.get(each))
        )
        self.antennas = [self._antenna(name, at, measurements.get(name, [])) for at, name in enumerate(names)]
        sweeps = [pair for each in overlays for pair in _measurements(each, None).items()]
        self.overlays = [
            AntennaData(name, at, 1, None, own, MeasuredResonance(name))
            for at, (name, own) in enumerate(sweeps)
        ]
        for each in overlays:
            self.warnings += (
                Message("reduction.at", where=each.dataset.source, flag=w) for w in each.warnings
            )
        if sum(bool(each.known) for each in self.antennas) > MOST_DRAWN:
            self.warnings.append(Message("report.many_antennas", most=MOST_DRAWN))

    @property
    def measurements(self) -> list[Measurement]:
        return [each for antenna in self.antennas for each in antenna.measurements]

    @cached_property
    def has_best(self) -> bool:
        """Whether there are best estimates to set beside the results. A calibrated result is its own."""
        return any(r.best and r.best.impedance != r.impedance for r in self.reduction.results)

    @property
    def simulated(self) -> bool:
        return any(each.dataset.simulated for each in (self.reduction, *self.overlaid))

    def find_own_words(self, *folders: Path) -> None:
        """Take the words that these folders keep, the last one's first, unless some were given."""
        if self.own is None:
            self.own = {}
            for folder in filter(os.path.isdir, dict.fromkeys(folders)):
                try:
                    self.own = {**self.own, **read_words(folder)}
                except InputError as error:
                    self.warnings.append(Message("sheets.plain", text=error.message))

    def box(self, name: str, antenna: AntennaData | None = None) -> Box:
        """An antenna's box is keyed by its label, so that the words stay with it whatever is measured later."""
        key = f"{name}.{zlib.crc32(antenna.label.encode(errors='replace')):08x}" if antenna else name
        return Box(key, (self.own or {}).get(key, ""))

    def room(self, name: str) -> Room:
        title = self.words("own_conclusion" if name == "conclusion" else "own_discussion")
        return Room(title, self.words(f"discuss_{name.replace('.', '_')}"), self.box(name))

    def part(self, number: int) -> list[AntennaData]:
        return [each for each in self.antennas if each.part == number]

    def attempt(self, antenna: str, theory: Callable[..., _Value], *arguments: Any) -> _Value | None:
        try:
            return theory(*arguments)
        except InputError as error:
            self.warnings.append(Message("comparison.about", antenna=antenna, warning=error.message))
            return None

    def _antenna(self, label: str, index: int, measurements: Sequence[Measurement]) -> AntennaData:
        name, geometry = self.words.name(label), self.dataset.geometries.get(label)
        part = handout_part(label, geometry)
        resonances = (each for each in self.reduction.resonances if each.antenna == label)
        predicted = curve = None
        if geometry and part == 1:
            predicted = self.attempt(name, course.resonance, geometry, self.model)
        covered = [each.entry.frequency for each in measurements if each.entry]
        if geometry and covered:
            margin = 0.1 if max(covered) < 1.1 * min(covered) else 0.015
            grid = np.linspace(min(covered) * (1 - margin), max(covered) * (1 + margin), _CURVE_POINTS)
            curve = _theory_curve(geometry, grid, self.model) or _theory_curve(
                geometry, np.unique(covered), self.model
            )
        measured = next(resonances, MeasuredResonance(label))
        return AntennaData(name, index, part, geometry, measurements, measured, predicted, curve)


def _theory_curve(geometry: Geometry, frequency: Reals, model: Model) -> Curve | None:
    """None where the model's range ends within these frequencies."""
    try:
        return Curve(frequency, impedances(geometry, frequency, model))
    except InputError:
        return None
