import numpy as np
import pytest
from pytest import approx
from scipy.integrate import dblquad
from scipy.optimize import minimize_scalar

from labctl.errors import InputError
from labctl.theory.parameters import perfect_ground as perfect
from labctl.theory.parameters import real_ground
from labctl.theory.parameters.curved_earth import EARTH_RADIUS, bounce, horizon
from labctl.theory.parameters.dipole import dipole_field
from labctl.theory.parameters.half_wave_over_plane import horizontal_impedance, vertical_impedance
from labctl.theory.parameters.pattern import Pattern
from labctl.theory.parameters.real_ground import Ground, fresnel
from labctl.theory.parameters.values import ETA

PLANE = Ground(1, np.inf)
SOIL = Ground(15, 5e-3)
HEIGHTS = [1e-4, 0.05, 0.079, 0.08, 0.25, 0.4586, 1.3]


def test_vertical_directivity_peaks_where_the_course_says():
    best = minimize_scalar(lambda h: -perfect.vertical_directivity(h), bounds=(0.2, 0.7))
    assert (best.x, -best.fun) == approx((0.4586, 6.566), abs=5e-4)


@pytest.mark.parametrize("height", [0, 1e-200, 1e-9, 1e-5])
def test_limits_on_the_ground(height):
    assert perfect.vertical_directivity(height) == approx(3)
    assert perfect.horizontal_directivity(height) == approx(7.5)
    assert perfect.horizontal_pattern(0, 0, height) == approx(7.5)
    limit = ETA * 32 * np.pi**3 / 15 * 0.02**2 * height**2
    assert perfect.horizontal_resistance(height, 0.02) == approx(limit, rel=1e-6, abs=0)


@pytest.mark.parametrize("height", HEIGHTS)
def test_closed_forms_agree_with_the_integral_of_the_two_rays(height):
    rays = {
        "vertical": lambda theta, phi: real_ground.vertical_pattern(theta, height, 1e6, PLANE),
        "horizontal": lambda theta, phi: real_ground.horizontal_pattern(theta, phi, height, 1e6, PLANE),
    }
    for name, power in rays.items():
        pattern = Pattern.from_power(power, over_ground=True)
        radiated = pattern.solid_angle * power(*pattern.peak)
        assert getattr(perfect, f"{name}_directivity")(height) == approx(pattern.directivity, rel=1e-4)
        assert getattr(perfect, f"{name}_resistance")(height, 0.02) == approx(
            ETA / 4 * 0.02**2 * radiated, rel=1e-6
        )


@pytest.mark.parametrize("height", [0, 0.1, 0.8])
def test_patterns_are_directive_gains(height):
    for power in (
        lambda theta, phi: perfect.vertical_pattern(theta, height),
        lambda theta, phi: perfect.horizontal_pattern(theta, phi, height),
    ):
        pattern = Pattern.from_power(power, over_ground=True)
        assert power(*pattern.peak) == approx(pattern.directivity, rel=1e-6)


@pytest.mark.parametrize("height", [0.5, 1, 2, 5])
def test_lobes_are_as_many_as_the_patterns_show(height):
    def count(power):
        padded = np.pad(power, 1)
        return np.sum((power > padded[:-2]) & (power > padded[2:]))

    theta = np.linspace(0, np.pi / 2, 4001)
    assert perfect.vertical_lobes(height) == count(perfect.vertical_pattern(theta, height))
    assert perfect.horizontal_lobes(height) == count(perfect.horizontal_pattern(theta, 0, height))


def test_fresnel_at_normal_brewster_and_grazing_incidence():
    found = fresnel([np.pi / 2, np.arctan(1 / 3), 0], 1e8, Ground(9, 0))
    assert found.vertical == approx([0.5, 0, -1])
    assert found.horizontal == approx([-0.5, -0.8, -1])
    assert fresnel(0, 1e8, PLANE) == (1, -1)
    assert fresnel(0, 1e8, Ground(1, 0)) == (0, 0)


