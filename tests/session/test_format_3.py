"""A simulated session of format version 3, as the page wrote it. It must open, whole, in every release.

It was typed in a table out of order, with an offset, a typed frequency, an erased reading and the students' own Z.
"""

import shutil

import pytest

import labctl


def test_it_reduces(fixtures):
    reduction = labctl.reduce_dataset(labctl.read_path(fixtures / "session-v3" / "unfinished"))
    dataset, found = (
        reduction.dataset,
        {each.point.frequency: each.handout.impedance for each in reduction.results},
    )
    assert found == pytest.approx({741.9e6: 19.7 - 64.7j, 812.7e6: 27.0 - 32.1j}, abs=0.1)
    assert (dataset.offset, dataset.short_kind, dataset.session.authors) == (0.0003, "connector", ("A", "B"))
    assert dataset.points[0].stated.impedance == 20 - 65j and len(dataset.spare_shorts) == 1
    assert [each.key for each in reduction.warnings] == ["session.unfinished"]


def test_it_resumes(fixtures, simulated_bench, tmp_path):
    bench = simulated_bench(layout="hand", seed=5)
    reduction = labctl.resume_session(
        shutil.copytree(fixtures / "session-v3" / "unfinished", tmp_path / "copy"), bench=bench
    )
    assert (
        len(reduction.results) == 12
        and reduction.dataset.session.complete
        and bench.worst_error(reduction) < 0.03
    )
