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


@pytest.mark.parametrize(("flag", "agrees"), [("--plane", True), ("--sim-plane", False)])
def test_simulated_rods_stand_on_the_plate(labctl_cli, tmp_path, flag, agrees):
    """On a 0.4 m disc the thick rod is resonant at about 880 MHz with 47 Ω, against 36 Ω on the infinite plane."""
    flags = ["--steps", "1.4-1.7", "--freq", "875MHz", "--no-report", flag, "400mm"]
    assert labctl_cli("run", "--sim", "--out", tmp_path, *flags)[0] == 0
    reduction = labctl.resume_session(tmp_path, again=[("thick", 875e6)])
    thick = next(each for each in reduction.results if each.point.antenna == "thick")
    assert thick.impedance.real == pytest.approx(47, abs=1.5)
    theory = labctl.predict(reduction.dataset.geometries["thick"], [875e6]).impedance[0]
    assert (abs(thick.impedance - theory) < 3) == agrees


def test_the_simulated_truth_follows_the_plate(tmp_path):
    with labctl.SimulatedBench(plane=(0.3, 0.45)) as bench:
        reduction = labctl.measure_load(bench, tmp_path, [900e6])
        assert bench.worst_error(reduction) < 0.01
    assert labctl.SimulatedBench().worst_error(reduction) > 0.03
    with pytest.raises(labctl.InputError, match="big"):
        labctl.SimulatedBench(plane="big")
