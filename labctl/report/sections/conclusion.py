"""The aim, the conclusion and the references. Each sentence of the conclusion is said only if the data bear it out."""

import math
from collections.abc import Iterator
from itertools import pairwise

from labctl.report.data import AntennaData, ReportData
from labctl.report.document import Block, Heading, Text, bullets
from labctl.report.sections.gaps import Gap, agreement
from labctl.report.words import Words


def aim(data: ReportData) -> Iterator[Block]:
    words = data.words
    lines = [words("aim_analyser" if data.by_analyser else "aim")]
    lines += [words(f"aim_{part}") for part in (2, 3) if data.part(part)]
    yield Heading("", words("aim_heading"), 2)
    yield Text(" ".join([*lines, words("aim_sources")]))


def _resonance(antenna: AntennaData, words: Words) -> Iterator[str]:
    found, theory = antenna.measured.best or antenna.measured, antenna.predicted
    if found.f0 and theory:
        apart = found.f0.value / theory.f0 - 1
        side = "at" if abs(apart) < 0.0005 else "above" if apart > 0 else "below"
        text = words(
            f"resonates_{side}", name=antenna.name, f0=found.f0.value, apart=abs(apart), theory=theory.f0
        )
        yield f"{text} {words('its_q', q=found.q.value, theory=theory.q)}" if found.q and theory.q else text


def _thickness(data: ReportData) -> Iterator[str]:
    """Whether the thickest rod has the lower Q, beyond two standard uncertainties."""
    rods = [
        (each.geometry.diameter / each.geometry.height, q)
        for each in data.part(1)
        if each.geometry and (q := (each.measured.best or each.measured).q)
    ]
    if len({thickness for thickness, _ in rods}) > 1:
        (_, thin), *_, (_, thick) = sorted(rods, key=lambda each: each[0])
        if abs(thin.value - thick.value) > 2 * math.hypot(thin.u or 0, thick.u or 0):
            yield data.words("thick_is_wider" if thick.value < thin.value else "thick_is_narrower")


def _second_rod(data: ReportData) -> Iterator[str]:
    for part in (2, 3):
        for antenna in data.part(part):
            point = antenna.at_quarter_wave
            if point and point.entry and (change := point.entry.change) and not point.result.slip:
                lone, theory = change.lone.real, point.entry.theory.real
                values = {"lone": lone, "r": lone + change.measured.real, "theory": theory}
                yield data.words(f"changed_by_{part}", lone_theory=theory - change.theory.real, **values)


def _main_cause(data: ReportData) -> Iterator[str]:
    """The step that takes most from the distance to the theory, if it takes a third of it and some point disagrees."""
    if any(each.entry and each.entry.agrees is False for each in data.measurements):
        bars = [each for each in Gap(data, data.antennas).bars if each[0] != "infinite"]
        fall, name = max(((a - b, name) for (_, a), (name, b) in pairwise(bars)), default=(0, ""))
        if name and fall > bars[0][1] / 3:
            yield data.words(f"mainly_{name}")


def conclusion(data: ReportData) -> Iterator[Block]:
    words = data.words
    lines = [line for antenna in data.part(1) for line in _resonance(antenna, words)]
    if lines and data.has_best:
        lines[-1] += f" {words('by_best')}"
    lines += [
        *_thickness(data),
        *_second_rod(data),
        " ".join([agreement(words, data.measurements), *_main_cause(data)]),
    ]
    yield Heading("", words("conclusion"), 2)
    yield from bullets(*lines)
    yield data.room("conclusion")
    yield Heading("", words("references"), 2)
    yield from (Text(f"[{number}] {words(f'reference_{number}')}") for number in (1, 2, 3))
