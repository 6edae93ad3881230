"""A simulated session of format version 2, as it was written. It must open, whole, in every release.

It was taken by hand in frequency order, with a calibration, a typed frequency, a correction and a skipped point.
"""

import shutil
from dataclasses import replace

import pytest

import labctl


def test_it_reduces(fixtures):
    """Its match was a very good one, which release 1.0.0 took for granted."""
    options = labctl.ReadOptions(match_vswr=1.01)
    reduction = labctl.reduce_dataset(labctl.read_path(fixtures / "session-v2" / "unfinished", options))
    found = {each.point.frequency: each.impedance for each in reduction.results}
    assert found == pytest.approx(
        {742e6: 20.3 - 65.31j, 812.6e6: 27.12 - 32.3j, 954e6: 47.86 + 32.86j}, abs=0.3
    )
    assert all(each.point.same_setting and each.uncalibrated for each in reduction.results)
    assert [each.key for each in reduction.warnings] == ["session.unfinished", "session.skipped"]
    assert len(reduction.dataset.session.instruments) == 5 and reduction.dataset.simulated


def test_it_resumes(fixtures, simulated_bench, tmp_path):
    bench = simulated_bench(layout="hand", wear=1, seed=4)
    folder = shutil.copytree(fixtures / "session-v2" / "unfinished", tmp_path / "copy")
    reduction = labctl.resume_session(folder, bench=bench, again=[("thin", 883.3e6)])
    assert len(reduction.results) == 10 and reduction.dataset.session.complete
    reduction = labctl.reduce_dataset(replace(reduction.dataset, match_vswr=1.01))
    pairs = zip(reduction.results, bench.true_reflections(reduction), strict=True)
    assert max(abs(each.reflection - truth) for each, truth in pairs if each.uncalibrated) < 0.04
