"""What a person at an all-manual bench is told, and what they can choose."""

import pytest

import labctl
from labctl.session.log import read_rows

ONE = {"function": labctl.measure_load}


def test_the_whole_experiment_takes_few_prompts_and_keeps_rf_off_for_hand_work(by_hand):
    live = []

    def watch(student, task, right):
        if task.startswith(("mount", "text")):
            live.append(by_hand.bench.physical.rf_on)
        elif task in ("peak_stub", "find_minimum", "read_vswr"):
            assert student.about.endswith(f"at {by_hand.bench.physical.frequency / 1e6:g} MHz")

    student, reduction = by_hand(watch)
    assert len(student.prompts) <= 88 and len(live) == 10 and not any(live)
    assert sum(str(each.text) == "Switch RF off." for each in student.prompts) == 7
    assert by_hand.bench.worst_error(reduction) < 0.005 and not student.warnings and not reduction.warnings
    assert all(result.point.stub for result in reduction.results)


@pytest.mark.parametrize(
    ("where", "task", "slip", "named", "before"),
    [
        ("thin at 883", "find_minimum", lambda right: right + 8.48, "where a maximum should be", "thick"),
        ("thin at 741", "find_minimum", lambda right: right + 1, "misread", "thick"),
        (
            "thick at 775",
            "read_vswr",
            lambda right: 10 ** (right / 20),
            "would fit as a ratio",
            "short at 936",
        ),
        ("short at 812", "find_minimum", lambda right: right + 1, "the short's minimum was misread", "thin"),
        ("parasitic", "find_minimum", lambda right: right + 1, "minimum was misread", "folded"),
    ],
)
def test_a_slip_is_named_before_the_antenna_is_changed(by_hand, script, where, task, slip, named, before):
    meddle = script(
        (where, task, lambda student, right: f"{slip(float(right)):.2f}"), (where, "repeat_slip", "y")
    )
    student, reduction = by_hand(meddle, bench={"wear": 1, "seed": 1})
    asked = [n for n, each in enumerate(student.prompts) if each.text.key == "prompt.repeat_slip"]
    assert any(each.startswith(where) and named in each for each in student.warnings) and len(asked) <= 2
    assert not any(
        str(each.about).startswith(before) and "MHz" in str(each.about)
        for each in student.prompts[: asked[-1]]
    )
    assert not reduction.warnings and by_hand.bench.worst_error(reduction) < 0.15


def test_a_slip_that_is_kept_is_flagged_and_left_out_of_q(by_hand, script):
    student, reduction = by_hand(
        script(("thick at 775", "find_minimum", lambda _, right: f"{float(right) + 9.67:.2f}")), steps="1"
    )
    assert [n for n, result in enumerate(reduction.results) if result.flags] == [6]
    assert reduction.resonances[1].q.value == pytest.approx(4.5, abs=0.3)
    assert sum(each.text.key == "prompt.repeat_slip" for each in student.prompts) == 1


def test_the_wrong_scale_direction_is_caught_by_the_shorts_alone(by_hand, script):
    def unstated(bench, folder, **keywords):
        del bench.table["line"]["scale"]
        return labctl.run_experiment(bench, folder, **keywords)

    meddle = script(("", "scale_direction", "n"), ("", "turn_scale", "y"))
    student, reduction = by_hand(meddle, function=unstated, steps="1.5")
    assert not meddle.left and "short's minima move away from the load" in student.warnings[0]
    assert by_hand.bench.worst_error(reduction) < 0.005


def test_the_frequency_really_set_can_be_typed(by_hand, script):
    def dial(megahertz):
        return lambda student, right: by_hand.bench.physical.set_frequency(megahertz * 1e6) or f"{megahertz}"

    student, reduction = by_hand(script(("short", "peak_stub", dial(985))), [987.3e6], **ONE)
    assert reduction.results[0].point.frequency == 985e6 and by_hand.bench.worst_error(reduction) < 0.005

    meddle = script(("short at 900", "peak_stub", dial(901)), ("load at 900", "find_minimum", dial(899.5)))
    student, reduction = by_hand(meddle, [700e6, 760e6, 830e6, 900e6, 950e6, 1020e6], **ONE)
    point = reduction.results[3].point
    assert (point.frequency, point.short_frequency) == (899.5e6, 901e6)
    assert any("Set the generator to 901 MHz" in str(each.text) for each in student.prompts)
    assert by_hand.bench.worst_error(reduction) < 0.005


def test_a_frequency_is_taken_at_a_prompt_of_its_own_where_the_rest_is_remote(by_hand, script):
    bench = {"layout": "remote", "models": {"generator": "manual"}}
    meddle = script(("short", "set_frequency", "2000"), ("short", "set_frequency", "900,1 MHz"))
    student, reduction = by_hand(meddle, [9e8], bench=bench, **ONE)
    assert reduction.results[0].point.frequency == 900.1e6
    assert any("not between 810 and 990 MHz" in str(each.problem) for each in student.prompts)


