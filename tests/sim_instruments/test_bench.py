import cmath
import math
import statistics
import time
from dataclasses import replace

import pytest
import skrf
from skrf.media import DefinedGammaZ0

from sim_instruments.bench import Errors, PhysicalBench, Setup, VirtualClock
from sim_instruments.worn import WornPath

C = 299_792_458.0
F = 900e6
WAVELENGTH = C / F
PEAK = WAVELENGTH / 4 + 0.013
IDEAL = Setup(compression_db=0, noise_floor_db=-200)
SCAN = [step * WAVELENGTH / 2000 for step in range(1000)]


def live(setup=IDEAL, seed=0, **errors):
    bench = PhysicalBench(setup, replace(Errors.none(), **errors), seed)
    bench.set_frequency(F)
    bench.set_modulation(True)
    bench.set_output(True)
    bench.set_attenuation(40)
    bench.move_stub(PEAK)
    return bench


def vswr(bench):
    levels = [bench.settled_db(x) for x in SCAN]
    return 10 ** ((max(levels) - min(levels)) / 20)


@pytest.mark.parametrize("scale", ["toward-generator", "toward-load"])
@pytest.mark.parametrize("load", [36 + 21j, 3.5 + 21j, 150 - 40j])
def test_the_pattern_is_that_of_scikit_rf(scale, load):
    bench = live(replace(IDEAL, scale=scale))
    bench.mount(lambda frequency: load)
    band, beta = skrf.Frequency(F, F, 1, "Hz"), 2 * math.pi / WAVELENGTH
    air = DefinedGammaZ0(band, gamma=1j * beta, z0=50)
    cable = DefinedGammaZ0(band, gamma=0.45 / 1.2 * math.log(10) / 20 + 1j * beta, z0=50)
    antenna = air.line(0.3e-3, "m") ** air.shunt_capacitor(0.03e-12) ** air.load((load - 50) / (load + 50))
    assert bench.true_impedance(F) == pytest.approx(antenna.z[0, 0, 0])
    gains = []
    for x in (0.0, 0.04, 0.11, 0.37):
        seen = air.line(x if scale == "toward-generator" else 0.5 - x, "m") ** cable.line(1.2, "m") ** antenna
        gains.append(bench.settled_db(x) - 20 * math.log10(abs(1 + seen.s[0, 0, 0])))
    assert gains == pytest.approx([gains[0]] * 4, abs=1e-6)


def test_a_vswr_of_4_979_reads_4_behind_the_cable():
    bench = live()
    bench.mount(lambda frequency: 50 * 4.979, antenna=False)
    assert vswr(bench) == pytest.approx(4.0, abs=0.001)


def test_open_and_short_are_exact():
    bench = live()
    assert bench.true_impedance(F) == 0
    shorted = vswr(bench)
    bench.mount(lambda frequency: complex(math.inf), antenna=False)
    assert cmath.isinf(bench.true_impedance(F))
    assert vswr(bench) == pytest.approx(shorted, rel=1e-3)


def test_levels():
    bench = live(Setup())
    top = max(SCAN, key=bench.settled_db)
    bench.move_probe(top)
    level = bench.settled_db()
    assert level == pytest.approx(-3, abs=0.1)
    assert bench.settled_db(stub=PEAK + WAVELENGTH / 2) == pytest.approx(level)
    assert bench.settled_db(stub=PEAK + 0.018) == pytest.approx(level - 3, abs=0.1)
    assert bench.settled_db(attenuation_db=76) == pytest.approx(
        -39 + 0.13, abs=0.05
    )  # as a 415E's manual has it
    for switch in (bench.set_output, bench.set_modulation):
        switch(False)
        assert bench.read_db() == pytest.approx(-45)
        switch(True)


def test_the_detector_goes_from_square_law_to_linear():
    ideal, real = live(), live(replace(IDEAL, compression_db=0.5))
    full_scale = 40 + ideal.settled_db()
    assert real.settled_db(attenuation_db=full_scale) == pytest.approx(-0.5)
    for start, change in ((40, 10), (-60, 5)):
        strong, weak = (real.settled_db(attenuation_db=full_scale + start + step) for step in (0, 10))
        assert strong - weak == pytest.approx(change, abs=0.01)


def test_the_meter_lags_by_its_time_constant():
    bench = live()
    before = bench.output(10)
    bench.set_output(False)
    assert bench.output(IDEAL.settling_time) == pytest.approx(before / math.e)


def test_a_motor_takes_time_and_has_backlash():
    bench = live()
    bench.move_probe(0.2)
    bench.drive(bench.probe, -0.1, speed=0.01)
    bench.clock.sleep(5)
    assert (bench.moving, bench.probe_position) == (True, pytest.approx(0.1501))
    bench.clock.sleep(6)
    bench.drive(bench.probe, 0.00005, speed=0.01)
    bench.clock.sleep(1)
    assert (bench.moving, bench.probe_position) == (False, pytest.approx(0.1001))


