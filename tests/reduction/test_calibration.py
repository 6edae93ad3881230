"""One-port calibration, against an independent simulation's truth and against scikit-rf."""

import json
import math
import shutil

import numpy as np
import pytest
import skrf
from skrf.calibration import OnePort

import labctl
from labctl.reduction.standards import Standard, split_standards, standard_named

EXACT = {"frequency_ppm": 0, "standard_reflection": 0.004}
"""These sheets' frequencies are exact, and their open is ideal."""


@pytest.mark.parametrize(
    ("labels", "standard"),
    [
        ("match;Carga casada;terminação;matched load", Standard(None)),
        ("open;Aberto;circuito aberto", Standard(math.inf)),
        ("short+80mm;curto + 8,0 cm;Curto-circuito+80mm", Standard(0.0, 0.08)),
        ("75ohm;75 Ω;resistor de 75 ohms", Standard(75.0)),
        ("thin;load;short+80;opener;75", None),
    ],
)
def test_names(labels, standard):
    assert {standard_named(label) for label in labels.split(";")} == {standard}
    assert split_standards("match, 75ohm,100ohm,curto+8,0cm") == ["match", "75ohm", "100ohm", "curto+8,0cm"]


@pytest.fixture
def standards(worn, tmp_path):
    """A bench's sheet of standards, with each row's cells passed through `change`, which may drop it."""

    def write(number, change=lambda cells: cells):
        lines = (worn.folder / f"bench-{number}-standards.csv").read_text("utf-8").splitlines()
        rows = filter(None, (change(line.split(",")) for line in lines[3:]))
        path = tmp_path / f"standards-{number}.csv"
        path.write_text("\n".join([*lines[:3], *map(",".join, rows)]), "utf-8")
        return path

    return write


def calibrated(worn, number, path):
    return labctl.reduce_dataset(
        worn.sheet(f"bench-{number}", calibration=path, tolerances=EXACT, match_vswr=1.01)
    )


def only(name):
    return lambda cells: cells if cells[0] == name else None


@pytest.mark.parametrize(("change", "most"), [(lambda cells: cells, 0.009), (only("match"), 0.013)])
def test_the_error_falls_and_the_region_still_holds(worn, standards, change, most):
    reductions = [calibrated(worn, number, standards(number, change)) for number in (1, 2, 3, 4)]
    error, axis, held = worn.judge(reductions)
    assert error < most and axis < 0.04 and held >= 0.9
    assert not any(each.warnings for each in reductions)
    by_short = labctl.reduce_dataset(worn.sheet("bench-1", tolerances=EXACT))
    assert [each.uncalibrated.impedance for each in reductions[0].results] == [
        each.impedance for each in by_short.results
    ]


def test_the_standards_may_be_in_the_very_sheet_and_in_portuguese(worn, standards, labctl_cli):
    path = standards(1, lambda cells: [{"match": "carga casada", "open": "aberto"}[cells[0]], *cells[1:]])
    antennas = (worn.folder / "bench-1.csv").read_text("utf-8").splitlines()[3:]
    path.write_text("\n".join([path.read_text("utf-8"), *antennas]), "utf-8")
    code, out, _ = labctl_cli(
        "reduce",
        path,
        "--calibration",
        path,
        "--match-vswr",
        "1.01",
        "--json",
        "--height",
        "80mm",
        "--diameter",
        "2mm",
    )
    rows = json.loads(out)["rows"][-12:]
    errors = [
        abs(complex(row["reflection_re"], row["reflection_im"]) - truth)
        for row, truth in zip(rows, worn.truth, strict=True)
    ]
    assert code == 0 and np.sqrt(np.mean(np.square(errors))) < 0.011


def test_nothing_is_extrapolated(worn, standards):
    results = calibrated(
        worn, 2, standards(2, lambda cells: cells if 760 <= float(cells[1]) <= 1000 else None)
    ).results
    outside = [not 760e6 <= each.point.frequency <= 1000e6 for each in results]
    assert [each.uncalibrated is None for each in results] == outside and sum(outside) == 4
    assert ["outside the standards' band" in "".join(map(str, each.flags)) for each in results] == outside


