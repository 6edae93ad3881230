import cmath
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labctl.dataset import Dataset, Noted, Point, Reflection, Width
from labctl.reduction.reduce import reduce_dataset


def one(point, scale="toward-generator", **settings):
    return reduce_dataset(Dataset("test", (point,), scale=scale, **settings)).results[0]


@given(
    st.floats(0.01, 0.97),
    st.floats(-math.pi, math.pi),
    st.floats(4e8, 2e9),
    st.floats(0.05, 2),
    st.sampled_from(["toward-load", "toward-generator"]),
)
def test_a_random_passive_load_is_recovered(line, magnitude, angle, frequency, loss_db, scale):
    reflection = cmath.rect(magnitude, angle)
    point = line(loss_db, scale=scale).point(50 * (1 + reflection) / (1 - reflection), frequency)
    result = one(point, scale)
    assert abs(result.reflection - reflection) < 3e-4
    assert result.loss_db == pytest.approx(loss_db, rel=1e-3)


def test_a_known_loss_stands_in_for_the_shorts_vswr():
    result = one(Point("a", 1e9, Noted(0.1, 4.0), Noted(0.1, None)), cable_loss_db=0.45)
    assert result.vswr_corrected == pytest.approx(4.979, abs=1e-3)
    assert "loss" in dict(result.uncertainty.budget)


def test_without_a_loss_it_says_that_nothing_was_corrected():
    point = Point("a", 1e9, Noted(0.1, 4.0), Noted(0.1, None))
    reduction = reduce_dataset(Dataset("test", (point,), scale="toward-load"))
    assert reduction.results[0].impedance == pytest.approx(12.5)
    assert "no correction" in str(reduction.warnings[0])


def test_double_minimum_of_the_handout():
    point = Point("a", None, Width(0.0100, 0.0110), Noted(0.0105, None), wavelength=0.0323616)
    assert one(point).load.vswr == pytest.approx(10.366, abs=1e-3)


def test_a_load_just_above_its_short_gets_a_bound_and_no_impedance():
    result = one(Point("a", 936.9e6, Noted(0.473, 20.1), Noted(0.4937, 20.0)))
    assert (result.impedance, result.vswr_corrected) == (None, None)
    assert 0 < result.r_below < 1
    assert result.reactance == pytest.approx(21.5, abs=0.2)
    assert "bound" in str(result.flags[0])


def test_swapped_vswrs_get_no_number():
    result = one(Point("a", 1e9, Noted(0.1, 20.0), Noted(0.2, 5.0)))
    assert (result.impedance, result.reactance, result.r_below) == (None, None, None)
    assert "swapped" in str(result.flags[-1])


@pytest.mark.parametrize("load", [Noted(None, 1.03), Noted(0.2, 1.0)])
def test_a_matched_load_needs_no_minimum(load):
    result = one(Point("a", 1e9, load, Noted(0.1, 20.0)))
    assert result.impedance == 50
    assert all(result.uncertainty.holds(cmath.rect(result.load.rho / 0.905, angle)) for angle in range(7))


@pytest.mark.parametrize(
    ("load", "short", "why"),
    [
        (Noted(None, 3.0), Noted(0.1, 20.0), "load's minimum"),
        (Noted(0.2, 3.0), None, "short's minimum"),
        (Noted(0.2, 0.5), Noted(0.1, 20.0), "not possible"),
        (Noted(0.2, 3.0), Noted(0.1, 1.0), "like a load"),
        (Width(0.2, 0.2), Noted(0.1, 20.0), "width"),
        (Reflection(1.01j), None, "not below 1"),
    ],
)
def test_a_bad_point_is_flagged_and_the_next_goes_on(line, load, short, why):
    points = (Point("a", 1e9, load, short), line().point(75, 1e9))
    bad, good = reduce_dataset(Dataset("test", points, scale="toward-generator")).results
    assert bad.impedance is None and why in str(bad.flags[-1])
    assert good.impedance == pytest.approx(75, abs=0.02)


def test_a_matched_load_keeps_its_vswr():
    result = one(Point("a", 9e8, Noted(None, 1.05), Noted(0.2, 19.0)))
    assert result.impedance == 50 and result.vswr_corrected == pytest.approx(1.0557, abs=1e-4)
