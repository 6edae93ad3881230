import re
import subprocess
import sys
from pathlib import Path

import pytest

from drivers import base, registry
from labctl.runner.view import View
from labctl.runs import environment_for

DRIVER = """
from drivers.meters.manual import ManualMeter
class Mine(ManualMeter):
    model = "mine"
"""


def test_an_unknown_name_lists_the_known():
    with pytest.raises(LookupError, match=r"'sr850'.*hp415e, sr830, soundcard, manual"):
        registry.find("meter", "sr850")
    with pytest.raises(LookupError, match="generator, attenuator"):
        registry.models("metre")


def test_a_file_beside_the_bench_file(tmp_path):
    (tmp_path / "json.py").write_text(DRIVER, encoding="utf-8")
    found = registry.find("meter", "json.py:Mine", folder=tmp_path)
    assert found.model == "mine"
    assert registry.find("meter", f"{tmp_path / 'json.py'}:Mine") is found
    assert hasattr(sys.modules["json"], "loads")


def test_an_installed_package(tmp_path, monkeypatch):
    (tmp_path / "my_lab_meter.py").write_text(DRIVER, encoding="utf-8")
    metadata = tmp_path / "my_lab-1.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: my-lab\nVersion: 1\n", encoding="utf-8")
    (metadata / "entry_points.txt").write_text("[labctl.drivers]\nmeter.mine = my_lab_meter:Mine\n", "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    assert "mine" in registry.models("meter")
    assert "mine" not in registry.models("stub")
    assert registry.find("meter", "mine") is registry.find("meter", "my_lab_meter:Mine")


@pytest.mark.parametrize(
    "model",
    ["absent.py:Mine", "broken.py:Mine", "no_such_module:Mine", "math:pi", "math:Mine", ":", "pathlib:Path"],
)
def test_what_is_not_a_driver_gets_one_line(tmp_path, model):
    (tmp_path / "broken.py").write_text("class Mine(:", encoding="utf-8")
    with pytest.raises(LookupError, match=r"^the meter model [^\n]+$"):
        registry.find("meter", model, tmp_path)


def test_importing_a_driver_loads_no_link_library():
    code = "import sys, drivers.meters.hp415e; print({'pyvisa', 'serial'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize(
    ("role", "model", "table", "complaint"),
    [
        ("generator", "keysight", {"min_mhz": 900, "max_mhz": 800}, "min_mhz must not be above"),
        ("generator", "keysight", {"timeout_s": float("inf")}, "timeout_s"),
        ("generator", "hp8648", {"prologix": "COM4"}, "must be a GPIB address"),
        ("generator", "hp8648", {"address": "GPIB0::3::INSTR", "prologix": "GPIB0::4::INSTR"}, "serial port"),
        ("attenuator", "rcdat", {"max_db": 90.1}, "whole number of steps"),
        ("attenuator", "hp11713a", {"x": 8496}, "must differ"),
        ("meter", "hp415e", {"nplc": 5}, "0.02, 0.2, 1, 10 or 100"),
        ("meter", "sr830", {"sensitivity_mv": 3}, "nearest is 2"),
        ("carriage", "grbl", {"travel_mm": [500, 0]}, "least, greatest"),
        ("carriage", "grbl", {"backlash_mm": 500}, "less than the travel"),
        ("carriage", "digimatic", {"address": "GPIB0::3::INSTR"}, "serial port"),
        ("carriage", "touchdro", {"counts_per_mm": 0}, "must not be zero"),
    ],
)
def test_bad_settings(role, model, table, complaint):
    with pytest.raises(ValueError, match=complaint):
        registry.find(role, model).Settings(**{"address": "COM3"} | table)


def test_the_manuals_drivers_import_only_what_is_public():
    docs = Path(__file__).parents[2] / "docs"
    public = (docs / "api.md").read_text("utf-8").partition("Everything else is internal")[0]
    page = (docs / "drivers.md").read_text("utf-8")
    imports = re.findall(r"^from ((?:drivers|sim_instruments|labctl)\S*) import (.*)", page, re.MULTILINE)
    assert len(imports) > 1
    for module, names in imports:
        assert all(f"`{name}`" in public for name in (module, *names.split(", ")))
    assert all(f"`{name}`" in public and getattr(base, name).__doc__ for name in base.__all__)


def test_the_oscilloscopes_example_bench_is_valid():
    path = Path(__file__).parents[2] / "data" / "benches" / "oscilloscope.toml"
    assert environment_for(path, View()).bench().audio_set_up.key == "audio_to_generator"