def test_a_gap_in_the_band_is_not_bridged(worn, standards):
    reduction = calibrated(
        worn, 2, standards(2, lambda cells: cells if not 700 < float(cells[1]) < 1040 else None)
    )
    assert "too few or too alike" in str(reduction.results[2].flags[0]) and worn.judge([reduction])[2] >= 0.9


def test_another_benchs_calibration_is_noticed(worn, standards):
    reduction = calibrated(worn, 1, standards(3))
    assert "no longer agree" in str(reduction.warnings[0]) and all(each.flags for each in reduction.results)


def test_a_cable_that_is_a_little_longer_is_noticed(worn, standards):
    def nearer(cells):
        return [f"{float(cell) + 0.15:.2f}" if index in (2, 4) else cell for index, cell in enumerate(cells)]

    assert "moved by about 1." in str(calibrated(worn, 1, standards(1, nearer)).warnings[0])


def test_a_misread_standard_is_left_out_by_name(worn, standards):
    def misread(cells):
        return (
            [*cells[:4], f"{float(cells[4]) + 1:.2f}", cells[5]] if cells[:2] == ["open", "880.0"] else cells
        )

    reduction = calibrated(worn, 1, standards(1, misread))
    assert "“open” at 880 MHz" in str(reduction.warnings[0]) and worn.judge([reduction])[0] < 0.011


@pytest.mark.parametrize(
    ("change", "why"),
    [
        (lambda cells: [cells[0].replace("80", "40"), *cells[1:]], r"“short\+40mm” does not read like one"),
        (
            lambda cells: [cells[0].replace("short+80mm", "75ohm"), *cells[1:]],
            "“75ohm” does not read like one",
        ),
        (lambda cells: ["x" + cells[0], *cells[1:]], r"none of its labels \(xmatch"),
        (
            lambda cells: [*cells[:4], "", cells[5]] if cells[0] != "match" else cells,
            r"“short\+80mm” can be used",
        ),
        (lambda cells: ["short+1mm", *cells[1:4], *cells[2:4]], r"“short\+1mm” is too like the short"),
    ],
)
def test_bad_standards_are_named(worn, standards, change, why):
    with pytest.raises(labctl.InputError, match=why):
        calibrated(worn, 2, standards(2, change))


def test_standards_that_are_too_alike_are_said_to_be(worn, standards):
    path = standards(1, only("match"))
    text = path.read_text("utf-8")
    path.write_text("\n".join([text, *text.replace("match", "50ohm").splitlines()[3:]]), "utf-8")
    assert "“match” and “50ohm” are too alike" in str(calibrated(worn, 1, path).warnings[0])


@pytest.mark.parametrize("names", [("short", "ds", "load"), ("short", "ds", "load", "ro")])
def test_real_analyser_readings_agree_with_scikit_rf(outside, tmp_path, names):
    source, networks = outside / "calibration", {}
    for part in ("measured", "ideals"):
        (tmp_path / part).mkdir()
        networks[part] = [
            skrf.Network(shutil.copyfile(source / part / f"{n}.s1p", tmp_path / part / f"{n}.s1p"))
            for n in names
        ]
    raw = source / "measured" / "ro.s1p"
    expected = OnePort(**networks).apply_cal(skrf.Network(raw)).s[:, 0, 0]
    results = labctl.reduce_dataset(labctl.read_path(raw, labctl.ReadOptions(calibration=tmp_path))).results
    assert np.abs(np.array([each.reflection for each in results]) - expected).max() < 1e-9


@pytest.fixture
def analyser(tmp_path):
    """Writes what an analyser behind 1 m of poor cable reads of a load, and reduces one with the folder."""

    def write(name, reflection, megahertz):
        turn = np.exp(-4j * np.pi * np.array(megahertz) / 299.792458)
        raw = 0.05 + 0.8 * turn * reflection / (1 - 0.1j * turn * reflection)
        path = tmp_path / f"{name}.s1p"
        path.parent.mkdir(exist_ok=True)
        path.write_text(
            "# MHz S RI R 50\n"
            + "".join(f"{f} {m.real} {m.imag}\n" for f, m in zip(megahertz, raw, strict=True))
        )
        return path

    def reduce(megahertz):
        options = labctl.ReadOptions(calibration=tmp_path)
        return labctl.reduce_dataset(labctl.read_path(write("dut", 0.3j, megahertz), options)).results

    write.reduce = reduce
    return write


