"""Polarisation, aperture, link and dish. The course takes η = 120π and c = 3e8, hence rel=2e-3."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from labctl.errors import InputError
from labctl.theory.parameters import aperture, dish, link
from labctl.theory.parameters.beam import beam
from labctl.theory.parameters.dipole import short_dipole_resistance
from labctl.theory.parameters.efficiency import radiation_efficiency
from labctl.theory.parameters.pattern import HALF_WAVE_DIRECTIVITY, Pattern, dbi, gain
from labctl.theory.parameters.polarisation import Wave, ellipse, polarisation_match
from labctl.theory.parameters.values import from_db

waves = st.builds(Wave, st.floats(0.1, 5), st.floats(0.1, 5), st.floats(-3.1, 3.1))


def test_lagging_is_right_handed_and_a_circle_needs_equal_amplitudes():
    found = ellipse(Wave(1, [1, 1, 2, 1, 1, 0], np.radians([-90, 90, -90, 0, 180, 40])))
    assert found.sense.tolist() == ["right", "left", "right", "linear", "linear", "linear"]
    assert found.axial_ratio == approx([1, 1, 2, np.inf, np.inf, np.inf])
    assert np.degrees(found.tilt) == approx([np.nan, np.nan, 90, 45, -45, 0], nan_ok=True)


@given(waves)
def test_the_ellipse_is_what_the_field_traces(wave):
    time = np.linspace(0, np.pi, 20_001)
    tip = wave.e_theta * np.cos(time) + 1j * wave.e_phi * np.cos(time + wave.phase)
    found = ellipse(wave)
    assert (found.major, found.minor) == approx((abs(tip).max(), abs(tip).min()), abs=1e-3)
    if found.axial_ratio > 1.01:
        assert np.sin(np.angle(tip[np.argmax(abs(tip))]) - found.tilt) == approx(0, abs=1e-3)


@given(waves, waves)
def test_the_match_is_the_product_of_the_two_unit_vectors(wave, antenna):
    a, b = (np.array([each.e_theta, each.e_phi * np.exp(1j * each.phase)]) for each in (wave, antenna))
    expected = abs(np.vdot(a, b)) ** 2 / (np.vdot(a, a) * np.vdot(b, b)).real
    assert polarisation_match(wave, antenna) == approx(expected, abs=1e-9)


def test_effective_areas_and_heights():
    assert aperture.effective_area([1.5, HALF_WAVE_DIRECTIVITY], 1) == approx([0.119, 0.131], abs=5e-4)
    area = aperture.effective_area(HALF_WAVE_DIRECTIVITY, 1)
    assert aperture.effective_height(area, 73.08) == approx(1 / np.pi, rel=1e-4)


def test_lossy_short_dipole_as_a_receiver():
    wavelength = 3e8 / 3.5e6
    found = gain(1.5, radiation_efficiency(short_dipole_resistance(8 / wavelength), 0.58))
    assert dbi(found) == approx(0.49, abs=0.01)
    assert aperture.effective_area(found, wavelength) == approx(656, rel=2e-3)


def test_open_circuit_voltage():
    area = aperture.effective_area(from_db(3), 3)
    assert aperture.open_circuit_voltage(6e-12, area, 50) == approx(41.4e-6, rel=2e-3)


def test_link_examples():
    assert link.captured_power(link.power_density(10, 1e3), 10, np.pi / 4) == approx(5.63e-6, rel=1e-3)
    assert link.power_for_density(6e-12, 10e3, 100) == approx(75.4e-6, rel=1e-3)
    assert np.sqrt(2) * link.magnetic_field(6e-12) == approx(0.178e-6, abs=5e-10)


def test_friis_and_the_usual_path_loss():
    assert link.path_loss_db(1e3, 299.792458) == approx(32.45, abs=0.005)
    assert link.friis(2, 1e3, 0.3, 10, 5) == approx(2 * 10 * 5 * (0.3 / (4e3 * np.pi)) ** 2)
    with pytest.raises(InputError, match="too close"):
        link.friis(1, 1, 0.3, 1000, 1000)


def test_dish_example():
    assert dbi(dish.dish_gain(3, 0.02)) == approx(51.3, abs=0.005)
    assert np.degrees(dish.half_power_width(3, 0.02)) == approx(0.39, abs=0.005)
    assert np.degrees(dish.first_null_width(3, 0.02)) / 2 == approx(0.47, abs=0.005)


def test_dish_formulas_agree_with_the_pattern_of_a_disc():
    pattern = Pattern.from_field(lambda theta, phi: dish.dish_field(theta, 3, 0.02))
    found = beam(pattern.elevation_cut())
    assert pattern.directivity == approx(dish.dish_gain(3, 0.02, efficiency=1), rel=5e-3)
    assert found.half_power_width == approx(dish.half_power_width(3, 0.02), rel=0.02)
    assert found.first_null_width == approx(dish.first_null_width(3, 0.02), rel=0.02)
    assert found.side_lobe_db == approx(-17.57, abs=0.02)


def test_the_rim_lies_on_the_parabola():
    focus = dish.focal_length(3, 0.5)
    assert focus == 1.125
    assert dish.rim_angle(focus / 3) == approx(np.arctan2(1.5, focus - 0.5))
