"""Slips planted in the sheets of worn benches, and antennas that differ with no slip at all."""

from dataclasses import replace

import numpy as np
import pytest

import labctl
from labctl.dataset import Dataset
from labctl.simulation.sheets import simulated_sheet

C = 299_792_458.0
SLIPS = {
    "position": lambda p: replace(p, load=replace(p.load, minimum=p.load.minimum + 0.02)),
    "digits": lambda p: replace(p, load=replace(p.load, minimum=swapped(p.load.minimum))),
    "maximum": lambda p: replace(p, load=replace(p.load, minimum=p.load.minimum + C / p.frequency / 4)),
    "decibels": lambda p: replace(p, load=replace(p.load, vswr=10 ** (p.load.vswr / 20))),
    "short_left_on": lambda p: replace(p, load=replace(p.short, minimum=p.short.minimum + 2e-4)),
    "short": lambda p: replace(p, short=replace(p.short, minimum=p.short.minimum - 0.01)),
}
ALSO = {"digits": "position"}  # two swapped digits often differ by about a centimetre


def swapped(metres):
    a, b, c, d = f"{round(metres * 1e4):04d}"
    return int(a + c + b + d) / 1e4


def slipped(sheet, index, kind):
    points = list(sheet.points)
    points[index] = SLIPS[kind](points[index])
    return labctl.reduce_dataset(replace(sheet, points=tuple(points)))


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("kind", SLIPS)
def test_a_slip_among_the_first_few_points_still_leaves_each_its_impedance(worn, kind, count):
    sheet = replace(worn.sheet("bench-2"), geometries=worn.geometries)
    results = slipped(replace(sheet, points=sheet.points[:count]), 0, kind).results
    assert len(results) == count and all(each.reflection is not None for each in results)
    assert (kind, count) != ("maximum", 1) or results[0].slip


@pytest.mark.parametrize("rows", [range(12), range(5)])
@pytest.mark.parametrize("end", ["load", "short"])
def test_maxima_taken_for_minima_in_every_row_are_named(worn, rows, end):
    sheet = replace(worn.sheet("bench-2"), geometries=worn.geometries)
    points = list(sheet.points)
    for row in rows:
        wave = getattr(point := points[row], end)
        points[row] = replace(point, **{end: replace(wave, minimum=wave.minimum + C / point.frequency / 4)})
    results = labctl.reduce_dataset(replace(sheet, points=tuple(points))).results
    assert [n for n, each in enumerate(results) if each.slip and "maxim" in each.slip.message.text("en")] == [
        *rows
    ]


@pytest.mark.parametrize("kind", SLIPS)
def test_a_slip_is_pinned_on_its_row_and_named(worn, kind):
    tried = pinned = named = 0
    for number in (2, 4):
        sheet = replace(worn.sheet(f"bench-{number}"), geometries=worn.geometries)
        clean = labctl.reduce_dataset(sheet).results
        assert not any(each.flags for each in clean)
        for index in range(12):
            results = slipped(sheet, index, kind).results
            if abs(results[index].reflection - clean[index].reflection) > 0.2:
                tried += 1
                pinned += [n for n, each in enumerate(results) if each.slip] == [index]
                named += bool(results[index].slip and results[index].slip.kind in (kind, ALSO.get(kind)))
    assert tried >= 8 and pinned >= 0.9 * tried and named >= 0.7 * tried


@pytest.mark.parametrize("dimensions", [True, False])
def test_a_slip_is_not_mended_and_stays_out_of_q_and_the_causes(worn, dimensions):
    sheet = replace(worn.sheet("bench-1"), geometries=worn.geometries if dimensions else {})
    clean, reduction = labctl.reduce_dataset(sheet), slipped(sheet, 6, "maximum")
    assert reduction.results[6].reflection == pytest.approx(-clean.results[6].reflection)
    assert "where a maximum should be" in str(reduction.results[6].flags[0])
    assert reduction.resonances[1].q.value == pytest.approx(clean.resonances[1].q.value, rel=0.05)
    assert any("thick: 1 point with a suspected slip is left out" in str(each) for each in reduction.notes)
    assert not dimensions or labctl.compare(reduction).fit.points == 11