def test_touchstone_standards_are_known_by_name_and_interpolated_within_their_band(analyser, worn, tmp_path):
    for name, reflection, step in (("curto", -1, 10), ("open", 1, 10), ("load", 0, 25)):
        analyser(f"measured/{name}", reflection, range(500, 1001, step))
    below, *inside = analyser.reduce([490, 500, 733, 999])
    assert [each.reflection for each in inside] == pytest.approx([0.3j] * 3, abs=1e-6)
    assert below.impedance is None and "outside" in str(below.flags[0])
    with pytest.raises(labctl.InputError, match="cannot calibrate a slotted line"):
        worn.sheet("bench-1", calibration=tmp_path)
    analyser("measured/mystery", 0.5, [500, 1000])
    with pytest.raises(labctl.InputError, match="“mystery” is not a known standard"):
        analyser.reduce([700])


def test_a_calibration_session_serves_a_run_and_is_not_needed_afterwards(labctl_cli, tmp_path):
    bench = ["--sim", "--sim-wear", "1", "--seed", "4", "--no-report", "--json"]
    assert (
        labctl_cli(
            "calibrate",
            *bench,
            "--freq",
            "860MHz:960MHz:6",
            "--standards",
            "casada,short+80mm",
            "--out",
            tmp_path / "cal",
        )[0]
        == 0
    )
    code, out, _ = labctl_cli(
        "run", *bench, "--steps", "2-3", "--calibration", tmp_path / "cal", "--out", tmp_path / "run"
    )
    shutil.rmtree(tmp_path / "cal")
    alone = shutil.copyfile(tmp_path / "run" / "readings.csv", tmp_path / "log.csv")
    reduction = labctl.reduce_dataset(labctl.read_path(alone))
    assert code == 0 and [row["r_ohm"] for row in json.loads(out)["rows"]] == [
        r.impedance.real for r in reduction.results
    ]
    truths = labctl.SimulatedBench(seed=4, wear=1).true_reflections(reduction)
    assert max(abs(r.reflection - t) for r, t in zip(reduction.results, truths, strict=True)) < 0.015
    assert (
        max(abs(r.uncalibrated.reflection - t) for r, t in zip(reduction.results, truths, strict=True)) > 0.04
    )
    assert labctl_cli("resume", tmp_path / "run", "--again", "folded@936.9MHz", "--no-report")[0] == 0
    code, _, said = labctl_cli(
        "calibrate", *bench, "--freq", "900MHz", "--standards", "match,short+80", "--out", tmp_path / "bad"
    )
    assert (
        code == 2 and "“short+80” is not a calibration standard" in said and not (tmp_path / "bad").exists()
    )


def test_a_calibration_by_hand_resumes_and_the_bench_file_can_name_it(simulated_bench, tmp_path):
    bench = simulated_bench(layout="hand", wear=1, seed=4, errors={"hand_frequency_ppm": 0})
    ask, count = bench.operator.ask, iter(range(10**4))

    def tiring(question):
        if next(count) == 40:
            raise KeyboardInterrupt
        return ask(question)

    bench.operator.ask, frequencies = tiring, np.linspace(860e6, 960e6, 6).tolist()
    with pytest.raises(KeyboardInterrupt):
        labctl.calibrate_bench(bench, tmp_path / "cal", frequencies, ["match", "open"])
    assert len(labctl.resume_session(tmp_path / "cal", bench=bench).results) == 12
    bench.table["line"]["calibration"] = str(tmp_path / "cal")
    reduction = labctl.measure_load(
        bench, tmp_path / "run", [905e6], uncertainties={"standard_reflection": 0.004}
    )
    assert reduction.results[0].uncalibrated and bench.worst_error(reduction) < 0.02
