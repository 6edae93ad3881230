"""Benches of another kind, which had no part in setting the model's constants. Never tune anything on them.

They are cascaded by scikit-rf, and share no code with the simulator or the reduction. Only the bare antenna's
impedance is labctl's own. The slotted section ends in two dielectric beads. Then come an adapter, one or two cables
whose impedance wanders, and plugs whose pins are too thin or too fat. The room has four echoes, and the detector
departs from square law more as the wave deepens.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import skrf
from benches import GEOMETRIES, PLAN, PLATES, Case
from skrf.media import DefinedGammaZ0

from labctl.dataset import Dataset, Noted, Point
from labctl.theory.impedance import impedances

C = 299_792_458.0


class OtherBench:
    def __init__(self, seed: int, dial: bool) -> None:
        self.draw = draw = np.random.default_rng([seed, 2440])
        self.toward = int(draw.choice([-1, 1]))
        # Each part, from the probe toward the load: its ohms, its length in air, and its dB a metre at 1 GHz.
        self.parts = [(50.0, 0.05, 0.06)]
        for _ in range(2):
            self.parts += [(50 - draw.uniform(0, 6), 0.006, 0.0), (50.0, draw.uniform(0.02, 0.05), 0.06)]
        self.parts += self._plug()
        for _ in range(draw.integers(1, 3)):
            ohms, length, loss = draw.normal(50, 1), draw.uniform(0.3, 0.9), draw.uniform(0.15, 0.5)
            self.parts += self._plug()
            self.parts += [(ohms + each, length / 6, loss) for each in np.cumsum(draw.normal(0, 0.25, 6))]
            self.parts += self._plug()
        self.echoes = [(draw.uniform(0.8, 4), draw.uniform(0, 0.4), draw.uniform(0, 6.3)) for _ in range(4)]
        self.droop, self.meter_up_to = draw.uniform(-0.02, 0.1), draw.choice([0, 10, 15])
        self.flex, self.careless = draw.uniform(0.1e-3, 0.7e-3), draw.uniform(0.1e-3, 0.35e-3)
        self.reset, self.marks = (
            (draw.uniform(3e-4, 2e-3), draw.normal(0, 2e-3, 12)) if dial else (0, np.zeros(12))
        )

    def _plug(self) -> list[tuple[float, float, float]]:
        """A gap at the pin, and a body of the wrong impedance."""
        gap = (75.0, self.draw.uniform(0, 1.5e-3), 0.0)
        return [gap, (self.draw.normal(50, 2.2), self.draw.uniform(0.01, 0.03), 0.0)]

    def tuned(self, frequencies: np.ndarray) -> np.ndarray:
        """The true frequencies. Each of the dial's marks, 50 MHz apart, is off by itself."""
        off = np.interp(frequencies, np.linspace(600e6, 1150e6, 12), self.marks)
        return frequencies * (1 + off + self.draw.normal(0, self.reset, len(frequencies)))

    def room(self, loads: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
        k = 2 * np.pi * frequencies / C
        echo = sum(size * np.exp(1j * (turn - 2 * k * far)) / far for far, size, turn in self.echoes)
        return loads + (1 - np.abs(loads) ** 2) * 1.64 / (4 * k) * echo

    def read(self, loads: np.ndarray, frequencies: np.ndarray) -> list[Noted]:
        """What a person notes of these loads, which are mounted once."""
        order = np.argsort(frequencies, kind="stable")
        band = skrf.Frequency.from_f(frequencies[order] + np.arange(len(order)), unit="Hz")
        k, ghz = 2 * np.pi * band.f / C, band.f / 1e9
        flexed = (50.0, self.draw.normal(0, self.flex), 0.0)
        network = skrf.Network(frequency=band, s=loads[order], z0=50)
        for ohms, length, db in reversed([*self.parts, flexed]):
            nepers = db / 8.686 * (0.8 * np.sqrt(ghz) + 0.2 * ghz)
            network = (
                DefinedGammaZ0(band, z0_port=50, z0=ohms, gamma=nepers + 1j * k).line(length, "m") ** network
            )
        noted = []
        for seen, frequency in zip(network.s[np.argsort(order), 0, 0], frequencies, strict=True):
            half, rho = C / frequency / 2, abs(seen)
            place = 0.25 + math.remainder(np.angle(-seen) / (2 * np.pi) * half - 0.25, half)
            place += self.draw.normal(0, math.hypot(self.careless, 1e-4 / rho))
            db = 20 * math.log10((1 + rho) / (1 - rho))
            db *= 1 - self.droop * (0.6 + db / 25) * (db < self.meter_up_to)
            db = abs(round(db + self.draw.normal(0, 0.08), 1))
            noted.append(Noted(round(0.25 + self.toward * (place - 0.25), 4), 10 ** (db / 20)))
        return noted

    def sheet(self, rows: Sequence[tuple[str, float]], loads: Sequence[Noted]) -> Dataset:
        """These loads, after the short at all their frequencies."""
        shorts = self.read(np.full(len(rows), -1 + 0j), self.tuned(np.array([f for _, f in rows])))
        points = tuple(Point(*row, *waves) for row, *waves in zip(rows, loads, shorts, strict=True))
        return Dataset(
            "simulated",
            points,
            scale="toward-generator" if self.toward > 0 else "toward-load",
            simulated=True,
        )


def held_out(seed: int, dial: bool = False) -> Case:
    bench, plate = OtherBench(seed, dial), PLATES[seed % len(PLATES)]
    offset, loads, truths = bench.draw.choice([0.0, 1.0]) * bench.draw.uniform(0.008, 0.018), [], []
    farads = dict(zip((1e-3, 3.04e-3), bench.draw.uniform(0, 0.12e-12, 2), strict=True))
    for name, geometry in GEOMETRIES.items():

        def at_plane(f: np.ndarray, geometry=geometry) -> np.ndarray:
            y = 50 * (
                1 / impedances(replace(geometry, plane=plate), f) + 2j * np.pi * f * farads[geometry.diameter]
            )
            return (1 - y) / (1 + y) * np.exp(-4j * np.pi * f * offset / C)

        nominal = np.array([f for each, f in PLAN if each == name])
        actual = bench.tuned(nominal)
        truths += at_plane(nominal).tolist()
        loads += bench.read(bench.room(at_plane(actual), actual), actual)

    def match(vswr: float, frequencies: Sequence[float]) -> Dataset:
        """A termination that is worst at 1.1 GHz, inside a body 2 cm long."""
        actual = bench.tuned(np.array(frequencies))
        flaw = (
            (vswr - 1) / (vswr + 1) * np.exp(1j * bench.draw.uniform(0, 6.3) - 4j * np.pi * actual * 0.02 / C)
        )
        return bench.sheet(
            [("match", f) for f in frequencies], bench.read(flaw * np.sqrt(actual / 1.1e9), actual)
        )

    return Case(replace(bench.sheet(PLAN, loads), geometries=GEOMETRIES), truths, match, plate, offset)
