"""Items 1.8, 2.3 and 3.3: what takes the measurements to the theory, as a figure and a sentence for each cause."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from labctl.comparison import Cause, Entry
from labctl.geometry import Plane
from labctl.reduction.formulas import reflection_from_impedance
from labctl.report.data import AntennaData, Measurement, ReportData
from labctl.report.document import Block, Picture, Text, bullets, paragraph, thinned
from labctl.report.figures.gap import closing
from labctl.report.words import Words
from labctl.theory.arrays import Complexes
from labctl.theory.impedance import impedances

_STEPS = ("bench", "plane", "base", "height")
_STEP_OF = {"offset": "plane", "capacitance": "base", "cup": "base", "height": "height"}
_LEAST_MOVE = 0.002
"""A step that moves Γ by less than this, rms, is not shown. It is 0.2 Ω near 50 Ω."""
_MOST_POINTS = 12
"""Of one antenna's sweep."""
_REMARKS = ("comparison.too_few", "comparison.no_plate")


def plane_words(plane: Plane, words: Words) -> str:
    if isinstance(plane, tuple):
        return words("plane_rectangle", along=plane[0], across=plane[1])
    return words("plane_disc", diameter=plane)


def agreement(words: Words, measurements: Sequence[Measurement]) -> str:
    """How many points agree with the theory as they stand, and how many once the causes are allowed for."""
    judged = [each.entry for each in measurements if each.entry and each.entry.agrees is not None]
    count, agree = len(judged), sum(bool(each.agrees) for each in judged)
    explained = [each.explained for each in judged if each.explained is not None]
    text = words("agreement", within=agree, count=count) if judged else ""
    if explained and min(agree, sum(explained)) < count:
        return f"{text} {words('agreement_after', within=sum(explained))}"
    return text


def _rms(values: Complexes) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))


def _steps(point: Measurement, entry: Entry) -> Sequence[complex]:
    """Where no causes were fitted, as for an analyser's sweep, the point stays where it was measured."""
    return entry.steps or (*[point.result.reflection or 0j] * 5, entry.theory_reflection)


class Gap:
    """The way of some antennas' sound points to the theory.

    `path` holds their Γ at the start and after each step that `moves` them, and `bars` their rms distance from the
    theory there. Where the plate's size is known, `plates` names it, and the first bar is from an infinite plane's.
    """

    def __init__(self, data: ReportData, antennas: Sequence[AntennaData]) -> None:
        self.data, self.words = data, data.words
        self.points = [
            (a, each, each.entry) for a in antennas for each in thinned(a.sound, _MOST_POINTS) if each.entry
        ]
        steps = np.reshape([_steps(each, entry) for _, each, entry in self.points], (-1, 6)).T
        self.theory = steps[-1]
        self.path = {"analyser" if data.by_analyser else "handout": steps[0]}
        self.moves: dict[str, float] = {}
        self.bars: list[tuple[str, float]] = []
        planes = (antenna.geometry.plane for antenna, _, _ in self.points if antenna.geometry)
        self.plates = "; ".join(dict.fromkeys(plane_words(each, self.words) for each in planes if each))
        if not self.points:
            return
        for name, before, after in zip(_STEPS, steps, steps[1:], strict=False):
            if (move := _rms(after - before)) >= _LEAST_MOVE:
                self.path[name], self.moves[name] = after, move
        self.bars = [(name, _rms(each - self.theory)) for name, each in self.path.items()]
        if self.plates and data.model == "mom":
            infinite = np.array([self._on_infinite_plane(*each) for each in self.points])
            self.moves = {"plate": _rms(infinite - self.theory), **self.moves}
            self.bars[:1] = ("infinite", _rms(steps[0] - infinite)), ("plate", self.bars[0][1])

    def _on_infinite_plane(self, antenna: AntennaData, point: Measurement, entry: Entry) -> complex:
        geometry = antenna.geometry and replace(antenna.geometry, plane=None)
        found = self.data.attempt(antenna.name, impedances, geometry, [entry.frequency])
        return reflection_from_impedance(entry.theory if found is None else complex(found[0]), point.z0)

    def shown(self, item: str) -> Iterator[Block]:
        """The figure; or a sentence, where there is neither a step nor an uncertainty to draw."""
        known = [each.result.by_best.uncertainty for _, each, _ in self.points]
        if len(self.bars) == 1 and not any(known):
            yield Text(self.words("gap_alone", size=self.bars[0][1]))
            return
        region = math.hypot(*(each.ellipse()[0] for each in known if each)) / math.sqrt(len(known))
        figure = closing(self.words, self.path, self.theory, self.bars, region)
        caption = self.words("gap_figure" if item == "1.8" else "gap_figure_again")
        if item == "1.8" and any(b > a + _LEAST_MOVE for (_, a), (_, b) in pairwise(self.bars)):
            caption += " " + self.words("gap_widens")
        yield Picture(f"{item}-gap", caption, figure)


