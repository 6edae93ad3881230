"""The best estimate, on simulated sheets of benches that were built apart from labctl and from its simulator."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
import skrf

import labctl
from labctl.dataset import Dataset, Noted, Point
from labctl.reduction.calibration.readings import calibration_of
from labctl.reduction.standards import calibration_plan

C = 299_792_458.0


def table(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def benches(folder, ohms=("r_ohm", "x_ohm")):
    """Each bench's facts, its sheet, and its points' true Γ."""
    for facts in table(folder / "benches.csv"):
        rows = (row for row in table(folder / "truth.csv") if row["bench"] == facts["bench"])
        truths = [
            (z - 50) / (z + 50) for z in (complex(*(float(row[name]) for name in ohms)) for row in rows)
        ]
        yield facts, labctl.read_path(folder / "sheets" / f"{int(facts['bench']):02}.csv"), truths


def judged(cases, best=True):
    """The rms error, the rms major semi-axis, and the share held."""
    pairs = [
        (each.best if best else each, truth)
        for sheet, truths in cases
        for each, truth in zip(labctl.reduce_dataset(sheet, theory=False).results, truths, strict=True)
    ]
    error = np.sqrt(np.mean([abs(each.reflection - truth) ** 2 for each, truth in pairs]))
    axis = np.sqrt(np.mean([each.uncertainty.ellipse()[0] ** 2 for each, _ in pairs]))
    return error, axis, np.mean([each.uncertainty.holds(truth) for each, truth in pairs])


@pytest.fixture(scope="module")
def parts(fixtures):
    return fixtures / "parts"


def single(parts, name, **options):
    return labctl.reduce_dataset(
        labctl.read_path(parts / "single" / f"{name}.csv", labctl.ReadOptions(**options))
    )


@pytest.mark.parametrize(("folder", "most", "widest"), [(".", 0.045, 0.12), ("dial", 0.072, 0.19)])
def test_the_shorts_alone_lessen_the_error_and_both_regions_hold(parts, folder, most, widest):
    cases = [(sheet, truths) for _, sheet, truths in benches(parts / folder)]
    error, axis, held = judged(cases)
    assert error < most and axis < widest and held >= 0.9
    assert judged(cases, best=False)[2] >= 0.9


def test_a_good_bench_is_left_as_good_as_it_is(worn):
    cases = [(worn.sheet(f"good/bench-{number}"), worn.truth) for number in (1, 2)]
    error, axis, held = judged(cases)
    assert error < 0.006 and axis < 0.04 and held >= 0.9


def test_the_best_estimate_owes_nothing_to_the_theory(parts):
    sheet = labctl.read_path(parts / "sheets" / "03.csv")
    with_it, without = (
        labctl.reduce_dataset(each).results for each in (sheet, replace(sheet, geometries={}))
    )
    assert [each.best.impedance for each in with_it] == [each.best.impedance for each in without]


@pytest.mark.parametrize(("kind", "rated", "most"), [("cheap", None, 0.038), ("good", 1.02, 0.022)])
@pytest.mark.parametrize("every", [1, 3])
def test_a_match_counts_for_what_it_is_rated(parts, kind, rated, most, every):
    """Every third of the standards' frequencies, 60 MHz apart, serves as well as all of them."""
    cases = []
    for facts, sheet, truths in benches(parts):
        standards = labctl.read_path(parts / "standards" / f"{int(facts['bench']):02}-{kind}.csv")
        points = (*standards.points[:-1:every], standards.points[-1])
        calibration, _ = calibration_of(labctl.reduce_dataset(replace(standards, points=points)))
        cases.append((replace(sheet, standards=calibration, match_vswr=rated), truths))
    error, _, held = judged(cases)
    assert error < most and held >= 0.9


def test_the_plan_spans_the_band_in_steps_of_at_most_70_mhz():
    assert calibration_plan(660e6, 1080e6) == [f * 1e6 for f in range(660, 1081, 70)]
    plan = calibration_plan(682.6e6, 1043.2e6)
    assert (plan[0], plan[-1], len(plan)) == (682e6, 1044e6, 7)


def test_a_bare_open_and_an_unrated_match_are_spoken_of(worn):
    def said(**options):
        sheet = worn.sheet("bench-1", calibration=worn.folder / "bench-1-standards.csv", **options)
        reduction = labctl.reduce_dataset(sheet)
        return {each.key for each in reduction.notes + reduction.warnings} & {
            "calibration.bare_open",
            "calibration.cheap_match",
        }

    assert len(said()) == 2 and said(match_vswr=1.02) == {"calibration.bare_open"}
    assert not said(tolerances={"standard_reflection": 0.004})


def test_an_offset_given_to_a_millimetre_gives_the_bare_antenna(parts):
    cases = [
        (replace(sheet, offset=round(float(facts["offset_mm"])) * 1e-3), truths)
        for facts, sheet, truths in benches(parts, ("r_bare_ohm", "x_bare_ohm"))
    ]
    error, _, held = judged(cases)
    assert error < 0.05 and held >= 0.9 and judged(cases, best=False)[2] >= 0.9


def test_an_offset_moves_the_row_and_keeps_the_handouts_result(parts, labctl_cli):
    plain, moved = (
        json.loads(labctl_cli("reduce", parts / "single" / "offset-17mm.csv", "--json", *flags)[1])
        for flags in ([], ["--offset", "1,7cm"])
    )
    assert [row["r_uncalibrated_ohm"] for row in moved["rows"]] == [row["r_ohm"] for row in plain["rows"]]
    assert all(row["agrees"] and row["budget"]["offset"] for row in moved["rows"])
    assert all(row["explained"] for row in plain["rows"])
    for antenna, true in zip(moved["antennas"], (883.3e6, 866.5e6), strict=False):
        assert (antenna["f0_hz"], antenna["best"]["f0_hz"]) == pytest.approx((true, true), abs=1.5e6)


