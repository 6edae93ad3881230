"""A simulated person, who does the hand work by watching the needle and is not quite exact."""

import random
from collections.abc import Callable
from dataclasses import replace
from typing import cast

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from drivers.operator import Question
from labctl.geometry import KINDS, Geometry, Kind, Plane
from labctl.reduction.standards import standard_named
from labctl.simulation.loads import THICK, THIN, Load, antenna_load
from labctl.units import SPEED_OF_LIGHT
from sim_instruments.bench import PhysicalBench

SCALE_ERROR = 0.2e-3
NEEDLE_ERROR_DB = 0.05
SECONDS_A_TASK = 5.0
NEEDLE_AT_DB = -6.0
GOOD_MATCH = 1.01
"""The VSWR that the simulated match is rated for, unless the set-up has a poorer one."""


class SimulatedOperator:
    """Answers the runner's questions by working the physical bench. `unknown` is an antenna with no geometry.

    Rods stand on the plate `plane`; without one, on the plane that their geometry states.
    """

    def __init__(
        self,
        bench: PhysicalBench,
        seed: int,
        height_error: float,
        unknown: Load | None,
        plane: Plane | None = None,
    ) -> None:
        self.bench, self.height_error, self.unknown, self.plane = bench, height_error, unknown, plane
        self._random = random.Random(f"{seed} operator")
        self._minimum = self._double_db = 0.0

    def ask(self, question: Question) -> float | None:
        self.bench.clock.sleep(SECONDS_A_TASK)
        self.act(question)
        answer = self._answer(question)
        return None if question.unit is None or answer is None else float(answer)

    def act(self, question: Question) -> None:
        """Carry out a question's hand work, such as setting a dial or mounting an antenna."""
        bench, values = self.bench, question.values
        match question.key:
            case "set_up_generator":
                bench.set_modulation(True)
            case "set_external_am" | "set_no_modulation":
                bench.set_modulation(question.key == "set_external_am", external=True)
            case "audio_to_generator" | "audio_to_modulator":
                bench.feed_audio(question.key.removeprefix("audio_to_"))
            case "unplug_audio":
                bench.feed_audio(None)
            case "set_frequency":
                bench.set_frequency(values["frequency"], by_hand=True)
            case "set_level":
                bench.set_level(values["level"])
            case "rf_on" | "rf_off":
                bench.set_output(question.key == "rf_on")
            case "set_attenuation":
                bench.set_attenuation(values["attenuation"])
            case "move_probe":
                self._leave_probe(values["position"] + self._slip())
            case "move_stub" | "repeak_stub":
                bench.move_stub(values["position"])
            case "mount_short":
                bench.mount_short()
            case "mount":
                self.mount(bench, None, values.get("antenna", ""))
            case key if key.removeprefix("mount_") in KINDS:
                kind = cast(Kind, key.removeprefix("mount_"))
                sizes = values["height"], values["diameter"], values["spacing"] or None, values["feed_outer"]
                self.mount(bench, Geometry(kind, *sizes, plane=values.get("plane")))

    def mount(self, bench: PhysicalBench, geometry: Geometry | None, name: str = "") -> None:
        """Put on the antenna of this geometry; without one, the standard so named, or else the unknown load."""
        if geometry is None and (standard := standard_named(name)) and self.unknown is None:
            bench.mount_standard(standard.resistance, standard.offset)
        elif geometry is None and self.unknown is not None:
            bench.mount(self.unknown, antenna=False)
        else:
            geometry = geometry or THICK
            if self.plane and geometry.kind != "dipole":
                geometry = replace(geometry, plane=self.plane)
            bench.mount(antenna_load(geometry, self.height_error))

    def _answer(self, question: Question) -> float | None:
        rod = THIN if question.values.get("antenna") == "thin" else THICK
        match question.key:
            case "measure_height":
                return rod.height
            case "measure_diameter":
                return rod.diameter
            case "match_vswr":
                return max(self.bench.setup.match_vswr, GOOD_MATCH)
            case "scale_direction":
                return self.bench.setup.scale == "toward-generator"
            case "read_meter":
                return round(min(max(self._blur() - self.bench.read_db(), 0), 80), 2)
            case "peak_stub":
                return self._peak_stub()
            case "find_minimum":
                self._minimum = self._between_equal_readings()
                return self._leave_probe(self._minimum + self._slip())
            case "go_to_minimum":
                return self._leave_probe(self._lowest()) + self._slip()
            case "find_maximum":
                return self._leave_probe(self._within(self._lowest(), self._wavelength / 4))
            case "next_minimum":
                return self._leave_probe(self._within(self._minimum, self._wavelength / 2) + self._slip())
            case "read_vswr":
                return round(max(self._substitute(), 0), 1)
            case "wave_is_deep":
                return self._substitute() > 6
            case "find_lower" | "find_upper":
                return self._leave_probe(self._twice_the_minimum(question.key == "find_upper") + self._slip())
        return 0.0 if question.unit == "yes/no" else None

    @property
    def _wavelength(self) -> float:
        return SPEED_OF_LIGHT / self.bench.frequency

    def _slip(self) -> float:
        return self._random.gauss(0, SCALE_ERROR)

    def _blur(self) -> float:
        return self._random.gauss(0, NEEDLE_ERROR_DB)

    def _leave_probe(self, position: float) -> float:
        low, high = self.bench.setup.travel
        position = round(min(max(position, low), high), 4)
        self.bench.move_probe(position)
        return position

    def _within(self, position: float, away: float) -> float:
        return position + away if position + away <= self.bench.setup.travel[1] else position - away

    def _needle(self, position: float) -> tuple[Callable[[float], float], float]:
        """The needle against position, with the attenuation that puts it in mid-scale at `position`."""
        attenuation = 30.0
        for _ in range(4):
            attenuation = max(
                round(attenuation + self.bench.settled_db(position, None, attenuation) - NEEDLE_AT_DB), 0
            )
        return lambda x: self.bench.settled_db(x, None, attenuation), attenuation

    def _lowest(self) -> float:
        """The minimum nearest the middle of the line."""
        middle, half = sum(self.bench.setup.travel) / 2, self._wavelength / 2
        return _least(lambda x: self.bench.settled_db(x, None, 20), middle - half / 2, middle + half / 2)

    def _peak_stub(self) -> float:
        low, high = self.bench.setup.stub_travel
        maximum = self._lowest() + self._wavelength / 4
        peak = _least(
            lambda x: -self.bench.settled_db(maximum, x, 40), low, min(high, low + self._wavelength / 2)
        )
        self.bench.move_stub(position := round(min(max(peak, low), high), 3))
        return position

    def _between_equal_readings(self) -> float:
        lowest, eighth = self._lowest(), self._wavelength / 8
        needle, _ = self._needle(lowest - eighth)
        level = needle(lowest - eighth) + self._blur() + self._blur()
        return (lowest - eighth + _crossing(needle, level, lowest, lowest + 2 * eighth)) / 2

    def _substitute(self) -> float:
        lowest = self._lowest()
        maximum = self._within(lowest, self._wavelength / 4)
        (at_minimum, before), (at_maximum, after) = self._needle(lowest), self._needle(maximum)
        return after - before + at_maximum(maximum) + self._blur() - at_minimum(lowest) + self._blur()

    def off_meter(self) -> float:
        """The VSWR in dB as the meter's own scale shows it, with the attenuator left alone."""
        lowest = self._lowest()
        maximum = self._within(lowest, self._wavelength / 4)
        needle, _ = self._needle(maximum)
        return round(max(needle(maximum) + self._blur() - needle(lowest) + self._blur(), 0), 1)

    def _twice_the_minimum(self, upper: bool) -> float:
        self._minimum = self._lowest()
        needle, _ = self._needle(self._minimum)
        if not upper:
            self._double_db = needle(self._minimum) + self._blur() + 3.01
        far = self._minimum + self._wavelength / 4 * (1 if upper else -1)
        return _crossing(needle, self._double_db + self._blur(), self._minimum, far)


def _least(function: Callable[[float], float], low: float, high: float) -> float:
    grid = np.linspace(low, high, 25).tolist()
    best, step = min(grid, key=function), grid[1] - grid[0]
    return float(minimize_scalar(function, bounds=(best - step, best + step), options={"xatol": 1e-6}).x)


def _crossing(needle: Callable[[float], float], level: float, lowest: float, highest: float) -> float:
    """Where the needle shows `level`; on a wave too shallow to show it, the nearer end."""
    if level <= needle(lowest) or level >= needle(highest):
        return lowest if level <= needle(lowest) else highest
    return float(brentq(lambda x: needle(x) - level, lowest, highest))
