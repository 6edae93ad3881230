"""Antennas on finite plates, against independent solutions and against what physics demands."""

import csv
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import jv, spherical_jn

from labctl.geometry import Geometry
from labctl.theory.impedance import impedances, predict
from labctl.theory.mom import solver
from labctl.theory.mom.system import ETA
from labctl.theory.plane.mount import mount
from labctl.theory.plane.tails import tails_of
from labctl.units import SPEED_OF_LIGHT

ROD = Geometry("monopole", 0.08, 3.04e-3)
BAND = np.linspace(600e6, 1200e6, 13)


def reflection(z):
    return (z - 50) / (z + 50)


@pytest.mark.parametrize("name", ["discs", "rectangles"])
def test_monopoles_against_the_reference(fixtures, name):
    table = np.loadtxt(fixtures / "reference" / f"{name}.csv", delimiter=",", skiprows=1)
    assert len(table) > 18
    for height, diameter, outer, *rest in table:
        plane, (megahertz, r, x, *_) = (
            (rest[0] / 1e3, rest[1:]) if name == "discs" else (np.divide(rest[:2], 1e3), rest[2:])
        )
        tube = Geometry("monopole", height / 1e3, diameter / 1e3, feed_outer=outer / 1e3, plane=plane)
        z = impedances(tube, megahertz * 1e6, end="tube")
        assert reflection(z) == pytest.approx([reflection(r + 1j * x)], abs=1e-3)


@pytest.fixture
def grids(fixtures):
    """nec2c's change of admittance from the infinite plane, as `benchmarks/solver.py --grids` stores it."""
    found = defaultdict(list)
    with (fixtures / "reference" / "wire_grids.csv").open(encoding="ascii") as file:
        for kind, spacing, plane, cell, megahertz, g, b in list(csv.reader(file))[1:]:
            pair = replace(ROD, kind=kind, spacing=float(spacing) / 1e3, plane=plane)
            found[pair, float(cell)].append((float(megahertz) * 1e6, complex(float(g), float(b)) / 1e3))
    return {key: (np.array(rows)[:, 0].real, np.array(rows)[:, 1]) for key, rows in found.items()}


def test_two_rods_against_wire_grids(grids):
    checked = [(pair, cell) for pair, cell in grids if pair.spacing > 1.5e-3 * cell]
    assert len(checked) == 6
    for pair, cell in checked:
        frequency, change = grids[pair, cell]
        finite, infinite = (
            impedances(each, frequency, end="tube") for each in (pair, replace(pair, plane=None))
        )
        assert reflection(finite) == pytest.approx(reflection(1 / (1 / infinite + change)), abs=0.012)
        assert np.abs(reflection(finite) - reflection(infinite)).max() > 0.07


@pytest.mark.parametrize("kind", ["parasitic", "folded"])
def test_rods_one_cell_apart_change_from_plate_to_plate_as_on_wire_grids(grids, kind):
    """One wire between the rods has more inductance than a plate, but the same in both grids."""
    disc, rectangle = (replace(ROD, kind=kind, spacing=0.015, plane=plane) for plane in (0.3, (0.3, 0.45)))
    (frequency, on_disc), (_, on_rectangle) = grids[disc, 15], grids[rectangle, 15]
    expected = 1 / (1 / impedances(rectangle, frequency, end="tube") + on_disc - on_rectangle)
    assert reflection(impedances(disc, frequency, end="tube")) == pytest.approx(
        reflection(expected), abs=0.012
    )


@pytest.mark.parametrize(
    ("geometry", "frequency"),
    [
        (replace(ROD, plane=0.15), BAND),
        (replace(ROD, plane=(0.15, 0.15)), BAND),
        (replace(ROD, plane=(0.9, 0.7)), BAND[::4]),
        (Geometry("monopole", 0.2, 6e-3, plane=(0.15, 0.6)), BAND / 2.5),  # through the strip's resonance
        (Geometry("monopole", 0.03, 1e-3, plane=1.2), 2.4 * BAND),
        (Geometry("parasitic", 0.08, 3e-3, 0.1, plane=0.35), BAND),
        (Geometry("folded", 0.08, 3e-3, 0.03, plane=(0.25, 0.2)), BAND),
    ],
)
def test_refining_plate_and_rods_moves_nothing(geometry, frequency):
    plain, fine = (solver.impedance(geometry, frequency, refinement=each) for each in (1, 2))
    assert reflection(plain) == pytest.approx(reflection(fine), abs=1e-3)


def test_a_monopole_does_not_care_which_side_comes_first():
    one, other = (impedances(replace(ROD, plane=sides), BAND) for sides in ((0.2, 0.5), (0.5, 0.2)))
    assert one == pytest.approx(other, rel=1e-6)


@pytest.mark.parametrize("diameter", [1.5, 2.2, 3.7])
def test_a_large_disc_tends_to_storers_formula(diameter):
    """ΔZ = j (60/kD) exp(-jkD) (k ∫ I/I0 dz)², where a short rod's triangular current gives kh/2.

    It leaves out the waves that cross the disc again, each weaker by 1/√(π kD). Two of those are allowed for.
    """
    rod, k = Geometry("monopole", 0.012, 1e-7), 2 * np.pi * 900e6 / SPEED_OF_LIGHT
    change = impedances(replace(rod, plane=diameter), 900e6) - impedances(rod, 900e6)
    storer = 60j / (k * diameter) * np.exp(-1j * k * diameter) * (k * rod.height / 2) ** 2
    assert change == pytest.approx([storer], rel=(k * diameter) ** -0.5 * 2 / np.sqrt(np.pi))


