"""One load from its readings, plots on given axes, and results for other libraries."""

import io
import json
import sys
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure

import labctl
from labctl.reduction.notebook_methods import Convertible

READINGS = "--freq 741,7MHz --short-min 23.27cm --load-min 295.7mm --load-vswr 14.47dB"


@pytest.fixture(scope="module")
def reduction(fixtures):
    @dataclass(frozen=True, repr=False)
    class Shown(labctl.Reduction, Convertible):
        __repr__ = Convertible.__repr__

    plain = labctl.reduce_dataset(labctl.read_path(fixtures / "sheets" / "clean.csv"))
    return Shown(*(getattr(plain, each.name) for each in fields(plain)))


def test_a_point_gives_the_true_impedance_and_its_working(labctl_cli, truth):
    flags = ["point", *READINGS.split(), "--short-vswr", "22,44", "--scale", "toward-generator"]
    (row,) = json.loads(labctl_cli(*flags, "--json")[1])["rows"]
    assert complex(row["r_ohm"], row["x_ohm"]) == pytest.approx(truth[0], rel=0.005) and row["u_r_ohm"] > 0
    printed = labctl_cli(*flags, "--lang", "pt-BR")[1]
    assert "ρ = (S − 1)/(S + 1)" in printed and "29,57 − 23,27 + 0 · 20,210 = 6,300 cm" in printed
    found = labctl.point(741.7e6, 0.2327, 0.2957, "14.47 dB", "toward-load", short_vswr=22.44)
    assert found.impedance == pytest.approx(complex(row["r_ohm"], -row["x_ohm"]))
    assert "Z = Z_0 (1 + Γ)/(1 − Γ)" in str(found) and "<math" in found._repr_html_()
    assert repr(found).startswith("<Result 'load' at 741.7 MHz: R = 22.") and len(repr(found)) < 100


def test_a_matched_load_a_known_loss_and_a_load_above_its_short():
    assert labctl.point("1GHz", "10cm", None, 1.02, "toward-load", z0=75).impedance == 75
    lossy = labctl.point("1GHz", "10cm", "12cm", 4.0, "toward-load", cable_loss_db=0.45)
    assert lossy.vswr_corrected == pytest.approx(4.979, abs=0.001)
    above = labctl.point("1GHz", "10cm", "12cm", 21, "toward-load", 20)
    assert above.impedance is None and "R < " in repr(above) and "only a bound" in str(above)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "--scale"),
        ("--scale toward-load --load-vswr 0.5", "--load-vswr: '0.5' não é um COE"),
        ("--scale toward-load --short-vswr 9999dB", "--short-vswr"),
        ("--scale toward-load --short-vswr -3dB", "--short-vswr"),
        ("--scale toward-load --short-min 23.27", "--short-min"),
        ("--scale toward-load --load-min 29m", "--load-min: 29 m"),
        ("--scale toward-load --freq 900Hz", "--freq"),
        ("--scale toward-load --short-vswr 2", "curto"),
    ],
)
def test_bad_readings_are_named(labctl_cli, flags, cause):
    code, printed, said = labctl_cli("point", *READINGS.split(), *flags.split(), "--lang", "pt-BR")
    assert (code, printed) == (2, "") and cause in said


def test_numbers_in_the_wrong_unit_are_refused():
    for frequency, minimum, name in (
        (900, 0.2, "frequency"),
        (9e8, 23.3, "short_min"),
        (9e8, np.nan, "short_min"),
    ):
        with pytest.raises(labctl.InputError, match=name):
            labctl.point(frequency, minimum, 0.1, 3, "toward-load")


def test_a_frame_and_a_network_hold_the_impedances(reduction, truth, monkeypatch):
    frame = reduction.to_frame()
    assert list(frame.r_ohm + 1j * frame.x_ohm) == pytest.approx(truth, rel=0.01)
    assert frame.r_below_ohm.dtype == float
    network = reduction.to_network("thick")
    assert list(network.z[:, 0, 0]) == pytest.approx(truth[5:10], rel=0.01) and network.f[0] == 682.6e6
    with pytest.raises(labctl.InputError, match="'thin', 'thick'"):
        reduction.to_network()
    monkeypatch.setitem(sys.modules, "skrf", None)
    with pytest.raises(ImportError, match="pip install scikit-rf"):
        reduction.to_network("thin")


def test_a_reduction_is_a_line_and_a_table_in_which_names_stay_text(reduction):
    assert "12 points of 'thin', 'thick'" in repr(reduction) and len(repr(reduction)) < 160
    named = replace(reduction.results[0], point=replace(reduction.results[0].point, antenna="<b>"))
    page = replace(reduction, results=(named,) * 1000)._repr_html_()
    assert "<b>" not in page and page.count("&lt;b&gt;") == 30 and "970 more" in page


def test_the_plots_draw_on_the_given_axes(reduction):
    chart, wave = Figure().subplots(1, 2)
    assert labctl.plot_smith(reduction, chart) is labctl.plot_smith([100, 25], chart) is chart
    assert len(chart.collections) == 1 and len(chart.patches) == 12
    assert chart.lines[1].get_xydata() @ [1, 1j] == pytest.approx(
        [r.reflection for r in reduction.results[:5]]
    )
    assert chart.lines[-1].get_xdata() == pytest.approx([1 / 3, -1 / 3])
    labctl.plot_standing_wave(reduction.results[0], wave, "pt-BR")
    (_, load), names = wave.get_legend_handles_labels()
    x, y = load.get_data()
    assert names == ["curto", "fino"] and (x[y.argmin()], y.min()) == pytest.approx((29.57, -14.47))
    with pytest.raises(labctl.InputError, match="one result"):
        labctl.plot_standing_wave(reduction, wave)


@pytest.mark.parametrize("name", ["handout-excel-ptbr.csv", "handout.xlsx"])
def test_a_sheet_may_be_piped_in(fixtures, labctl_cli, monkeypatch, tmp_path, truth, name):
    for data, status in (((fixtures / "sheets" / name).read_bytes(), 0), (b"", 2)):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        code, printed, said = labctl_cli("reduce", "-", "--json", "--out", tmp_path)
        assert code == status and "stdin" in printed + said
    assert pandas.read_csv(tmp_path / "results.csv").r_ohm[0] == pytest.approx(truth[0].real, rel=0.02)
