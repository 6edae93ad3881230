import numpy as np
import pytest
from scipy.integrate import quad

from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.theory import emf, schelkunoff
from labctl.theory.impedance import predict
from labctl.units import SPEED_OF_LIGHT


def test_half_wave_dipole_by_induced_emf():
    assert emf.self_impedance() == pytest.approx(73.13 + 42.54j, abs=0.01)


def test_published_mutual_impedances():
    beside = [67.33 + 7.54j, 40.79 - 28.35j, -12.53 - 29.93j, 4.01 + 17.74j]
    assert emf.mutual_side_by_side([0.1, 0.25, 0.5, 1]) == pytest.approx(beside, abs=0.01)
    in_line = [26.41 + 20.16j, 2.05 - 7.97j, -4.12 - 0.72j]
    assert emf.mutual_collinear([0.5, 0.75, 1]) == pytest.approx(in_line, abs=0.01)


def test_overlapping_dipoles_have_no_mutual_impedance():
    assert np.isnan(emf.mutual_collinear(0.4))


@pytest.mark.parametrize("height", [0.1, 0.2, 0.35])
def test_self_impedance_is_the_mutual_one_at_the_distance_of_the_radius(height):
    assert emf.self_impedance(height, 1e-6) == pytest.approx(emf.mutual_side_by_side(1e-6, height), rel=1e-5)


def test_mutual_impedance_of_any_length_against_numerical_integration():
    k, h, d = 2 * np.pi, 0.18, 0.3

    def integrand(z):
        distances = np.hypot(d, [z - h, z + h, z])
        return np.sin(k * (h - z)) * (np.exp(-1j * k * distances) / distances @ [1, 1, -2 * np.cos(k * h)])

    expected = 60j * quad(integrand, 0, h, complex_func=True)[0] / np.sin(k * h) ** 2
    assert emf.mutual_side_by_side(d, h) == pytest.approx(expected)


def test_schelkunoff_gives_the_course_example():
    wavelengths = np.array([12.5, 10, 11.5932])
    expected = [52.7351 - 90.4881j, 113.257 + 201.588j, 66.8847 + 0.0022j]
    assert schelkunoff.self_impedance(2.8 / wavelengths, 0.002 / wavelengths) == pytest.approx(
        expected, abs=1e-3
    )


def test_two_rods_at_a_quarter_wave_by_the_published_values():
    quarter_wave, z11, z12 = SPEED_OF_LIGHT / 4, (73.13 + 42.54j) / 2, (67.33 + 7.54j) / 2
    parasitic = predict(Geometry("parasitic", 1, 1e-3, 0.4), quarter_wave, "emf")
    assert parasitic.impedance == pytest.approx([z11 - z12**2 / z11], abs=0.02)
    assert predict(Geometry("folded", 1, 1e-3, 0.02), quarter_wave, "emf").impedance == pytest.approx(
        [4 * z11], abs=0.02
    )


def test_the_folded_formula_follows_the_moment_method_for_close_thin_wires():
    folded, frequency = Geometry("folded", 1, 1e-5, 0.004), np.array([0.05, 0.2, 0.27]) * SPEED_OF_LIGHT
    formula, full = (predict(folded, frequency, model).impedance for model in ("schelkunoff", "mom"))
    assert formula == pytest.approx(full, rel=0.08)


@pytest.mark.parametrize(("height", "key"), [(0.25, "theory.closed_thick"), (0.4, "theory.sinusoidal")])
def test_a_strained_model_warns(height, key):
    prediction = predict(Geometry("dipole", 1, 0.01), height * SPEED_OF_LIGHT, "emf")
    assert key in [warning.key for warning in prediction.warnings]


def test_the_induced_emf_refuses_a_null_at_the_feed():
    with pytest.raises(InputError, match="beyond the model"):
        predict(Geometry("dipole", 1, 1e-3), SPEED_OF_LIGHT / 2, "emf")


def test_a_negative_resistance_is_refused():
    with pytest.raises(InputError, match="negative resistance"):
        predict(
            Geometry("parasitic", 1, 0.02, 0.04), np.linspace(0.1, 0.44, 30) * SPEED_OF_LIGHT, "schelkunoff"
        )
