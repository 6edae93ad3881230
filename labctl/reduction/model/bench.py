"""All that is known of one bench: from its shorts, from a calibration, and from what the user states."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from labctl.dataset import Calibration, Dataset, Point, Scale
from labctl.language import Message
from labctl.reduction.detector import Vector
from labctl.reduction.formulas import rho_from_loss, toward_generator, vswr_from_rho
from labctl.reduction.model import sizes as priors
from labctl.reduction.model import standards
from labctl.reduction.model.evidence import PHASE, SIZE, STANDARD, BenchEvidence, gather, shift_since
from labctl.reduction.model.fit import Fit, fit_evidence
from labctl.reduction.model.joints import Joints
from labctl.reduction.model.shorts import ShortMinimum, ShortRun, find_run, has_enough, odd_losses
from labctl.reduction.results import Estimate, Result, StandingWave, frequency_of
from labctl.reduction.tolerances import Tolerances
from labctl.units import SPEED_OF_LIGHT

_IN_AIR = 0.03
"""A slotted section whose measured wavelength is within this share of c/f is taken to be filled with air."""


@dataclass(frozen=True)
class BenchModel:
    """A bench's `joints`, the `fit` of their reflections to the `evidence`, and the `tolerances` that follow.

    `shorts` are today's, on a scale that grows toward the generator, and `places` gives each one's place among
    them by its wave's `id`. `run` is their straight line, where they have one. `velocity` is the wave's in the
    slotted section, and `line` the scale's direction and the impedance of the rows that the model is for.
    `calibration` is the one that counted as evidence, and `doubts` are warnings about it or about the shorts.
    """

    tolerances: Tolerances
    joints: Joints
    evidence: BenchEvidence
    fit: Fit
    shorts: Sequence[ShortMinimum]
    places: Mapping[int, int]
    run: ShortRun | None
    velocity: float
    line: tuple[Scale | None, float | None]
    calibration: Calibration | None = None
    doubts: Sequence[Message] = field(default_factory=tuple)

    def misread(self, short: StandingWave) -> float:
        """The error in radians, toward the generator, of a short that stands out from the run; else 0."""
        return self.fit.misread.get(self.places.get(id(short), -1), 0.0)

    @property
    def ripple(self) -> float | None:
        """The rms of the shorts' phases about their straight line, in radians, without those misread."""
        if self.run is None:
            return None
        return math.sqrt(np.mean(np.delete(self.run.residuals(), list(self.fit.misread)) ** 2))

    def turning(self, frequency: float) -> float:
        return 4 * math.pi * frequency / self.velocity

    def short_moved(self, point: Point) -> Estimate:
        """How far toward the generator a short's minimum would move, were it retaken at its load's frequency."""
        if not (point.short_frequency and point.frequency):
            return Estimate(0.0, None)
        moved = self.tolerances.electrical_length_m * (point.short_frequency / point.frequency - 1)
        return Estimate(moved, abs(moved) * (0.15 if self.run and self.run.length else 0.5))

    def short_errors(self) -> tuple[Vector, Vector, Vector]:
        """For each short's ln ρ and phase: how far it lies from the fit, that row's design, and whether it was used."""
        rows, shared = self.evidence.rows, self.evidence.shared
        count = len(self.shorts) + 1  # the last stands for a short that the model does not hold
        left, design, used = np.zeros((2, count)), np.zeros((2, count, shared)), np.zeros((2, count))
        for part, kind in enumerate((SIZE, PHASE)):
            own = rows.only((rows.kind == kind) & self.fit.kept)
            left[part, own.source] = own.observed - own.design @ self.fit.mean
            design[part, own.source], used[part, own.source] = own.design[:, -shared:], 1.0
        return left, design, used


