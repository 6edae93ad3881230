import pytest

import labctl
from labctl.runner.steps import choose_steps, find_steps


@pytest.mark.parametrize(
    ("choice", "numbers"),
    [("1.4-1.7", "1.4 1.5 1.6 1.7"), ("2", "2.1 2.2 2.3"), ("3.4, 1.8-2.x", "1.8 2.1 2.2 2.3 3.4")],
)
def test_choosing(choice, numbers):
    assert [each.number for each in choose_steps(find_steps(), choice)] == numbers.split()


@pytest.mark.parametrize("choice", ["", "4", "1.9", "1.7-1.4", "1,4", "one"])
def test_a_bad_choice_lists_the_steps(choice):
    with pytest.raises(labctl.InputError, match=r"--steps.*1\.1, 1\.2"):
        choose_steps(find_steps(), choice)


@pytest.mark.parametrize(
    ("source", "why"), [("x = 1", "no steps"), ("import nothing_such", "cannot be loaded")]
)
def test_a_bad_procedure_file(tmp_path, source, why):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(labctl.InputError, match=why):
        find_steps([str(tmp_path / "mine.py")])


def test_a_corrected_dimension_changes_the_plan(simulated_bench, scripted, tmp_path):
    typed = iter(["60", "undo", "80", "2", "undo", "1", "80", "30", "3.04"])
    view = scripted(lambda prompt: next(typed))
    reduction = labctl.run_experiment(
        simulated_bench(layout="hand", practice=True), tmp_path, steps="1.2", view=view
    )
    thin, thick = reduction.dataset.geometries.values()
    assert (thin.height, thin.diameter, thick.diameter) == pytest.approx((0.08, 0.001, 0.00304))
    assert "30 mm is not between" in str(view.prompts[-1].problem)
