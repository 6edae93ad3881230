"""An antenna whose label merely looks like a calibration standard's."""

from dataclasses import replace

import numpy as np
import pytest

import labctl
from labctl.dataset import Dataset, Point, Reflection


def relabelled(sheet, label):
    points = (replace(each, antenna=label) if each.antenna == "thin" else each for each in sheet.points)
    return replace(sheet, points=tuple(points))


@pytest.mark.parametrize("label", ["aberto", "1r", "36r", "casada", "open", "curto+80mm"])
def test_it_is_reduced_as_under_any_other_label_and_that_is_said(worn, label):
    sheet = worn.sheet("bench-1")
    plain, found = labctl.reduce_dataset(sheet), labctl.reduce_dataset(relabelled(sheet, label))
    best = replace(found.resonances[0].best, antenna="thin")
    assert replace(found.resonances[0], antenna="thin", best=best) == plain.resonances[0] and best.q
    assert [each.uncertainty.covariance for each in found.results] == [
        each.uncertainty.covariance for each in plain.results
    ]
    assert [f"“{label}”" in str(each) for each in found.warnings] == [True]


def test_its_slips_are_found_and_it_shows_the_scales_direction(worn):
    sheet = relabelled(worn.sheet("bench-1"), "1r")
    points = list(sheet.points[:5])
    assert labctl.reduce_dataset(replace(sheet, points=tuple(points), scale=None)).scale == sheet.scale
    points[2] = replace(points[2], load=replace(points[2].load, vswr=6.0))
    results = labctl.reduce_dataset(replace(sheet, points=tuple(points))).results
    assert [n for n, each in enumerate(results) if each.slip] == [2]


def sweep(label, resistance, most_reactance):
    steps = np.linspace(-1, 1, 21)
    impedances = resistance + 1j * most_reactance * steps
    points = zip((9e8 + 1e8 * steps).tolist(), ((impedances - 50) / (impedances + 50)).tolist(), strict=True)
    return labctl.reduce_dataset(Dataset("", tuple(Point(label, f, Reflection(g)) for f, g in points)))


def test_an_analysers_sweep_is_judged_too():
    assert sweep("aberto", 36, 90).resonances[0].f0.value == pytest.approx(9e8)


def test_a_resonance_that_a_standard_might_show_is_withheld_aloud():
    reduction = sweep("casada", 50, 30)
    assert reduction.resonances[0].f0 is None and "another name" in str(reduction.warnings[0])


@pytest.mark.parametrize("scale", ["toward-generator", "toward-load"])
def test_real_standards_stay_standards(worn, scale):
    reduction = labctl.reduce_dataset(replace(worn.sheet("bench-1-standards"), scale=scale))
    assert not any(each.f0 for each in reduction.resonances)
    assert not any("standard" in str(each) for each in reduction.warnings)