def model_bench(results: Sequence[Result], dataset: Dataset, scale: Scale) -> BenchModel:
    """Model the bench on which these results' standing waves were taken, with its scale growing this way.

    Raises InputError where the dataset's calibration has no standard that can serve.
    """
    stated = dataset.tolerances
    tolerances = Tolerances().overridden(stated)
    points = [each.point for each in results if each.short]
    usual = max(counts := Counter(map(_bench_of, points)), key=counts.__getitem__, default=(0, None, None))
    velocity = _velocity(points[0]) if points else SPEED_OF_LIGHT
    shorts = _shorts([each for each in results if _bench_of(each.point) == usual], scale, velocity)
    today = list(shorts.values())
    run = find_run(today, tolerances.electrical_length_m)
    doubts = [Message("grade.lineless")] if run is None and has_enough(today) else []
    turnings = [4 * math.pi * frequency_of(each) / velocity for each in results if each.wavelength] or [1.0]
    flaw, flaw_stated = tolerances.standard_reflection, "standard_reflection" in stated

    def fitted(run: ShortRun | None, by: Calibration | None = None) -> tuple[Joints, BenchEvidence, Fit]:
        then, readings, options = [], by.readings if by else (), []
        if by:
            match = priors.match(dataset.match_vswr or by.match_vswr, flaw if flaw_stated else None)
            then, options = standards.shorts_of(by), [priors.SCATTER, match, priors.CHANGE]
        joints = _joints(run, today + then, turnings, tolerances, dataset.cable_loss_db)
        evidence = gather(joints, run, today, then, readings, flaw, flaw_stated)
        residuals = run.residuals(today) if run and today else np.zeros(0)
        return joints, evidence, fit_evidence(evidence, residuals, stated, options)

    calibration = dataset.standards if dataset.standards and not dataset.standards.by_analyser else None
    found = None
    if calibration:
        standards.check_standards(calibration)
        both = find_run(today + standards.shorts_of(calibration), tolerances.electrical_length_m)
        if not (stale := standards.plainly_stale(today, calibration, both, bool(run))):
            found = _, evidence, fit = fitted(both, calibration)
            stray = set(evidence.rows.source[~fit.kept & (evidence.rows.kind == STANDARD)].tolist())
            doubts += standards.doubts(calibration.readings, stray, fit.sizes.scatter, stated)
            stale, moved = standards.changed(fit.sizes.change, *shift_since(fit.mean, fit.spread))
            doubts += moved
        if stale:
            doubts, calibration, found = [stale, *doubts], None, None
    joints, evidence, fit = found or fitted(run)
    graded = replace(
        tolerances,
        residual_vswr=round(vswr_from_rho(math.hypot(fit.sizes.at_load, fit.sizes.along)), 4),
        frequency_ppm=float(f"{fit.sizes.dial * 1e6:.2g}"),
        flex_mm=round(fit.sizes.flex * 1e3, 2),
        electrical_length_m=round((run and run.length) or tolerances.electrical_length_m, 2),
    )
    places = {key: place for place, key in enumerate(shorts)}
    line = velocity, usual[1:]
    return BenchModel(
        graded.overridden(stated), joints, evidence, fit, today, places, run, *line, calibration, doubts
    )


def _bench_of(point: Point) -> tuple[int, Scale | None, float | None]:
    """What must be alike for two shorts to lie on one line."""
    return point.zero, point.scale, point.z0


def _velocity(point: Point) -> float:
    """The wave's speed in the slotted section. One value serves all: a measured λ is too coarse for a phase."""
    measured = point.wavelength * point.frequency if point.wavelength and point.frequency else SPEED_OF_LIGHT
    return SPEED_OF_LIGHT if abs(measured / SPEED_OF_LIGHT - 1) < _IN_AIR else measured


def _shorts(results: Sequence[Result], scale: Scale, velocity: float) -> dict[int, ShortMinimum]:
    """Each short by its wave's `id`. A ρ that is odd, or that was only copied from row to row, is no evidence."""
    shorts = {}
    for result in results:
        point, wave = result.point, result.short
        if wave and wave.minimum is not None and (frequency := point.short_frequency or point.frequency):
            position = toward_generator(point.scale or scale) * wave.minimum
            turning = 4 * math.pi * frequency / velocity
            shorts[id(wave)] = ShortMinimum(
                turning, position, wave.u_minimum, wave.rho or math.nan, wave.u_rho
            )
    known = {key: (each.turning, each.rho) for key, each in shorts.items() if each.rho > 0}
    copied = 2 * max(Counter(rho for _, rho in known.values()).values(), default=0) > len(known)
    for key in known if copied else odd_losses(known):
        shorts[key] = shorts[key]._replace(u_rho=math.nan)
    return shorts


def _joints(
    run: ShortRun | None,
    shorts: Sequence[ShortMinimum],
    turnings: Sequence[float],
    tolerances: Tolerances,
    loss_db: float | None,
) -> Joints:
    every = [*turnings, *(each.turning for each in shorts)]
    band = min(every), max(every)
    losses = sorted(
        math.log(each.rho) * math.sqrt(sum(band) / 2 / each.turning) for each in shorts if each.rho > 0
    )
    transmission = math.exp(losses[len(losses) // 2]) if losses else rho_from_loss(loss_db or 0.0)
    length = abs(run.distances[0]) if run else tolerances.electrical_length_m
    return Joints(max(length, 0.3), run is not None, band, max(transmission, 0.2))
