"""A made-up language is added to a copy of the program as one folder, and nothing else is touched."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import tomli_w

ROOT = Path(__file__).parent.parent.parent
SHEET = ROOT / "data" / "sheets" / "simulated-sheet.csv"
ABOUT = {
    "name": "Zaumish",
    "aliases": ["zaumish"],
    "decimal_mark": "·",
    "list_separator": "|",
    "proofing": "zz-ZZ",
    "plural": ["1", "2"],
    "typed": {"skip": ["zkip"]},
}


def marked(entry):
    return {part: marked(text) for part, text in entry.items()} if isinstance(entry, dict) else f"{entry}ž"


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python on a copy that also speaks Zaumish, which is English with a ž after every entry."""
    home = tmp_path_factory.mktemp("program")
    for package in ("labctl", "drivers", "procedures", "sim_instruments"):
        shutil.copytree(ROOT / package, home / package)
    languages = home / "labctl" / "language"
    areas = {path.stem: tomllib.loads(path.read_text("utf-8")) for path in languages.glob("en/*.toml")}
    for area in ("help", "labels", "causes"):
        areas[area] = {
            key: key for key in tomllib.loads((languages / "pt-BR" / f"{area}.toml").read_text("utf-8"))
        }
    areas = {area: marked(entries) for area, entries in areas.items()} | {"language": ABOUT}
    areas["session"]["rows_missing"] = "{count} {count:zrow|zrowa|zrowi}"
    del areas["bench"]["rf_off"]
    (languages / "zz-ZZ").mkdir()
    for area, entries in areas.items():
        (languages / "zz-ZZ" / f"{area}.toml").write_text(tomli_w.dumps(entries), "utf-8")

    def run(*arguments):
        variables = {**os.environ, "PYTHONPATH": str(home), "PYTHONUTF8": "1"}
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=home, env=variables, capture_output=True, encoding="utf-8")
        assert "Traceback" not in done.stderr, done.stderr
        return done.stdout + done.stderr

    return run


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("reduce --help --lang zz", ["Usagež", "Optionsž", "en|pt-BR|zz-ZZ"]),
        ("run --lang zz_ZZ --zzz", ["there is no option --zzzž", "--helpž"]),
        ("reduce none.csv --lang Zaumish", ["no such file or folderž; check the namež"]),
        ("reduce none.csv --lang de", ["en, pt-BR, zz-ZZ"]),
        ("theory monopole --height 80mm --diameter 1mm --freq 883.2MHz --lang zz", ["Monopolež", "883·2"]),
    ],
)
def test_at_the_terminal(python, arguments, words):
    said = python("-m", "labctl", *arguments.split())
    assert [each for each in words if each not in said] == [], said


def test_in_the_results_and_the_report(python, tmp_path):
    said = python("-m", "labctl", "reduce", SHEET, "--no-theory", "--lang", "zz")
    assert "VSWRž" in said and re.search(r"\d·\d+ ± \d+·\d", said)
    python("-m", "labctl", "report", SHEET, "--out", tmp_path, "--lang", "zz")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert 'lang="zz-ZZ"' in report and "Antenna impedancež" in report and "741·7" in report
    assert any(re.search(r"\|\d+·\d+\|", each.read_text("utf-8")) for each in tmp_path.glob("tables/*.csv"))


def test_its_plurals_its_typed_words_and_english_for_what_it_lacks(python):
    script = """
from labctl.language import Message, typed_words
print(*(Message("session.rows_missing", count=count).text("zz") for count in (1, 2, 3)))
print(Message("bench.rf_off").text("zz"), *typed_words("skip"))
"""
    assert python("-c", script) == "1 zrow 2 zrowa 3 zrowi\nthe generator's RF is off skip pular zkip\n"


def test_in_a_drivers_error_without_labctl(python):
    script = """
import sys
from drivers.phrases import Phrase
from drivers.roles import InstrumentError
print(InstrumentError(Phrase("set_db", db=2.5)).text("zz"), "labctl" in sys.modules)
"""
    assert python("-c", script) == "set 2·5 dBž False\n"


def test_on_the_page(python, tmp_path):
    script = """
import sys
from pathlib import Path
from labctl.web.app import create_app
from labctl.web.controller import RunController
client = create_app(RunController(Path(sys.argv[1]), None, {})).test_client()
print(client.get("/?lang=zz-ZZ").text, client.get("/report/none?lang=zz-ZZ").text)
"""
    page = python("-c", script, tmp_path)
    assert '<html lang="zz-ZZ">' in page and "Slotted-line benchž" in page
    assert '"zz-ZZ": "Zaumish"' in page
    assert "There is no such session or report.ž" in page