def test_lossy_ground_has_an_inductive_surface():
    gamma = fresnel(np.pi / 2, 1e6, Ground(1, 1e3)).horizontal
    surface = np.sqrt(1j * 2 * np.pi * 1e6 * 4e-7 * np.pi / 1e3)
    assert ETA * (1 + gamma) / (1 - gamma) == approx(surface, rel=1e-5)


def test_real_ground_tends_to_the_perfect_plane():
    theta = np.radians(np.arange(0, 86, 5))
    vertical = 4 * (np.sin(theta) * np.cos(0.6 * np.pi * np.cos(theta))) ** 2
    horizontal = 4 * (1 - (np.sin(theta) * np.sin(1)) ** 2) * np.sin(0.6 * np.pi * np.cos(theta)) ** 2
    grounds = Ground(15, np.array([[1e-2], [1e1], [1e4], [1e7]]))
    for found, ideal in (
        (real_ground.vertical_pattern(theta, 0.3, 1e7, grounds), vertical),
        (real_ground.horizontal_pattern(theta, 1, 0.3, 1e7, grounds), horizontal),
    ):
        errors = np.abs(found - ideal).max(axis=1)
        assert np.all(np.diff(errors) < 0)
        assert errors[-1] < 1e-3


def test_real_ground_has_a_null_along_the_ground():
    assert real_ground.vertical_pattern([0, np.pi / 2], 0.25, 1e7, SOIL) == approx([0, 0])


def test_curved_earth_example():
    found = bounce(1000, 100, 50e3)
    assert found.d1 == approx(44.80e3, abs=5)
    assert (np.degrees(found.grazing), found.divergence) == approx((1.078, 0.963), abs=5e-4)


def test_the_reflection_point_is_the_shortest_way_over_a_true_sphere():
    def point(along, height):
        return (EARTH_RADIUS + height) * np.exp(1j * along / EARTH_RADIUS)

    ends = point(0, 300), point(40e3, 50)
    best = minimize_scalar(lambda d: sum(abs(end - point(d, 0)) for end in ends), bounds=(0, 40e3))
    found = bounce(300, 50, 40e3)
    assert found.d1 == approx(best.x, rel=1e-3)
    assert found.path_difference == approx(best.fun - abs(ends[0] - ends[1]), rel=1e-3)


def test_curved_earth_limits():
    assert bounce(1000, 100, horizon(1000, 100))[2:] == approx((0, 0, 0), abs=1e-6)
    grounded = bounce([1000, 0], [0, 1000], 50e3)
    assert grounded.d1 == approx([50e3, 0], abs=1e-6)
    assert grounded.divergence == approx([1, 1])
    with pytest.raises(InputError, match=r"200 km lies beyond the horizon, which is 148\.7 km"):
        bounce(1000, 100, [50e3, 200e3])


@pytest.mark.parametrize("height", [0.25, 0.4, 1.1])
def test_half_wave_resistance_over_a_plane_is_its_radiated_power(height):
    def resistance(field):
        def power(theta, phi):
            return (field(theta, phi) * np.pi**2 / 8) ** 2 * np.sin(theta)

        return 120 / np.pi * dblquad(power, 0, np.pi / 2, 0, np.pi / 2, epsabs=1e-6)[0]

    def vertical(theta, phi):
        return dipole_field(theta, 0.5) * 2 * np.cos(2 * np.pi * height * np.cos(theta))

    def horizontal(theta, phi):
        from_wire = np.arccos(np.sin(theta) * np.sin(phi))
        return dipole_field(from_wire, 0.5) * 2 * np.sin(2 * np.pi * height * np.cos(theta))

    assert vertical_impedance(height).real == approx(resistance(vertical), rel=1e-5)
    assert horizontal_impedance(height).real == approx(resistance(horizontal), rel=1e-5)


def test_half_wave_impedance_at_the_ends_of_its_range():
    assert horizontal_impedance([0, 0.25, 500]) == approx([0, 85.66 + 72.47j, 73.13 + 42.54j], abs=0.03)
    assert vertical_impedance([0.25, 500]) == approx([99.54 + 62.70j, 73.13 + 42.54j], abs=0.02)
    with pytest.raises(InputError, match=r"0\.25 or more"):
        vertical_impedance(0.2)
