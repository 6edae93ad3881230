"""The simulated bench's knobs and needle, for rehearsing the hand work."""

from labctl.simulation.bench import SimulatedBench
from labctl.web.forms import Controls


def turn(simulated: SimulatedBench, controls: Controls) -> None:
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
