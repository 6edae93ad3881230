"""Whatever was typed can be corrected, and all that depends on it follows."""

import random

import pytest

import labctl
from labctl.session.entries import entry_of
from labctl.session.log import read_rows

ONE = {"function": labctl.measure_load}


def points(reduction):
    return {(r.point.antenna, r.point.frequency): r.impedance for r in reduction.results}


def done(folder):
    return [row.antenna for row in read_rows(folder / "readings.csv") if row.record == "done"]


class Clumsy:
    """Mistypes entries at random, and corrects each some prompts later by `undo`, `edit` or `again`."""

    def __init__(self, seed, tasks):
        self.draw, self.tasks, self.owed, self.typed, self.slips = random.Random(seed), tasks, [], None, 0

    def __call__(self, student, task, right):
        if self.typed:
            rows = [
                row
                for row in student.history.rows[self.typed[0] :]
                if entry_of(row) and row.record != "tuned"
            ]
            self.owed.append((rows[0], self.typed[1]))
            self.typed = None
        urgent = task not in self.tasks or any(
            row.wave is None or "rough" in row.record for row, _ in self.owed
        )
        if self.owed and (urgent or self.draw.random() < 0.3):
            row, meant = self.owed.pop()
            latest = [each for each in student.history.rows if entry_of(each) and each.record != "tuned"][-1]
            if row is latest and self.draw.random() < 0.5:
                return f"undo {meant}"
            wave = student.history.waves.get(row.wave)
            if (
                wave
                and wave.method
                and not self.owed
                and row.antenna != "detector"
                and self.draw.random() < 0.3
            ):
                return f"again {row.antenna}@{row.frequency_mhz}"
            return f"edit {row.row} {meant}"
        if task in self.tasks and student.history and self.draw.random() < 0.2:
            self.typed, self.slips = (len(student.history.rows), right), self.slips + 1
            return f"{float(right) * self.draw.choice([0.5, 0.8, 0.97]):.2f}"
        return None


@pytest.mark.parametrize(
    ("seed", "method"), [(1, "attenuator"), (2, "attenuator"), (3, "double-minimum"), (4, "fit"), (5, "fit")]
)
def test_a_run_with_slips_and_their_corrections_ends_as_the_run_without_them(by_hand, seed, method):
    tasks = {"peak_stub", "find_minimum", "next_minimum", "read_vswr", "find_lower", "find_upper"}
    clumsy = Clumsy(seed, tasks | {"go_to_minimum", "read_meter"})
    options = {
        "method": method,
        "steps": "1.5-3",
        "frequencies": {"": [760e6, 880e6, 1000e6]},
        "rods": by_hand.rods,
    }
    clean = by_hand(**options)[1]
    mended = by_hand(clumsy, **options)[1]
    assert clumsy.slips >= 4 and not clumsy.owed
    assert points(mended) == pytest.approx(points(clean), rel=2e-3 if method == "fit" else 1e-9)
    assert [r.point.stub for r in mended.results] == [r.point.stub for r in clean.results]
    assert mended.warnings == clean.warnings == ()


def test_dimensions_corrected_before_the_antenna_is_measured_change_its_plan(by_hand, script):
    late = ("short", "find_minimum", lambda student, right: f"edit {student.number('thin', 'height')} 80")
    mended = by_hand(script(("thin", "measure_height", "86"), late), steps="1.5")[1]
    assert points(mended) == points(by_hand(steps="1.5")[1])


def test_undo_of_the_minimum_moves_the_readings_of_a_fit(by_hand, script):
    meant = []
    slip = ("load", "go_to_minimum", lambda student, right: meant.append(right) or f"{float(right) + 2:.2f}")
    for when in ("read_meter", "move_probe"):
        undo = ("load", when, lambda student, right: f"edit {student.number('load', 'minimum')} {meant[-1]}")
        reduction = by_hand(script(slip, undo), [8e8], method="fit", **ONE)[1]
        assert by_hand.bench.worst_error(reduction) < 0.01 and not reduction.warnings


def test_a_meter_reading_corrected_to_zero_is_an_overload_and_its_wave_is_retaken(by_hand, script):
    reduction = by_hand(script(("load", "move_probe", "undo 0")), [8e8], method="fit", **ONE)[1]
    (row,) = (row for row in read_rows(by_hand.folder / "readings.csv") if row.replaces)
    assert (row.level_db, row.text) == (None, "overload")
    assert by_hand.bench.worst_error(reduction) < 0.01


def test_again_at_a_doubt_means_the_wave_in_hand(by_hand, script):
    meddle = script(("load at 900", "read_vswr", "60"), ("load at 900", "repeat", "again"))
    reduction = by_hand(meddle, [8e8, 9e8], **ONE)[1]
    assert not meddle.left and done(by_hand.folder) == ["short", "short", "load", "load"]
    assert by_hand.bench.worst_error(reduction) < 0.01


