"""Efficiency, feed line and bandwidth, and the range checks that all topics share."""

import numpy as np
import pytest
from pytest import approx

from labctl.errors import InputError
from labctl.theory.parameters import aperture, curved_earth, dish, efficiency, feed_line, link, perfect_ground
from labctl.theory.parameters.bandwidth import band_ratio, fractional_bandwidth, vswr_band
from labctl.theory.parameters.dipole import dipole_field, short_monopole_resistance
from labctl.theory.parameters.polarisation import Wave, ellipse
from labctl.theory.parameters.real_ground import Ground, fresnel


def test_efficiency_of_the_four_metre_monopole():
    radiation = short_monopole_resistance(4 * 3.5e6 / 3e8)
    loss = 2 * 4 * 5e-3 * efficiency.course_skin_ratio(2e-3, 3.5e6)
    assert (radiation, loss) == approx((0.86, 0.58), abs=0.005)
    assert efficiency.radiation_efficiency(radiation, loss) == approx(0.597, abs=1e-3)


def test_skin_effect_from_direct_current_to_a_thin_skin():
    assert efficiency.skin_depth(1e6) == approx(66.1e-6, rel=1e-3)
    assert efficiency.dc_resistance(2e-3) == approx(5.488e-3, rel=1e-3)
    thin = 1e-3 / (2 * efficiency.skin_depth(1e10)) + 0.25
    assert efficiency.skin_ratio(2e-3, [1e-3, 1e10]) == approx([1, thin])
    sweep = np.geomspace(1e5, 1e9, 9)
    assert efficiency.course_skin_ratio(2e-3, sweep, 3.5e7) == approx(
        efficiency.skin_ratio(2e-3, sweep, 3.5e7), rel=0.02
    )


def test_the_three_loads_on_ten_metres_of_line():
    loads = np.array([52.7351 - 90.4881j, 113.257 + 201.588j, 66.8847 + 0.0022j])
    gamma = feed_line.reflection(loads, 52)
    assert feed_line.input_impedance(loads[0], 10 / 12.5, 52) == approx(19.2 + 43.7j, abs=0.07)
    assert feed_line.vswr(gamma) == approx([4.78, 9.43, 1.287], rel=1e-3)
    assert feed_line.delivered_power(1e3, gamma) == approx([572.3, 346.7, 984.3], rel=1e-3)


def test_delivered_power_is_what_the_input_current_dissipates():
    seen = feed_line.input_impedance(113 + 200j, 0.37, 52)
    current = np.sqrt(4 * 52 * 1e3) / (52 + seen)
    assert feed_line.delivered_power(1e3, feed_line.reflection(113 + 200j, 52)) == approx(
        abs(current) ** 2 * seen.real
    )


def test_a_lossy_line_hides_the_mismatch():
    gamma = feed_line.input_reflection(feed_line.reflection(50 * 4.979), 0.3, loss_db=0.45)
    assert feed_line.vswr(gamma) == approx(4, abs=1e-3)


def test_matched_and_reactive_loads():
    gamma = feed_line.reflection([50, 100, 37j, 0])
    assert feed_line.vswr(gamma) == approx([1, 2, np.inf, np.inf])
    assert feed_line.return_loss_db(gamma) == approx([np.inf, 9.542, 0, 0], abs=1e-3)
    assert feed_line.mismatch_loss_db(gamma) == approx([0, 0.5115, np.inf, np.inf], abs=1e-4)


def test_a_shorted_line_is_a_pure_reactance_even_at_a_quarter_wave():
    seen = feed_line.input_impedance(0, [0, 0.125, 0.2499, 0.25])
    assert not seen.real.any()
    assert seen.imag == approx([0, 50, 50 * np.tan(2 * np.pi * 0.2499), np.inf])


def test_bandwidth_examples():
    assert fractional_bandwidth(195e6, 205e6) == approx(0.05)
    assert band_ratio(6e6, 30e6) == approx(5)


def test_the_band_of_a_matched_series_circuit():
    f = np.linspace(1100, 900, 401)
    gamma = feed_line.reflection(50 + 50j * 20 * (f / 1000 - 1000 / f))
    band = vswr_band(f, gamma, 2)
    assert band.high - band.low == approx(1000 * (2 - 1) / (20 * np.sqrt(2)), rel=1e-3)
    assert not (band.open_below or band.open_above)
    cut_short = vswr_band(f[f <= 1005], gamma[f <= 1005])
    assert (cut_short.high, cut_short.open_above, cut_short.open_below) == (1005, True, False)
    assert vswr_band(f[:50], gamma[:50]) is None


@pytest.mark.parametrize(
    "call",
    [
        lambda size: dipole_field(1, size),
        lambda size: perfect_ground.horizontal_directivity(size),
        lambda size: perfect_ground.vertical_resistance(1, size),
        lambda size: fresnel(0.1, 1e6, Ground(4, size)),
        lambda size: fresnel(size, 1e6, Ground(4, 0)),
        lambda size: curved_earth.bounce(size, 10, 100),
        lambda size: ellipse(Wave(size, 1, 0)),
        lambda size: efficiency.skin_ratio(size, 1e6),
        lambda size: feed_line.input_impedance(50, size),
        lambda size: feed_line.reflection(size),
        lambda size: aperture.effective_area(1, size),
        lambda size: link.power_density(1, size),
        lambda size: dish.focal_length(3, size),
        lambda size: band_ratio(size, 5),
    ],
)
@pytest.mark.parametrize("size", [-1, [0.1, np.nan]])
def test_a_negative_or_unknown_size_is_refused(call, size):
    with pytest.raises(InputError, match="must be"):
        call(size)
