import math
import random

import pytest

from labctl.errors import InputError


@pytest.fixture(scope="module")
def scan(fixtures):
    """The thin monopole's first point, as (termination, mm, mV). The detector's exponent is 1.85."""
    lines = (fixtures / "sheets" / "scan.csv").read_text(encoding="utf-8").splitlines()
    rows = [line.split(",") for line in lines if line.startswith("thin,741.7")]
    return [(side, float(position), float(volts)) for _, _, side, position, volts in rows]


def table(header, rows):
    return "\n".join(["# frequency_mhz: 741.7", header, *(",".join(map(str, row)) for row in rows)])


def test_positions_in_any_order_and_sign_from_a_negative_detector(read, scan, misses):
    rows = [({"short": "Curto", "load": "antena"}[side], -x / 10, -v / 1000) for side, x, v in scan]
    random.Random(1).shuffle(rows)
    dataset = read(table("terminação,posição (cm),tensão (V)", rows), scale="toward-load")
    assert dataset.detector_exponent is None
    assert misses(dataset)[0] < 0.005


def test_rf_levels_owe_nothing_to_a_detector_law(read, scan, misses):
    rows = [(side, x, round(20 / 1.85 * math.log10(v) - 40, 3)) for side, x, v in scan]
    dataset = read(
        table("termination,position_mm,detector_dbm", rows), scale="toward-generator", detector_exponent=1.5
    )
    assert dataset.detector_exponent == 2
    assert "--detector-exponent was not used" in str(dataset.warnings[0])
    assert misses(dataset)[0] < 0.005


def test_short_and_load_side_by_side_or_named_once(read, scan):
    plain = read(table("termination,position_mm,detector_mv", scan)).points[0]
    half = len(scan) // 2
    wide = [(x, v, load[2]) for (_, x, v), load in zip(scan[:half], scan[half:], strict=True)]
    once = [(side if index % half == 0 else "", x, v) for index, (side, x, v) in enumerate(scan)]
    by_label = [("short" if side == "short" else "fino", x, v) for side, x, v in scan]
    for header, rows in (
        ("x (mm),curto (mV),carga (mV)", wide),
        ("termination,x_mm,mV", once),
        ("antenna,x_mm,mV", by_label),
    ):
        (point,) = read(table(header, rows)).points
        assert (point.short, point.load) == (plain.short, plain.load)
    assert plain.short.readings[0].level_db == pytest.approx(10 * math.log10(2.519e-3))


def test_bad_readings_are_left_out_and_named(read, scan, misses):
    rows = [("short", 21, "oops"), ("open", 22, 1), ("short", 31, 0), *scan]
    dataset = read(table("termination,position_mm,detector_mv", rows), scale="toward-generator")
    (point,) = dataset.points
    said = " ".join(map(str, (*point.warnings, *dataset.warnings)))
    assert "row 3 was left out" in said and "'open' is neither" in said and "zero" in said
    assert misses(dataset)[0] < 0.005


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("position_mm,detector_mv\n1,2", "gives no frequency"),
        ("f_mhz,position_mm,detector_mv\n900,1,2", "no scan of the short"),
        ("f_mhz,termination,position_mm,detector_mv\n900,open,1,2", "neither short nor load"),
        (
            "f_mhz,termination,position_mm,detector\n900,short,1,2\n900,load,1,2",
            "unit of 'detector' could be",
        ),
        ("f_mhz,termination,position_mm,detector\n900,short,1,2 mV\n900,load,1,2 dBm", "mixes"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
