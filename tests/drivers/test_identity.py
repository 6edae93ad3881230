"""Who is at the address: siblings are accepted when named, and strangers are only ever asked."""

from contextlib import suppress

import pytest

from drivers.roles import InstrumentError


def impostor(make_rig, role, model, identity):
    rig = make_rig({role: model})
    rig.rack.instruments[role].identity = identity
    return rig


@pytest.mark.parametrize(
    ("role", "model", "identity"),
    [
        ("meter", "hp415e", "Agilent Technologies,34410A,MY47000001,2.35-2.35-0.09-46-09"),
        ("meter", "hp415e", "Keysight Technologies,34461A,MY53200001,A.02.17"),
        ("generator", "hp8648", "Hewlett-Packard, 8647A, 3349A00001, B.04.01"),
        ("generator", "smb100a", "Rohde&Schwarz,SMC100A,1411.4002k02/100001,3.01"),
    ],
)
def test_a_sibling_is_accepted_once_the_bench_file_names_it(make_rig, role, model, identity):
    rig, name = impostor(make_rig, role, model, identity), identity.split(",")[1].strip()
    with pytest.raises(InstrumentError, match=f'identity = "{name}"') as caught:
        rig.connect(role)
    assert "power" not in str(caught.value)
    assert identity in rig.make(role, identity=name.lower()).connect()
    with pytest.raises(InstrumentError, match="another model"):
        rig.connect(role, identity="E4407B")


@pytest.mark.parametrize(
    ("role", "model", "identity"),
    [
        ("generator", "keysight", "Hewlett-Packard, E4407B, US40241234, A.14.01"),
        ("generator", "keysight", "HEWLETT-PACKARD,E4418B,GB40201234,A1.09.01"),
        ("generator", "keysight", "Agilent Technologies, E4440A, MY44301234, A.11.21"),
        ("generator", "hp8648", "Hewlett-Packard, 8594E, 8648A01234, 950914"),
        ("meter", "hp415e", "HEWLETT-PACKARD,E3631A,0,2.1-5.0-1.0"),
    ],
)
def test_a_stranger_is_only_asked_its_name_even_by_the_safe_stop(make_rig, role, model, identity):
    rig = impostor(make_rig, role, model, identity)
    driver = rig.make(role)
    with pytest.raises(InstrumentError, match="another model"):
        driver.connect()
    with suppress(InstrumentError):
        driver.set_output(False) if role == "generator" else driver.read()
    driver.close()
    assert {line for line in rig.sent() if line[0] != "+"} == {"*IDN?"}


def test_a_switch_at_the_attenuators_address_is_left_alone(make_rig, monkeypatch):
    rig = make_rig({"attenuator": "rcdat"})
    monkeypatch.setattr(rig.rack.instruments["attenuator"], "execute", lambda line: ["MN=RC-2SPDT-A18"])
    attenuator = rig.make("attenuator")
    for action in (attenuator.connect, lambda: attenuator.set_attenuation(90)):
        with pytest.raises(InstrumentError, match="another model"):
            action()
    assert set(rig.sent()) == {":MN?"}


def test_a_readout_at_the_controllers_address_is_left_alone(make_rig):
    rig = make_rig({"carriage": "touchdro", "stub": "grbl"})
    stub = rig.make("stub", address=rig.rack.tables()["carriage"]["address"], timeout_s=0.1)
    with pytest.raises(InstrumentError, match="baud"):
        stub.connect()
    stub.stop()
    assert set(rig.sent()) == {"?"}


@pytest.mark.parametrize("identity", ["E4438C", "E4421B", "N5172B", "N5183B", "E8257D", "ESG-D3000A"])
def test_keysights_generators_are_known(make_rig, identity):
    rig = impostor(make_rig, "generator", "keysight", f"Agilent Technologies, {identity}, 1, 1")
    assert identity in rig.connect("generator").connect()


def test_a_multimeter_that_is_mute_until_put_in_remote(make_rig, monkeypatch):
    rig = make_rig({"meter": "hp415e"})
    instrument = rig.rack.instruments["meter"]
    execute = instrument.execute
    monkeypatch.setattr(instrument, "execute", lambda line: execute(line) * instrument.remote)
    assert not rig.connect("meter", timeout_s=0.2).read().overload


@pytest.mark.parametrize(("role", "model"), [("generator", "hp8657b"), ("carriage", "digimatic")])
def test_an_identity_that_could_not_be_checked_is_refused(make_rig, role, model):
    with pytest.raises(InstrumentError, match="remove identity"):
        make_rig({role: model}).make(role, identity="8657B")
