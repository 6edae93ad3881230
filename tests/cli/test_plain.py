import os
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from labctl.cli.app import app

SHEET = Path(__file__).parent.parent.parent / "data" / "sheets" / "simulated-sheet.csv"


def every_parameter(command):
    context = typer.Context(command)
    yield from ((context, each) for each in command.get_params(context) if each.name != "help")
    for each in getattr(command, "commands", {}).values():
        yield from every_parameter(each)


def outcome(process, *arguments):
    try:
        return repr(process(*arguments))
    except typer.TyperException as error:
        return f"refused: {error.format_message()}"


def test_every_flag_gets_what_typer_itself_would_give_it(tmp_path, monkeypatch):
    closed = tmp_path / "closed.csv"
    closed.touch()
    access = os.access  # an administrator may read anything, so the refusal is mocked
    monkeypatch.setattr(
        os, "access", lambda path, mode: access(path, mode) and not (mode and Path(path) == closed)
    )
    texts = [
        "",
        " ",
        "-",
        "0",
        "-1",
        "0,5",
        "toward-load",
        "Toward-Load",
        "fit",
        " fit",
        "comma",
        "medição.csv",
    ]
    texts += ["a\0b", "x" * 5000, str(tmp_path), str(SHEET), str(closed), str(SHEET / "under-a-file")]
    outcomes = set()
    for context, parameter in every_parameter(typer.main.get_command(app)):
        many = parameter.multiple or parameter.nargs == -1
        values = [(), *((each,) for each in texts), *(["fit", each] for each in texts)] if many else texts
        for value in (None, parameter.default, *values):
            own = outcome(parameter.process_value, context, value)
            assert own == outcome(type(parameter).process_value, parameter, context, value), parameter.name
            outcomes.add(own)
    assert repr(SHEET) in outcomes and any("is not readable" in each for each in outcomes)


@pytest.mark.parametrize(
    "flags", [[], ["--scale", "toward-generator", "--z0", "50", "--json", "--lang", "pt"]]
)
def test_reducing_a_sheet_without_theory_loads_no_heavy_library(flags):
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "labctl",
        "reduce",
        str(SHEET),
        "--no-theory",
        *flags,
    ]
    said = subprocess.run(command, capture_output=True, check=True).stderr.decode(errors="replace")
    loaded = {line.rpartition("|")[2].strip() for line in said.splitlines() if line.startswith("import time")}
    assert loaded & {"numpy", "pydantic", "scipy", "matplotlib", "pandas", "rich"} == {"numpy"}
