import json
import shlex

import numpy as np
import pytest
from matplotlib.image import imread
from pytest import approx
from typer.testing import CliRunner

from labctl.cli.commands import app_of
from labctl.errors import InputError


def run(command, *more):
    result = CliRunner().invoke(
        app_of(), ["antenna", *shlex.split(command), *map(str, more)], catch_exceptions=False
    )
    assert result.exit_code == 0, result.output
    return result.stdout


def row(command, *more):
    return json.loads(run(command, *more, "--json"))["rows"][0]


EXAMPLES = {
    "pattern --dipole 16,655cm --freq 900MHz": {
        "directivity": 1.641,
        "elevation_half_power_width_deg": 78.08,
    },
    "pattern --sine 2 --efficiency 50%": {"directivity": 1.875, "gain_dbi": -0.280},
    "ground vertical --height 0.4586wl": {"directivity": 6.566, "elevation_deg": 0},
    "ground horizontal --height 0λ --length 0.02wl": {"directivity": 7.5, "radiation_resistance_ohm": 0},
    "ground horizontal --height 1wl": {"elevation_deg": 14.48, "lobes": 2},
    "ground horizontal --height 0.25wl --freq 1GHz --permittivity 9 --conductivity 0S/m --grazing 90deg": {
        "horizontal_reflection": 0.5
    },
    "height --height 0.25wl": {"horizontal_r_ohm": 85.66, "vertical_x_ohm": 62.70},
    "height": {"horizontal_r_ohm": 0, "vertical_r_ohm": None},
    "earth --height1 1km --height2 100m --distance 50km": {"d1_m": 44.8e3, "grazing_deg": 1.078},
    "polarisation --e-theta 1 --e-phi 1 --phase -90deg --antenna left": {"sense": "right", "match": 0},
    "polarisation --e-theta 1 --e-phi 1 --phase 180deg --antenna -45deg": {"shape": "linear", "match": 1},
    "efficiency monopole --length 4m --diameter 2mm --freq 3.5MHz --dc-resistance 5mohm/m"
    " --ground-resistance 0.29ohm": {"course_efficiency_percent": 59.7, "loss_resistance_ohm": 0.386},
    "line --load 52.7351-j90.4881ohm --z0 52 --length 10m --wavelength 12.5m --power 60dBm": {
        "x_ohm": 43.7,
        "delivered_w": 572.3,
    },
    "line --load 100+0j --length 1m --wavelength 8m --velocity 50%": {"r_ohm": 25, "vswr": 2},
    "aperture --gain 3dBi --freq 100MHz --resistance 50ohm --density 6pW/m2": {"voltage_v": 41.4e-6},
    "aperture --gain 0dBd --wavelength 1m": {"area_m2": 0.1306},
    "link --power 10W --distance 1km --area 10m2 --tilt 45deg": {"received_w": 5.63e-6},
    "link --density 6pW/m2 --distance 10km --gain 100x": {"power_w": 75.4e-6, "h_peak_a_per_m": 0.1785e-6},
    "link --power 0dBm --distance 1km --freq 1GHz --receiver-gain 10dBi": {"received_dbm": -82.45},
    "dish --diameter 3m --depth 50cm --wavelength 2cm": {"gain_dbi": 51.3, "focal_length_m": 1.125},
    "bandwidth --low 195MHz --high 205MHz": {"percent": 5},
}


@pytest.mark.parametrize("command", EXAMPLES)
def test_examples(command):
    found = row(command)
    for key, value in EXAMPLES[command].items():
        assert found[key] == (approx(value, rel=2e-3) if isinstance(value, int | float) else value), key


def test_the_table_gives_units_their_prefixes():
    lines = [
        line.split() for line in run("link --power 10W --distance 1km --area 10m2 --tilt 45deg").splitlines()
    ]
    assert ["Received", "power", "5.627", "µW"] in lines


@pytest.mark.parametrize(
    "command",
    [
        "pattern --dipole 1.25wl",
        "ground horizontal --height 1wl",
        "height",
        "polarisation --e-theta 1 --e-phi 2 --phase 45deg",
        "line --load 20+j30",
        "dish --diameter 1m --freq 10GHz",
    ],
)
def test_a_plot_has_a_coloured_curve(command, tmp_path):
    run(command, "--plot", tmp_path / "plot.png")
    pixels = imread(tmp_path / "plot.png")
    assert np.sum(pixels[..., 2] - pixels[..., 0] > 0.5) > 500


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("pattern", "exactly one of TABLE"),
        ("pattern --dipole 1m", "needs --freq"),
        ("pattern --sine 1 --plot x.doc", "must end in"),
        ("pattern --sine 1 --plot no/such/folder.png", "cannot write"),
        ("pattern --sine 1 --efficiency 80", "more than 100%"),
        ("ground vertical --height -1wl", "--height.*negative"),
        ("ground vertical --height 1wl --permittivity 4", "needs both"),
        ("earth --height1 10m --height2 10m --distance 50km", "beyond the horizon"),
        ("earth --height1 36000km --height2 1m --distance 50km", "greater height"),
        ("aperture --gain 3dBi --wavelength 1e200m", "wavelength must be"),
        ("aperture --gain 3 --freq 1GHz", "--gain.*dBi"),
        ("link --power 1mw --distance 1km", "--power"),
        ("line --load -5+j2", "--load.*negative"),
        ("dish --diameter -3m --depth 1m", "--diameter"),
        ("bandwidth --low 2MHz --high 1MHz", "upper frequency"),
    ],
)
def test_bad_input_is_named(command, words):
    with pytest.raises(InputError, match=words):
        run(command)


def test_a_table_in_decibels_as_a_brazilian_spreadsheet_saves_it(tmp_path):
    theta = np.arange(0, 181, 5)
    levels = 20 * np.log10(np.sin(np.radians(theta)) + 1e-5) + 7
    lines = [f"{angle};{level:.2f}".replace(".", ",") for angle, level in zip(theta, levels, strict=True)]
    (tmp_path / "p.csv").write_text("\n".join(["Padrão", "Theta (°);Level (dB)", *lines]), encoding="cp1252")
    found = row("pattern", tmp_path / "p.csv")
    assert (found["directivity"], found["elevation_half_power_width_deg"]) == approx((1.5, 90), rel=2e-3)


def test_one_cut_gives_no_directivity(tmp_path):
    lines = [f"{angle},{1.1 + 0.9 * np.cos(np.radians(angle)):.5f}" for angle in range(0, 360, 10)]
    (tmp_path / "p.csv").write_text("\n".join(["angle_deg,field", *lines]), encoding="utf-8")
    found = row("pattern", tmp_path / "p.csv")
    assert found["front_to_back_db"] == approx(20)
    assert "directivity" not in found


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("theta,field\n0,0\n90,1\n180,0", "theta_deg or angle_deg"),
        ("theta_deg,phi,field\n0,0,0\n90,0,1\n180,0,0", "phi_deg"),
        ("theta_deg,field\n0,0\n90,\n180,0", "line 3"),
        ("theta_deg,field\n0,-30\n90,0\n180,-30", "level_db"),
        ("theta_deg,field\n", "p.csv"),
    ],
)
def test_a_bad_table_is_named(tmp_path, text, words):
    (tmp_path / "p.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=words):
        run("pattern", tmp_path / "p.csv")