def test_a_repeat_that_is_skipped_leaves_the_earlier_reading(by_hand, script):
    meddle = script(("load at 900", "find_minimum", "again"), ("load at 800", "find_minimum", "skip"))
    reduction = by_hand(meddle, [8e8, 9e8], **ONE)[1]
    assert not meddle.left and len(reduction.results) == 2 and not reduction.warnings


def test_a_short_repeated_on_a_new_zero_brings_its_load_along_and_nothing_else(simulated_bench, tmp_path):
    bench = simulated_bench(models={"carriage": "touchdro", "stub": "manual"})
    bench.table["carriage"].pop("zero_mm", None)
    first = labctl.measure_load(bench, tmp_path, [8e8, 9e8])
    second = labctl.resume_session(tmp_path, bench=bench, again=[("short", 9e8)])
    assert done(tmp_path)[5:] == ["short", "load"]
    assert (
        second.results[1].short.minimum != first.results[1].short.minimum and bench.worst_error(second) < 0.02
    )


def test_a_corrected_rod_resizes_the_antennas_built_on_it_and_measures_nothing(simulated_bench, tmp_path):
    first = labctl.run_experiment(simulated_bench(), tmp_path)
    count = len(done(tmp_path))
    second = labctl.resume_session(tmp_path, rods={"thick": (0.082, 0.0034)}, spacing=0.014)
    sizes = {name: (g.height, g.diameter, g.spacing) for name, g in second.dataset.geometries.items()}
    assert sizes["parasitic"] == sizes["folded"] == pytest.approx((0.082, 0.0034, 0.014))
    assert points(second) == points(first) and second.dataset.session.complete
    labctl.resume_session(tmp_path, again=[("thick", first.results[6].point.frequency)])
    assert done(tmp_path)[count:] == ["thick"]


WHIPS = """
from labctl import Geometry, step

@step("4.1", "Cut")
def cut(lab):
    for height in (0.08, 0.07):
        lab.instruct("Cut the whip.")
        lab.measure(lab.antenna("whip", Geometry("monopole", height, 0.002)), [9e8])
    for _ in range(2):
        lab.instruct("Bend the wire.")
        lab.measure(lab.antenna("wire"), [9e8])
"""


def test_a_name_used_twice_and_an_instruction_in_a_loop_are_both_carried_out(simulated_bench, tmp_path):
    (tmp_path / "whips.py").write_text(WHIPS)
    bench = simulated_bench()
    labctl.run_experiment(bench, tmp_path / "run", procedures=[tmp_path / "whips.py"])
    reduction = labctl.resume_session(tmp_path / "run", bench=bench, again=[("whip (2)", 9e8)])
    assert [r.point.antenna for r in reduction.results] == ["whip", "whip (2)", "wire", "wire (2)"]
    assert [g.height for g in reduction.dataset.geometries.values()] == [0.08, 0.07]
    assert bench.worst_error(reduction) < 0.02
    assert sum(row.record == "instructed" for row in read_rows(tmp_path / "run" / "readings.csv")) == 4


def test_another_meter_gets_its_own_calibration_and_its_own_credit(simulated_bench, tmp_path):
    first = labctl.measure_load(simulated_bench(seed=1), tmp_path, [8e8, 9e8], method="fit")
    other = simulated_bench(seed=1, models={"meter": "sr830"}, errors={"detector_exponent": 0.1})
    second = labctl.resume_session(tmp_path, bench=other, again=[("load", 9e8)])
    assert done(tmp_path).count("detector") == 2 and other.worst_error(second) < 0.01
    assert second.results[0].impedance == first.results[0].impedance
    assert "34401A" in (meters := second.dataset.session.instruments["meter"]) and "SR830" in meters


def test_the_scale_and_any_entry_can_be_corrected_after_the_run(by_hand, script, labctl_cli):
    meant = []
    slip = ("load", "find_minimum", lambda student, right: meant.append(right) or f"{float(right) + 1:.2f}")
    student, wrong = by_hand(script(slip), [8e8], **ONE)
    assert by_hand.bench.worst_error(wrong) > 0.1
    edit = f"{student.number('load', 'minimum')}={meant[0].replace('.', ',')}cm"
    assert labctl_cli("resume", by_hand.folder, "--edit", edit, "--no-report")[0] == 0
    student, right = by_hand.resume()
    assert by_hand.bench.worst_error(right) < 0.01
    student, mirrored = by_hand.resume(scale="toward-load")
    assert mirrored.results[0].impedance == pytest.approx(right.results[0].impedance.conjugate())
    assert not student.prompts
    for bad, why in (
        ("1=2", "no typed entry"),
        (edit.partition("=")[0] + "=99", "not between"),
        ("x", "ROW=VALUE"),
    ):
        code, _, said = labctl_cli("resume", by_hand.folder, "--edit", bad)
        assert code == 2 and why in said
