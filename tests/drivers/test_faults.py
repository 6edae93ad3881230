"""Each fault on each driver that it applies to: the right value, or an error that names the instrument.

With LABCTL_ALL_FAULTS=1, each fault is tried at every one of the first 60 exchanges, connecting included.
"""

import os
import sys

import pytest

from drivers.roles import InstrumentError
from sim_instruments.faults import LINK_FAULTS, Fault
from sim_instruments.rack import MODELS

EVERYWHERE = bool(os.environ.get("LABCTL_ALL_FAULTS"))
LINKS = [
    (role, model, {})
    for role in MODELS
    for model in MODELS[role]
    if model not in ("hp8657a", "hp8656b", "soundcard", "dho800")
]
LINKS += [("meter", model, {"prologix": True}) for model in ("hp415e", "sr830")]
if sys.platform != "win32":
    LINKS += [("meter", "hp415e", {"serial": "pty"}), ("carriage", "grbl", {"serial": "pty"})]


def matrix(faults):
    cases = [
        pytest.param(role, model, options, fault, id="-".join([role, model, *options, fault]))
        for role, model, options in LINKS
        for fault in MODELS[role][model].faults
        if fault in faults and not (fault is Fault.DROPPED and "serial" in options)
    ]
    return pytest.mark.parametrize(("role", "model", "options", "fault"), cases)


def connect(rig, role, **settings):
    """The multimeter's integration time adds to its time-out, so keep it short."""
    if rig.rack.tables()[role]["model"] == "hp415e":
        settings["nplc"] = 0.02
    return rig.connect(role, **settings)


def exercise(rig, role, driver, rounds=range(3)):
    """Each round's truth differs from the last, so that a stale reply is a wrong one."""
    bench = rig.bench
    for n in rounds:
        if role == "generator":
            assert driver.set_frequency(800e6 + n * 1e7) == bench.frequency == 800e6 + n * 1e7
            driver.set_level(-n)
            driver.set_output(n % 2 == 0)
            state = (bench.frequency, bench.level_dbm, bench.rf_on, bench.am_depth)
            assert state == (800e6 + n * 1e7, -n, n % 2 == 0, 0.9)
        elif role == "attenuator":
            assert driver.set_attenuation(13 + 7 * n) == bench.attenuation_db == 13 + 7 * n
        elif role == "meter":
            bench.set_attenuation(40 + 3 * n)
            level = driver.read()
            noise = 0.05 if driver.model in ("ds1000z", "dho800") else 0.02
            assert (level.db, level.overload) == (pytest.approx(bench.settled_db(), abs=noise), False)
        else:
            target = 0.2 + 0.013 * n * (-1) ** n
            assert driver.move_to(target) == pytest.approx(target, abs=6e-6)
            assert rig.position(role) == pytest.approx(target, abs=6e-6)


@matrix(LINK_FAULTS)
def test_one_fault_is_recovered_from(make_rig, role, model, options, fault):
    rig = make_rig({role: model}, **options)
    driver = connect(rig, role, timeout_s=0.1)
    rig.rack.inject(role, fault, after=1)
    exercise(rig, role, driver)
    assert rig.rack.fired == [(role, fault)]


@matrix(LINK_FAULTS)
def test_a_lasting_fault_never_gives_a_wrong_value(make_rig, role, model, options, fault):
    rig = make_rig({role: model}, **options)
    driver = connect(rig, role)
    exercise(rig, role, driver, [0])
    patience, driver.link.timeout = driver.link.timeout, 0.005
    rig.rack.inject(role, fault, times=None)
    for n in (1, 2):
        try:
            exercise(rig, role, driver, [n])
        except InstrumentError as error:
            assert str(error).startswith(f"The {role} ({model})")
    assert rig.rack.fired

    rig.rack.repair()
    driver.link.timeout = patience
    exercise(rig, role, driver, [3, 4])


@matrix(LINK_FAULTS if EVERYWHERE else (Fault.GARBLED, Fault.NUL, Fault.DROPPED))  # these cost no time-out
def test_a_fault_at_any_exchange(make_rig, role, model, options, fault):
    moments = range(60) if EVERYWHERE else range(0, 30, 14 if model == "touchdro" else 4)
    rig = make_rig({role: model}, **options)
    for after in moments:
        rig.rack.repair()
        rig.rack.inject(role, fault, after=after)
        driver = connect(rig, role, timeout_s=0.1)
        exercise(rig, role, driver)
        driver.close()
    assert rig.rack.fired


@pytest.mark.parametrize("model", MODELS["meter"])
def test_overload_and_lost_signal_are_reported_as_such(make_rig, model):
    rig = make_rig({"meter": model})
    meter = rig.connect("meter")
    rig.rack.inject("meter", Fault.OVERLOAD, times=None)
    assert meter.read().overload
    rig.rack.repair()
    rig.rack.inject("meter", Fault.NOISE, times=None)
    floor = meter.read().db
    rig.rack.repair()
    own = {"soundcard": -55, "ds1000z": -35, "dho800": -35}
    assert floor < own[model] if model in own else floor == pytest.approx(-45, abs=0.01)
    exercise(rig, "meter", meter)


@pytest.mark.parametrize("role", ["carriage", "stub"])
def test_after_an_alarm_nothing_moves_until_it_is_homed_again(make_rig, role):
    rig = make_rig({"carriage": "grbl", "stub": "grbl"})
    axes = {name: rig.connect(name) for name in ("carriage", "stub")}
    rig.rack.inject(role, Fault.ALARM)
    with pytest.raises(InstrumentError, match=rf"{role} \(grbl\).*limit switch"):
        axes[role].move_to(0.1)
    for axis in axes.values():
        axis.stop()
        with pytest.raises(InstrumentError, match="does not know its position"):
            axis.move_to(0.1)
    for name, axis in axes.items():
        axis.connect()
        exercise(rig, name, axis)


@pytest.mark.parametrize(
    ("role", "model"),
    [(role, model) for role, model, _ in LINKS if role in ("generator", "attenuator")],
)
@pytest.mark.parametrize("trouble", ["mute", "cut off for a while", "closed"])
def test_making_safe_is_still_tried_after_a_failure(make_rig, role, model, trouble):
    rig = make_rig({role: model})
    driver = rig.connect(role)
    exercise(rig, role, driver, [0])
    mute = trouble == "mute" and driver.confirms
    if trouble == "closed":
        driver.close()
    elif mute:
        driver.link.timeout = 0.02
        rig.rack.inject(role, Fault.DROPPED)
        rig.rack.inject(role, Fault.MISSING, times=None)
    else:
        rig.rack.inject(role, Fault.DROPPED, times=None)
        with pytest.raises(InstrumentError):
            exercise(rig, role, driver, [2])
        rig.rack.repair()

    def make_safe():
        return driver.set_output(False) if role == "generator" else driver.set_attenuation(driver.maximum_db)

    if mute:
        with pytest.raises(InstrumentError, match="no reply"):
            make_safe()
    else:
        make_safe()
    assert not rig.bench.rf_on if role == "generator" else rig.bench.attenuation_db == driver.maximum_db
