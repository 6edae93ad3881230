import pytest

from drivers.link import settings
from drivers.link.visa import SocketPort
from drivers.roles import InstrumentError
from sim_instruments.devices.prologix import AR488
from sim_instruments.faults import Fault


def test_an_arduino_adapter_is_opened_once_and_its_eeprom_is_spared(make_rig):
    rig = make_rig({"generator": "hp8648"}, adapter=AR488())
    generator = rig.connect("generator", timeout_s=0.2)
    rig.rack.inject("generator", Fault.MISSING)
    assert generator.set_frequency(7e8) == rig.bench.frequency
    assert (rig.rack.adapter.restarts, rig.rack.adapter.saves, len(rig.rack.fired)) == (1, 0, 1)


def test_a_prologix_is_identified_and_then_told_not_to_save(make_rig):
    rig = make_rig({"generator": "hp8648"})
    rig.connect("generator")
    assert [line for line in rig.sent() if line[0] == "+"][:2] == [
        "++ver",
        "++savecfg 0",
    ] and rig.rack.adapter.saves == 0


def test_a_reply_slower_than_one_read_is_asked_for_again(make_rig):
    rig = make_rig({"meter": "hp415e"}, prologix=True)
    meter = rig.connect("meter", timeout_s=5, nplc=100)
    rig.rack.adapter.slowness = 3.2
    assert meter.link.query("FUNC?") == '"VOLT"'


@pytest.mark.parametrize(("given", "used"), [({}, 115200), ({"baud": 57600}, 57600)])
def test_baud_is_the_adapters(make_rig, monkeypatch, given, used):
    rig, opened = make_rig({"generator": "hp8648", "meter": "hp415e"}, prologix=True), []
    adapter = rig.rack.tables()["meter"]["prologix"]
    monkeypatch.setattr(
        settings, "SerialPort", lambda *port: opened.append(port[:3]) or SocketPort(adapter, 3)
    )
    generator = rig.make("generator", prologix="COM4")
    rig.make("meter", prologix="COM4", **given)
    generator.connect()
    assert opened == [("COM4", used, "8N1")]


def test_one_adapter_has_one_baud(make_rig):
    rig = make_rig({"generator": "hp8648", "meter": "hp415e"}, prologix=True)
    rig.make("generator", baud=9600)
    with pytest.raises(InstrumentError, match="9600 and 57600"):
        rig.make("meter", baud=57600)
