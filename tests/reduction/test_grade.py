"""The bench, graded by its own shorts."""

from dataclasses import replace

import numpy as np
import pytest

import labctl
from labctl.dataset import Dataset, Point
from labctl.simulation.sheets import simulated_sheet

WORN = [f"bench-{number}" for number in (1, 2, 3, 4)]


@pytest.mark.parametrize(("names", "widest"), [(WORN, 0.12), (["good/bench-1", "good/bench-2"], 0.035)])
def test_the_region_holds_the_truth_and_stays_useful(worn, names, widest):
    error, axis, held = worn.judge(labctl.reduce_dataset(worn.sheet(name)) for name in names)
    assert held >= 0.9 and error < axis < widest


def test_connector_ripple_is_no_error_of_height_or_of_the_plane(worn):
    for name in WORN:
        fit = labctl.compare(labctl.reduce_dataset(replace(worn.sheet(name), geometries=worn.geometries))).fit
        assert fit["height"].verdict == fit["offset"].verdict == "absent"


def test_a_dial_that_resets_badly_is_found_and_allowed_for(worn):
    rows, held, dials = [(p.antenna, p.frequency) for p in worn.sheet("bench-1").points], [], []
    for seed in range(5):
        bench = labctl.SimulatedBench(seed=seed, layout="hand", errors={"hand_frequency_ppm": 1500})
        reduction = labctl.reduce_dataset(simulated_sheet(bench, rows, worn.geometries))
        truths = bench.true_reflections(reduction)
        held += [
            result.uncertainty.holds(truth) for result, truth in zip(reduction.results, truths, strict=True)
        ]
        dials.append(reduction.tolerances.frequency_ppm)
        assert reduction.tolerances.electrical_length_m == pytest.approx(1.45, abs=0.15)
    assert np.mean(held) >= 0.9 and np.median(dials) == pytest.approx(1500, rel=0.35)


def test_one_misread_short_does_not_widen_the_other_points(worn):
    sheet = worn.sheet("good/bench-1")
    misread = replace(
        sheet.points[1], short=replace(sheet.points[1].short, minimum=sheet.points[1].short.minimum + 0.005)
    )
    clean, slipped = (
        labctl.reduce_dataset(replace(sheet, points=(sheet.points[0], each, *sheet.points[2:])))
        for each in (sheet.points[1], misread)
    )
    assert slipped.grade.shorts == clean.grade.shorts - 1
    assert slipped.grade.good_to == pytest.approx(clean.grade.good_to, rel=0.2)


def test_with_few_shorts_an_ordinary_worn_bench_is_assumed_and_what_is_stated_wins(worn):
    good = worn.sheet("good/bench-1")
    few = labctl.reduce_dataset(replace(good, points=good.points[:3]))
    assert few.grade.shorts == 0 and few.grade.good_to > 0.1 and "wear is ordinary" in str(few.notes[-1])
    stated = labctl.reduce_dataset(
        worn.sheet("bench-2", tolerances={"residual_vswr": 1.002, "frequency_ppm": 5})
    )
    assert (stated.tolerances.residual_vswr, stated.tolerances.frequency_ppm) == (1.002, 5)
    assert worn.judge([stated])[2] >= 0.9  # the ripple that it cannot be is still scatter


def test_one_sentence_says_what_the_bench_is_good_to_and_what_would_help(worn):
    grade = labctl.reduce_dataset(worn.sheet("bench-3")).grade
    assert f"good to about {grade.good_to:.2g}" in str(grade.sentence) and "matched load" in str(
        grade.sentence
    )
    assert "carga casada" in grade.sentence.text("pt-BR")


def test_shorts_that_follow_no_line_are_said_to(worn):
    sheet, draw = worn.sheet("bench-1"), np.random.default_rng(0)

    def moved(point, by):
        return replace(
            point,
            **{
                name: replace(wave, minimum=wave.minimum + by)
                for name, wave in (("short", point.short), ("load", point.load))
            },
        )

    reduction = labctl.reduce_dataset(
        replace(sheet, points=tuple(moved(p, draw.uniform(0, 0.15)) for p in sheet.points))
    )
    assert reduction.grade.shorts == 0 and "do not move steadily" in str(reduction.warnings[0])


def test_no_cause_is_called_for_that_explains_nothing(simulated_bench, tmp_path):
    rods = {"thin": (0.07, 0.001), "thick": (0.07, 0.003)}
    findings = labctl.compare(
        labctl.run_experiment(simulated_bench(layout="hand", seed=5), tmp_path, rods=rods)
    ).findings
    assert all(each.values["share"] >= 0.1 for each in findings if each.key == "comparison.found")
    assert len(findings) >= 4 and not any("explains 0 %" in str(each) for each in findings)


@pytest.mark.parametrize("scale", ["toward-generator", "toward-load"])
@pytest.mark.parametrize("length", [0.4, 1.2, 2.0, 2.7])
def test_true_shorts_draw_no_alarm_however_few_are_in(worn, line, length, scale):
    """Five evenly spaced shorts fit several lengths of line. The sixth must choose among them, not be blamed."""
    frequencies = [each.frequency for each in worn.sheet("bench-1").points[:11]]
    shorts = [Point("short", f, None, line(length=length).noted(0, f)) for f in frequencies]
    for count in range(1, 12):
        reduction = labctl.reduce_dataset(Dataset("x", (), scale=scale, spare_shorts=tuple(shorts[:count])))
        assert not any(each.slip for each in reduction.spare_shorts)