def test_why_f0_or_q_is_missing_is_said(worn):
    sheet = worn.sheet("bench-1")
    below = labctl.reduce_dataset(
        replace(sheet, points=tuple(replace(p, antenna="a") for p in sheet.points if p.frequency < 820e6))
    )
    assert below.resonances[0].f0 is None and any(
        "X does not rise through zero" in str(each) for each in below.notes
    )
    narrow = labctl.reduce_dataset(replace(sheet, points=sheet.points[1:4])).resonances[0]
    assert narrow.f0 and narrow.q is None and "do not reach" in str(narrow.remark)


def test_the_wrong_scale_direction_flags_every_row_and_is_said_once(worn):
    reduction = labctl.reduce_dataset(replace(worn.sheet("bench-1"), scale="toward-load"))
    assert {each.slip.kind for each in reduction.results} == {"scale"} and reduction.resonances[0].f0 is None
    assert len(reduction.warnings) == 1 and "--scale toward-generator" in str(reduction.warnings[0])


def test_a_short_whose_vswr_was_taken_for_db_is_flagged(worn):
    sheet = worn.sheet("bench-1")
    wrong = replace(
        sheet.points[3], short=replace(sheet.points[3].short, vswr=10 ** (sheet.points[3].short.vswr / 20))
    )
    results = labctl.reduce_dataset(
        replace(sheet, points=(*sheet.points[:3], wrong, *sheet.points[4:]))
    ).results
    assert [n for n, each in enumerate(results) if each.slip] == [3] and "short's VSWR" in str(
        results[3].flags[0]
    )


@pytest.mark.parametrize(
    ("settings", "real"),
    [
        ({"height_error": 0.006}, {}),
        ({"height_error": -0.005}, {}),
        ({"setup": {"plane_offset": 0.015}}, {}),
        ({"setup": {"base_capacitance": 1e-12}}, {}),
        ({}, {"plane": 0.3}),
        ({}, {"plane": 0.4}),
        ({}, {"spacing": 0.02}),
    ],
)
def test_an_antenna_that_really_differs_from_theory_is_no_slip(worn, settings, real):
    rows = [(point.antenna, point.frequency) for point in worn.sheet("bench-1").points]
    truly = {
        name: replace(g, **real) if g.spacing or "plane" in real else g for name, g in worn.geometries.items()
    }
    for wear in (0.1, 1):
        bench = labctl.SimulatedBench(
            layout="hand", wear=wear, seed=2, errors={"hand_frequency_ppm": 0}, **settings
        )
        reduction = labctl.reduce_dataset(
            replace(simulated_sheet(bench, rows, truly), geometries=worn.geometries)
        )
        assert [str(each.slip.message) for each in reduction.results if each.slip] == []


def test_unrelated_loads_under_one_name_are_no_slips_and_one_in_a_sweep_is(line):
    draw, frequencies = np.random.default_rng(1), np.linspace(7e8, 1e9, 60).tolist()
    for _ in range(10):
        points = [
            line().point(complex(draw.uniform(5, 200), draw.uniform(-150, 150)), f) for f in frequencies[::10]
        ]
        assert not any(
            r.slip and r.slip.kind != "scale"
            for r in labctl.reduce_dataset(Dataset("", tuple(points), scale="toward-generator")).results
        )
    sweep = Dataset(
        "",
        tuple(line().point(36 * (1 + 6j * (f / 9e8 - 9e8 / f)), f) for f in frequencies),
        scale="toward-generator",
    )
    assert [n for n, each in enumerate(slipped(sweep, 9, "position").results) if each.slip] == [9]


def test_a_slip_is_found_on_a_calibrated_bench_whose_plane_is_misstated(worn):
    sheet = worn.sheet("bench-1", calibration=worn.folder / "bench-1-standards.csv")
    sheet = replace(
        sheet, geometries={name: replace(each, plane=1.1) for name, each in worn.geometries.items()}
    )
    assert not any(each.slip for each in labctl.reduce_dataset(sheet).results)
    assert [n for n, each in enumerate(slipped(sheet, 1, "position").results) if each.slip] == [1]
