import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.theory.impedance import impedance_function, impedances, predict
from labctl.units import SPEED_OF_LIGHT

THIN, THICK = Geometry("monopole", 0.08, 1e-3), Geometry("monopole", 0.08, 3.04e-3)
PARASITIC, FOLDED = (replace(THICK, kind=kind, spacing=0.015) for kind in ("parasitic", "folded"))
QUARTER_WAVE = 936.85e6
WHOLE_RANGE = np.linspace(0.02, 0.75, 25) * SPEED_OF_LIGHT / 0.08


def reflection(z):
    return (z - 50) / (z + 50)


@pytest.mark.parametrize("diameter", [1, 3.04, 6.35])
def test_open_tubes_against_the_reference(fixtures, diameter):
    table = np.genfromtxt(fixtures / "reference" / "monopoles.csv", delimiter=",", names=True)
    rows = table[table["diameter_mm"] == diameter]
    tube = Geometry("monopole", 0.08, diameter / 1e3, feed_outer=rows["feed_outer_mm"][0] / 1e3)
    z, expected = (
        impedances(tube, rows["frequency_mhz"] * 1e6, end="tube"),
        rows["r_ohm"] + 1j * rows["x_ohm"],
    )
    assert reflection(z) == pytest.approx(reflection(expected), abs=5e-4)
    assert (1 / z).real == pytest.approx((1 / expected).real, rel=0.002)


@pytest.mark.parametrize(
    ("geometry", "nec2", "tolerance"), [(PARASITIC, 7.39e-3, 0.06), (FOLDED, 3.84e-3, 0.04)]
)
@pytest.mark.parametrize("end", ["tube", "solid"])
def test_two_rods_have_the_conductance_of_nec2(geometry, nec2, tolerance, end):
    assert (1 / impedances(geometry, QUARTER_WAVE, end=end)).real == pytest.approx([nec2], rel=tolerance)


@pytest.mark.parametrize(
    "geometry",
    [
        THIN,
        THICK,
        replace(THICK, diameter=8e-3),
        replace(THIN, kind="dipole", diameter=2e-7),
        PARASITIC,
        FOLDED,
    ],
)
def test_doubling_the_mesh_moves_less_than_the_estimated_error(geometry):
    plain, fine = (predict(geometry, WHOLE_RANGE, refinement=refinement) for refinement in (1, 2))
    assert reflection(plain.impedance) == pytest.approx(reflection(fine.impedance), abs=5e-4)
    assert np.all(np.abs(plain.impedance - fine.impedance) < plain.scatter)


@pytest.mark.parametrize("geometry", [THIN, THICK, PARASITIC, FOLDED])
def test_the_mesh_adds_little_to_the_uncertainty_of_the_bench_antennas(geometry):
    found = predict(geometry, WHOLE_RANGE)
    assert reflection(found.impedance + found.scatter) == pytest.approx(
        reflection(found.impedance), abs=0.005
    )


def test_a_mesh_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match="refine it less"):
        predict(replace(FOLDED, diameter=1e-7), QUARTER_WAVE, refinement=4)


def test_a_short_thin_dipole_has_the_resistance_of_a_triangular_current():
    z = impedances(Geometry("dipole", 1, 1e-6), 0.02 * SPEED_OF_LIGHT)
    assert z.real == pytest.approx([80 * np.pi**2 * 0.02**2], rel=0.04)


def test_a_dipole_is_two_monopoles():
    dipole, monopole = (predict(replace(THICK, kind=kind), QUARTER_WAVE) for kind in ("dipole", "monopole"))
    assert dipole.impedance == pytest.approx(2 * monopole.impedance)
    assert dipole.uncertainty == pytest.approx(2 * monopole.uncertainty)


def test_a_small_folded_monopole_has_the_inductance_of_its_rectangle():
    """Grover's formula for a rectangle of round wire, sides p and q: the loop with its image."""
    p, q, a, frequency = 2.0, 0.5, 1e-3, 1e6
    diagonal = np.hypot(p, q)
    sides = sum(side * np.log(2 * p * q / (a * (side + diagonal))) for side in (p, q))
    inductance = 4e-7 * (sides + 2 * diagonal - 2 * (p + q))
    z = impedances(Geometry("folded", p / 2, 2 * a, q), frequency)
    assert 2 * z.imag == pytest.approx([2 * np.pi * frequency * inductance], rel=0.002)


def test_the_tip_uncertainty_is_the_size_of_the_cap():
    solid, tube = (predict(THICK, [700e6, 1e9], end=end) for end in ("solid", "tube"))
    assert solid.effects["tip"] == pytest.approx(solid.impedance - tube.impedance, rel=0.15)


def test_the_ground_plane_enters_the_uncertainty_alone():
    infinite, large, small = (predict(replace(THIN, ground_diameter=d), 883.3e6) for d in (None, 3.4, 0.4))
    assert large.impedance == infinite.impedance
    assert large.scatter == pytest.approx([60 / (20 * np.pi)], rel=0.03)
    assert small.uncertainty > 10 * large.uncertainty
    assert (large.warnings, [each.key for each in small.warnings]) == ((), ["theory.small_plane"])


def test_the_function_agrees_with_the_sweep():
    z = impedance_function(THICK)
    assert [z(f) for f in WHOLE_RANGE] == pytest.approx(predict(THICK, WHOLE_RANGE).impedance, rel=1e-6)


@pytest.mark.parametrize(
    ("geometry", "frequency", "key"),
    [
        (THIN, 30e6, "theory.height"),
        (THIN, 4e9, "theory.height"),
        (replace(THIN, diameter=0.012), 900e6, "theory.thick"),
        (replace(PARASITIC, spacing=0.008), 900e6, "theory.close"),
    ],
)
def test_outside_the_range_there_is_a_warning(geometry, frequency, key):
    (warning,) = predict(geometry, frequency).warnings
    assert warning.key == key
    assert warning.text("pt-BR") != warning.text("en")


@pytest.mark.parametrize(
    ("geometry", "frequency", "key"),
    [
        (THIN, 900, "height_limit"),
        (THIN, 900e9, "height_limit"),
        (THIN, [], "frequency"),
        (THIN, [9e8, np.nan], "frequency"),
        (replace(THIN, diameter=0.03), 9e8, "slender_limit"),
        (replace(THIN, diameter=1e-12), 9e8, "slender_limit"),
        (replace(THIN, feed_outer=0.07), 3e9, "aperture_modes"),
        (replace(THIN, feed_outer=1.001e-3), 9e8, "aperture_size"),
        (replace(THIN, ground_diameter=0.1), 9e8, "plane_limit"),
        (replace(FOLDED, spacing=0.004), 9e8, "close_limit"),
        (replace(PARASITIC, spacing=15), 9e8, "spacing_limit"),
    ],
)
def test_far_outside_it_there_is_no_number(geometry, frequency, key):
    with pytest.raises(InputError) as caught:
        predict(geometry, frequency)
    assert caught.value.message.key == f"theory.{key}"
    assert caught.value.text("pt-BR") != str(caught.value)


def test_a_long_sweep_is_solved_in_pieces():
    tracemalloc.start()
    predict(FOLDED, np.linspace(75e6, 2800e6, 2001))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 60e6


def test_the_proximity_effect_is_that_of_a_closer_rod():
    closer = replace(PARASITIC, spacing=0.015 - PARASITIC.radius**2 / 0.015)
    found = predict(PARASITIC, WHOLE_RANGE)
    assert found.effects["proximity"] == pytest.approx(
        impedances(closer, WHOLE_RANGE) - found.impedance, rel=0.1
    )
