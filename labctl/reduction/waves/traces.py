"""Standing waves from raw readings."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from labctl.dataset import Reading, Trace
from labctl.errors import InputError
from labctl.language import Message
from labctl.reduction.detector import Detector, Vector, setting_source
from labctl.reduction.results import Source, StandingWave
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.waves.pattern import DEEPEST, LevelErrors, WaveFit, fit_pattern

GROUPS = {
    "attenuator": {"flank": 0, "minimum": 1, "maximum": 1},
    "double-minimum": {"flank": 0, "minimum": 0},
}
"""The readings that a classical method uses, by purpose. Only those of one group are compared, so the
attenuator method's VSWR rests on the attenuator and not on the detector's law."""

WORST_RESIDUAL_DB, STRAY_DB, WORST_STRETCH = 1.5, 0.3, 0.005
"""The limits of a wave's rms misfit, of one reading's, and of the wavelength's relative error. By judgement."""


def fit_readings(
    readings: Sequence[Reading],
    wavelength: float,
    detector: Detector,
    tolerances: Tolerances,
    groups: NDArray[np.int64] | None = None,
) -> WaveFit | None:
    positions, levels, attenuations = _columns(readings)
    settings = np.unique(attenuations, return_inverse=True)[1]
    errors = LevelErrors(
        detector.rf_noise_db(levels) ** 2, settings, tolerances.attenuator_step_db * settings.any()
    )
    rf_db = detector.rf_db(levels) + attenuations
    return fit_pattern(positions, rf_db, wavelength, errors, tolerances.position_mm * 1e-3, groups)


def trace_wave(
    trace: Trace, wavelength: float, detector: Detector, tolerances: Tolerances, name: str
) -> StandingWave:
    """Reduce a trace by its method, and check all its readings against the wavelength.

    `name` tells this wave's random errors from another's. Raises InputError if it is no standing wave.
    """
    used, groups = trace.readings, None
    if by_purpose := GROUPS.get(trace.method):
        used = tuple(reading for reading in used if reading.purpose in by_purpose)
        groups = np.array([by_purpose[reading.purpose] for reading in used], dtype=np.int64)
    whole = fit_readings(trace.readings, wavelength, detector, tolerances) if used else None
    pattern = (
        whole if groups is None or not whole else fit_readings(used, wavelength, detector, tolerances, groups)
    )
    if whole is None or pattern is None:
        raise InputError(Message("reduction.no_wave", count=len(used)))
    residual = float(np.sqrt(np.mean(whole.residual_db**2)))
    if residual > WORST_RESIDUAL_DB and whole.misfit > 4:
        raise InputError(Message("reduction.misfit", db=residual))
    if pattern.depth > 1.05:
        raise InputError(Message("reduction.misfit", db=residual))

    warnings = []
    stretch, u_stretch = whole.stretch
    if whole.spare and abs(stretch) > max(
        WORST_STRETCH, 5 * u_stretch * math.sqrt(_excess(whole, stretch / u_stretch))
    ):
        spacing = wavelength / 2
        warnings.append(Message("reduction.spacing", found=spacing * (1 + stretch), expected=spacing))
    elif (
        trace.method != "scan" and whole.misfit > 10 and (stray := np.abs(whole.residual_db).max()) > STRAY_DB
    ):
        warnings.append(Message("reduction.stray", db=float(stray)))
    if pattern.depth >= DEEPEST or detector.in_noise(min(reading.level_db for reading in used)):
        warnings.append(Message("reduction.in_noise"))
    positions = (reading.position for reading in trace.readings)
    return StandingWave(
        pattern.minimum,
        pattern.vswr,
        _effects(pattern, used, detector, tolerances, name),
        tuple(zip(positions, whole.relative_db.tolist(), strict=True)),
        tuple(warnings),
    )


def _excess(pattern: WaveFit, explained: float) -> float:
    """The misfit that is left once `explained` standard deviations are taken out; at least 1."""
    return max(1.0, (pattern.misfit * pattern.spare - explained**2) / max(pattern.spare - 1, 1))


def _columns(readings: Sequence[Reading]) -> Vector:
    return np.array([(each.position, each.level_db, each.attenuation_db) for each in readings]).T


def _effects(
    pattern: WaveFit, readings: Sequence[Reading], detector: Detector, tolerances: Tolerances, name: str
) -> dict[Source, tuple[float, float]]:
    positions, levels, attenuations = _columns(readings)
    errors = {Source("attenuator", "slope"): -attenuations * tolerances.attenuator_percent / 100}
    terms = detector.terms(levels)
    for source, change in detector.effects.items():
        errors[source] = errors.get(source, 0.0) + np.array(change) @ terms
    errors[Source("flatness", "tilt")] = (positions - positions.mean()) * tolerances.flatness_db_per_m
    errors[Source("position", "scale")] = pattern.slopes * positions * tolerances.scale_percent / 100
    changes = {source: pattern.gain @ error for source, error in errors.items()}
    settings, which = np.unique(attenuations, return_inverse=True)
    for setting, *gain in zip(settings, *(np.bincount(which, row) for row in pattern.gain), strict=True):
        source = setting_source(setting)
        changes[source] = changes.get(source, 0.0) - np.array(gain) * tolerances.attenuator_step_db

    # Scatter beyond chance means that the stated noise is too small: widen it to what the readings show.
    beyond_chance = pattern.spare and pattern.misfit > 1 + 4 * math.sqrt(2 / pattern.spare)
    widen = math.sqrt(pattern.misfit) if beyond_chance else 1.0
    for kind, each in (
        (Source("noise", name), detector.rf_noise_db(levels)),
        (Source("position", name), pattern.slopes * tolerances.position_mm * 1e-3),
    ):
        # Any number of independent errors moves a pair of quantities as two would.
        triangle = np.linalg.qr((pattern.gain * each * widen).T, mode="r")
        for index, row in enumerate(triangle):
            changes[Source(kind.term, f"{kind.name} {index}")] = row
    return {source: (float(change[0]), float(change[1])) for source, change in changes.items()}
