import math
import tracemalloc
from dataclasses import asdict, replace

import GTC
import numpy as np
import pytest

from labctl.dataset import Dataset, Noted, Point
from labctl.errors import InputError
from labctl.geometry import Geometry
from labctl.reduction.reduce import reduce_dataset
from labctl.reduction.tolerances import Tolerances

NOTHING = dict.fromkeys(asdict(Tolerances()), 0.0) | {"residual_vswr": 1.0}


DIPOLE = {"a": Geometry("dipole", 0.08, 0.001)}
"""It has no plate, whose ripple would widen Q."""


def reduced(points, **tolerances):
    dataset = Dataset("test", tuple(points), DIPOLE, "toward-generator", tolerances=NOTHING | tolerances)
    return reduce_dataset(dataset, theory=False)


def test_covariance_agrees_with_gtc():
    wavelength, slope = 0.3, GTC.ureal(1, 0.005)

    def rho(vswr):
        s = 10 ** (GTC.ureal(20 * math.log10(vswr), 0.03 * math.sqrt(2)) * slope / 20)
        return (s - 1) / (s + 1)

    shift = GTC.ureal(0.147, 3e-4) - GTC.ureal(0.1, 3e-4)
    reflection = -rho(3.0) / rho(20.0) * GTC.exp(4j * math.pi * shift / wavelength)
    expected = 50 * (1 + reflection) / (1 - reflection)

    point = Point("a", None, Noted(0.147, 3.0), Noted(0.1, 20.0), wavelength)
    result = reduced([point], hand_position_mm=0.3, attenuator_percent=0.5, attenuator_step_db=0.03).results[
        0
    ]
    assert result.impedance == pytest.approx(expected.x)
    assert np.ravel(result.uncertainty.covariance) == pytest.approx(tuple(expected.v), rel=1e-6)
    assert result.uncertainty.budget[0][0] == "position"


def test_points_with_one_short_share_its_errors():
    short = Noted(0.1, 20.0)
    points = [
        Point(name, 1e9, Noted(0.147, 3.0), own)
        for name, own in zip("abc", (short, short, Noted(0.25, 20.0)), strict=True)
    ]
    a, b, c = (each.uncertainty.effects for each in reduced(points, hand_position_mm=0.3).results)

    def correlation(first, second):
        shared = sum((first[source] * second.get(source, 0).conjugate()).real for source in first)
        return shared / sum(abs(effect) ** 2 for effect in first.values())

    assert correlation(a, b) == pytest.approx(0.5)
    assert correlation(a, c) == 0


def test_near_an_open_circuit_it_samples_and_keeps_r_positive(line):
    point = line().point(4000, 1e9)
    uncertainty = reduce_dataset(Dataset("test", (point,), scale="toward-generator")).results[0].uncertainty
    assert uncertainty.method == "monte-carlo"
    assert 0 < uncertainty.r_interval[0] < 4000 < uncertainty.r_interval[1] * 1.001
    assert uncertainty.x_interval[0] < 0 < uncertainty.x_interval[1]


def series_circuit(frequency):
    """f0 = 900 MHz and Q = 6, exactly."""
    return 36 * (1 + 6j * (frequency / 9e8 - 9e8 / frequency))


def test_f0_and_q_of_a_series_circuit_with_uncertainties_that_match_their_scatter(line):
    points = [line().point(series_circuit(f), f) for f in np.linspace(760e6, 1040e6, 5).tolist()]
    found = reduced(points, hand_position_mm=0.3).resonances[0]
    assert found.f0.value == pytest.approx(9e8, rel=2e-4)
    assert (found.q.value, found.q_slope.value, found.resistance.value) == pytest.approx((6, 6, 36), rel=2e-3)

    draw = np.random.default_rng(1)

    def shaken(wave):
        return replace(wave, minimum=wave.minimum + draw.normal(0, 3e-4))

    trials = [
        reduced(replace(p, load=shaken(p.load), short=shaken(p.short)) for p in points).resonances[0]
        for _ in range(200)
    ]
    for name in ("f0", "q", "q_slope", "resistance"):
        assert np.std([getattr(each, name).value for each in trials]) == pytest.approx(
            getattr(found, name).u, rel=0.15
        )


def test_nothing_is_extrapolated(line):
    def resonance(low, high):
        return reduced(
            line().point(series_circuit(f), f) for f in np.linspace(low, high, 4).tolist()
        ).resonances[0]

    assert resonance(700e6, 880e6).f0 is None
    narrow = resonance(870e6, 930e6)
    assert narrow.q is None and narrow.q_slope.value == pytest.approx(6, rel=0.01)


@pytest.mark.parametrize(
    "given", [{"positon_mm": 1}, {"meter_db": -1}, {"residual_vswr": 0.01}, {"meter_db": math.nan}]
)
def test_a_bad_tolerance_is_refused(given):
    with pytest.raises(InputError, match=next(iter(given))):
        Tolerances().overridden(given)


def test_a_long_sweep_needs_no_matrix_of_every_point_and_every_source():
    def peak(count):
        band = np.linspace(760e6, 1040e6, count)
        z = series_circuit(band)
        gamma, per_radian = (z - 50) / (z + 50), 299_792_458 / (4 * np.pi * band)
        loads = map(
            Noted, (np.angle(-gamma) * per_radian).tolist(), ((1 + abs(gamma)) / (1 - abs(gamma))).tolist()
        )
        points = tuple(
            Point("a", f, load, Noted(0.0, 1e3)) for f, load in zip(band.tolist(), loads, strict=True)
        )
        tracemalloc.start()
        found = reduce_dataset(Dataset("test", points, scale="toward-generator"), theory=False).resonances[0]
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert found.best.q.value == pytest.approx(6, rel=0.02) and 0 < found.f0.u < 5e6
        return most

    assert peak(400) < 6 * peak(100)
