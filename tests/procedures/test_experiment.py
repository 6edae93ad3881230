import pytest

import labctl
from labctl.session.history import History
from labctl.session.log import read_rows


@pytest.mark.parametrize(
    ("scale", "method"),
    [("toward-generator", "attenuator"), ("toward-load", "attenuator"), ("toward-load", "fit")],
)
def test_all_twelve_points_are_right(simulated_bench, tmp_path, scale, method):
    bench = simulated_bench(seed=1, setup={"scale": scale})
    reduction = labctl.run_experiment(bench, tmp_path, method=method)
    assert [r.point.antenna for r in reduction.results] == ["thin"] * 5 + ["thick"] * 5 + [
        "parasitic",
        "folded",
    ]
    assert bench.worst_error(reduction) < 0.02
    assert reduction.dataset.session.complete and reduction.dataset.simulated and not reduction.warnings
    assert [found.q.value for found in reduction.resonances[:2]] == pytest.approx([5.9, 4.5], abs=0.2)


@pytest.mark.parametrize(
    ("cause", "planted", "setup"),
    [
        ("offset", 2e-3, {"plane_offset": 2e-3, "base_capacitance": 0.0}),
        ("capacitance", 0.2e-12, {"plane_offset": 0.0, "base_capacitance": 0.2e-12}),
    ],
)
def test_a_planted_cause_is_recovered(simulated_bench, tmp_path, cause, planted, setup):
    fit = labctl.compare(
        labctl.run_experiment(simulated_bench(seed=2, setup=setup), tmp_path, method="fit")
    ).fit
    value, u = fit[cause].estimate
    assert fit[cause].verdict == "found"
    assert abs(value - planted) < 2 * u < planted / 2


def test_hands_are_on_the_antenna_only_with_rf_off(simulated_bench, tmp_path):
    bench = simulated_bench()
    ask, seen = bench.operator.ask, []

    def watch(question):
        if question.key.startswith(("mount", "text")):
            seen.append(bench.physical.rf_on)
        return ask(question)

    bench.operator.ask = watch
    labctl.run_experiment(bench, tmp_path, steps="1.3,2-3")
    assert len(seen) >= 7 and not any(seen)
    assert not bench.physical.rf_on and bench.physical.attenuation_db == 90


def test_the_folded_monopoles_short_is_taken_before_the_tips_are_joined(simulated_bench, tmp_path):
    labctl.run_experiment(simulated_bench(), tmp_path, steps="3", rods={"thick": (0.07, 0.003)})
    history = History(read_rows(tmp_path / "readings.csv"))
    order = [row.antenna or row.text for row in history.rows if row.record in ("done", "instructed")]
    assert order == ["detector", "short", "steps.do_fold", "folded", "steps.do_clear_up"]
    assert history.loads()[0].key.frequency == 1070.7e6
