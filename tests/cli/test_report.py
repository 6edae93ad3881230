import html
import re

import pytest
from typer.testing import CliRunner

from labctl.cli.commands import app_of
from labctl.errors import InputError


def report(*arguments):
    return CliRunner().invoke(app_of(), ["report", *map(str, arguments)], catch_exceptions=False)


def test_the_handouts_sheet_in_portuguese_with_a_sweep_laid_over(fixtures, tmp_path):
    (tmp_path / "rede.s1p").write_text("# MHz S RI R 50\n700 0.1 -0.7\n900 -0.1 0.1\n", encoding="utf-8")
    sheet = fixtures / "sheets" / "handout-excel-ptbr.csv"
    result = report(sheet, "--out", tmp_path, "--lang", "pt-BR", "--overlay", tmp_path / "rede.s1p")
    assert result.stdout.strip() == str(tmp_path / "report.html")

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    text = html.unescape(
        re.sub(r"<style>.*?</style>|<h\d.*?</h\d>|(labctl|item) [0-9.]+|<[^>]*>", " ", page, flags=re.DOTALL)
    )
    for words in (
        "toco",
        "mín. curto",
        "COE monopolo",
        "fator",
        "COE corrigido",
        "Zmed",
        "741,7",
        "rede.s1p",
    ):
        assert words in text
    assert not re.findall(r"\d\.\d", text)
    drawing = (tmp_path / "figures" / "1.6-smith-chart.svg").read_text(encoding="utf-8")
    assert "<!-- 0,5 -->" in drawing and "<!-- rede -->" in drawing
    table = (tmp_path / "tables" / "1.6-measurements.csv").read_text(encoding="utf-8-sig")
    assert table.splitlines()[1].startswith("fino;741,7;")


def test_bad_input_is_named_and_nothing_is_written(fixtures, tmp_path):
    sheet, out = fixtures / "sheets" / "handout-excel-ptbr.csv", tmp_path / "out"
    for arguments, words in (
        ([tmp_path / "none.csv"], "none.csv"),
        ([sheet, "--overlay", sheet], "not an analyser's sweep"),
        ([sheet, "--overlay-short", sheet], "none is given"),
    ):
        with pytest.raises(InputError, match=words):
            report(*arguments, "--out", out)
    assert not out.exists()
