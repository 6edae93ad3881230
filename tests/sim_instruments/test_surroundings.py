"""The room, the cable's flexing, the short's length and the standards, each against its textbook size."""

import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from sim_instruments.bench import Errors, PhysicalBench, Setup

C = 299_792_458.0
BARE = Setup(cable_length=0, cable_loss_db=0, plane_offset=0, base_capacitance=0, stub_sharpness=0)


def bench_of(errors=None, **setup):
    bench = PhysicalBench(replace(BARE, **setup), replace(Errors.none(), **errors or {}), seed=1)
    bench.set_frequency(1e9)
    return bench


def seen(bench):
    """The Γ at the scale's zero, from the first harmonic of the standing wave's power."""
    turns = np.arange(8) * np.pi / 4
    powers = np.array([10 ** (bench.rf_db(turn * C / (4e9 * np.pi), 0, 0) / 10) for turn in turns])
    share = np.mean(powers * np.exp(1j * turns)) / powers.mean()  # Γ/(1 + |Γ|²)
    return 2 * share / (1 + math.sqrt(max(1 - 4 * abs(share) ** 2, 0)))


def test_a_wall_echoes_by_friis_formula_and_only_to_an_antenna():
    bench = bench_of(wall_distance=1.5, wall_reflection=0.5)
    bench.mount(lambda hertz: 50)
    assert abs(seen(bench)) == pytest.approx(0.5 * 1.3 * 0.2998 / (4 * math.pi * 3), rel=1e-3)
    bench.mount_standard(None)
    assert abs(seen(bench)) < 1e-9


def test_flexing_and_the_contact_are_new_at_each_connection():
    bench, logs = bench_of({"flex_mm": 0.5, "contact_ohms": 0.1}), []
    for _ in range(200):
        bench.mount_short()
        logs.append(cmath.log(-seen(bench)))
    assert np.std(np.imag(logs)) == pytest.approx(4 * math.pi * 0.5e-3 / 0.2998, rel=0.15)
    assert np.sqrt(np.mean(np.real(logs) ** 2)) == pytest.approx(2 * 0.1 / 50, rel=0.15)


def test_a_long_short_lies_beyond_the_plane_where_an_open_mates_and_fringes():
    bench = bench_of(short_length=C / 8e9, open_capacitance=0.1e-12)
    bench.mount_short()
    assert seen(bench) == pytest.approx(1j, abs=1e-6)
    bench.mount_standard(math.inf)
    assert cmath.phase(seen(bench)) == pytest.approx(-2 * math.atan(2e9 * math.pi * 0.1e-12 * 50))


def test_a_cheap_match_has_its_vswr():
    bench = bench_of(match_vswr=1.1)
    bench.mount_standard(None)
    assert abs(seen(bench)) == pytest.approx(0.1 / 2.1, rel=0.01)


def test_the_needle_is_the_diodes_law_of_the_rf_level():
    bench = bench_of(detector_exponent=1.8, compression_db=0, noise_floor_db=-200)
    bench.set_modulation(True)
    bench.set_output(True)
    assert bench.meter_db(-10) - bench.meter_db(-20) == pytest.approx(9)
    assert bench.settled_db(0.2, 0.1, 30) == pytest.approx(bench.meter_db(bench.rf_db(0.2, 0.1, 30)))
