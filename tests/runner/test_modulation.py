"""The 1 kHz tone from an audio generator, through the RF generator's AM input or through a modulator after it."""

import pytest

import labctl
from labctl.runner.check_bench import check_bench
from labctl.runner.view import View
from sim_instruments.rack import MODELS

either = pytest.mark.parametrize("modulation", ["external", "none"])


@pytest.fixture
def bench_with(simulated_bench):
    """A bench whose operator keeps what was `asked` with the state of RF, and does things `instead`."""

    def make(modulation, instead=None, **settings):
        bench = simulated_bench(**settings)
        bench.table["generator"]["modulation"], bench.asked, act = modulation, [], bench.operator.act

        def acting(question):
            bench.asked.append((question.key, bench.physical.rf_on))
            (instead or {}).get(question.key, lambda bench: act(question))(bench.physical)

        bench.operator.act = acting
        return bench

    return make


def findings(bench):
    return {each.subject: each for each in check_bench(bench.stage(View()), 9e8)}


@either
@pytest.mark.parametrize("model", [*MODELS["generator"], "manual"])
def test_the_check_finds_that_the_tone_is_the_audio_generators(bench_with, model, modulation):
    bench = bench_with(modulation, models={"generator": model})
    found = findings(bench)
    assert "audio" in found and [each.text for each in found.values() if not each.passed] == []
    plug_in = "audio_to_generator" if modulation == "external" else "audio_to_modulator"
    assert [each for each in bench.asked if "audio" in each[0]] == [
        (key, False) for key in (plug_in, "unplug_audio", plug_in)
    ]
    bench.physical.feed_audio("generator")
    assert (bench.physical.am_depth > 0) == (modulation == "external")


@either
@pytest.mark.parametrize(("layout", "meter"), [("remote", "sr830"), ("remote", "dho800"), ("hand", "manual")])
def test_a_run_has_the_audio_generator_set_up(bench_with, tmp_path, modulation, layout, meter):
    bench = bench_with(modulation, layout=layout, models={"meter": meter})
    assert bench.worst_error(labctl.measure_load(bench, tmp_path, [9e8])) < 0.03
    assert all(each.passed for each in findings(bench).values())


def test_internal_modulation_asks_for_no_audio_generator(bench_with):
    bench = bench_with("internal", layout="hand")
    assert "audio" not in findings(bench) and not [key for key, _ in bench.asked if "audio" in key]


def test_an_audio_generator_that_is_off_is_named(bench_with, tmp_path):
    bench = bench_with("external", {"audio_to_generator": lambda bench: None})
    assert findings(bench)["signal"].text.count("audio generator is on") == 1
    with pytest.raises(labctl.BenchError, match="audio generator is on"):
        labctl.measure_load(bench, tmp_path, [9e8])


def test_internal_modulation_that_was_left_on_fails_the_check(bench_with):
    bench = bench_with("none", {"set_no_modulation": lambda bench: bench.set_modulation(True)}, layout="hand")
    assert not (audio := findings(bench)["audio"]).passed and "internal modulation off" in audio.text


def test_a_tone_that_does_not_come_back_fails_the_check(bench_with):
    instead = {"unplug_audio": lambda bench: (bench.feed_audio(None), instead.update(audio_to_modulator=id))}
    assert "differs from before" in findings(bench_with("none", instead))["audio"].text
