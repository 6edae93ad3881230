import pytest

from drivers.roles import InstrumentError


def test_a_range_that_the_unit_lacks(make_rig):
    with pytest.raises(InstrumentError, match="lower max_db"):
        make_rig({"attenuator": "rcdat"}).connect("attenuator", max_db=110)


def test_a_step_that_the_unit_lacks(make_rig):
    attenuator = make_rig({"attenuator": "rcdat"}).connect("attenuator", step_db=0.1)
    with pytest.raises(InstrumentError, match=r"gives 10\.0 instead of 10\.1"):
        attenuator.set_attenuation(10.1)
