"""What the theory says about a plate: its uncertainty, its range, and who does not use it."""

from dataclasses import replace

import numpy as np
import pytest

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.theory import course
from labctl.theory.impedance import impedances, predict
from labctl.theory.plane.rim import rim_once
from labctl.theory.radiation import pattern

ROD = Geometry("monopole", 0.08, 3.04e-3)
PAIR = replace(ROD, kind="parasitic", spacing=0.015, plane=0.4)
BAND = np.linspace(600e6, 1200e6, 25)


def keys(found):
    assert all(each.text("pt-BR") != each.text("en") for each in found.warnings)
    return [each.key.removeprefix("theory.") for each in found.warnings]


@pytest.mark.parametrize(("plane", "f0", "resistance"), [(0.3, 839e6, 29.6), (0.4, 880e6, 47.0)])
def test_resonance_and_the_plan_follow_the_plate(plane, f0, resistance):
    found = course.resonance(replace(ROD, plane=plane), end="tube")
    assert (found.f0, found.resistance) == (pytest.approx(f0, abs=0.6e6), pytest.approx(resistance, abs=0.06))
    assert course.frequency_plan(replace(ROD, plane=plane))[2] == pytest.approx(f0, rel=0.003)


@pytest.mark.parametrize(
    "geometry", [replace(ROD, plane=0.3), replace(PAIR, kind="folded", plane=(0.3, 0.3))]
)
def test_the_size_effect_is_that_of_a_plate_3_mm_larger(geometry):
    larger, smaller = (
        impedances(replace(geometry, plane=np.add(geometry.plane, step)), BAND) for step in (1.5e-3, -1.5e-3)
    )
    effect = predict(geometry, BAND).effects["plane_size"]
    assert np.abs(effect - (larger - smaller)).max() < 0.05 * np.abs(effect).max()


@pytest.mark.parametrize(
    ("plane", "real_plate"), [(0.3, (0.010, 0.013, 0.023)), (0.6, (0.005, 0.007, 0.008))]
)
def test_the_uncertainty_covers_thickness_size_and_cable(plane, real_plate):
    """The figures are the most that 3 mm of thickness, 5 mm of size and a cable move Γ in other solutions."""
    found = predict(replace(ROD, plane=plane), BAND)
    own = (
        np.hypot(found.scatter, np.abs(found.effects["plane_size"])) * 100 / np.abs(found.impedance + 50) ** 2
    )
    assert 0.6 < own.max() / np.linalg.norm(real_plate) < 1.2
    assert np.all(found.uncertainty < predict(replace(ROD, ground_diameter=plane), BAND).uncertainty)


def test_a_change_of_height_solves_no_new_plate():
    rim_once.cache_clear()
    shorter, taller = (impedances(replace(ROD, height=h, plane=0.4), 880e6) for h in (0.0792, 0.0808))
    assert rim_once.cache_info().misses == 1
    per_height = predict(replace(ROD, plane=0.4), 880e6).effects["tip"] / (0.1 * ROD.radius)
    assert per_height == pytest.approx((taller - shorter) / 0.0016, rel=0.05)


def test_a_plate_too_large_to_solve_is_infinite_with_a_warning():
    frequency = [700e6, 1000e6]
    found, infinite = predict(replace(ROD, plane=4.0), frequency), predict(ROD, frequency)
    assert keys(found) == ["plane_large"]
    assert abs(found.impedance[0] - infinite.impedance[0]) > 0.3
    assert found.impedance[1] == pytest.approx(infinite.impedance[1])
    assert found.scatter[1] == pytest.approx(predict(replace(ROD, ground_diameter=4.0), 1e9).scatter[0])
    assert predict(replace(ROD, plane=(300.0, 450.0)), frequency).impedance == pytest.approx(
        infinite.impedance
    )


@pytest.mark.parametrize(
    ("geometry", "frequency", "key"),
    [
        (replace(ROD, plane=0.03), 2e9, "plane_clearance"),
        (replace(PAIR, spacing=0.15), 9e8, "plane_clearance"),
        (replace(PAIR, plane=(0.06, 0.4)), 9e8, "plane_clearance"),
        (replace(ROD, plane=(0.05, 1.0)), 9e8, "plane_narrow"),
        (replace(ROD, plane=0.15), 1.5e8, "plane_tiny"),
        (replace(ROD, plane=(0.6, 5.0)), 9e8, "plane_long"),
    ],
)
def test_beyond_the_range_there_is_no_number(geometry, frequency, key):
    for function in (predict, impedances):
        with pytest.raises(InputError) as caught:
            function(geometry, frequency)
        assert caught.value.message.key == f"theory.{key}"
        assert caught.value.text("pt-BR") != str(caught.value)


def test_a_small_plate_warns_of_the_cable():
    assert keys(predict(replace(ROD, plane=0.15), 650e6)) == ["plane_cable"]
    assert keys(predict(replace(ROD, plane=0.3), 650e6)) == []


def test_whatever_leaves_the_plate_out_says_so():
    rod, folded = replace(ROD, plane=0.4), replace(PAIR, kind="folded")
    closed = predict(rod, 9e8, "emf")
    assert closed.impedance == impedances(ROD, 9e8, "emf")
    for found in (
        closed,
        course.resonance(rod, "emf"),
        course.parasitic_by_formula(replace(PAIR, spacing=0.05), 9e8, "emf"),
        course.folded_by_formula(folded, 9e8, "emf"),
    ):
        assert "plane_closed" in keys(found)
    dipole = replace(rod, kind="dipole")
    assert predict(dipole, 9e8).impedance == pytest.approx(2 * impedances(ROD, 9e8))
    assert keys(predict(dipole, 9e8)) == keys(pattern(dipole, 9e8)) == ["plane_dipole"]
    assert keys(pattern(rod, 9e8)) == ["plane_pattern"]
    assert keys(predict(replace(rod, ground_diameter=0.5), 9e8)) == ["plane_twice"]


def test_the_courses_formulas_stand_on_the_plate():
    assert course.parasitic_by_formula(PAIR, 8e8).impedance == pytest.approx(impedances(PAIR, 8e8)[0])
    formula = course.folded_by_formula(replace(PAIR, kind="folded"), 9e8)
    equivalent = Geometry("monopole", 0.08, 2 * formula.equivalent_radius, plane=0.4)
    assert formula.z_equivalent == pytest.approx(impedances(equivalent, 9e8)[0])