def test_frequency_order_leaves_the_dial_alone_and_the_uncertainty_knows(simulated_bench, tmp_path):
    reductions = {}
    for order in ("antenna", "frequency"):
        bench = simulated_bench(layout="hand", seed=3, errors={"hand_frequency_ppm": 1000})
        reductions[order] = found = labctl.run_experiment(bench, tmp_path / order, order=order)
        truths = bench.true_reflections(found)
        assert sum(r.uncertainty.holds(t) for r, t in zip(found.results, truths, strict=True)) >= 11
        assert all(r.point.same_setting for r in found.results[:10]) == (order == "frequency")
    done = [row.antenna for row in read_rows(tmp_path / "frequency" / "readings.csv") if row.record == "done"]
    assert done == ["short", "thin"] * 5 + ["short", "thick"] * 5 + ["short", "parasitic", "folded"]
    assert bench.worst_error(found) < 0.03 and found.grade.good_to < reductions["antenna"].grade.good_to
    assert "without touching the dial" in str(reductions["antenna"].grade.sentence)


def test_help_and_the_table_work_at_any_prompt(by_hand, script):
    meddle = script(
        ("thick", "measure_height", "ajuda"), ("", "rf_off", "help"), ("folded", "mount_folded", "table")
    )
    student, _ = by_hand(meddle, steps="2-3")
    assert sum("edit 41 23.5" in each and "undo" in each for each in student.said) == 2
    (line,) = (each for each in student.said if each.startswith("parasitic at 936.9 MHz: ["))
    assert "minimum" in line and "VSWR" in line and "theory R = 3.6" in line


@pytest.mark.parametrize(
    ("line", "left"),
    [
        (("thin", "measure_height", "skip"), "thick " * 5 + "parasitic folded"),
        (("thick", "measure_diameter", "pular"), "thin " * 5),
        (("short at 741", "read_vswr", "skip"), "thin " * 4 + "thick " * 5 + "parasitic folded"),
        (("thin", "mount_monopole", "skip"), "thick " * 5 + "parasitic folded"),
        (("parasitic", "find_minimum", "skip"), "thin " * 5 + "thick " * 5 + "folded"),
    ],
)
def test_skipping(by_hand, script, line, left):
    reduction = by_hand(script(line))[1]
    assert [result.point.antenna for result in reduction.results] == left.split()
    assert reduction.dataset.session.complete and "skipped" in str(reduction.warnings[0])


def test_skipping_never_passes_over_switching_rf_off_and_a_skipped_point_can_be_taken_later(by_hand, script):
    def watch(student, task, right):
        assert not (task.startswith("mount") and by_hand.bench.physical.rf_on)
        return meddle(student, task, right)

    meddle = script(("load at 800", "rf_off", "skip"), ("", "rf_off", ""))
    assert not by_hand(watch, [8e8], **ONE)[1].results
    reduction = by_hand.resume(again=[("load", 8e8)])[1]
    assert len(reduction.results) == 1 and not reduction.warnings


def test_frequencies_are_clipped_or_chosen(simulated_bench, scripted, labctl_cli, tmp_path):
    def run(name, top, **keywords):
        bench = simulated_bench()
        bench.table["generator"]["max_mhz"] = top
        found = labctl.run_experiment(bench, tmp_path / name, steps="1.5", view=view, **keywords)
        return [result.point.frequency / 1e6 for result in found.results]

    view = scripted()
    assert run("near", 1024)[4::5] == [1024, 1024] and "1024 MHz is taken in its place" in view.warnings[0]
    with pytest.raises(labctl.InputError, match="--clip"):
        run("far", 900)
    assert run("clipped", 900, clip=True) == [741.9, 812.6, 883.3, 900, 683.7, 775, 866.3, 900]
    flags = [
        "--freq",
        "fino=800MHz",
        "--freq",
        "700MHz:900MHz:2",
        "--freq",
        "parasitic=920MHz",
        "--spacing",
        "2cm",
    ]
    assert labctl_cli("run", "--sim", "--out", tmp_path / "chosen", "--no-report", *flags)[0] == 0
    dataset = labctl.read_path(tmp_path / "chosen")
    assert [point.frequency / 1e6 for point in dataset.points] == [800, 700, 900, 920, 920]
    assert dataset.geometries["folded"].spacing == 0.02


@pytest.mark.parametrize("layout", ["remote", "hand"])
def test_a_bench_may_have_no_stub(simulated_bench, tmp_path, layout):
    bench = simulated_bench(layout=layout, models={"stub": "none"})
    reduction = labctl.measure_load(bench, tmp_path, [9e8])
    assert "stub" not in bench.table and reduction.results[0].point.stub is None
    assert bench.worst_error(reduction) < 0.02


def test_an_unknown_antenna_draws_a_warning_that_lists_the_known_ones(labctl_cli, tmp_path):
    code, _, said = labctl_cli(
        "run", "--sim", "--steps", "1.1", "--antenna", "thinn=70mm:1mm", "--out", tmp_path, "--no-report"
    )
    assert code == 0 and "no antenna “thinn”" in said and "thin, thick" in said


def test_a_session_keeps_its_language(labctl_cli, tmp_path):
    labctl_cli("run", "--sim", "--steps", "2.3", "--out", tmp_path, "--lang", "pt-BR", "--no-report")
    code, _, said = labctl_cli("resume", tmp_path, "--again", "parasita@936,9MHz", "--no-report")
    assert code == 0 and "parasita em 936,9 MHz será medido de novo" in said
