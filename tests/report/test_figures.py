"""What the figures draw, read back from their artists."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from labctl.dataset import Dataset, Point, Reflection
from labctl.reduction.reduce import reduce_dataset
from labctl.report.data import ReportData
from labctl.report.figures.waves import standing_waves


@pytest.fixture(scope="module")
def figures(clean, composed):
    """With a sweep of 100 Ω laid over, from an analyser of 75 Ω."""
    points = tuple(Point("vna", f, Reflection(1 / 7)) for f in np.linspace(1e8, 3e9, 59).tolist())
    _, named = composed(*clean, [reduce_dataset(Dataset("vna.s1p", points, z0=75))])
    return {name: block.figure for name, block in named.items() if hasattr(block, "figure")}


def dots(axes):
    return [line for line in axes.lines if line.get_linestyle() == "None" and line.get_marker() not in "_+"]


def curves(axes):
    return [line for line in axes.lines if len(line.get_xdata()) > 50]


def test_the_q_construction_meets_the_curve(figures):
    axes = figures["1.7-magnitude"].axes[0]
    arrow, box = axes.texts
    (low, level), (high, _) = arrow.xy, arrow.xyann
    assert level == approx(2**0.5 * 35.99, abs=0.05)
    assert np.interp([low, high], *curves(axes)[0].get_data()) == approx(level, abs=0.02)
    assert f"Q = {883.2 / (high - low):.1f}" in box.get_text()


def test_error_bars_are_two_standard_uncertainties(figures, clean):
    result = clean[0].results[0]
    parts = (result.impedance.real, result.uncertainty.u_r), (result.impedance.imag, result.uncertainty.u_x)
    for axes, (value, u) in zip(figures["1.8-r-and-x"].axes, parts, strict=True):
        assert axes.collections[0].get_segments()[0] == approx(
            np.array([[741.7, value - 2 * u], [741.7, value + 2 * u]])
        )


def test_the_smith_chart_holds_each_point(figures, clean):
    drawn = np.concatenate([line.get_xydata() for line in dots(figures["1.6-smith-chart"].axes[1])])
    assert drawn @ [1, 1j] == approx([each.reflection for each in clean[0].results])


def test_the_construction_goes_from_the_minimum_as_read_to_the_antenna(figures):
    """The first row reads 14.47 dB against a short of 27.02 dB, and NEC-2 gives it 22.4 - j69.6 Ω."""
    axes = figures["1.6-smith-chart"].axes[0]
    read, corrected, antenna = (line.get_xydata()[0] @ [1, 1j] for line in dots(axes))
    assert (1 + read) / (1 - read) == approx(10 ** (-14.47 / 20))
    assert corrected == approx(-0.6821 / 0.9147, abs=2e-4)
    assert 50 * (1 + antenna) / (1 - antenna) == approx(22.4 - 69.6j, abs=0.3)
    arc = next(line for line in axes.lines if line.get_linewidth() == 2).get_xydata() @ [1, 1j]
    assert (arc[0], arc[-1]) == approx((corrected, antenna)) and arc[1].imag < 0, "anticlockwise"


def test_an_overlay_is_referred_to_the_lines_impedance_and_cut_to_its_band(figures):
    assert figures["1.6-smith-chart"].axes[1].lines[-1].get_xdata() == approx(1 / 3)
    axes = figures["1.8-r-and-x"].axes[0]
    assert axes.lines[-1].get_ydata() == approx(100)
    assert axes.get_xlim() == approx((660, 1070), abs=20)


def test_the_points_fall_on_the_courses_charts(figures):
    for axes in figures["a-dipole-chart"].axes:
        x, y = dots(axes)[0].get_data()
        assert y == approx(np.interp(x, *curves(axes)[0].get_data()), rel=0.1, abs=1)
    for axes in figures["a-parallel-chart"].axes:
        for dot, curve in zip(dots(axes), curves(axes)[-2:], strict=True):
            assert dot.get_ydata() == approx(np.interp(dot.get_xdata(), *curve.get_data()), abs=1)


def test_the_standing_waves_pass_through_their_readings(fixtures, reduced):
    reduction, _ = reduced(fixtures / "sheets" / "scan.csv")
    data = ReportData(replace(reduction, dataset=replace(reduction.dataset, geometries={})), None, (), "en")
    antenna = data.antennas[0]
    (axes,) = standing_waves(data, [(antenna, antenna.measurements[0])]).axes
    waves = [line for line in curves(axes) if line.get_linestyle() == "-"]
    for readings, wave in zip(dots(axes), waves, strict=True):
        x, y = readings.get_data()
        assert np.median(abs(y - np.interp(x, *wave.get_data()))) < 0.1
