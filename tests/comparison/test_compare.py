import cmath
import math
from dataclasses import replace

import numpy as np
import pytest

from labctl.comparison import compare
from labctl.dataset import Dataset, Noted, Point, Reflection
from labctl.geometry import Geometry
from labctl.reduction.reduce import reduce_dataset
from labctl.theory.impedance import impedance_function
from labctl.units import SPEED_OF_LIGHT

THICK = Geometry("monopole", 0.08, 3.04e-3)
GEOMETRIES = {
    "thin": replace(THICK, diameter=1e-3),
    "thick": THICK,
    "parasitic": replace(THICK, kind="parasitic", spacing=0.015),
    "folded": replace(THICK, kind="folded", spacing=0.015),
}
PLAN = [
    *(("thin", f * 1e6) for f in (741.9, 812.6, 883.3, 954.0, 1024.7)),
    *(("thick", f * 1e6) for f in (683.7, 775.0, 866.3, 957.6, 1048.8)),
    ("parasitic", 936.9e6),
    ("folded", 936.9e6),
]
MONOPOLES = PLAN[:10]


def sheet(plan=PLAN, offset=0.0, capacitance=0.0, height=0.0, seed=None):
    """Simulated readings of these faults, behind a lossy cable. A seed adds a person's reading errors."""
    rng = np.random.default_rng(seed)

    def noted(reflection, wavelength):
        position, level = (0, 0) if seed is None else rng.normal(0, [0.2e-3, 0.05])
        rho = 0.9 * abs(reflection)
        minimum = 0.2 + cmath.phase(-reflection) * wavelength / (4 * math.pi)
        return Noted(minimum + position, (1 + rho) / (1 - rho) * 10 ** (level / 20))

    points = []
    for antenna, frequency in plan:
        wavelength = SPEED_OF_LIGHT / frequency
        z = impedance_function(replace(GEOMETRIES[antenna], height=0.08 + height))(frequency)
        y = 50 * (1 / z + 2j * math.pi * frequency * capacitance)
        reflection = (1 - y) / (1 + y) * cmath.exp(-4j * math.pi * offset / wavelength)
        points.append(Point(antenna, frequency, noted(reflection, wavelength), noted(-1 + 0j, wavelength)))
    return Dataset("simulated", tuple(points), GEOMETRIES, "toward-generator", simulated=True)


def compared(dataset, model="mom"):
    comparison = compare(reduce_dataset(dataset), model)
    for message in comparison.findings + comparison.warnings + comparison.details:
        assert message.text("pt-BR") != message.text("en")
    return comparison


def keys(messages):
    return [message.key.removeprefix("comparison.") for message in messages]


def verdicts(comparison):
    return {cause.name: cause.verdict for cause in comparison.fit.causes if cause.verdict != "absent"}


def test_a_faultless_bench_agrees_and_needs_no_cause():
    comparison = compared(sheet(seed=1))
    assert all(entry.agrees for entry in comparison.entries)
    assert verdicts(comparison) == {}
    said = ["agreement", "explained", "no_cause", *["rods_explained"] * 2, "no_plate"]
    assert keys(comparison.findings) == said and all(entry.explained for entry in comparison.entries)
    assert comparison.warnings == () and keys(comparison.details) == ["absent"] * 4


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("offset", 3e-3),
        ("offset", -0.06),
        ("capacitance", 0.3e-12),
        ("capacitance", -0.3e-12),
        ("height", 1.5e-3),
    ],
)
def test_a_planted_cause_is_recovered_within_its_uncertainty(name, size):
    comparison = compared(sheet(**{name: size}, seed=2))
    assert verdicts(comparison) == {name: "found"}
    estimate = comparison.fit[name].estimate
    assert abs(estimate.value - size) < 2 * estimate.u < abs(size) * 0.6
    assert comparison.fit[name].explains > 0.85
    assert all(entry.explained for entry in comparison.entries)


def test_three_causes_at_once_are_recovered_exactly_from_exact_readings():
    planted = {"offset": 4e-3, "capacitance": 0.4e-12, "height": -1e-3}
    fit = compared(sheet(**planted)).fit
    assert {cause.name: cause.estimate.value for cause in fit.causes} == pytest.approx(
        planted | {"cup": 0}, rel=0.005, abs=1e-18
    )


def test_the_stated_uncertainty_is_neither_too_small_nor_idle():
    """Each rod is a little off its stated height, as a ruler leaves it. The line has no wear, room or law."""
    draw, ideal = np.random.default_rng(0), {"room_reflection": 0, "meter_exponent": 0, "flex_mm": 0}
    fits = []
    for seed in range(20):
        thin, thick = (
            sheet(rod, 2e-3, height=draw.normal(0, 3e-4), seed=2 * seed + n)
            for n, rod in enumerate((PLAN[:5], PLAN[5:10]))
        )
        fits.append(
            compare(reduce_dataset(replace(thin, points=thin.points + thick.points, tolerances=ideal))).fit
        )
    scores = [(fit["offset"].estimate.value - 2e-3) / fit["offset"].estimate.u for fit in fits]
    assert 0.3 < math.sqrt(np.mean(np.square(scores))) < 1.2


