"""Simulated sessions of format version 1, as they were written. They must open, whole, in every release."""

import shutil

import pytest

import labctl
from labctl.session.log import read_rows


@pytest.mark.parametrize(
    ("name", "readings", "complete", "points"),
    [
        ("remote", 113, True, {("load", 800e6): 27.2 - 22.68j, ("load", 900e6): 42.12 + 11.4j}),
        ("corrected", 0, True, {("load", 900e6): 35.99 - 31.75j}),
        ("unfinished", 0, False, {("thin", 741.9e6): 21.05 - 65.55j, ("thin", 812.6e6): 27.34 - 32.21j}),
    ],
)
def test_it_reduces(fixtures, name, readings, complete, points):
    reduction = labctl.reduce_dataset(labctl.read_path(fixtures / "session-v1" / name))
    found = {(each.point.antenna, each.point.frequency): each.impedance for each in reduction.results}
    assert found == pytest.approx(points, abs=0.05)
    session = reduction.dataset.session
    assert (session.readings, session.complete, len(session.instruments)) == (readings, complete, 5)
    assert reduction.dataset.simulated


def test_it_resumes(fixtures, tmp_path):
    reduction = labctl.resume_session(
        shutil.copytree(fixtures / "session-v1" / "unfinished", tmp_path / "copy")
    )
    assert len(reduction.results) == 12 and labctl.SimulatedBench(seed=1).worst_error(reduction) < 0.03


def test_its_defaults_give_way_to_the_grade_and_it_can_be_corrected(fixtures, tmp_path):
    folder = shutil.copytree(fixtures / "session-v1" / "corrected", tmp_path / "copy")
    before, dataset = (folder / "readings.csv").read_bytes(), labctl.read_path(folder)
    assert not {"residual_vswr", "frequency_ppm"} & set(dataset.tolerances)
    row = [row for row in read_rows(folder / "readings.csv") if row.record == "noted_vswr_db"][-1]
    reduction = labctl.resume_session(folder, edits={row.number: "9,5"})
    assert reduction.results[0].load.vswr_db == pytest.approx(9.5)
    assert (folder / "readings.csv").read_bytes().startswith(before)
    assert reduction.dataset.session.instruments == dataset.session.instruments
