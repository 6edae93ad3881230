import time

import pytest

from drivers.operator import Question
from drivers.roles import InstrumentError
from sim_instruments.faults import Fault


@pytest.mark.parametrize(
    ("state", "complaint"), [({"inches": True}, "inch/mm"), ({"gauge_on": False}, "911")]
)
def test_a_gauge_that_is_not_showing_millimetres(make_rig, state, complaint):
    rig = make_rig({"carriage": "digimatic"})
    carriage = rig.connect("carriage")
    vars(rig.rack.instruments["carriage"]).update(state)
    with pytest.raises(InstrumentError, match=complaint):
        carriage.locate("find_minimum")


@pytest.mark.parametrize("model", ["digimatic", "touchdro"])
def test_frames_sent_before_the_move_are_not_its_result(make_rig, model):
    rig = make_rig({"carriage": model})
    carriage = rig.connect("carriage")
    carriage.link.write("111")  # as the DATA button would, three times
    time.sleep(0.05)
    assert carriage.locate("find_minimum") == pytest.approx(rig.person.found)
    assert rig.person.asked == [Question("find_minimum")]


def test_a_scale_that_disagrees_with_the_line(make_rig):
    rig = make_rig({"carriage": "touchdro"})
    with pytest.raises(InstrumentError, match="reads -100 mm, outside travel_mm"):
        rig.connect("carriage", counts_per_mm=-200)
    with pytest.raises(InstrumentError, match="reads 400 mm when the probe should be at 200 mm"):
        rig.connect("carriage", counts_per_mm=100).move_to(0.2)


def test_counts_that_start_anywhere_are_tied_to_the_scale_until_the_link_breaks(make_rig):
    rig = make_rig({"carriage": "touchdro"})
    rig.rack.instruments["carriage"].zero = 0.3
    carriage = rig.connect("carriage", zero_mm=None)
    assert not carriage.repeatable_zero
    assert carriage.locate("find_minimum") == pytest.approx(rig.person.found)
    rig.rack.inject("carriage", Fault.DROPPED)
    with pytest.raises(InstrumentError, match="may have lost its zero"):
        carriage.locate("find_minimum")


def test_a_gauge_switched_to_thousandths_of_an_inch(make_rig, monkeypatch):
    rig = make_rig({"carriage": "digimatic"})
    carriage = rig.connect("carriage")
    monkeypatch.setattr(
        rig.rack.instruments["carriage"], "execute", lambda line: ["01A+0004.858"] * len(line)
    )
    with pytest.raises(InstrumentError, match="inch/mm"):
        carriage.locate("find_minimum")


def test_a_smoothed_readout_is_waited_for(make_rig):
    rig = make_rig({"carriage": "touchdro"})
    carriage = rig.connect("carriage")
    rig.rack.instruments["carriage"].smoothing = 1.4
    assert carriage.locate("find_minimum") == pytest.approx(rig.person.found)
