"""The simulator's worn benches, and the experiment's 12 points, that the other benchmarks share.

The model's constants were set on benches like those of `drawn`, with seeds from 1000 up.
"""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import labctl
from labctl.dataset import Dataset
from labctl.simulation.sheets import simulated_sheet

THICK = labctl.Geometry("monopole", 0.080, 3.04e-3)
GEOMETRIES = {
    "thin": replace(THICK, diameter=1e-3),
    "thick": THICK,
    "parasitic": replace(THICK, kind="parasitic", spacing=0.015),
    "folded": replace(THICK, kind="folded", spacing=0.015),
}
PLAN = [
    *(("thin", f * 1e6) for f in (741.7, 812.5, 883.2, 953.9, 1024.6)),
    *(("thick", f * 1e6) for f in (682.6, 772.7, 862.9, 953.1, 1043.2)),
    ("parasitic", 936.9e6),
    ("folded", 936.9e6),
]
EXACT = {"hand_frequency_ppm": 0.0, "drift_ppm": 0.0}
PLATES = (0.35, 0.5, (0.3, 0.3), (0.45, 0.45), (0.4, 0.7), (0.8, 0.8))


class Case(NamedTuple):
    """A bench's `sheet`, which does not give its `plate`, and each point's true Γ at the short's plane.

    `match` measures a termination of a given VSWR at given frequencies. `offset` is the true one, in metres.
    """

    sheet: Dataset
    truths: list[complex]
    match: Callable[[float, Sequence[float]], Dataset]
    plate: float | tuple[float, float]
    offset: float


def bench_of(seed: int, wear: float, errors: dict[str, float]) -> labctl.SimulatedBench:
    """A bench with no room, no flexing and no fault of the antennas."""
    scale = "toward-load" if seed % 2 else "toward-generator"
    setup = {"plane_offset": 0.0, "base_capacitance": 0.0, "scale": scale}
    return labctl.SimulatedBench(seed=seed, layout="hand", wear=wear, errors=errors, setup=setup)


def drawn(seed: int, wear: float = 1.0, dial: bool = False) -> Case:
    """A bench with all the simulator's parts. One with good parts, a `wear` under 0.5, has a good room too."""
    draw, plate = random.Random(seed), PLATES[seed % len(PLATES)]
    setup = {
        "scale": draw.choice(["toward-load", "toward-generator"]),
        "plane_offset": draw.choice([0.0, 0.013]),
        "base_capacitance": draw.uniform(0, 0.15e-12),
    }
    errors, off_meter_db = dict(EXACT), 0.0
    if wear >= 0.5:
        setup |= {"worn_cable": (0.3, 1.3), "plugs": draw.choice([0, 2, 3]), "kinks": draw.choice([0, 1])}
        setup |= {"wall_distance": draw.uniform(1, 3), "wall_reflection": draw.uniform(0.2, 0.8)}
        setup |= {"detector_exponent": draw.uniform(1.8, 2.05)}
        errors |= {"flex_mm": draw.uniform(0.05, 0.6), "contact_ohms": draw.uniform(0, 0.08)}
        errors |= {"person_m2": draw.uniform(0, 0.5)}
        wear, off_meter_db = wear * math.exp(draw.gauss(0, 0.3)), draw.choice([0, 10, 10])
    if dial:
        errors |= {"hand_frequency_ppm": 300 * 7 ** draw.random(), "dial_percent": draw.uniform(0, 0.4)}

    def bench(**more: float) -> labctl.SimulatedBench:
        settings = {"layout": "hand", "wear": min(wear, 5), "errors": errors, "plane": plate}
        return labctl.SimulatedBench(seed=seed, setup=setup | more, **settings)

    def match(vswr: float, frequencies: Sequence[float]) -> Dataset:
        return simulated_sheet(bench(match_vswr=vswr), [("match", f) for f in frequencies], {}, off_meter_db)

    sheet = simulated_sheet(bench(), PLAN, GEOMETRIES, off_meter_db)
    truths = bench().true_reflections(labctl.reduce_dataset(sheet, theory=False))
    return Case(sheet, truths, match, plate, setup["plane_offset"])
