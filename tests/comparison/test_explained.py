"""Item 1.8 on simulated sheets of benches that were built apart from labctl."""

import csv
from dataclasses import replace

import pytest

import labctl


@pytest.fixture(scope="module")
def sheets(fixtures):
    """Each bench's sheet, with its plate."""
    with (fixtures / "parts" / "benches.csv").open(encoding="utf-8") as file:
        plates = {int(row["bench"]): row["plate"] for row in csv.DictReader(file)}
    return [
        labctl.read_path(
            fixtures / "parts" / "sheets" / f"{n:02}.csv",
            labctl.ReadOptions(dimensions={"": {"plane": plate}}),
        )
        for n, plate in plates.items()
    ]


def compared(sheet):
    return labctl.compare(labctl.reduce_dataset(sheet))


def test_the_points_are_explained_and_no_verdict_belies_its_number(sheets):
    comparisons = list(map(compared, sheets))
    assert sum(entry.explained for each in comparisons for entry in each.entries) >= 0.9 * 12 * len(sheets)
    assert all(each.fit["height"].verdict == "absent" for each in comparisons)
    absent = [
        cause.estimate for each in comparisons for cause in each.fit.causes if cause.verdict == "absent"
    ]
    assert absent and all(abs(each.value) <= 2 * each.u for each in absent)


def test_exchanged_diameters_are_not_explained(sheets):
    for sheet in sheets[::4]:
        swapped = {**sheet.geometries, "thin": sheet.geometries["thick"], "thick": sheet.geometries["thin"]}
        comparison = compared(replace(sheet, geometries=swapped))
        assert not comparison.fit.adequate and sum(entry.explained for entry in comparison.entries) <= 4


def test_the_steps_lead_from_the_handout_to_the_theory(sheets):
    """This bench's rod begins 16.9 mm beyond its short. Stating part of that changes only where the fit starts."""
    reduction = labctl.reduce_dataset(sheets[0])
    comparison, stated = labctl.compare(reduction), compared(replace(sheets[0], offset=0.01))
    for result, entry, other in zip(reduction.results, comparison.entries, stated.entries, strict=True):
        steps = entry.steps
        assert (steps.handout, steps.bench) == pytest.approx((result.reflection, result.best.reflection))
        assert abs(steps.height - steps.theory) < 0.12 and other.steps == pytest.approx(steps, abs=0.02)
    assert abs(comparison.entries[0].steps.handout - comparison.entries[0].steps.theory) > 0.3
    assert [each.key for each in comparison.findings].count("comparison.rods_explained") == 2


def test_a_solder_cup_is_found_and_not_called_an_error_of_height(fixtures):
    """The sheet is from a finite-volume solution of a 1 mm rod in a cup 3 mm wide and 5 mm long."""
    fit = compared(labctl.read_path(fixtures / "parts" / "single" / "solder-cup.csv")).fit
    assert {each.name for each in fit.causes if each.verdict != "absent"} == {"cup"}
    assert fit["cup"].estimate.value == pytest.approx(5e-3, abs=1e-3)
