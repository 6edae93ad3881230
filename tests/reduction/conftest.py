import csv
from dataclasses import replace

import numpy as np
import pytest

from labctl.dataset import Noted, Point, Reading, Trace
from labctl.geometry import Geometry
from labctl.inputs.reader import ReadOptions, read_path

C = 299_792_458.0


class Line:
    """Standing waves found by brute force from V(x) on a line, with none of the reduction's formulas."""

    def __init__(self, loss_db=0.5, length=1.234, scale="toward-generator"):
        self.loss_db, self.length, self.scale = loss_db, length, scale

    def voltage(self, impedance, frequency, x):
        distance = self.length + (x if self.scale == "toward-generator" else 0.5 - x)
        reflection = (impedance - 50) / (impedance + 50) * 10 ** (-self.loss_db / 10)
        beta = 2 * np.pi * frequency / C
        return np.abs(np.exp(1j * beta * distance) + reflection * np.exp(-1j * beta * distance))

    def noted(self, impedance, frequency):
        x = np.linspace(0.1, 0.1 + C / frequency / 2, 40_001)
        v = self.voltage(impedance, frequency, x)
        return Noted(float(x[v.argmin()]), float(v.max() / v.min()))

    def scan(self, impedance, frequency, exponent=2.0, noise_db=0.0, seed=0):
        x = np.linspace(0.02, 0.42, 41)
        levels = 10 * exponent * np.log10(self.voltage(impedance, frequency, x))
        levels += np.random.default_rng(seed).normal(0, noise_db, len(x))
        return Trace(tuple(Reading(*pair) for pair in zip(x.tolist(), levels.tolist(), strict=True)))

    def point(self, impedance, frequency, antenna="a"):
        return Point(antenna, frequency, self.noted(impedance, frequency), self.noted(0, frequency))


@pytest.fixture(scope="session")
def line():
    return Line


THICK = Geometry("monopole", 0.080, 3.04e-3)
GEOMETRIES = {
    "thin": replace(THICK, diameter=1e-3),
    "thick": THICK,
    "parasitic": replace(THICK, kind="parasitic", spacing=0.015),
    "folded": replace(THICK, kind="folded", spacing=0.015),
}


class Worn:
    """The simulated sheets of worn benches, made by a program that shares nothing with labctl; and their truth."""

    geometries = GEOMETRIES

    def __init__(self, folder):
        self.folder = folder
        with (folder / "expected.csv").open(encoding="utf-8") as file:
            impedances = [complex(float(row["r_ohm"]), float(row["x_ohm"])) for row in csv.DictReader(file)]
        self.truth = [(z - 50) / (z + 50) for z in impedances]

    def sheet(self, name, **options):
        return read_path(self.folder / f"{name}.csv", ReadOptions(**options))

    def judge(self, reductions):
        """The rms error in Γ, the rms major semi-axis, and the share of the regions that hold the truth."""
        pairs = [pair for each in reductions for pair in zip(each.results, self.truth, strict=True)]
        errors = [abs(result.reflection - truth) for result, truth in pairs]
        axes = [result.uncertainty.ellipse()[0] for result, _ in pairs]
        held = np.mean([result.uncertainty.holds(truth) for result, truth in pairs])
        return np.sqrt(np.mean(np.square(errors))), np.sqrt(np.mean(np.square(axes))), held


@pytest.fixture(scope="session")
def worn(fixtures):
    return Worn(fixtures / "worn")
