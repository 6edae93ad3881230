"""What a file's scans say about their detector: its exponent, and its noise."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar, nnls

from labctl.dataset import Trace
from labctl.language import Message
from labctl.reduction.detector import Detector, assumed_detector
from labctl.reduction.formulas import PER_DB
from labctl.reduction.tolerances import Tolerances
from labctl.reduction.waves.pattern import WaveFit
from labctl.reduction.waves.traces import WORST_RESIDUAL_DB, fit_readings

Scans = Sequence[tuple[Trace, float]]
"""Each scan with its wavelength."""

EXPONENTS, UNKNOWN_EXPONENT_U = (0.7, 3.0), 0.15
"""The detector exponents that are tried, and the uncertainty of one that scans cannot show. By judgement."""


def scan_detector(
    scans: Scans, exponent: float | None, tolerances: Tolerances
) -> tuple[Detector, Message, bool]:
    """The detector, a message on where its exponent came from, and whether that message is a warning.

    One exponent serves the whole file: it is the one with which the scans are most nearly sinusoids in
    power. Shallow scans are that with any exponent, and then the square law is assumed.
    """
    detector = assumed_detector(exponent or 2.0, tolerances.detector_exponent, max(tolerances.meter_db, 1e-4))
    if exponent is not None:
        return (
            _with_noise(scans, detector, tolerances),
            Message("reduction.exponent", exponent=exponent),
            False,
        )
    u = math.inf
    for _ in range(2):
        detector, u = _with_exponent(scans, detector, tolerances)
        detector = _with_noise(scans, detector, tolerances)
    fitted = u < UNKNOWN_EXPONENT_U
    law = assumed_detector(detector.exponent if fitted else 2.0, min(u, UNKNOWN_EXPONENT_U), 0.0)
    detector = replace(detector, slope=law.slope, effects=law.effects)
    if fitted:
        return detector, Message("reduction.exponent_fitted", exponent=detector.exponent, u=u), False
    return detector, Message("reduction.exponent_unknown", u=UNKNOWN_EXPONENT_U), True


def _fits(scans: Scans, detector: Detector, tolerances: Tolerances) -> list[tuple[Trace, float, WaveFit]]:
    """The scans that are standing waves. One bad scan must not bend the law for the others."""
    fits = (
        (scan, length, fit_readings(scan.readings, length, detector, tolerances)) for scan, length in scans
    )
    usable = [(scan, length, fit) for scan, length, fit in fits if fit is not None and fit.spare > 0]
    if not usable:
        return []
    limit = max(WORST_RESIDUAL_DB, 3 * float(np.median([fit.residual_db.std() for _, _, fit in usable])))
    return [each for each in usable if each[2].residual_db.std() < limit]


def _with_exponent(scans: Scans, detector: Detector, tolerances: Tolerances) -> tuple[Detector, float]:
    good = _fits(scans, detector, tolerances)
    spare = sum(fit.spare for _, _, fit in good) - 1

    def chi_squared(exponent: float) -> float:
        trial = replace(detector, slope=2 / exponent)
        fits = (fit_readings(scan.readings, length, trial, tolerances) for scan, length, _ in good)
        return sum(fit.misfit * fit.spare if fit else 1e30 for fit in fits)

    if spare < 3:
        return detector, math.inf
    best = float(minimize_scalar(chi_squared, bounds=EXPONENTS, options={"xatol": 1e-4}).x)
    least, step = chi_squared(best), 0.005
    curvature = (chi_squared(best - step) + chi_squared(best + step) - 2 * least) / step**2
    if curvature <= 0 or min(abs(best - edge) for edge in EXPONENTS) < 2 * step:
        return detector, math.inf
    return replace(detector, slope=2 / best), math.sqrt(2 * least / spare / curvature)


def _with_noise(scans: Scans, detector: Detector, tolerances: Tolerances) -> Detector:
    """Split the residuals' variance into a part in proportion to the signal and a constant part."""
    good = _fits(scans, detector, tolerances)
    if sum(fit.spare for _, _, fit in good) < 10:
        return detector
    levels = np.array([reading.level_db for scan, _, _ in good for reading in scan.readings])
    squares = np.concatenate(
        [(fit.residual_db / detector.slope) ** 2 * len(fit.residual_db) / fit.spare for _, _, fit in good]
    )
    basis = np.column_stack([np.ones(len(levels)), 10 ** ((levels.min() - levels) / 5)])
    parts = np.array([squares.mean() + 1e-12, 0.0])
    for _ in range(3):
        expected = basis @ parts + 1e-12
        parts = nnls(basis / expected[:, None], squares / expected)[0]
    constant = math.sqrt(parts[1]) * PER_DB * 10 ** (levels.min() / 10)
    return replace(
        detector, noise_db=max(math.sqrt(parts[0]), tolerances.meter_db, 1e-4), fluctuation=constant
    )
