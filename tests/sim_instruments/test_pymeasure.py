"""Drivers written by others, for the real instruments, operate the simulators."""

from contextlib import ExitStack, closing

import pytest
import pyvisa
from pymeasure.adapters import VISAAdapter
from pymeasure.instruments.agilent import Agilent8257D
from pymeasure.instruments.hp import HP8657B, HP11713A, HP34401A, hp11713a
from pymeasure.instruments.srs import SR830

from sim_instruments.bench import Errors, PhysicalBench
from sim_instruments.rack import Rack

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning")


@pytest.fixture
def bench():
    bench = PhysicalBench(errors=Errors.none())
    bench.set_frequency(900e6)
    bench.set_modulation(True)
    bench.set_output(True)
    bench.set_attenuation(40)
    return bench


@pytest.fixture
def reach(bench):
    """Returns PyMeasure's adapter, and a function that waits until all that was written has been obeyed."""
    with ExitStack() as stack:

        def open_adapter(role, model):
            table = stack.enter_context(Rack(bench, {role: model}, prologix=True)).tables()[role]
            port = table["prologix"].split("::")[2]
            manager = pyvisa.ResourceManager("@py")
            board = stack.enter_context(manager.open_resource(f"PRLGX-TCPIP0::127.0.0.1::{port}::INTFC"))
            adapter = VISAAdapter(table["address"], visa_library="@py")
            return stack.enter_context(closing(adapter)), lambda: board.query("++ver")

        yield open_adapter


def test_8257d(bench, reach):
    generator = Agilent8257D(reach("generator", "keysight")[0])
    generator.frequency = 883.2e6
    generator.power = -7.5
    generator.config_amplitude_modulation(frequency=1e3, depth=80)
    generator.enable_modulation()
    generator.enable()
    assert (generator.frequency, generator.power, generator.is_enabled) == (883.2e6, -7.5, True)
    assert (bench.frequency, bench.level_dbm, bench.rf_on, bench.am_depth) == (883.2e6, -7.5, True, 0.8)
    generator.shutdown()
    assert generator.ask("SYST:ERR?").startswith("+0")
    assert (bench.rf_on, bench.am_depth) == (False, 0)


def test_8657b(bench, reach):
    adapter, obeyed = reach("generator", "hp8657b")
    generator = HP8657B(adapter)
    generator.frequency = 500e6
    generator.level = -10
    generator.am_source = HP8657B.Modulation.INT_1000HZ
    generator.am_depth = 70
    generator.output_enabled = False
    obeyed()
    assert (bench.frequency, bench.level_dbm, bench.rf_on, bench.am_depth) == (500e6, -10, False, 0.7)


def test_11713a(bench, reach):
    adapter, obeyed = reach("attenuator", "hp11713a")
    driver = HP11713A(adapter)
    driver.ATTENUATOR_X, driver.ATTENUATOR_Y = hp11713a.Attenuator_11dB, hp11713a.Attenuator_110dB
    for units, tens in ((5, 70), (11, 0), (0, 110)):
        driver.attenuation_x(units)
        driver.attenuation_y(tens)
        obeyed()
        assert bench.attenuation_db == units + tens


def test_34401a(bench, reach):
    meter = HP34401A(reach("meter", "hp415e")[0])
    meter.function_ = "DCV"
    meter.range_ = 1
    meter.nplc = 100
    assert (meter.function_, meter.range_, meter.nplc) == ("DCV", 1, 100)
    assert meter.reading == pytest.approx(10 ** (bench.settled_db() / 10))
    assert meter.check_errors() == []


def test_sr830(bench, reach):
    lock_in = SR830(reach("meter", "sr830")[0])
    lock_in.reference_source = "External"
    lock_in.sensitivity = 0.01
    lock_in.time_constant = 0.03
    assert (lock_in.reference_source, lock_in.sensitivity, lock_in.time_constant) == ("External", 0.01, 0.03)
    bench.clock.sleep(1)
    volts = 0.01 * 10 ** (bench.settled_db() / 10)
    assert lock_in.magnitude == pytest.approx(volts, rel=1e-4)
    assert abs(complex(*lock_in.snap("X", "Y"))) == pytest.approx(volts, rel=1e-4)
    assert not lock_in.is_out_of_range()
    lock_in.sensitivity = 1e-6
    assert lock_in.magnitude < 1.1e-6
    assert lock_in.is_out_of_range()
