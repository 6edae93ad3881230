import numpy as np
import pytest

from labctl.geometry import Geometry
from labctl.theory.radiation import pattern


@pytest.mark.parametrize(
    "geometry",
    [
        Geometry("monopole", 0.08, 1e-3),
        Geometry("dipole", 0.08, 6.35e-3),
        Geometry("parasitic", 0.08, 3.04e-3, 0.015),
        Geometry("folded", 0.08, 3.04e-3, 0.015),
    ],
)
@pytest.mark.parametrize("frequency", [75e6, 937e6, 1700e6, 2800e6])
def test_the_far_field_carries_the_input_power(geometry, frequency):
    found = pattern(geometry, frequency)
    nodes, weights = np.polynomial.legendre.leggauss(16)
    cosines = np.concatenate([nodes - 1, nodes + 1]) / 2
    intensity = found.intensity(np.arccos(cosines)[:, None], np.arange(12) * np.pi / 6)
    assert np.pi * np.tile(weights, 2) @ intensity.mean(axis=1) == pytest.approx(found.input_power, rel=0.003)


@pytest.mark.parametrize(("kind", "directivity"), [("dipole", 1.641), ("monopole", 3.282)])
def test_directivity_of_a_thin_wire(kind, directivity):
    found = pattern(Geometry(kind, 1, 1e-6), 299_792_458 / 4)
    assert 4 * np.pi * found.intensity(np.pi / 2, 0) / found.input_power == pytest.approx(
        directivity, rel=0.003
    )
    assert found.intensity(0, 0) == 0
    assert (found.intensity(2, 0) > 0) == (kind == "dipole")


def test_an_inductive_parasite_is_a_reflector():
    toward, away = pattern(Geometry("parasitic", 0.08, 1e-3, 0.048), 937e6).intensity(np.pi / 2, [0, np.pi])
    assert away > 4 * toward
