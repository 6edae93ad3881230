"""The scale's direction, its zero and the line's impedance are conventions: no verdict may depend on them."""

import cmath
import csv
import io
import math
import random
from dataclasses import replace

import pytest

import labctl
from labctl.theory.impedance import impedances

C = 299_792_458.0
END_CM = 60.0
COLUMNS = "antenna,height_mm,diameter_mm,frequency_mhz,short_min_cm,short_vswr_db,load_min_cm,load_vswr_db"
OTHER_BENCH = {1: 3, 2: 4, 3: 1, 4: 2}


def rows_of(path):
    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]
    rows = csv.DictReader(lines)
    return [{key: cell if key == "antenna" else float(cell) for key, cell in row.items()} for row in rows]


def write(path, rows, mirrored=False, z0=50):
    text = io.StringIO()
    text.write(f"# scale: {'toward-load' if mirrored else 'toward-generator'}\n# z0: {z0}\n")
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        turned = {key: round(END_CM - row[key], 6) for key in ("short_min_cm", "load_min_cm") if mirrored}
        writer.writerow(row | turned)
    path.write_text(text.getvalue(), "utf-8")
    return path


def with_slip(rows, draw):
    """The rows with one reading of a monopole spoilt, and that row's index."""
    index = draw.choice([1, 2, 3, 6, 7, 8])
    row = rows[index]
    slip = draw.choice(
        [
            {"load_min_cm": row["load_min_cm"] + draw.choice([-4, 4])},
            {"load_min_cm": row["load_min_cm"] + 25 * C / (row["frequency_mhz"] * 1e6)},
            {"short_min_cm": row["short_min_cm"] + draw.choice([-2, 2])},
            {"load_min_cm": row["short_min_cm"], "load_vswr_db": row["short_vswr_db"] - 0.2},
        ]
    )
    return [*rows[:index], row | slip, *rows[index + 1 :]], index


def verdicts(reduction):
    """What was flagged and warned of. Swapped digits are a matter of the scale's numbers, so count as a position."""
    slips = [each.slip and each.slip.kind.replace("digits", "position") for each in reduction.results]
    return slips, [len(each.flags) for each in reduction.results], [each.key for each in reduction.warnings]


def reduced(path, **options):
    return labctl.reduce_dataset(labctl.read_path(path, labctl.ReadOptions(**options)))


@pytest.mark.parametrize("seed", range(12))
def test_a_mirrored_scale_on_another_line_changes_only_the_ohms(worn, tmp_path, seed):
    draw, bench = random.Random(seed), seed % 4 + 1
    rows, slipped = with_slip(rows_of(worn.folder / f"bench-{bench}.csv"), draw)
    source = (None, bench, OTHER_BENCH[bench])[seed % 3]
    z0 = draw.choice([60, 75, 93])

    def reduction(name, mirrored, z0):
        options = {}
        if source:
            standards = rows_of(worn.folder / f"bench-{source}-standards.csv")
            # On a line of z0 ohms, a resistor of z0 ohms is a match.
            named = [each | {"antenna": each["antenna"].replace("match", f"{z0}ohm")} for each in standards]
            options["calibration"] = write(tmp_path / f"{name}-standards.csv", named, mirrored, z0)
        return reduced(write(tmp_path / f"{name}.csv", rows, mirrored, z0), **options)

    plain, other = reduction("plain", False, 50), reduction("other", True, z0)
    assert verdicts(other) == verdicts(plain)
    assert source == OTHER_BENCH[bench] or plain.results[slipped].slip
    for one, two in zip(plain.results, other.results, strict=True):
        assert two.reflection == pytest.approx(one.reflection, abs=2e-3)
        if one.impedance is not None and not one.slip:
            assert two.impedance / z0 == pytest.approx(one.impedance / 50, rel=0.01)
            assert two.uncertainty.ellipse()[0] == pytest.approx(one.uncertainty.ellipse()[0], rel=0.05)
            assert two.uncertainty.u_r / z0 == pytest.approx(one.uncertainty.u_r / 50, rel=0.05)
    for one, two in zip(plain.resonances, other.resonances, strict=True):
        for first, second in ((one.f0, two.f0), (one.q, two.q)):
            assert (second.value if second else 0) == pytest.approx(first.value if first else 0, rel=5e-3)


@pytest.mark.parametrize("seed", range(12))
def test_a_misread_position_is_told_its_true_value_on_any_line(worn, tmp_path, seed):
    draw, mirrored, z0 = random.Random(seed), bool(seed % 2), (50, 75, 93)[seed % 3]
    rod, rows = worn.geometries["thin"], []
    frequencies = [740e6 + 35e6 * step for step in range(9)]
    for f, z in zip(frequencies, impedances(rod, frequencies), strict=True):
        gamma, half_wave = 0.9 * (z - z0) / (z + z0), 50 * C / f
        short, load = (
            10 + (cmath.phase(-each) / math.tau * half_wave - 120) % half_wave for each in (-1, gamma)
        )
        db = 20 * math.log10((1 + abs(gamma)) / (1 - abs(gamma)))
        cells = ("thin", 80, 1, f / 1e6, round(short, 2), 25.58, round(load, 2), round(db, 2))
        rows.append(dict(zip(COLUMNS.split(","), cells, strict=True)))
    clean = reduced(write(tmp_path / "clean.csv", rows, mirrored, z0))
    assert not clean.warnings and all(each.agrees for each in labctl.compare(clean).entries)
    assert all(each.verdict == "absent" for each in labctl.compare(clean).fit.causes)

    index, key = draw.choice([0, 1, 2, 6, 7, 8]), ("load_min_cm", "short_min_cm")[seed // 6]
    true = END_CM - rows[index][key] if mirrored else rows[index][key]
    rows[index][key] += draw.choice([-2.3, 2.3])
    results = reduced(write(tmp_path / "slip.csv", rows, mirrored, z0)).results
    assert [n for n, each in enumerate(results) if each.slip] == [index]
    assert 100 * results[index].slip.message.values["meant"] == pytest.approx(true, abs=0.3)


def test_a_stale_calibration_is_set_aside_and_the_region_holds_the_truth(worn):
    def calibrated(bench, source):
        standards = worn.folder / f"bench-{source}-standards.csv"
        return labctl.reduce_dataset(worn.sheet(f"bench-{bench}", calibration=standards))

    said = {each.key for bench in OTHER_BENCH for each in calibrated(bench, bench).warnings}
    assert said <= {"calibration.bare_open"}
    assert not any(each.uncalibrated for pair in OTHER_BENCH.items() for each in calibrated(*pair).results)
    assert worn.judge([calibrated(*pair) for pair in OTHER_BENCH.items()])[2] >= 0.9


def test_shorts_read_from_another_zero_neither_slip_nor_wear_the_bench(worn):
    sheet = worn.sheet("bench-1")

    def moved(point):
        waves = {name: getattr(point, name) for name in ("short", "load")}
        return replace(point, zero=1, **{k: replace(v, minimum=v.minimum + 0.03) for k, v in waves.items()})

    reduction = labctl.reduce_dataset(
        replace(sheet, points=(*sheet.points[:10], *map(moved, sheet.points[10:])))
    )
    alone = labctl.reduce_dataset(replace(sheet, points=sheet.points[:10]))
    assert not reduction.warnings and reduction.grade.good_to == pytest.approx(alone.grade.good_to, rel=0.2)
