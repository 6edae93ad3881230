"""Each check at the bench, set off by the fault that it is for."""

from dataclasses import replace

import pytest

import labctl
from drivers.operator import Question
from labctl.session.history import History
from labctl.session.log import read_rows


def tamper(bench, change):
    """Have the simulated operator do `change(question, ask)` in place of what is asked."""
    ask = bench.operator.ask
    bench.operator.ask = lambda question: change(question, ask)


def warnings_of(bench, scripted, folder, **options):
    view = scripted()
    reduction = labctl.measure_load(bench, folder, [9e8], view=view, **options)
    assert bool(view.warnings) == bool(reduction.results[0].flags)
    return " ".join(view.warnings)


def test_a_minimum_in_the_noise(simulated_bench, scripted, tmp_path):
    bench = simulated_bench()
    bench.table["line"]["level_dbm"] = -50
    assert "in the noise" in warnings_of(bench, scripted, tmp_path)


@pytest.mark.parametrize(
    "models", [{"generator": "manual"}, dict.fromkeys(["generator", "carriage", "attenuator"], "manual")]
)
def test_minima_spaced_wrongly_for_the_frequency(simulated_bench, scripted, tmp_path, models):
    bench = simulated_bench(models=models)
    tamper(
        bench, lambda q, ask: ask(replace(q, values={"frequency": 9.3e8}) if q.key == "set_frequency" else q)
    )
    assert "this frequency puts them 166.6 mm apart" in warnings_of(bench, scripted, tmp_path)


def test_a_short_that_reads_like_a_load(simulated_bench, scripted, tmp_path):
    bench = simulated_bench()
    tamper(bench, lambda q, ask: ask(Question("mount") if q.key == "mount_short" else q))
    assert "short reads like a load" in warnings_of(bench, scripted, tmp_path)


def test_a_load_above_its_short(simulated_bench, scripted, tmp_path):
    bench = simulated_bench(load=lambda frequency: 1 + 30j)
    tamper(
        bench,
        lambda q, ask: bench.physical.mount(lambda f: 2, antenna=False) if q.key == "mount_short" else ask(q),
    )
    assert "above its short" in warnings_of(bench, scripted, tmp_path)


def test_a_short_left_on(simulated_bench, scripted, tmp_path):
    bench = simulated_bench()
    tamper(bench, lambda q, ask: None if q.key == "mount" else ask(q))
    assert "“load” reads just like “short”" in warnings_of(bench, scripted, tmp_path)


def test_an_antenna_left_unchanged_is_mounted_and_measured_again(simulated_bench, scripted, tmp_path):
    bench, view, forgotten = simulated_bench(), scripted(), []

    def forget_once(question, ask):
        if question.key == "mount_folded" and not forgotten:
            return forgotten.append(question)
        return 1.0 if question.key == "repeat" else ask(question)

    tamper(bench, forget_once)
    reduction = labctl.run_experiment(bench, tmp_path, steps="2.3-3.3", view=view)
    assert view.warnings == [
        "“folded” reads just like “parasitic”; check that what is on the connector was changed"
    ]
    assert bench.worst_error(reduction) < 0.02 and not reduction.warnings
    assert [wave.key.antenna for wave in History(read_rows(tmp_path / "readings.csv")).waves.values()].count(
        "folded"
    ) == 2


def test_a_thin_monopole_left_on_for_the_thick_one(simulated_bench, scripted, tmp_path):
    bench, view = simulated_bench(layout="hand"), scripted()
    tamper(
        bench, lambda q, ask: None if q.key == "mount_monopole" and q.values["antenna"] == "thick" else ask(q)
    )
    labctl.run_experiment(bench, tmp_path, steps="1.5", view=view)
    assert "“thick” reads just like “thin”" in view.warnings[0]


def test_correcting_the_last_entry_clears_a_doubt(simulated_bench, scripted, tmp_path):
    answers = {"peak_stub": ["9.6", "9.6"], "find_minimum": ["10", "14"], "next_minimum": ["26.7"]}
    answers |= {"read_vswr": ["26", "62"], "repeat": ["undo"], "correct": ["6,2"]}
    view = scripted(
        lambda p: answers.get(p.text.values.get("task", p.text).key.removeprefix("prompt."), [""]).pop(0)
    )
    result = labctl.measure_load(
        simulated_bench(layout="hand", practice=True), tmp_path, [9e8], view=view
    ).results[0]
    assert view.warnings and not result.flags
    assert result.load.vswr_db == pytest.approx(6.2)
    assert [row.value for row in read_rows(tmp_path / "readings.csv") if row.record == "noted_vswr_db"] == [
        26,
        62,
        6.2,
    ]


def test_a_second_short_with_far_more_loss_than_the_first(simulated_bench, scripted, tmp_path):
    bench, view, mounted = simulated_bench(), scripted(), []

    def spoil_the_second(question, ask):
        mounted.append(question.key)
        if question.key == "mount_short" and mounted.count("mount_short") > 1:
            return bench.physical.mount(lambda f: 5, antenna=False)
        return ask(question)

    tamper(bench, spoil_the_second)
    labctl.measure_load(bench, tmp_path, [9e8, 9.5e8], view=view, order="frequency")
    assert "short reads like a load" in view.warnings[0]
