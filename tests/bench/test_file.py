import pytest

from drivers.registry import ROLES
from labctl.errors import InputError
from labctl.runner.view import View
from labctl.runs import environment_for


def bench_file(tmp_path, encoding="utf-8", **tables):
    bodies = dict.fromkeys(ROLES, 'model = "manual"') | tables
    path = tmp_path / "bench.toml"
    path.write_text(
        "# laboratório\n" + "".join(f"[{name}]\n{body}\n" for name, body in bodies.items() if body), encoding
    )
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_as_notepad_saves_it(tmp_path, encoding):
    assert (
        environment_for(bench_file(tmp_path, encoding, line="z0_ohm = 75"), View()).bench().line.z0_ohm == 75
    )


@pytest.mark.parametrize(
    ("tables", "why"),
    [
        ({"meter": ""}, r"\[meter\] is missing"),
        ({"meter": "", "metre": 'model = "manual"'}, "did you mean meter"),
        ({"meter": 'model = "hp415"'}, "use one of hp415e"),
        ({"meter": 'model = "hp415e"'}, r"\[meter\] address is missing"),
        ({"meter": 'model = "hp415e"\nadress = "COM3"'}, "did you mean address"),
        ({"line": 'scale = "left"'}, "toward-load"),
        ({"line": "level_dbm = 1,5"}, "line 13"),
        ({"uncertainty": "meter = 1"}, "meter_db"),
        ({"attenuator": 'model = "manual"\ncalibration = [[10, 10.1], [20, 2.01]]'}, "must rise"),
    ],
)
def test_a_mistake_is_named(tmp_path, tables, why):
    with pytest.raises(InputError, match=rf"bench\.toml.*{why}"):
        environment_for(bench_file(tmp_path, **tables), View()).bench()


def test_the_files_uncertainties_win_over_those_that_the_instruments_imply(tmp_path):
    bench = environment_for(
        bench_file(tmp_path, uncertainty="hand_meter_db = 0.2\nposition_mm = 1"), View()
    ).bench()
    assert bench.tolerances() == {"hand_meter_db": 0.2, "meter_db": 0.2, "position_mm": 1}
