import ast
from pathlib import Path

import pytest
from typer.testing import CliRunner

from labctl.cli.app import app
from labctl.errors import InputError
from labctl.language import catalogue
from labctl.theory import parameters


def run(arguments):
    return CliRunner().invoke(app, arguments.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("antenna dish --diameter 15cm --wavelength 10cm", "o diâmetro do refletor.* 2 ou mais, e não 1,5"),
        ("antenna dish --diameter 1m", "informe --depth"),
        ("theory dipole --height 8cm --diameter 1mm --freq 1GHz --plane 1m", "não tem plano de terra"),
    ],
)
def test_an_error_in_portuguese(arguments, words):
    with pytest.raises(InputError, match=words):
        run(f"{arguments} --lang pt-BR")


def test_a_warning_in_either_language():
    arguments = "antenna ground vertical --height 1wl --length 0.45wl"
    assert (
        "aviso: as fórmulas valem para um dipolo curto, e 0,45 λ" in run(f"{arguments} --lang pt-BR").stderr
    )
    assert "warning: the formulas are for a short dipole" in run(arguments).stderr


def test_every_quantity_that_a_formula_may_refuse_has_a_portuguese_name():
    names = {
        node.args[-1].value
        for path in Path(parameters.__file__).parent.glob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("positive", "at_least", "between", "quadrant")
        and isinstance(node.args[-1], ast.Constant)
    }
    assert names == set(catalogue("quantity"))
