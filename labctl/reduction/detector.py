"""The detector's law: from what the meter shows to the RF level at the probe."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labctl.dataset import Reading
from labctl.language import Message
from labctl.reduction.formulas import PER_DB
from labctl.reduction.results import Source
from labctl.reduction.tolerances import Tolerances

Vector = NDArray[np.floating[Any]]

CLEAR_OF_NOISE_DB = 10.0
"""A reading nearer than this to the noise floor is not trusted. By judgement."""
FLOOR_FLUCTUATION = 0.1
"""Standard deviation of the detector's output that the floor causes, as a share of the floor. By judgement."""
MOST_COMPRESSION_DB, SQUARE_LAW = 0.5, (1.8, 2.2)
"""The compression, and the exponents, beyond which a detector draws a warning. By judgement."""


@dataclass(frozen=True)
class Detector:
    """RF level = slope · L + compression · 10^(L/10), in dB, for a meter level L in dB of full scale.

    The slope is 2/n for an output that goes as |V|ⁿ. The second term is the first departure from that law,
    and holds up to about 1 dB. `effects` are the changes of (slope, compression) per source. The meter's
    noise is `noise_db` on each reading plus a `fluctuation` in units of full scale, above a floor at
    `floor_db` that adds to the signal in quadrature.
    """

    slope: float = 1.0
    compression: float = 0.0
    effects: Mapping[Source, tuple[float, float]] = field(default_factory=dict)
    noise_db: float = 0.0
    floor_db: float | None = None
    fluctuation: float = 0.0

    @property
    def exponent(self) -> float:
        return 2 / self.slope

    def signal_db(self, levels: Vector) -> Vector:
        """The meter's levels with the noise floor taken out."""
        if self.floor_db is None:
            return levels
        share = 10 ** (np.minimum(self.floor_db - levels, 0) / 5)
        return np.asarray(levels + 5 * np.log10(np.maximum(1 - share, 0.01)))

    def terms(self, levels: Vector) -> Vector:
        """What multiplies the slope and the compression, as two rows."""
        signal = self.signal_db(levels)
        return np.array([signal, 10 ** (np.minimum(signal, 3) / 10)])

    def rf_db(self, levels: Vector) -> Vector:
        return np.asarray(np.array([self.slope, self.compression]) @ self.terms(levels))

    def rf_noise_db(self, levels: Vector) -> Vector:
        constant = self.fluctuation / PER_DB / 10 ** (self.signal_db(levels) / 10)
        return np.asarray(self.slope * np.hypot(self.noise_db, constant))

    def in_noise(self, level_db: float) -> bool:
        return self.floor_db is not None and level_db < self.floor_db + CLEAR_OF_NOISE_DB

    @property
    def warnings(self) -> tuple[Message, ...]:
        if self.compression > MOST_COMPRESSION_DB or not SQUARE_LAW[0] <= self.exponent <= SQUARE_LAW[1]:
            return (Message("reduction.compressed", exponent=self.exponent, db=self.compression),)
        return ()


def assumed_detector(exponent: float, u: float, noise_db: float, floor_db: float | None = None) -> Detector:
    """A detector whose exponent is known, or believed, to within `u`."""
    effects = {Source("law", "exponent"): (2 * u / exponent**2, 0.0)}
    fluctuation = 0.0 if floor_db is None else FLOOR_FLUCTUATION * 10 ** (floor_db / 10)
    return Detector(2 / exponent, 0.0, effects, noise_db, floor_db, fluctuation)


def setting_source(setting: float) -> Source:
    """The error of one setting of the attenuator, which every reading at that setting shares."""
    return Source("attenuator", f"{setting:g} dB")


def attenuator_errors(readings: Sequence[Reading], tolerances: Tolerances) -> dict[Source, Vector]:
    """The error in each reading's attenuation, in dB: a common slope, and one error for each setting."""
    settings = np.array([reading.attenuation_db for reading in readings])
    errors: dict[Source, Vector] = {
        Source("attenuator", "slope"): settings * tolerances.attenuator_percent / 100
    }
    for setting in np.unique(settings):
        errors[setting_source(setting)] = (settings == setting) * tolerances.attenuator_step_db
    return errors


def calibrated_detector(
    readings: Sequence[Reading], tolerances: Tolerances, floor_db: float | None
) -> Detector:
    """Fit the law to readings of one RF level through known attenuator steps.

    Compression is fitted only from six readings or more that reach near full scale. Fewer than three
    settings leave the square law assumed.
    """
    assumed = assumed_detector(2.0, tolerances.detector_exponent, tolerances.meter_db, floor_db)
    readings = [reading for reading in readings if not assumed.in_noise(reading.level_db)]
    levels = np.array([reading.level_db for reading in readings])
    if len({reading.attenuation_db for reading in readings}) < 3 or np.ptp(levels) < 1:
        return assumed
    bends = len(readings) >= 6 and levels.max() > -6
    design = np.vstack([assumed.terms(levels)[: 1 + bends], np.ones(len(readings))]).T
    errors = attenuator_errors(readings, tolerances)
    for index, row in enumerate(np.diag(assumed.rf_noise_db(levels))):
        errors[Source("law", f"calibration {index}")] = row
    scatter = np.sqrt(sum(e**2 for source, e in errors.items() if source.name != "slope") + 1e-12)
    solver = np.linalg.pinv(design / np.reshape(scatter, (-1, 1))) / scatter
    rf = -np.array([reading.attenuation_db for reading in readings])
    law = solver @ rf
    gain = np.array([solver[0], solver[1] * bends])
    effects = {source: (-float(gain[0] @ e), -float(gain[1] @ e)) for source, e in errors.items()}
    spare = len(readings) - len(law)
    if spare and (misfit := float(np.sum(((design @ law - rf) / scatter) ** 2)) / spare) > 4:
        excess = math.sqrt(misfit - 1) * scatter
        for index, (slope, compression) in enumerate((gain * excess).T):
            effects[Source("law", f"misfit {index}")] = (float(slope), float(compression))
    return replace(assumed, slope=float(law[0]), compression=float(law[1] * bends), effects=effects)
