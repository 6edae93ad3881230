"""The simulated bench that a student handles. Its needle follows the hand from curves that are sent once."""

from dataclasses import replace
from typing import Any

import numpy as np

from labctl.geometry import Geometry
from labctl.session.rows import SHORT
from labctl.simulation.bench import SimulatedBench
from labctl.simulation.loads import THICK, THIN
from labctl.web.forms import MOST_ATTENUATION_DB, Controls

RODS_MM = {
    "thin": (THIN.height * 1e3, THIN.diameter * 1e3),
    "thick": (THICK.height * 1e3, THICK.diameter * 1e3),
}
"""The true height and diameter of the rods that a student measures on the screen."""
_STEP = 1e-3
"""The curves' step along the line and the stub, in metres."""
_METER_RANGE = range(-90, 71)


def turn(simulated: SimulatedBench, controls: Controls) -> None:
    """Move the probe, the stub and the attenuator of a bench on which a run is in progress."""
    bench = simulated.physical
    for millimetres, (low, high), move in (
        (controls.probe_mm, bench.setup.travel, bench.move_probe),
        (controls.stub_mm, bench.setup.stub_travel, bench.move_stub),
    ):
        if millimetres is not None:
            move(min(max(millimetres / 1e3, low), high))
    if controls.attenuation_db is not None:
        bench.set_attenuation(round(controls.attenuation_db))


def panel(simulated: SimulatedBench) -> dict[str, float]:
    bench = simulated.physical
    return {
        "probe_mm": round(bench.probe_position * 1e3, 1),
        "stub_mm": round(bench.stub_position * 1e3, 1),
        "attenuation_db": bench.attenuation_db,
        "level_db": bench.settled_db(),
    }


def set_up(
    settings: dict[str, Any], antenna: str, stated: Geometry | None, frequency: float
) -> SimulatedBench:
    """A session's simulated bench, switched on at this `frequency` with this `antenna` on its connector."""
    simulated = SimulatedBench(**settings)
    bench = simulated.physical
    if antenna != SHORT:
        rod = THIN if antenna == "thin" else THICK  # the true one, whatever the student measured
        shape = stated and replace(stated, height=rod.height, diameter=rod.diameter, plane=None)
        simulated.operator.mount(bench, shape, antenna)
    bench.set_frequency(frequency, by_hand=True)
    bench.set_modulation(True)
    bench.set_output(True)
    return simulated


def curves(simulated: SimulatedBench) -> dict[str, Any]:
    """The RF level in dB for each millimetre of the probe's travel, and what the stub and the attenuator add to it.

    `meter` is where the needle rests for each whole dB of RF level, from `meter_from` up.
    """
    bench = simulated.physical
    line, stub = (
        np.arange(low, high + _STEP / 2, _STEP).tolist()
        for low, high in (bench.setup.travel, bench.setup.stub_travel)
    )
    first = bench.rf_db(line[0], stub[0], 0)
    return {
        "probe": [round(bench.rf_db(x, stub[0], 0), 3) for x in line],
        "stub": [round(bench.rf_db(line[0], x, 0) - first, 3) for x in stub],
        "attenuator": [
            round(bench.rf_db(line[0], stub[0], db) - first, 3) for db in range(MOST_ATTENUATION_DB + 1)
        ],
        "meter": [round(bench.meter_db(db), 3) for db in _METER_RANGE],
        "meter_from": _METER_RANGE.start,
        "scale": bench.setup.scale,
        "on": bench.rf_on,
    }
