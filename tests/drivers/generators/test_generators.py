from contextlib import nullcontext
from dataclasses import replace

import pytest

from drivers.roles import InstrumentError
from sim_instruments.devices.scpi import NumberRange
from sim_instruments.faults import Fault


def test_a_generator_that_was_switched_off_gets_its_whole_state_back(make_rig):
    rig = make_rig({"generator": "keysight"})
    bench, generator = rig.bench, rig.connect("generator", am_depth_percent=80)
    generator.set_level(-4)
    generator.set_output(True)
    rig.rack.instruments["generator"].power_on()
    rig.rack.inject("generator", Fault.DROPPED)
    generator.set_frequency(8e8)
    assert (bench.frequency, bench.level_dbm, bench.rf_on, bench.am_depth) == (8e8, -4, True, 0.8)


@pytest.mark.parametrize("model", ["keysight", "dsg800"])
def test_a_frequency_that_the_generator_refuses_is_an_error(make_rig, model):
    generator = make_rig({"generator": model}).connect("generator", max_mhz=6000)
    with pytest.raises(InstrumentError, match=r"failed to set 5000 MHz.*instead of 5000000000"):
        generator.set_frequency(5e9)


def test_a_listener_cannot_be_given_more_range_than_it_has(make_rig):
    generator = make_rig({"generator": "hp8656b"}).make("generator", max_mhz=2000, max_dbm=20, min_mhz=300)
    assert (generator.frequency_range, generator.level_range) == ((300e6, 990e6), (-127, 13))


def test_another_model_at_the_address_is_left_alone(make_rig):
    rig = make_rig({"generator": "smb100a"})
    with pytest.raises(InstrumentError, match="another model answers, 'Rohde"):
        rig.connect("generator", model="keysight")
    assert set(rig.sent()) == {"*IDN?"}


def test_an_unlevelled_output_is_an_error(make_rig):
    rig = make_rig({"generator": "dsg800"})
    generator = rig.connect("generator")
    rig.rack.instruments["generator"].actions[":STATus:QUEStionable:POWer:CONDition?"] = lambda: "2"
    with pytest.raises(InstrumentError, match="unlevelled"):
        generator.set_output(True)


def test_an_interrupted_request_leaves_the_state_unknown(make_rig, monkeypatch):
    rig = make_rig({"generator": "manual"})
    generator = rig.connect("generator")
    generator.set_output(False)

    def switch_on_and_interrupt(question):
        rig.bench.set_output(True)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(rig.person, "ask", switch_on_and_interrupt)
        generator.set_output(True)
    generator.set_output(False)
    assert not rig.bench.rf_on


def test_a_generator_with_no_lf_output_still_serves(make_rig):
    rig = make_rig({"generator": "keysight"})
    instrument = rig.rack.instruments["generator"]
    instrument.parameters = {name: each for name, each in instrument.parameters.items() if "lf_" not in name}
    assert rig.connect("generator").set_frequency(9e8) == rig.bench.frequency
    assert instrument.errors == []


def test_the_limits_that_a_generator_reports_are_kept_to(make_rig):
    rig = make_rig({"generator": "smb100a"})
    instrument = rig.rack.instruments["generator"]
    instrument.parameters = instrument.parameters | {
        "frequency": replace(instrument.parameters["frequency"], parse=NumberRange(9e3, 1.1e9, 2)),
        "level": replace(instrument.parameters["level"], parse=NumberRange(-20, 10, 2)),
    }
    generator = rig.connect("generator")
    assert (generator.frequency_range, generator.level_range) == ((9e3, 1.1e9), (-20, 10))


@pytest.mark.parametrize(("model", "name", "top"), [("dsg800", "DSG815", 1.5e9), ("hp8648", "8648A", 1e9)])
def test_the_limit_that_a_generators_name_gives_is_kept_to(make_rig, model, name, top):
    rig = make_rig({"generator": model})
    rig.rack.instruments["generator"].identity = f"Rigol or HP,{name},1,1"
    assert rig.connect("generator").frequency_range[1] == top


@pytest.mark.parametrize(("digits", "accepted"), [(7, True), (4, False)])
def test_a_frequency_read_back_may_be_rounded_but_not_by_much(make_rig, monkeypatch, digits, accepted):
    rig = make_rig({"generator": "smb100a"})
    generator = rig.connect("generator")
    monkeypatch.setattr(rig.rack.instruments["generator"], "format", lambda name, x: f"{x:.{digits - 1}E}")
    with nullcontext() if accepted else pytest.raises(InstrumentError, match="instead of"):
        assert generator.set_frequency(1_234_567_890) == rig.bench.frequency


def test_an_output_that_loses_its_levelling_at_a_new_frequency_is_an_error(make_rig):
    rig = make_rig({"generator": "keysight"})
    generator = rig.connect("generator")
    generator.set_output(True)
    rig.rack.instruments["generator"].actions[":STATus:QUEStionable:POWer:CONDition?"] = lambda: "+2"
    with pytest.raises(InstrumentError, match="unlevelled"):
        generator.set_frequency(2e9)
