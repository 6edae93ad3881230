"""The errors of Γ that the bench makes, whoever reads it: its joints' reflections, and its dial."""

import cmath
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from labctl.dataset import Point, Trace
from labctl.reduction.bench.shorts import ShortMinimum, ShortRun, find_run, has_enough
from labctl.reduction.bench.wear import weigh_wear
from labctl.reduction.formulas import rho_from_vswr, vswr_from_rho
from labctl.reduction.results import Estimate, Result, Source, StandingWave
from labctl.reduction.standards import standard_of
from labctl.reduction.tolerances import Tolerances, reading_stated
from labctl.units import SPEED_OF_LIGHT

DRIFT = 0.05
"""How far the frequency may move while nobody touches the dial, as a share of its resetting error."""
ANTENNA_SLOPE = 5.0
"""|dΓ/d ln f| of an antenna whose Q is about 6: what measuring it at a slightly wrong frequency costs."""
OTHER_SHARE = 0.15
"""What else wear brings, in each part of Γ and as a share of the joints' reflection: the probe's load, and echoes."""
SEEN_SHARE = 0.6
"""Of a stated or assumed reflection's power, the share that lies along the line and not at the load."""
REACTIVE_SHARE = 0.75
"""At the load, the share that is a connector's reactance. The rest is the cable's impedance."""
_READ = ("position", "noise", "attenuator", "flatness", "law")
_PLACES = np.linspace(0.3, 1.0, 8).tolist()
"""Where the other reflections may be, as a share of the way from the load to the probe."""


@dataclass(frozen=True)
class BenchErrors:
    """A bench's `tolerances`, graded by the `run` of its shorts where there is one.

    `misread` holds the error in radians of each short that stands out from the run, by its wave's `id`.
    `lineless` says that there were shorts enough, but that they follow no straight line. `care` is the
    errors of reading that the shorts show, as a share of those assumed.
    """

    tolerances: Tolerances
    run: ShortRun | None = None
    ripple: float | None = None
    misread: Mapping[int, float] = field(default_factory=dict)
    lineless: bool = False
    seen_share: float = SEEN_SHARE
    care: float = 1.0

    @cached_property
    def _reflections(self) -> list[tuple[float, complex, Source]]:
        """One standard deviation of each independent part of the joints' reflections, with its place."""
        power = rho_from_vswr(self.tolerances.residual_vswr) ** 2
        hidden, each = power * (1 - self.seen_share), math.sqrt(power * self.seen_share / (2 * len(_PLACES)))
        parts = [
            (0.0, 1j * math.sqrt(hidden * REACTIVE_SHARE)),
            (0.0, math.sqrt(hidden * (1 - REACTIVE_SHARE))),
        ]
        parts += [(place, part * each) for place in _PLACES for part in (1, 1j)]
        return [(place, d, Source("residual", f"joint {index}")) for index, (place, d) in enumerate(parts)]

    @cached_property
    def _unmodelled(self) -> float:
        return OTHER_SHARE * rho_from_vswr(self.tolerances.residual_vswr)

    def effects(
        self,
        point: Point,
        reflection: complex,
        wavelength: float,
        transmission: float,
        names: tuple[str, str],
    ) -> dict[Source, complex]:
        """The changes of a point's Γ. `names` are those of its short's wave and its load's.

        A reflection d in front of the load adds (1 + Γ)(d - d*Γ): the short cancels it only near Γ = -1.
        """
        whole_turn = 4 * math.pi / wavelength * self.tolerances.electrical_length_m
        effects = {}
        for place, size, source in self._reflections:
            d, through = size * cmath.exp(1j * whole_turn * place), transmission**place
            effects[source] = (1 + reflection) * (d / through - d.conjugate() * through * reflection)
        # Every half wave between the load and the probe shrinks as the frequency rises.
        dial = self.tolerances.frequency_ppm * 1e-6
        turn = 1j * reflection * whole_turn * dial * (DRIFT if point.same_setting else 1)
        effects[Source("frequency", names[0])] = turn
        effects[Source("frequency", names[1])] = -turn
        bend = (
            abs(turn) ** 2 / max(abs(reflection), 1e-9) ** 2
        )  # a large turn is an arc, and leaves its tangent
        effects[Source("frequency", f"{names[1]} arc")] = 2 * bend * reflection
        off_frequency = 0.0 if standard_of(point) else ANTENNA_SLOPE * dial / math.sqrt(2)
        for part in (1 + 0j, 1j):
            effects[Source("frequency", f"{names[1]} {part}")] = part * off_frequency
            effects[Source("residual", f"{names[1]} {part}")] = part * self._unmodelled
        return effects

    def short_moved(self, point: Point) -> Estimate:
        """How far toward the generator a short's minimum would move, were it retaken at its load's frequency."""
        if not (point.short_frequency and point.frequency):
            return Estimate(0.0, None)
        moved = self.tolerances.electrical_length_m * (point.short_frequency / point.frequency - 1)
        return Estimate(moved, abs(moved) * (0.15 if self.run and self.run.length else 0.5))


def grade_bench(shorts: Sequence[tuple[Point, StandingWave]], stated: Mapping[str, float]) -> BenchErrors:
    """Grade the bench by these shorts, each with a point that uses it. What is `stated` wins."""
    tolerances = Tolerances().overridden(stated)
    zeros = Counter(point.zero for point, _ in shorts).most_common(1)
    minima = {
        id(wave): minimum
        for point, wave in shorts
        if point.zero == zeros[0][0] and (minimum := _minimum(point, wave, _velocity(shorts[0][0])))
    }
    run = find_run(list(minima.values()), tolerances.electrical_length_m)
    if run is None:
        return BenchErrors(tolerances, lineless=has_enough(list(minima.values())))
    length = stated.get("electrical_length_m", run.length or tolerances.electrical_length_m)
    wear = weigh_wear(
        run,
        length,
        rho_from_vswr(tolerances.residual_vswr) * SEEN_SHARE**0.5 if "residual_vswr" in stated else None,
        tolerances.frequency_ppm * 1e-6 if "frequency_ppm" in stated else None,
    )
    whole = math.hypot(wear.seen, wear.hidden)
    share = SEEN_SHARE if "residual_vswr" in stated else (wear.seen / whole) ** 2
    graded = replace(
        tolerances,
        residual_vswr=round(vswr_from_rho(whole), 4),
        frequency_ppm=float(f"{wear.dial * 1e6:.2g}"),
        electrical_length_m=round(length, 2),
    )
    misread = {key: error for key, error in zip(minima, wear.misread.tolist(), strict=True) if error}
    care = 1.0 if reading_stated(stated) else wear.care
    return BenchErrors(graded.overridden(stated), run, wear.ripple, misread, seen_share=share, care=care)


def with_care(result: Result, care: float) -> Result:
    """The result, with the errors of a person's reading scaled by `care`."""
    if isinstance(result.point.load, Trace):
        return result
    effects = {
        source: each * (care if source.term in _READ else 1) for source, each in result.effects.items()
    }
    return replace(result, effects=effects)


def _velocity(point: Point) -> float:
    """The wave's speed in the slotted section. One value serves all: a measured λ is too coarse for a phase."""
    return point.wavelength * point.frequency if point.wavelength and point.frequency else SPEED_OF_LIGHT


def _minimum(point: Point, wave: StandingWave, velocity: float) -> ShortMinimum | None:
    frequency = point.short_frequency or point.frequency
    if wave.minimum is None or not frequency:
        return None
    return ShortMinimum(4 * math.pi * frequency / velocity, wave.minimum, wave.u_minimum)
