"""The table that a simulated person would fill in, taken with no instruments and no session."""

from collections.abc import Iterable, Mapping

from drivers.operator import Question
from labctl.dataset import Dataset, Noted, Point
from labctl.geometry import Geometry
from labctl.reduction.formulas import vswr_from_db
from labctl.simulation.bench import SimulatedBench


def simulated_sheet(
    bench: SimulatedBench,
    rows: Iterable[tuple[str, float]],
    geometries: Mapping[str, Geometry],
    off_meter_db: float = 0.0,
) -> Dataset:
    """A point for each (antenna or standard, frequency). The dial is set afresh for the short and for the load.

    A VSWR under `off_meter_db` is read off the meter, so that the detector's law enters it.
    """
    physical, person = bench.physical, bench.operator
    physical.set_modulation(True)
    physical.set_output(True)

    def noted(frequency: float) -> Noted:
        physical.set_frequency(frequency, by_hand=True)
        person.ask(Question("peak_stub", unit="cm"))
        minimum = person.ask(Question("find_minimum", unit="cm"))
        db = person.ask(Question("read_vswr", unit="dB")) or 0.0
        return Noted(minimum, vswr_from_db(person.off_meter() if db < off_meter_db else db))

    points = []
    for name, frequency in rows:
        physical.mount_short()
        short = noted(frequency)
        person.mount(physical, geometries.get(name), name)
        points.append(Point(name, frequency, noted(frequency), short))
    return Dataset("simulated", tuple(points), geometries, physical.setup.scale, simulated=True)
