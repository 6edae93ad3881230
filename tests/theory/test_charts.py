import numpy as np
import pytest

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.theory.charts import collinear_chart, dipole_chart, parallel_chart
from labctl.theory.course import km, parasitic_by_formula

THICK = km(80, 1.52)


def test_the_dipole_chart_passes_through_twice_a_reference_monopole():
    chart = dipole_chart(km(80, 0.5))
    assert np.interp(0.25, chart.height, chart.impedance) == pytest.approx(2 * (44.4 + 24.23j), abs=0.7)
    assert (chart.height[0], chart.height[-1]) == (0.02, 0.75)


def test_the_parallel_chart_between_its_solved_points():
    chart = parallel_chart(THICK)
    for index in (28, 100, 190):
        rods = Geometry("parasitic", 0.08, 3.04e-3, 0.32 * chart.spacing[index])
        direct = parasitic_by_formula(rods, 299_792_458 / 0.32)
        assert (chart.z11[index], chart.z12[index]) == pytest.approx(
            (2 * direct.z11, 2 * direct.z12), abs=0.1
        )


@pytest.mark.parametrize(
    ("chart", "spacing", "z11", "z12"),
    [
        (parallel_chart, 0.1, 82.94 + 43.08j, 76.58 + 2.10j),
        (parallel_chart, 0.5, 82.50 + 47.15j, -17.60 - 31.66j),
        (parallel_chart, 1.2, 81.80 + 46.47j, 17.23 + 0.24j),
        (collinear_chart, 0.55, 82.58 + 46.42j, 23.96 + 1.58j),
        (collinear_chart, 0.75, 81.72 + 46.67j, 1.68 - 9.10j),
        (collinear_chart, 1.2, 81.78 + 46.67j, -1.14 + 2.88j),
    ],
)
def test_thin_dipoles_couple_as_in_nec2(chart, spacing, z11, z12):
    """The values are nec2c's for h/a = 1000 and 81 segments, from driving the pair in phase and in antiphase."""
    found = chart(km(1000, 1))
    assert np.interp(spacing, found.spacing, found.z11) == pytest.approx(z11, rel=0.01)
    assert np.interp(spacing, found.spacing, found.z12) == pytest.approx(z12, rel=0.015)


@pytest.mark.parametrize("value", [100, 5000, float("nan")])
def test_a_km_beyond_the_solver(value):
    with pytest.raises(InputError, match="Km"):
        dipole_chart(value)
