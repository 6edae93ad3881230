"""VXI-11 and HiSLIP through PyVISA-py, and VISA libraries that are not there."""

import threading

import pytest

from drivers.roles import InstrumentError
from sim_instruments.faults import Fault


@pytest.fixture
def served(make_rig, lan_server):
    rig = make_rig({"generator": "keysight"})
    return rig, *lan_server(rig.rack.instruments["generator"])


def test_a_generator_is_worked_and_nothing_is_printed(served, capfd):
    rig, _, address = served
    generator = rig.connect("generator", address=address, timeout_s=0.5)
    rig.rack.inject("generator", Fault.MISSING)
    generator.set_frequency(883.2e6)
    generator.set_output(True)
    assert (rig.bench.frequency, rig.bench.rf_on, len(rig.rack.fired)) == (883.2e6, True, 1)
    generator.close()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("connected", [False, True])
def test_a_silent_server_is_given_up_on_by_our_time_limit_and_not_the_librarys(served, connected):
    rig, server, address = served
    generator = rig.make("generator", address=address, timeout_s=0.1)
    if connected:
        generator.connect()
    server.silent = True
    recovery = threading.Timer(4.5, setattr, (server, "silent", False))  # the library would wait for this
    recovery.start()
    with pytest.raises(InstrumentError, match="Check its power"):
        generator.set_output(False) if connected else generator.connect()
    recovery.cancel()
    server.silent = False
    assert "N5181A" in generator.connect()


def test_a_missing_visa_library_is_named(make_rig, tmp_path):
    rig = make_rig({"generator": "keysight"})
    with pytest.raises(InstrumentError, match="visa_library") as caught:
        rig.connect("generator", address="GPIB0::19::INSTR", visa_library=f"{tmp_path / 'visa.so'}@ivi")
    assert "power" not in str(caught.value)


def test_a_block_comes_whole_though_it_spans_many_reads(make_rig, lan_server):
    rig = make_rig({"meter": "ds1000z"})
    meter = rig.connect("meter", address=lan_server(rig.rack.instruments["meter"])[1])
    assert meter.read().db == pytest.approx(rig.bench.settled_db(), abs=0.02)
    assert [line for line in rig.traffic if line[1] == "!"] == []