def test_a_seed_fixes_every_reading_and_looking_changes_none():
    def readings(seed, look):
        bench = live(Setup(), seed, **vars(Errors()))
        for x in (0.1, 0.2, 0.3):
            bench.move_probe(x)
            if look:
                bench.settled_db(0.4, 0.1, 12.0)
            yield bench.read_db()

    assert list(readings(1, False)) == list(readings(1, True)) != list(readings(2, False))


def shift(bench):
    """How far the short's pattern has moved, in metres, from the level on its flank."""
    ideal, x = live(), 0.32
    bench.move_probe(x)
    slope = (ideal.settled_db(x + 1e-6) - ideal.settled_db(x - 1e-6)) / 2e-6
    return (bench.settled_db() - ideal.settled_db(x)) / slope


def by_hand(bench):
    bench.set_frequency(F, by_hand=True)
    return bench


def matched(bench):
    bench.mount(lambda frequency: 50, antenna=False)
    return bench


def step(bench):
    return bench.settled_db(attenuation_db=40) - bench.settled_db(attenuation_db=60) - 20


def reflection(bench):
    """One of its two components."""
    rise = matched(bench).settled_db(0) - bench.settled_db(WAVELENGTH / 4)
    return rise * math.log(10) / 40


@pytest.mark.parametrize(
    ("error", "size", "effect", "deviation"),
    [
        ("position_mm", 0.02, shift, 0.02e-3),
        ("scale_percent", 0.01, shift, 0.32 * 1e-4),
        ("frequency_ppm", 10, shift, 1.52 * 1e-5),
        ("hand_frequency_ppm", 100, lambda bench: shift(by_hand(bench)), 1.52 * 1e-4),
        ("attenuator_percent", 0.5, step, 0.1),
        ("attenuator_step_db", 0.03, step, 0.03 * math.sqrt(2)),
        ("detector_exponent", 0.02, step, 0.2),
        ("meter_db", 0.01, lambda bench: bench.read_db() - bench.settled_db(), 0.01),
        ("residual_vswr", 1.005, reflection, 0.005 / 2.005 / math.sqrt(2)),
        ("flatness_db_per_m", 0.2, lambda bench: matched(bench).settled_db(0.5) - bench.settled_db(0), 0.1),
    ],
)
def test_each_error_is_a_standard_deviation(error, size, effect, deviation):
    effects = [effect(live(seed=seed, **{error: size})) for seed in range(200)]
    assert statistics.pstdev(effects, mu=0) == pytest.approx(deviation, rel=0.15)


def test_only_a_clock_that_follows_the_wall_runs_by_itself():
    still, following = VirtualClock(), VirtualClock(follow_wall=True)
    time.sleep(0.03)
    for clock in (still, following):
        clock.sleep(100)
    assert still.now() == 100 < following.now()


@pytest.mark.parametrize("seed", [0, 1])
def test_the_worn_path_agrees_with_scikit_rf(seed):
    path, band = WornPath(seed, Setup(wear=1.0)), skrf.Frequency(900, 900, 1, "MHz")
    path.probe = path.source = 0
    root, beta = 0.9**0.5, 2 * math.pi * 9e8 / 299_792_458
    nepers = math.log(10) / 20 * root
    air = DefinedGammaZ0(band, z0_port=50, z0=50, gamma=0.05 * nepers + 1j * beta)
    gamma = path.cable_loss_db * nepers * (1 + 1j) + 1j * beta / 0.66
    cable = DefinedGammaZ0(band, z0_port=50, z0=path.cable_ohms, gamma=gamma)
    near, far, adapter = (air.shunt_capacitor(each / 50 / (2 * math.pi * 9e8)) for each in path.joints)
    chain = air.line(path.lead_length + 0.2, "m") ** adapter ** air.line(path.adapter_length, "m") ** far
    seen = (chain ** cable.line(path.cable_length, "m") ** near ** air.load(0.3 - 0.4j)).s[0, 0, 0]
    incident = cmath.exp(-(0.05 * nepers + 1j * beta) * (0.3 + path.lead_length))
    assert path.voltage(9e8, 0.3 - 0.4j, 0.2, 0.5) == pytest.approx(incident * (1 + seen), rel=1e-9)


def test_a_worn_dial_resets_to_a_thousandth_and_drifts_while_left_alone():
    bench = PhysicalBench(Setup(wear=1), Errors.worn(1))
    settings = [bench.set_frequency(9e8, by_hand=True) or bench._true_frequency / 9e8 - 1 for _ in range(200)]
    assert statistics.pstdev(settings) == pytest.approx(1e-3, rel=0.15)
    before = bench._true_frequency
    bench.clock.sleep(600)
    bench.set_level(0)
    assert 0 < abs(bench._true_frequency / before - 1) < 3e-4
