"""Simulated sessions of format version 1, as they were written. They must open, whole, in every release."""

import shutil

import pytest

import labctl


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
