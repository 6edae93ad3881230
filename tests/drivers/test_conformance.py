"""What every driver of a role must do, over every kind of link that it has."""

import math
import sys

import pytest
from pydantic import ValidationError

from drivers import registry, roles
from drivers.context import Context
from drivers.roles import InstrumentError
from sim_instruments.bench import Errors
from sim_instruments.rack import MODELS

OWN_NOISE = {"soundcard": -55, "ds1000z": -35, "dho800": -35}


def cases(*of):
    found = []
    for role in of:
        for model in [*MODELS[role], "manual"]:
            interfaces = MODELS[role][model].interfaces if model != "manual" else ()
            found.append(pytest.param(role, model, {}, id=f"{role}-{model}"))
            if "gpib" in interfaces[1:]:
                found.append(pytest.param(role, model, {"prologix": True}, id=f"{role}-{model}-gpib"))
            if "serial" in interfaces and sys.platform != "win32":
                found.append(pytest.param(role, model, {"serial": "pty"}, id=f"{role}-{model}-pty"))
    return pytest.mark.parametrize(("role", "model", "options"), found)


def refuses(rig, role, call, limits):
    rig.sent()
    asked = len(rig.person.asked)
    for value in (limits[0] - 0.001, limits[1] + 0.001, math.nan, math.inf):
        with pytest.raises(InstrumentError, match=f"{role}.*limits"):
            call(value)
    return rig.sent() == [] and len(rig.person.asked) == asked


@pytest.mark.parametrize("role", registry.ROLES)
def test_every_built_in_driver_has_a_simulator(role):
    built_in = {
        name for name in registry.models(role) if registry.find(role, name).__module__.startswith("drivers.")
    }
    assert built_in == {*MODELS[role], "manual"}


@cases(*registry.ROLES)
def test_instrument(make_rig, role, model, options):
    rig = make_rig({role: model}, **options)
    driver = rig.make(role)
    assert isinstance(driver, getattr(roles, role.title(), roles.Positioner))
    assert driver.by_hand == (model in ("manual", "digimatic", "touchdro"))
    driver.close()
    assert (rig.traffic, rig.person.asked) == ([], [])
    for _ in range(2):
        assert driver.connect().strip()
        driver.close()
        driver.close()
    assert {line[0] for line in rig.traffic} == (set() if model == "manual" else {role})
    assert not [line for line in rig.traffic if line[1] == "!"]
    with pytest.raises(ValidationError, match="adress"):
        rig.make(role, adress="COM3")
    if model not in ("manual", "soundcard"):
        with pytest.raises(ValidationError, match="address"):
            type(driver).Settings()


@cases("generator")
def test_generator(make_rig, role, model, options):
    rig = make_rig({role: model}, **options)
    bench, generator = rig.bench, rig.connect(role)
    assert (bench.rf_on, bench.am_depth) == (False, pytest.approx(0.9))
    assert generator.confirms == (not model.startswith("hp865"))
    for frequency in (*generator.frequency_range, 883_212_347.0):
        assert generator.set_frequency(frequency) == bench.frequency == pytest.approx(frequency, abs=5)
    for level in (*generator.level_range, -7.5):
        generator.set_level(level)
        assert bench.level_dbm == level
    for on in (True, False):
        generator.set_output(on)
        assert bench.rf_on is on
    assert refuses(rig, role, generator.set_frequency, generator.frequency_range)
    assert refuses(rig, role, generator.set_level, generator.level_range)


@cases("attenuator")
def test_attenuator(make_rig, role, model, options):
    rig = make_rig({role: model}, **options)
    attenuator = rig.connect(role)
    step, top = attenuator.step_db, attenuator.maximum_db
    assert rig.bench.attenuation_db == (40 if model == "manual" else top)
    for count in range(round(top / step) + 1):
        wanted = min(count * step + 0.3 * step, top)
        assert attenuator.set_attenuation(wanted) == rig.bench.attenuation_db == count * step
    assert refuses(rig, role, attenuator.set_attenuation, (0, top))


@cases("meter")
def test_meter(make_rig, role, model, options):
    rig = make_rig({role: model}, **options)
    meter = rig.connect(role)
    for attenuation, overload in ((40, False), (10, True), (60, False), (34, False), (120, False)):
        rig.bench.set_attenuation(attenuation)
        level = meter.read()
        assert level.overload == overload
        if model in OWN_NOISE and attenuation == 120:
            assert level.db < OWN_NOISE[model]
        elif model in ("ds1000z", "dho800") and attenuation == 60:  # 16 µV, in noise of 0.5 µV rms
            assert level.db == pytest.approx(rig.bench.settled_db(), abs=0.4)
        else:
            assert overload or level.db == pytest.approx(rig.bench.settled_db(), abs=0.02)


@cases("carriage", "stub")
def test_positioner(make_rig, role, model, options):
    rig = make_rig({role: model}, **options)
    positioner = rig.connect(role)
    low, high = positioner.travel
    for target in (0.2, 0.1, 0.10003, 0.10001, 0.25, 0.25, low, high, high - 5e-5):
        reached = positioner.move_to(target)
        assert reached == pytest.approx(target, abs=6e-6)
        assert reached == pytest.approx(rig.position(role), abs=6e-6)
        assert not rig.bench.moving
    assert refuses(rig, role, positioner.move_to, (low, high))
    asked = len(rig.person.asked)
    positioner.stop()
    assert len(rig.person.asked) == asked
    if positioner.by_hand:
        found = positioner.locate("find_minimum" if role == "carriage" else "peak_stub")
        assert found == pytest.approx(rig.position(role)) == pytest.approx(rig.person.found)
    positioner.close()

    again = rig.connect(role)
    assert again.repeatable_zero
    assert again.move_to(0.15) == pytest.approx(rig.position(role), abs=6e-6)


@pytest.mark.parametrize(
    ("role", "model"), [(role, model) for role in MODELS for model in MODELS[role] if model != "soundcard"]
)
def test_an_instrument_that_hangs_up_is_named(peer, role, model):
    address = f"socket://127.0.0.1:{peer(lambda connection: None)}"
    kind = registry.find(role, model)
    needed = (
        {"counts_per_mm": 200} if model == "touchdro" else {"interval_s": 0} if model == "digimatic" else {}
    )
    link = {"address": address}
    if MODELS[role][model].interfaces == ("gpib",):
        link = {"address": "GPIB0::7::INSTR", "prologix": address}
    driver = kind(kind.Settings(**link, **needed), Context(operator=None))
    with pytest.raises(InstrumentError, match=rf"^The {role} \({model}\) at [^\n]* Check [^\n]*$"):
        driver.connect()


def test_readings_depend_on_the_seed_and_not_on_the_links(make_rig):
    models = {"generator": "keysight", "attenuator": "hp11713a", "meter": "hp415e", "carriage": "grbl"}

    def readings(seed, **options):
        rig = make_rig(models, errors=Errors(), seed=seed, **options)
        generator, attenuator, meter, carriage = map(rig.connect, models)
        generator.set_frequency(9e8)
        generator.set_level(0)
        generator.set_output(True)
        for n in range(30):
            carriage.move_to(0.01 + n * 0.07 % 0.4)
            attenuator.set_attenuation(40 + n % 7)
            yield meter.read().db

    assert list(readings(1)) == list(readings(1, prologix=True)) != list(readings(2))
