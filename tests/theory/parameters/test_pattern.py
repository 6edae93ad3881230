import numpy as np
import pytest
from pytest import approx
from scipy.special import sici

from labctl.errors import InputError
from labctl.theory.parameters.beam import Cut, beam
from labctl.theory.parameters.dipole import dipole_field, short_dipole_resistance
from labctl.theory.parameters.pattern import HALF_WAVE_DIRECTIVITY, Pattern, dbd, dbi, gain


def dipole(length):
    return Pattern.from_field(lambda theta, phi: dipole_field(theta, length))


def tilted_cardioid(theta, phi):
    """Its axis is at θ = 60°, φ = 90°; D = 3 wherever it points."""
    cosine = np.sin(theta) * np.sin(phi) * np.sin(np.pi / 3) + np.cos(theta) * np.cos(np.pi / 3)
    return (1 + cosine) ** 2


def test_short_dipole():
    pattern = dipole(0)
    found = beam(pattern.elevation_cut())
    assert (pattern.directivity, pattern.solid_angle) == approx((1.5, 8.378), abs=5e-4)
    assert np.degrees([found.direction, found.half_power_width, found.first_null_width]) == approx(
        [90, 90, 180]
    )
    assert found.side_lobe_db is None
    assert found.front_to_back_db == approx(0)
    assert beam(pattern.azimuth_cut()).half_power_width is None


def test_half_wave_dipole():
    pattern = dipole(0.5)
    cin = np.euler_gamma + np.log(2 * np.pi) - sici(2 * np.pi)[1]
    assert pattern.directivity == approx(1.641, abs=5e-4)
    assert approx(4 / cin, abs=1e-6) == pattern.directivity
    assert approx(4 / cin, abs=1e-6) == HALF_WAVE_DIRECTIVITY
    assert np.degrees(beam(pattern.elevation_cut()).half_power_width) == approx(78.08, abs=0.005)


def test_dipole_field_is_the_textbook_form():
    theta, kh = np.linspace(0.1, 3, 9), np.pi * 1.25
    textbook = (np.cos(kh * np.cos(theta)) - np.cos(kh)) / np.sin(theta)
    assert dipole_field(theta, 1.25) * kh**2 / 2 == approx(textbook)
    assert dipole_field([0, np.pi], 1.25) == approx([0, 0])


@pytest.mark.parametrize(("exponent", "directivity"), [(0.5, 1.273), (2, 1.875), (0, 1)])
def test_powers_of_sine(exponent, directivity):
    assert Pattern.from_field(lambda t, p: np.sin(t) ** exponent).directivity == approx(directivity, abs=5e-4)


def test_gain_in_decibels():
    assert dbi(1.875) == approx(2.73, abs=0.005)
    assert dbd(gain([1.641, 1.641], [1, 0.5])) == approx([0, -3.01], abs=0.005)


def test_uniform_line_source_has_the_published_lobes():
    found = beam(Pattern.from_field(lambda t, p: np.sinc(50 * np.cos(t))).elevation_cut())
    assert found.side_lobe_db == approx(-13.26, abs=0.01)
    assert found.half_power_width == approx(0.886 / 50, rel=1e-3)
    assert found.first_null_width == approx(2 / 50, rel=5e-3)


def test_a_pattern_of_both_angles():
    pattern = Pattern.from_power(tilted_cardioid)
    assert pattern.directivity == approx(3, rel=1e-4)
    assert np.degrees(pattern.peak) == approx([60, 90])
    assert beam(pattern.elevation_cut()).half_power_width == approx(2 * np.arccos(np.sqrt(2) - 1), rel=1e-3)


def test_front_to_back():
    pattern = Pattern.from_field(lambda theta, phi: 1.1 + 0.9 * np.cos(theta))
    assert beam(pattern.elevation_cut()).front_to_back_db == approx(20)


def test_a_monopole_has_twice_the_directivity_and_half_the_width():
    pattern = Pattern.from_field(lambda theta, phi: dipole_field(theta, 0.5), over_ground=True)
    assert pattern.directivity == approx(2 * 1.641, abs=1e-3)
    assert np.degrees(beam(pattern.elevation_cut()).half_power_width) == approx(78.08 / 2, abs=0.01)


def test_a_beam_too_narrow_for_the_grid_is_refused():
    with pytest.raises(InputError, match="too narrow"):
        Pattern.from_power(lambda theta, phi: np.exp(-((theta / 1e-5) ** 2)))


def test_a_coarse_shuffled_table_gives_what_its_function_does():
    theta, phi = np.radians(np.mgrid[0:181:10, -180:181:15]).reshape(2, -1)
    order = np.random.default_rng(1).permutation(len(theta))
    pattern = Pattern.from_table(theta[order], tilted_cardioid(theta, phi)[order], phi[order])
    assert pattern.directivity == approx(3, rel=2e-3)
    assert np.degrees(pattern.peak) == approx([60, 90])


@pytest.mark.parametrize(
    ("theta", "power", "phi", "words"),
    [
        ([0, 60, 120], [1, 1, 1], None, "from 0 to 180"),
        ([], [], None, "from 0 to 180"),
        ([0, 90, 90, 180], [0, 1, 1, 0], None, "exactly one"),
        ([0, 90, 180], [0, -1, 0], None, "0 or more"),
        ([0, 90, 180], [0, 0, 0], None, "zero in every"),
        ([0, 90, 180] * 3, [1] * 9, [0] * 3 + [10] * 3 + [20] * 3, "all the way round"),
    ],
)
def test_a_table_that_does_not_cover_the_sphere_is_refused(theta, power, phi, words):
    with pytest.raises(InputError, match=words):
        Pattern.from_table(np.radians(theta), power, phi and np.radians(phi))


def test_a_lobe_across_zero_degrees():
    angles = np.radians(np.arange(0, 360, 5))
    found = beam(Cut.from_table(angles, (1.1 + 0.9 * np.cos(angles)) ** 2))
    assert found.half_power_width == approx(2 * np.arccos((np.sqrt(2) - 1.1) / 0.9), rel=1e-3)
    assert found.front_to_back_db == approx(20)


def test_part_of_a_turn_gives_only_what_it_shows():
    angles = np.radians(np.arange(-60, 61, 5))
    found = beam(Cut.from_table(angles, np.cos(angles) ** 2))
    assert np.degrees(found.half_power_width) == approx(90, abs=0.01)
    assert (found.first_null_width, found.side_lobe_db, found.front_to_back_db) == (None, None, None)


def test_short_dipole_resistance_is_refused_for_a_long_one():
    assert short_dipole_resistance(0.1) == approx(20 * np.pi**2 / 100, rel=1e-3)
    with pytest.raises(InputError, match="short dipole"):
        short_dipole_resistance(0.5)