def _cause(words: Words, cause: Cause, stated_offset: float) -> str:
    """A fitted cause's size and what it does. The offset is the whole of it, with the part that was stated."""
    (value, u), (unit, symbol) = cause.estimate or cause.alone, cause.unit
    value += stated_offset if cause.name == "offset" else 0
    size = f"{words.number(abs(value) / unit, 1, u and u / unit)} {symbol}"
    text = words(f"cause_{cause.name}_{'more' if value >= 0 else 'less'}", size=size)
    return text if cause.verdict == "found" else f"{text} {words('cause_possible')}"


def _is_clear(cause: Cause) -> bool:
    value, u = cause.estimate or cause.alone
    return cause.verdict == "found" or abs(value) > 2 * (u or math.inf)


def _causes(gap: Gap) -> Iterator[str]:
    """A sentence for each cause that matters, in the figure's order."""
    data, words, moves = gap.data, gap.words, gap.moves
    fit, offset = data.comparison and data.comparison.fit, data.dataset.offset or 0.0
    signs = [each for each in (fit.causes if fit else ()) if each.verdict != "absent"]
    causes = [each for each in signs if _STEP_OF[each.name] in moves and _is_clear(each)]
    if "plate" in moves:
        yield words("cause_plate", plane=gap.plates, move=moves["plate"])
    if "bench" in moves:
        yield words("cause_calibration" if data.dataset.standards else "cause_bench", move=moves["bench"])
    if offset and not any(each.name == "offset" for each in causes):
        yield words("cause_stated_offset", offset=offset)
    for cause in sorted(causes, key=lambda each: each.name == "height"):
        yield _cause(words, cause, offset)
    rivals = [words.tell(each.label).lower() for each in signs if each not in causes]
    if rivals and any(each.verdict == "possible" for each in causes):
        yield words("cause_rivals", causes="; ".join(rivals))


def lone_gap(data: ReportData, antennas: Sequence[AntennaData]) -> Iterator[Block]:
    """Item 1.8's answer."""
    words, comparison, gap = data.words, data.comparison, Gap(data, antennas)
    if not (gap.points and comparison):
        return
    yield from gap.shown("1.8")
    yield from bullets(*_causes(gap))
    yield from paragraph(
        agreement(words, [each for antenna in antennas for each in antenna.measurements]),
        words("something_else") if comparison.fit and not comparison.fit.adequate else "",
        *(words.fact(each) for each in comparison.findings if each.key in _REMARKS),
    )


def two_rods_gap(data: ReportData, antennas: Sequence[AntennaData], item: str) -> Iterator[Block]:
    """The same for item 2.3 or 3.3, whose causes are those that item 1.8 has told."""
    words, gap = data.words, Gap(data, antennas)
    if not gap.points:
        return
    yield from gap.shown(item)
    yield from bullets(*(words(f"moved_{name}", move=move) for name, move in gap.moves.items()))
    verdicts = [entry.explained for _, _, entry in gap.points if entry.explained is not None]
    if verdicts:
        yield Text(words("rods_explained" if all(verdicts) else "rods_unexplained", left=gap.bars[-1][1]))
