from dataclasses import replace

import numpy as np
import pytest

from labctl.dataset import Dataset, Point, Trace
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.waves.pattern import LevelErrors, _Whitener


def scanned(line, impedance, frequency=9e8, **how):
    return Point(
        "a", frequency, line().scan(impedance, frequency, **how, seed=1), line().scan(0, frequency, **how)
    )


def reduced(*points, **settings):
    return reduce_dataset(Dataset("test", points, scale="toward-generator", **settings))


@pytest.mark.parametrize("exponent", [1.0, 1.6, 2.0])
def test_the_exponent_is_fitted(line, exponent):
    reduction = reduced(scanned(line, 20 + 35j, exponent=exponent, noise_db=0.02))
    assert reduction.notes[0].values["exponent"] == pytest.approx(exponent, abs=0.01)
    assert reduction.results[0].impedance == pytest.approx(20 + 35j, abs=0.3)


def test_noisy_scans_get_a_wider_uncertainty_that_holds(line):
    quiet, noisy = (reduced(scanned(line, 20 + 35j, noise_db=db)).results[0] for db in (0.01, 0.4))
    assert dict(noisy.uncertainty.budget)["noise"] > 10 * dict(quiet.uncertainty.budget)["noise"]
    assert noisy.uncertainty.holds((20 + 35j - 50) / (20 + 35j + 50))


def test_shallow_scans_cannot_show_the_exponent(line):
    point = replace(scanned(line, 52, noise_db=0.05), short=line().noted(0, 9e8))
    assert "do not show the detector's exponent" in str(reduced(point).warnings[0])


def test_a_scan_at_the_wrong_frequency_is_flagged_and_does_not_bend_the_others(line):
    good = [scanned(line, 20 + 35j, f, noise_db=0.01) for f in (8e8, 9e8)]
    results = reduced(*good, replace(scanned(line, 20 + 35j, 7e8), frequency=1e9)).results
    assert results[2].impedance is None and results[2].flags
    assert results[0].impedance == pytest.approx(20 + 35j, abs=0.2)


def test_a_slightly_wrong_frequency_shows_in_the_spacing(line):
    point = replace(scanned(line, 100, 9e8, noise_db=0.01), frequency=9.18e8, short=line().noted(0, 9e8))
    flag = reduced(point, detector_exponent=2).results[0].flags[0]
    assert flag.key == "reduction.spacing" and flag.values["found"] == pytest.approx(0.16655, rel=0.003)


def test_two_readings_are_no_wave(line):
    point = scanned(line, 100)
    result = reduced(replace(point, load=Trace(point.load.readings[:2]))).results[0]
    assert result.impedance is None and "do not determine" in str(result.flags[0])


def test_readings_are_whitened_as_by_their_whole_covariance():
    draw = np.random.default_rng(0)
    errors = LevelErrors(draw.uniform(0.1, 2, 9), np.array([0, 1, 1, 2, 0, 1, 2, 2, 2]), 0.7)
    covariance = np.diag(errors.variances + 0.3) + 0.7**2 * (errors.settings[:, None] == errors.settings)
    whiten = _Whitener(errors, np.full(9, 0.3))
    assert whiten.transposed(whiten(covariance)) == pytest.approx(np.eye(9))