def test_a_growing_square_tends_to_the_infinite_plane():
    frequency = np.linspace(850e6, 900e6, 6)
    infinite = reflection(impedances(ROD, frequency))
    small, medium, large = (
        np.abs(reflection(impedances(replace(ROD, plane=(side, side)), frequency)) - infinite).max()
        for side in (0.25, 0.8, 2.5)
    )
    assert small > 2 * medium > 4 * large
    assert large < 0.006


def test_an_answer_does_not_depend_on_the_other_frequencies():
    pair = Geometry("folded", 0.08, 3e-3, 0.015, plane=0.33)
    sweep = np.linspace(600e6, 1200e6, 61)
    assert [impedances(pair, f)[0] for f in sweep[::10]] == pytest.approx(
        predict(pair, sweep).impedance[::10], rel=1e-6
    )


def plate_spectrum(plate, tails, moments, kappa, phi):
    """The parts of ∬ u exp(jκ·r) along κ and across it, from the transforms of the basis."""
    if hasattr(plate, "radius"):
        ((_, drive, matrix),) = plate.equations(tails)
        weights = np.linalg.solve(matrix, drive @ moments) @ plate.harmonics[0].along
        return -1j * sum(each * spherical_jn(n, kappa * plate.radius) for n, each in enumerate(weights)), 0
    p, q, along_x, along_y = plate.a * kappa * np.cos(phi), plate.b * kappa * np.sin(phi), 0, 0
    for side, (drive, matrix) in zip(plate.along, plate.equations(tails), strict=True):
        weights = iter(np.linalg.solve(matrix, drive @ moments))
        terms = [
            (m, n, -(np.pi**2) * 1j ** int(m + n - 1) * jv(m, p) * jv(n, q))
            for m in side.orders
            for n in plate.across.orders
        ]
        along_x += sum(next(weights) * term for m, _, term in terms if m) * plate.a / p
        along_y += sum(next(weights) * term for _, n, term in terms if n) * plate.b / q
    return along_x * np.cos(phi) + along_y * np.sin(phi), along_y * np.cos(phi) - along_x * np.sin(phi)


@pytest.mark.parametrize(
    "geometry",
    [
        replace(ROD, plane=0.15),
        replace(ROD, plane=0.6),
        replace(ROD, plane=(0.2, 0.35)),
        Geometry("parasitic", 0.08, 3e-3, 0.05, plane=(0.3, 0.25)),
    ],
)
def test_the_far_field_above_and_below_carries_the_input_power(geometry):
    k = 2 * np.pi * 900e6 / SPEED_OF_LIGHT
    kh = np.array([k * geometry.height])
    stood = mount(solver.filled(geometry, kh), geometry.height, geometry.plane, geometry.spacing or 0)
    sites, feeds = stood.rim.sites, stood.apertures.shape[1]
    ports = stood.system.admittance(kh)[0]
    coupling = np.eye(len(ports) - feeds) + ports[feeds:, feeds:] @ stood.rim.impedance(np.array([k]))[0]
    moments = np.linalg.solve(coupling, ports[feeds:, 0] + 1j * kh * stood.apertures[:, 0])

    plate = stood.rim.plate(k)
    tails = tails_of(sites, k, sites.sharpness(k), plate.reach)
    waves = tails.decay.imag > 0
    cosine, kappa = tails.decay.imag[waves, None] / k, tails.radial[waves, None]
    phi = (np.arange(24) + 0.5) * np.pi / 12
    along, across = plate_spectrum(plate, tails, moments, kappa, phi)
    infinite = 0
    for x, own in zip(sites.rods, moments.reshape(len(sites.rods), -1), strict=True):
        shift = np.exp(1j * kappa * x * np.cos(phi))
        along = along + 1j * kappa * (own @ tails.upright[:, waves])[:, None] * shift
        infinite += -2 * kappa / k * (np.cos(k * cosine * sites.heights) @ own)[:, None] * shift

    def power(on_theta):
        intensity = ETA * k**2 / (32 * np.pi**2) * (np.abs(on_theta) ** 2 + np.abs(across) ** 2)
        return 2 * np.pi * (4 * np.pi / k * np.abs(tails.weight[waves])) @ intensity.mean(axis=1)

    above, below = power(infinite + cosine * along), power(cosine * along)
    assert above + below == pytest.approx((1 / impedances(geometry, 900e6)[0]).real / 2, rel=0.002)
    assert below > 0.05 * above


@pytest.mark.parametrize("kind", ["monopole", "folded"])
def test_a_plate_far_smaller_than_the_wave_halves_the_resistance(kind):
    """The image's moment is gone, which leaves a quarter of the power in each half of space."""
    antenna, frequency = replace(ROD, kind=kind, spacing=0.015, plane=0.15), np.array([201e6])
    plain, fine = (solver.impedance(antenna, frequency, refinement=each).real for each in (1, 2))
    assert plain == pytest.approx(fine, rel=0.005)
    assert plain == pytest.approx(impedances(replace(antenna, plane=None), frequency).real / 2, rel=0.1)


@pytest.mark.parametrize("plane", [0.3, 0.6])
def test_a_plate_scales_a_short_rods_conductance_alike_whatever_its_aperture(plane):
    """The aperture radiates as a little more rod would, so seen from the rim the two are one point source."""

    def gain(outer):
        rod = Geometry("monopole", 0.02, 3e-3, feed_outer=outer)
        return (1 / impedances(replace(rod, plane=plane), 900e6)).real / (1 / impedances(rod, 900e6)).real

    assert gain(0.015) == pytest.approx(gain(0.004), rel=1e-3)
