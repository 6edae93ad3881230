from dataclasses import replace

import numpy as np
import pytest

from labctl.theory.mom.mesh import Mesh, Mesher
from labctl.theory.mom.system import MAGNETIC, fill


def test_reciprocity_between_unequal_rods():
    thick, thin = Mesher(0.02, 0.046).monopoles([0.0]), Mesher(0.005, 0.03, "tube").monopoles([0.3])
    system = fill(Mesh(thick.chains + thin.chains, thick.feeds + thin.feeds), 4).system
    y = system.admittance(np.array([0.5, 1.5, 2.5, 4]))
    assert y[:, 0, 1] == pytest.approx(y[:, 1, 0], rel=0.005)
    assert np.all(np.abs(y[:, 0, 0] / y[:, 1, 1] - 1) > 0.1)


@pytest.mark.parametrize("slenderness", [2, 4, 8])
def test_a_capped_rod_has_the_capacitance_of_a_solid_cylinder(slenderness):
    """Smythe (1962): C = ε0 a [8 + 6.95 (h/a)^0.76] for a length of 2h, to 0.2 %."""

    def capacitance(end):
        mesh = Mesher(1 / slenderness, 2 / slenderness, end).monopoles([0.0])
        system = fill(mesh, 1, MAGNETIC).system
        charge = system.at_feeds[0]
        return 8 * np.pi * slenderness * charge @ np.linalg.solve(system.matrix[0], charge)

    smythe = 8 + 6.95 * slenderness**0.76
    assert capacitance("solid") == pytest.approx(smythe, rel=0.003)
    assert capacitance("tube") < 0.995 * smythe


def test_a_sweep_through_a_sharp_resonance_equals_separate_solutions():
    system = fill(Mesher(0.01, 0.023).monopoles([0.0, 0.06]), 4.8).system
    k = np.sort(np.append(np.linspace(0.12, 4.8, 60), np.linspace(1.5, 1.56, 30)))
    small = system.for_sweep(k)
    assert small.matrix.shape[1] < system.matrix.shape[1]
    assert small.admittance(k) == pytest.approx(system.admittance(k), rel=1e-6)


@pytest.mark.parametrize("mesh", [Mesher(0.02, 0.046).monopoles([0.0, 0.2]), Mesher(0.02, 0.046).folded(0.6)])
def test_symmetry_saves_work_and_changes_nothing(mesh):
    short, long = fill(mesh, 4), fill(replace(mesh, symmetric=False), 4)
    assert len(short.pairs.first) < 0.55 * len(long.pairs.first)
    k = np.array([0.5, 1.5, 4])
    assert short.system.admittance(k) == pytest.approx(long.system.admittance(k), rel=1e-6)
