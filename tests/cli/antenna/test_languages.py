import ast
import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from labctl.cli.antenna import results
from labctl.cli.commands import app_of
from labctl.language import catalogue
from labctl.theory import parameters


def run(arguments):
    return CliRunner().invoke(app_of(), arguments.split(), catch_exceptions=False)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            "antenna dish --diameter 15cm --wavelength 10cm",
            "o diâmetro do refletor.* pelo menos 2, e não 1,5",
        ),
        ("antenna dish --diameter 1m", "informe --depth"),
        ("theory dipole --height 8cm --diameter 1mm --freq 1GHz --plane 1m", "não tem plano de terra"),
    ],
)
def test_an_error_in_portuguese(labctl_cli, arguments, words):
    code, _, said = labctl_cli(*arguments.split(), "--lang", "pt-BR")
    assert code == 2 and re.search(words, said)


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


TOPICS = [
    "pattern --dipole 1.5wl --plot PLOT",
    "pattern CUT --plot PLOT",
    "pattern SPHERE --plot PLOT",
    "ground vertical --height 0.5wl --length 0.02wl --plot PLOT",
    "ground horizontal --height 1wl --permittivity 15 --conductivity 5mS/m --grazing 10deg --freq 1GHz --plot PLOT",
    "height --plot PLOT",
    "earth --height1 1000m --height2 100m --distance 50km",
    "polarisation --e-theta 1 --e-phi 1 --antenna right --plot PLOT",
    *(f"polarisation --e-theta 1 --e-phi {e} --phase {p}deg --plot PLOT" for e in (1, 2) for p in (90, -90)),
    "efficiency monopole --length 4m --diameter 2mm --freq 1MHz",
    "line --load 30-j9ohm --power 1W --plot PLOT",
    "aperture --gain 3dBi --resistance 50 --density 6pW/m2 --freq 1GHz",
    "link --distance 1km --power 1W --receiver-gain 3dBi --freq 1GHz",
    "dish --diameter 3m --depth 50cm --freq 4GHz --plot PLOT",
    "bandwidth --low 195MHz --high 205MHz",
]


def test_every_label_of_every_topic_is_translated_and_json_is_not(monkeypatch, tmp_path):
    used, translated = set(), results.translated
    monkeypatch.setattr(results, "translated", lambda *given: used.add(given[1]) or translated(*given))
    monkeypatch.setattr("labctl.cli.antenna.plots._save", lambda figure, path: None)
    monkeypatch.chdir(tmp_path)
    Path("CUT").write_text("angle_deg,power\n" + "".join(f"{a},{1 + a % 180}\n" for a in range(0, 360, 10)))
    grid = (f"{t},{p},{1 + t % 180 + p}\n" for t in range(0, 181, 10) for p in range(0, 360, 30))
    Path("SPHERE").write_text("theta_deg,phi_deg,power\n" + "".join(grid))
    for topic in TOPICS:
        assert not re.search(r"[0-9]\.[0-9]", run(f"antenna {topic} --lang pt").stdout), topic
    assert len(used) > 100
    assert used - set(catalogue("labels", "pt-BR")) == {"R", "X", "E", "H", "F/D", "R (Ω)", "X (Ω)"}
    as_json = "antenna polarisation --e-theta 1 --e-phi 2 --phase 90deg --json"
    assert json.loads(run(f"{as_json} --lang pt").stdout) == json.loads(run(as_json).stdout)


def test_the_tables_of_theory_in_portuguese():
    rod = "--height 80mm --diameter 3mm --freq 866.5MHz --lang pt"
    lone, pair = run(f"theory monopole {rod}").stdout, run(f"theory folded --spacing 15mm {rod}").stdout
    assert lone.startswith("Monopolo: método dos momentos") and "COE" in lone and "Ressonância em" in lone
    assert "866,5" in pair and "Pela fórmula do roteiro" in pair
    assert not re.search(r"[0-9]\.[0-9]", lone + pair)
