import pytest

from drivers.roles import InstrumentError, Level


def meter_reading(make_rig, reply):
    rig = make_rig({"meter": "hp415e"})
    rig.rack.instruments["meter"].actions[":FETCh?"] = lambda: reply
    return rig.connect("meter")


@pytest.mark.parametrize(
    ("reply", "level"),
    [
        ("+1.00000000E-01", Level(-10)),
        ("+0.00000000E+00", Level(-120)),
        ("-2.00000000E-05", Level(-120)),
        ("+1.01000000E+00", Level(0, overload=True)),
        ("-9.90000000E+37", Level(0, overload=True)),
    ],
)
def test_volts_are_power(make_rig, reply, level):
    assert meter_reading(make_rig, reply).read() == level


@pytest.mark.parametrize(
    ("reply", "complaint"), [("4E-03", "unexpected"), ("-5.00000000E-01", "swap the leads")]
)
def test_a_number_that_cannot_be_a_reading(make_rig, reply, complaint):
    with pytest.raises(InstrumentError, match=complaint):
        meter_reading(make_rig, reply).read()


def test_a_damaged_trigger_does_not_repeat_the_last_reading(make_rig, monkeypatch):
    rig = make_rig({"meter": "hp415e"})
    meter, instrument = rig.connect("meter"), rig.rack.instruments["meter"]
    meter.read()
    rig.bench.set_attenuation(50)
    execute, damage = instrument.execute, {"INIT": "IN1T"}
    monkeypatch.setattr(instrument, "execute", lambda message: execute(damage.pop(message, message)))
    assert meter.read().db == pytest.approx(rig.bench.settled_db(), abs=0.01)
    assert not damage


def test_a_lock_in_without_its_reference(make_rig):
    rig = make_rig({"meter": "sr830"})
    meter = rig.connect("meter")
    rig.rack.instruments["meter"].reference_connected = False
    with pytest.raises(InstrumentError, match="REF IN"):
        meter.read()


def test_a_lock_in_whose_sensitivity_was_changed_is_set_back(make_rig):
    rig = make_rig({"meter": "sr830"})
    meter = rig.connect("meter")
    rig.rack.instruments["meter"].execute("SENS 10")
    assert meter.read() == Level(pytest.approx(rig.bench.settled_db(), abs=0.01))


def test_a_changed_digit_in_a_weak_lock_in_reading_is_outvoted(make_rig, monkeypatch):
    rig = make_rig({"meter": "sr830"})
    meter, instrument = rig.connect("meter"), rig.rack.instruments["meter"]
    replies = iter(["3e-007,4e-007,5.9e-007", "3e-007,4e-007,5e-007", "3e-007,4e-007,5e-007"])
    execute = instrument.execute
    monkeypatch.setattr(
        instrument, "execute", lambda line: [next(replies)] if "SNAP" in line else execute(line)
    )
    assert meter.read().db == pytest.approx(-43.01, abs=0.01)


@pytest.mark.parametrize("model", ["keysight", "smb100a", "dsg800", "hp8648", "hp8657b"])
def test_a_lock_in_gets_its_reference_from_each_generator(make_rig, model):
    rig = make_rig({"generator": model, "meter": "sr830"})
    generator, meter = rig.connect("generator"), rig.connect("meter")
    generator.set_frequency(9e8)
    generator.set_level(0)
    generator.set_output(True)
    assert meter.read().db == pytest.approx(rig.bench.settled_db(), abs=0.01)
