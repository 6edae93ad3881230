import pytest

from drivers.roles import InstrumentError


def test_a_range_that_the_unit_lacks(make_rig):
    with pytest.raises(InstrumentError, match="lower max_db"):
        make_rig({"attenuator": "rcdat"}).connect("attenuator", max_db=110)


def test_a_step_that_the_unit_lacks(make_rig):
    attenuator = make_rig({"attenuator": "rcdat"}).connect("attenuator", step_db=0.1)
    with pytest.raises(InstrumentError, match=r"gives 10\.0 instead of 10\.1"):
        attenuator.set_attenuation(10.1)


def test_the_range_is_read_from_its_name(make_rig):
    rig = make_rig({"attenuator": "rcdat"})
    rig.rack.instruments["attenuator"].maximum = 30.0
    assert rig.connect("attenuator").maximum_db == rig.bench.attenuation_db == 30


def test_a_read_back_with_one_decimal(make_rig, monkeypatch):
    rig = make_rig({"attenuator": "rcdat"})
    attenuator, instrument = rig.connect("attenuator"), rig.rack.instruments["attenuator"]
    execute = instrument.execute
    monkeypatch.setattr(instrument, "execute", lambda line: ["12.8"] if "ATT?" in line else execute(line))
    assert attenuator.set_attenuation(12.75) == 12.75
    with pytest.raises(InstrumentError, match="instead of 13"):
        attenuator.set_attenuation(13)
