"""Applying a slotted line's calibration to its results."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from labctl.dataset import Calibration, Scale, StandardReading
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.bench.errors import with_care
from labctl.reduction.bench.shorts import find_run
from labctl.reduction.calibration.agreement import compare_shorts, standards_shorts
from labctl.reduction.calibration.terms import UNMODELLED, ErrorTerms, fit_terms
from labctl.reduction.results import Result, Source, frequency_of
from labctl.reduction.tolerances import Tolerances
from labctl.theory.arrays import Complexes
from labctl.units import SPEED_OF_LIGHT

ALIKE = 0.25
"""Standards nearer than this in Γ count as one."""
EDGE = 0.002
"""How far beyond the standards' band a frequency may lie and still be at its edge."""
LEAST_CARE = 0.5
"""The errors of reading are never scaled to less than this share of the assumed ones."""
LEAST_GAIN = 0.75
"""A calibration that leaves more than this share of the line's variance at a point is none."""


def calibrate_slotted(
    results: Sequence[Result], calibration: Calibration, tolerances: Tolerances, scale: Scale, stated: bool
) -> tuple[list[Result], list[Message]]:
    """The results with their Γ corrected, and warnings. One that cannot be corrected is kept as it is, flagged.

    Unless the errors of reading are `stated`, they are scaled to the scatter that the readings show.
    """
    telling = [reading for reading in calibration.readings if abs(1 + reading.ideal) > ALIKE]
    if not telling:
        raise InputError(Message("calibration.like_short", name=calibration.readings[0].name))
    run = find_run(standards_shorts(calibration), tolerances.electrical_length_m, directed=True)
    length = max(run.length, 1.0) if run and run.length else tolerances.electrical_length_m + 0.5
    terms = fit_terms(calibration.readings, length, tolerances.standard_reflection)
    warnings = list(_doubts(terms))
    changed, squares = compare_shorts(results, calibration, run, terms.joints, tolerances, scale)
    warnings += [changed] if changed else []
    # The standards show how well this bench is read, and today's shorts how well it is read today.
    care = max(math.sqrt((sum(squares) + 10 * terms.scatter**2) / (len(squares) + 10)), LEAST_CARE)
    frequencies = [reading.frequency for reading in telling]
    low, high = min(frequencies), max(frequencies)
    calibrated, inside = list(results), []
    for index, result in enumerate(results):
        if result.reflection is None:
            continue
        if low * (1 - EDGE) <= frequency_of(result) <= high * (1 + EDGE):
            inside.append(index)
        else:
            calibrated[index] = _flagged(result, Message("calibration.outside", low=low, high=high))
    corrected = (
        _corrected([results[index] for index in inside], terms, 1.0 if stated else care, changed is not None)
        if inside
        else ()
    )
    for index, result in zip(inside, corrected, strict=True):
        calibrated[index] = result
    return calibrated, warnings


def _flagged(result: Result, flag: Message) -> Result:
    return replace(result, flags=(*result.flags, flag))


def _corrected(results: Sequence[Result], terms: ErrorTerms, care: float, stale: bool) -> Iterator[Result]:
    """Γ = (g - h)/(1 + h), where h = a + b g. `care` scales the errors of reading.

    A `stale` calibration keeps the uncalibrated bench's errors too.
    """
    turning = np.array([4 * math.pi * frequency_of(result) / SPEED_OF_LIGHT for result in results])
    g = np.array([result.reflection for result in results], dtype=complex)
    design = terms.joints.correction(turning, g)
    h = design @ terms.mean
    b = terms.joints.correction(turning, g + 1) @ terms.mean - h
    errors = design @ terms.spread
    left = np.sum(np.abs(errors) ** 2, axis=1) / np.sum(np.abs(design) ** 2, axis=1)
    few = _fewest(errors * (-(1 + g) / (1 + h) ** 2)[:, None])
    sources = [Source("calibration", str(index)) for index in range(few.shape[1])]
    through = ((1 - b) * (1 + h) - (g - h) * b) / (1 + h) ** 2
    for index, result in enumerate(results):
        if left[index] > LEAST_GAIN and np.linalg.norm(errors[index]) > 0.01:
            yield _flagged(result, Message("calibration.too_little"))
            continue
        gain = complex(through[index])
        effects = {
            source: gain * effect
            for source, effect in with_care(result, care).effects.items()
            if source.term != "residual"
        }
        if stale:  # both the old line's reflections and the new one's
            effects |= {
                s: math.sqrt(2) * effect for s, effect in result.effects.items() if s.term == "residual"
            }
        effects |= dict(zip(sources, few[index].tolist(), strict=True))
        effects |= {
            Source("calibration", f"point {index} {part}"): part * UNMODELLED for part in (1 + 0j, 1j)
        }
        reflection = complex((g[index] - h[index]) / (1 + h[index]))
        calibrated = replace(result, reflection=reflection, effects=effects, uncalibrated=result)
        yield _flagged(calibrated, Message("calibration.stale")) if stale else calibrated


def _fewest(errors: Complexes) -> Complexes:
    """The same errors of these points, as the fewest independent sources that hold nearly all of them."""
    stacked = np.vstack([errors.real, errors.imag])
    _, sizes, directions = np.linalg.svd(stacked, full_matrices=False)
    return np.asarray(errors @ directions[sizes >= 0.01 * sizes[0]].T)


def _doubts(terms: ErrorTerms) -> Iterator[Message]:
    for reading in terms.stray:
        yield Message("calibration.stray", name=reading.name, frequency=reading.frequency)
    if terms.scatter > 1.8:
        yield Message("calibration.misfit", times=terms.scatter)
    if min(abs(reading.ideal) for reading in terms.used) > 0.6:
        yield Message("calibration.no_match")
    yield from alike(terms.used, with_short=True)


def alike(readings: Sequence[StandardReading], with_short: bool, within: float = ALIKE) -> Iterator[Message]:
    """A warning for each pair of standards that are too alike, with the band over which they are."""
    ideals: defaultdict[float, dict[str, complex]] = defaultdict(lambda: {"short": -1} if with_short else {})
    for reading in readings:
        ideals[reading.frequency][reading.name] = reading.ideal
    bands: defaultdict[tuple[str, str], list[float]] = defaultdict(list)
    for frequency, each in ideals.items():
        for first, second in combinations(each, 2):
            if abs(each[first] - each[second]) < (within if "short" in (first, second) else within / 2):
                bands[first, second].append(frequency)
    for (first, second), band in bands.items():
        yield Message("calibration.alike", antenna=first, other_antenna=second, low=min(band), high=max(band))
