import pytest

from drivers.roles import InstrumentError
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
