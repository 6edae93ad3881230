"""What releases 1.0.0 and 1.1.0 promised: every name, argument, flag and route in their list."""

import doctest
import importlib
import inspect
import re
import shutil
from collections import defaultdict
from pathlib import Path

import pytest
import typer

import labctl
from labctl.cli.commands import app_of
from labctl.web.app import create_app
from labctl.web.controller import RunController

ROOT = Path(__file__).parent.parent
RELEASED = (ROOT / "tests" / "fixtures" / "released-f4e2c58.txt").read_text("utf-8").splitlines()
HOMES = {
    "comparison": "compare",
    "errors": "BenchError InputError",
    "export.document": "results_document",
    "geometry": "Geometry",
    "language": "Message",
    "reduction.reduce": "reduce_dataset",
    "reduction.results": "Reduction",
    "report.build": "write_report",
    "rounding": "Uncertain",
    "runner.lab": "SHORT Antenna Lab",
    "runner.steps": "step",
    "runner.terminal": "TerminalView",
    "runs": "measure_load resume_session run_experiment",
    "inputs.reader": "ReadOptions read_path",
    "simulation.bench": "SimulatedBench",
    "theory.course": "folded_by_formula parasitic_by_formula quarter_wave_frequency resonance",
    "theory.impedance": "predict",
}


def find(dotted):
    """The object of this name. A dataclass's field has none, and gives its type."""
    found, path = None, ""
    for part in dotted.split("."):
        path = f"{path}.{part}".lstrip(".")
        if found is None or (inspect.ismodule(found) and not hasattr(found, part)):
            found = importlib.import_module(path)
        else:
            found = getattr(found, part) if hasattr(found, part) else found.__dataclass_fields__[part].type
    return found


def test_every_name_and_argument_is_where_it_was():
    released = defaultdict(set)
    for line in RELEASED:
        if " " in line:
            continue
        name, place, argument = re.fullmatch(r"([\w.]+)(?:\((?:(\d+):)?(\w+)\))?", line).groups()
        found = find(name)
        if argument:
            parameters = inspect.signature(found).parameters
            assert argument in parameters, line
            released[name].add(argument)
            if place:
                assert list(parameters).index(argument) == int(place), line
                assert parameters[argument].kind != inspect.Parameter.KEYWORD_ONLY, line
    assert len(released) > 150
    for name, arguments in released.items():
        added = [
            each for each in inspect.signature(find(name)).parameters.values() if each.name not in arguments
        ]
        assert [each for each in added if each.default is each.empty] == [], name


def test_every_flag_is_still_taken():
    flags = [line.split()[1:] for line in RELEASED if line.startswith("labctl ")]
    assert len(flags) > 200
    for *words, flag in flags:
        command = typer.main.get_command(app_of())
        for word in words:
            command = command.commands[word]
        assert flag == "--help" or any(flag in each.opts for each in command.params), (words, flag)


def test_every_route_is_still_served(tmp_path):
    rules = create_app(RunController(tmp_path, None, {})).url_map.iter_rules()
    served = {f"route {method.lower()} {rule.rule}" for rule in rules for method in rule.methods}
    routes = {line for line in RELEASED if line.startswith("route ")}
    assert len(routes) == 13 and routes <= served


def test_every_public_name_is_importable_from_the_module_that_it_was_in():
    for module, names in HOMES.items():
        for name in names.split():
            assert getattr(importlib.import_module(f"labctl.{module}"), name) is getattr(labctl, name)
    assert importlib.import_module("labctl.testing").simulated_bench


@pytest.mark.parametrize("name", [name for name in dir(labctl) if name != "SHORT"])
def test_a_public_docstring_names_its_arguments_and_its_call_runs(name, monkeypatch, tmp_path):
    public = getattr(labctl, name)
    assert [each for each in inspect.signature(public).parameters if f"`{each}`" not in public.__doc__] == []
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(public.__doc__, {"labctl": labctl}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


def test_one_class_name_has_one_meaning():
    homes = defaultdict(list)
    for path in (*ROOT.glob("labctl/**/*.py"), *ROOT.glob("drivers/**/*.py")):
        for name in re.findall(r"^class ([A-Z]\w*)", path.read_text("utf-8"), re.MULTILINE):
            homes[name].append(path.stem)
    twice = {name: sorted(found) for name, found in homes.items() if len(found) > 1}
    assert twice == {"Pattern": ["pattern", "radiation"]}  # both are released