def test_a_few_points_cannot_tell_an_offset_from_a_capacitance():
    comparison = compared(sheet(PLAN[:5], offset=5e-3))
    assert comparison.fit["offset"].verdict == comparison.fit["capacitance"].verdict == "possible"
    assert "alike" in keys(comparison.findings)


def test_one_point_gives_no_joint_fit():
    comparison = compared(sheet(PLAN[:1], capacitance=0.5e-12))
    assert all(cause.estimate is None and cause.verdict != "found" for cause in comparison.fit.causes)
    assert comparison.fit["capacitance"].alone.value * 1e12 == pytest.approx(0.5, rel=1e-3)
    assert "too_few" in keys(comparison.findings)


def test_the_wrong_scale_direction_is_not_explained_away():
    comparison = compared(replace(sheet(), scale="toward-load"))
    assert comparison.fit is None and not any(entry.agrees for entry in comparison.entries[:2])


def test_what_no_usual_cause_accounts_for_is_said():
    faulty = sheet(MONOPOLES)
    lossy = (replace(point, load=replace(point.load, vswr=point.load.vswr**0.7)) for point in faulty.points)
    comparison = compared(replace(faulty, points=tuple(lossy)))
    assert not comparison.fit.adequate and "unexplained" in keys(comparison.findings)


def test_an_unknown_plate_or_a_small_one_widens_what_agrees():
    def agreeing(**plate):
        geometries = {"thin": replace(GEOMETRIES["thin"], **plate)}
        return sum(
            each.agrees
            for each in compared(replace(sheet(PLAN[:5], height=2e-3), geometries=geometries)).entries
        )

    assert agreeing(ground_diameter=50.0) == 0 < agreeing() < agreeing(ground_diameter=0.7) == 5


def test_differences_are_measured_minus_theory():
    reduction = reduce_dataset(sheet(PLAN[2:3], height=1e-3))
    (entry,) = compare(reduction).entries
    assert entry.theory + entry.difference == pytest.approx(reduction.results[0].impedance)
    assert entry.difference.imag > 3


@pytest.mark.parametrize("extra", [[], [("thick", 936.9e6)]])
def test_two_rods_are_compared_with_the_measured_lone_monopole(extra):
    dataset = sheet(PLAN + extra, capacitance=0.3e-12)
    entries = compared(dataset).entries
    lone = reduce_dataset(sheet([("thick", 936.9e6)], capacitance=0.3e-12)).results[0].impedance
    assert all(entry.change is None for entry in entries[:10])
    for entry in entries[10:12]:
        assert (entry.change.antenna, entry.change.interpolated) == ("thick", not extra)
        assert entry.change.lone == pytest.approx(lone, abs=0.5)
        assert entry.change.measured == pytest.approx(entry.theory + entry.difference - entry.change.lone)


def test_without_a_lone_monopole_of_that_size_there_is_no_change():
    assert compared(sheet(PLAN[:5] + PLAN[10:11])).entries[-1].change is None


def test_what_the_theory_cannot_take_is_a_warning():
    dataset = sheet(PLAN[:7] + PLAN[10:11])
    points = (
        replace(dataset.points[0], frequency=741.9e9),
        replace(dataset.points[1], load=None),
        *dataset.points[2:],
    )
    geometries = {"thin": GEOMETRIES["thin"], "thick": replace(THICK, diameter=0.03)}
    comparison = compared(replace(dataset, points=points, geometries=geometries))
    assert [entry is not None for entry in comparison.entries] == [False, *[True] * 4, *[False] * 3]
    assert (comparison.entries[1].difference, comparison.entries[1].agrees) == (None, None)
    assert keys(comparison.warnings) == ["no_theory", "no_theory"]
    assert comparison.fit.points == 3


def test_an_analyser_trace_has_differences_but_no_fit():
    z = impedance_function(THICK)(9e8) + 2
    points = (Point("thick", 9e8, Reflection((z - 75) / (z + 75))),)
    comparison = compared(Dataset("simulated", points, GEOMETRIES, z0=75))
    assert comparison.entries[0].difference == pytest.approx(2)
    assert (comparison.fit, comparison.entries[0].agrees) == (None, None)


def test_a_closed_form_is_not_a_judge():
    assert "closed_form" in keys(compared(sheet(MONOPOLES), "schelkunoff").warnings)