def test_an_offset_moves_one_point_and_an_analysers_sweep_but_no_standard(worn, tmp_path):
    """A quarter wave of line turns 100 Ω into 25 Ω, and back."""
    quarter = C / 1e9 / 4
    assert labctl.point(1e9, 0.1, 0.1, 2.0, "toward-load", offset=quarter).impedance == pytest.approx(100)
    (tmp_path / "a.s1p").write_text("# MHz Z RI R 50\n1000 0.5 0\n")
    sweep = labctl.read_path(tmp_path / "a.s1p", labctl.ReadOptions(offset=quarter))
    assert labctl.reduce_dataset(sweep).results[0].impedance == pytest.approx(100)
    standards = labctl.reduce_dataset(worn.sheet("bench-1-standards", offset=0.01))
    assert not any(each.uncalibrated for each in standards.results)


@pytest.mark.parametrize(
    "flags", [["--offset", "13"], ["--offset", "13m"], ["--match-vswr", "0.9"], ["--match-vswr", "x"]]
)
def test_a_bad_offset_or_rating_is_refused(parts, labctl_cli, flags):
    code, out, _ = labctl_cli("reduce", parts / "sheets" / "00.csv", *flags)
    assert (code, out) == (2, "")


def test_stating_what_is_true_makes_nothing_worse(parts):
    cases = [(sheet, truths) for _, sheet, truths in benches(parts)]
    error, axis, _ = judged(cases)
    exact = judged([(replace(sheet, tolerances={"frequency_ppm": 0}), truths) for sheet, truths in cases])
    assert exact[0] <= error and exact[1] < 1.02 * axis and exact[2] >= 0.9
    plain, stated = (
        single(parts, "synthesiser", tolerances=each).grade for each in ({}, {"frequency_ppm": 0})
    )
    assert stated.good_to < 1.02 * plain.good_to < 0.17


def test_a_small_shift_since_the_calibration_is_said_and_costs_little(parts):
    options = {"calibration": parts / "single" / "stale-standards.csv", "tolerances": {"frequency_ppm": 0}}
    reduction = single(parts, "stale-sheet", **options)
    assert [each.key for each in reduction.warnings] == [
        "calibration.moved"
    ] and reduction.grade.good_to < 0.1


def test_clean_sheets_on_plates_of_unknown_size_are_not_accused(parts):
    sheets = [sheet for folder in (parts, parts / "dial") for _, sheet, _ in benches(folder)]
    reductions = [single(parts, "false-slip"), *map(labctl.reduce_dataset, sheets)]
    flagged = [any(each.slip for each in reduction.results) for reduction in reductions]
    assert not flagged[0] and sum(flagged) <= 1


def test_one_suspect_point_never_costs_f0(parts):
    _, sheet, _ = list(benches(parts))[1]
    whole = labctl.reduce_dataset(sheet).resonances[1].f0.value
    for index in range(5, 10):
        point = sheet.points[index]
        wrong = replace(point, load=replace(point.load, minimum=point.load.minimum + C / point.frequency / 4))
        found = labctl.reduce_dataset(
            replace(sheet, points=(*sheet.points[:index], wrong, *sheet.points[index + 1 :]))
        )
        assert found.results[index].slip.reading == "load_min"
        assert found.resonances[1].f0.value == pytest.approx(whole, rel=0.02)


def test_the_uncertainty_of_q_covers_the_ripple_that_a_cubic_misses(parts):
    for found, true in zip(single(parts, "q-on-1m-plate").resonances, (4.89, 3.52), strict=False):
        assert all(abs(each.q.value - true) < 2 * each.q.u < 0.6 for each in (found, found.best))


def test_a_short_whose_dial_was_untouched_keeps_its_own_error(line):
    """The dial is off alike for each short and its load, so the handout's result is already right."""
    draw, z = np.random.default_rng(3), 20 - 60j
    points = []
    for frequency in np.linspace(700e6, 1050e6, 11).tolist():
        point = line().point(z, frequency * (1 + draw.normal(0, 2e-3)))
        points.append(replace(point, frequency=frequency, same_setting=True))
    sheet = Dataset("x", tuple(points), scale="toward-generator", tolerances={"frequency_ppm": 2000})
    assert judged([(sheet, [(z - 50) / (z + 50)] * 11)])[0] < 0.015


def test_a_measured_open_is_corrected_by_its_measured_shorts(outside):
    """Real analyser readings behind 0.96 m of cable. The open is lossless, and its length is fitted."""
    band = np.array([742, 813, 883, 954, 1025, 685, 776, 867, 957, 1048, 937, 910]) * 1e6

    def noted(name):
        network = skrf.Network(outside / f"cable-rg213-0.96m-{name}.s1p")
        logs = np.log(np.abs(network.s[:, 0, 0])) + 1j * np.unwrap(np.angle(-network.s[:, 0, 0]))
        at = np.interp(band, network.f, logs)
        vswr, minimum = 1 / np.tanh(-at.real / 2), at.imag % (2 * np.pi) * C / (4 * np.pi * band)
        return list(map(Noted, minimum.tolist(), vswr.tolist()))

    points = map(Point, ["open"] * 12, band.tolist(), noted("open"), noted("short"))
    results = labctl.reduce_dataset(Dataset("x", tuple(points), scale="toward-generator")).results

    def error(reflections):
        logs = np.log(reflections)
        return np.sqrt(np.mean(np.abs(logs - 1j * band * (logs.imag @ band) / (band @ band)) ** 2))

    assert (
        error([each.best.reflection for each in results]) < error([each.reflection for each in results]) / 2
    )
