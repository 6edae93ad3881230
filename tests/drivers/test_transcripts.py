"""The commands as the makers document them, so that a driver and its simulator cannot be wrong together."""

import pytest

from drivers.operator import Question

GENERATORS = {
    "keysight": (
        ":AM:SOUR INT|:AM:INT:FUNC:SHAP SINE|:AM:INT:FREQ 1000|:AM:DEPT 90.0|:AM:STAT ON|:OUTP:MOD ON"
        "|:LFO:SOUR INT|:LFO:AMPL 2VP|:LFO:STAT ON",
        ":FREQ 1234567890 Hz|:POW -10.0 dBm|:OUTP:STAT 1|:OUTP:STAT 0",
    ),
    "smb100a": (
        "AM:SOUR INT|LFO:SHAP SINE|LFO:FREQ 1kHz|AM:DEPT 90.0|AM:STAT ON|LFO ON",
        "FREQ 1234567890|POW -10.0|OUTP ON|OUTP OFF",
    ),
    "dsg800": (
        ":AM:SOUR INT|:AM:WAVE SINE|:AM:FREQ 1000Hz|:AM:DEPT 90.0|:AM:STAT ON|:MOD:STAT ON|:LFO:STAT ON",
        ":FREQ 1234567890Hz|:LEV -10.0dBm|:OUTP ON|:OUTP OFF",
    ),
    "hp8648": (
        "AM:SOUR INT|AM:INT:FREQ 1 KHZ|AM:DEPT 90.0 PCT|AM:STAT ON",
        "FREQ:CW 1234.56789 MHZ|POW:AMPL -10.0 DBM|OUTP:STAT ON|OUTP:STAT OFF",
    ),
    "hp8657b": ("AO0DB|FMS4|AMS3|AM90.0PC", "FR1234567890HZ|AP-10.0DM|R3|R2"),
}


def settings(lines):
    return [line for line in lines if "?" not in line and not line.startswith(("++", "*"))]


@pytest.mark.parametrize("model", GENERATORS)
def test_generator(make_rig, model):
    modulation, run = (text.split("|") for text in GENERATORS[model])
    rig = make_rig({"generator": model})
    generator = rig.connect("generator")
    assert list(dict.fromkeys(settings(rig.sent()))) == [run[-1], *modulation]
    generator.set_frequency(1_234_567_890)
    generator.set_level(-10)
    generator.set_output(True)
    generator.set_output(False)
    assert settings(rig.sent()) == run


def test_rcdat(make_rig):
    rig = make_rig({"attenuator": "rcdat"})
    attenuator = rig.connect("attenuator")
    rig.sent()
    attenuator.set_attenuation(12.7)
    assert [line[1:] for line in rig.traffic] == [
        (">", ":SETATT=12.75"),
        ("<", "1"),
        (">", ":ATT?"),
        ("<", "12.75"),
    ]


@pytest.mark.parametrize(
    ("fitted", "db", "commands"),
    [
        ({}, 0, ["B12345678"]),
        ({}, 33, ["A1256", "B3478"]),
        ({}, 47, ["A1237", "B4568"]),
        ({}, 98, ["A34578", "B126"]),
        ({}, 121, ["A12345678"]),
        ({"x": 8496, "y": 8494}, 61, ["A235", "B14678"]),
        ({"x": "none"}, 50, ["A57", "B68"]),
        ({"y": "none"}, 10, ["A234", "B1"]),
    ],
)
def test_hp11713a_inserts_before_it_removes(make_rig, fitted, db, commands):
    rig = make_rig({"attenuator": "hp11713a"})
    attenuator = rig.connect("attenuator", **fitted)
    rig.sent()
    attenuator.set_attenuation(db)
    assert settings(rig.sent()) == commands


@pytest.mark.parametrize("gpib", [False, True])
def test_hp34401a_is_put_in_remote_only_on_rs232(make_rig, gpib):
    rig = make_rig({"meter": "hp415e"}, prologix=gpib)
    meter = rig.connect("meter")
    assert settings(rig.sent()) == ["SYST:REM"] * (not gpib) + ["VOLT:DC:NPLC 10"]
    meter.read()
    meter.close()
    lines = [line for line in rig.sent() if not line.startswith("++")]
    assert lines == ["INIT", "FETC?", "FETC?", "SYST:ERR?"] + ["SYST:LOC"] * (not gpib)


@pytest.mark.parametrize("gpib", [False, True])
def test_sr830(make_rig, gpib):
    rig = make_rig({"meter": "sr830"}, prologix=gpib)
    meter = rig.connect("meter", sensitivity_mv=0.5, time_constant_ms=100)
    expected = f"OUTX {gpib:d}|FMOD 0|RSLP 0|HARM 1|ISRC 0|ICPL 0|IGND 0|RMOD 1|OFSL 1|SENS 16|OFLT 8"
    assert settings(rig.sent()) == expected.split("|")
    rig.bench.set_attenuation(60)
    assert meter.read().db == pytest.approx(rig.bench.settled_db() + 13.01, abs=0.01)
    assert [line for line in rig.sent() if line[0] != "+"] == ["LIAS?", "SNAP? 1,2,3", "LIAS?", "SENS?"]


def test_grbl_overshoots_only_when_going_down(make_rig):
    rig = make_rig({"carriage": "grbl"})
    carriage = rig.connect("carriage", feed_mm_per_min=300)
    assert list(dict.fromkeys(settings(rig.sent()))) == ["\x18", "$G", "$I", "$$", "$H"]
    carriage.move_to(0.1)
    carriage.move_to(0.2)
    assert settings(rig.sent()) == [
        f"G21 G90 G53 G1 X{x} F300.0" for x in ("-401.500", "-401.000", "-301.000")
    ]
    carriage.stop()
    assert rig.sent() == ["!", "?", "\x18", "$G", "?"]


def test_prologix(make_rig):
    rig = make_rig({"generator": "hp8657b", "attenuator": "hp11713a"})
    generator, attenuator = rig.connect("generator"), rig.connect("attenuator")
    assert rig.sent().count("++mode 1") == 1
    generator.set_output(True)
    attenuator.set_attenuation(0)
    assert [line for line in rig.sent() if line[0] == "+"] == ["++addr 7", "++addr", "++addr 28", "++addr"]


def test_a_person_is_not_asked_for_what_is_already_so(make_rig):
    names = ("generator", "attenuator", "meter", "carriage", "stub")
    rig = make_rig(dict.fromkeys(names, "manual"))
    generator, attenuator, meter, carriage, stub = map(rig.connect, names)
    for _ in range(2):
        generator.set_output(False)
        generator.set_frequency(9e8)
        generator.set_level(-3)
        attenuator.set_attenuation(20.2)
        carriage.move_to(0.2)
        stub.move_to(0.1)
    generator.set_output(True)
    meter.read()
    carriage.move_to(carriage.locate("find_minimum"))
    carriage.move_to(0.2)
    assert rig.person.asked == [
        Question("set_up_generator"),
        Question("rf_off"),
        Question("set_frequency", {"frequency": 9e8}),
        Question("set_level", {"level": -3}),
        Question("set_attenuation", {"attenuation": 20}),
        Question("move_probe", {"position": 0.2}),
        Question("move_stub", {"position": 0.1}),
        Question("rf_on"),
        Question("read_meter", unit="dB", low=0, high=80),
        Question("find_minimum", unit="cm", low=0, high=0.5),
        Question("move_probe", {"position": 0.2}),
    ]
