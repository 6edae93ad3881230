import numpy as np
import pytest

from labctl.theory.mom.kernel import mean_powers, radial_coupling, separation
from labctl.theory.mom.mesh import Rings

ANGLES = 2 * np.pi * np.arange(200) / 200
X, Y, Z = np.eye(3)


def ring(centre, axis, radius):
    return Rings(np.array([centre], dtype=float), axis, np.array([radius]))


def distances(*rings):
    """Between points all round one ring and points all round the other."""
    one, other = (
        each.centre
        + each.radius * (np.outer(np.cos(ANGLES), Y) + np.outer(np.sin(ANGLES), np.cross(each.axis, Y)))
        for each in rings
    )
    return np.linalg.norm(one[:, None] - other, axis=-1)


@pytest.mark.parametrize(
    ("other", "tolerance"),
    [
        (ring((0, 0, 0.3), Z, 1), 1e-10),
        (ring((0, 0, 0), Z, 2.3), 1e-10),
        (ring((10, 0, 1), Z, 1), 1e-3),
        (ring((6, 0, 5), X, 1), 1e-3),
    ],
)
def test_mean_powers_against_sums_round_both_rings(other, tolerance):
    one = ring((0, 0, 0), Z, 1)
    expected = [np.mean(distances(one, other) ** power) for power in range(-1, 5)]
    assert mean_powers(*separation(one, other), 6).ravel() == pytest.approx(expected, rel=tolerance)


def test_high_powers_and_radial_coupling_of_coaxial_rings():
    one, other = ring((0, 0, 0), Z, 1), ring((0, 0, 0), Z, 0.6)
    apart = separation(one, other)
    powers = mean_powers(*apart, 61)
    assert powers[60] == pytest.approx(np.mean(distances(one, other) ** 59))
    cosine = np.cos(ANGLES[:, None] - ANGLES)
    assert radial_coupling(*apart, powers) == pytest.approx(np.mean(cosine / distances(one, other)))
