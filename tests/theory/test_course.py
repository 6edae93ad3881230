import pytest

from labctl.geometry import Geometry
from labctl.theory import course
from labctl.theory.impedance import impedance_function

THIN = Geometry("monopole", 0.08, 1e-3)
PARASITIC = Geometry("parasitic", 0.08, 3.04e-3, 0.015)
FOLDED = Geometry("folded", 0.08, 3.04e-3, 0.015)


@pytest.mark.parametrize(
    ("diameter", "km", "f0", "qs"),
    [(1e-3, 572.2, 883.2e6, (6.24, 5.99, 5.76)), (3.04e-3, 438.8, 862.9e6, (4.78, 4.58, 4.26))],
)
def test_resonance_against_nec2(diameter, km, f0, qs):
    found = course.resonance(Geometry("monopole", 0.08, diameter))
    assert found.km == pytest.approx(km, abs=0.05)
    assert found.f0 == pytest.approx(f0, rel=0.005)
    assert (found.resistance, found.dipole_resistance) == pytest.approx((36, 72), rel=0.01)
    assert (found.q_course, found.q, found.q_slope) == pytest.approx(qs, rel=0.05)


def test_schelkunoff_resonance_of_the_course_example():
    found = course.resonance(Geometry("dipole", 2.8, 4e-3), "schelkunoff")
    assert (299_792_458 / found.f0, found.dipole_resistance) == pytest.approx((11.5932, 66.8847), rel=1e-4)


def test_the_frequency_plan():
    plan = course.frequency_plan(THIN)
    assert plan == pytest.approx([741.7e6, 812.5e6, 883.2e6, 953.9e6, 1024.6e6], abs=0.3e6)
    assert all(frequency % 1e5 == 0 for frequency in plan)
    assert course.quarter_wave_frequency(THIN) == 936.9e6


def test_with_the_two_port_z11_the_parasitic_formula_is_exact():
    found = course.parasitic_by_formula(PARASITIC, 936.9e6)
    assert found.impedance == pytest.approx(impedance_function(PARASITIC)(936.9e6))
    assert found.shortcut is None
    assert [warning.key for warning in found.warnings] == ["theory.shortcut"]


def test_far_apart_the_lone_rod_serves_for_z11():
    found = course.parasitic_by_formula(Geometry("parasitic", 0.08, 1e-3, 0.32), 936.9e6)
    assert found.shortcut == pytest.approx(found.impedance, abs=0.5)
    assert abs(found.impedance - found.z_lone) > 1


def test_the_folded_formula_at_a_quarter_wave():
    found = course.folded_by_formula(FOLDED, 299_792_458 / 0.32)
    assert (found.equivalent_radius, found.km) == pytest.approx((4.775e-3, 301.4), rel=1e-3)
    assert found.impedance == pytest.approx(4 * found.z_equivalent)


def test_the_folded_formula_nears_the_full_solution_as_the_top_bar_shrinks():
    close = Geometry("folded", 1, 2e-4, 2e-3, feed_outer=4.6e-4)
    for frequency in (30e6, 65e6, 80e6):
        full = impedance_function(close)(frequency)
        assert course.folded_by_formula(close, frequency).impedance == pytest.approx(full, rel=0.02)
