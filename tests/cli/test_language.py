"""Which language a command uses, and the errors that reach a student in it."""

import ast
import ctypes
import errno
import json
import os
import socket
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import labctl
from labctl.cli import speech
from labctl.language.system import system_language
from labctl.session.setup import SessionSetup, write_setup
from labctl.web.app import create_app
from labctl.web.controller import RunController

MEASURE = ["measure", "--sim", "--freq", "900MHz", "--no-report"]
HAND = "".join(f'{role} = "manual"\n' for role in ("generator", "attenuator", "meter", "carriage"))


@pytest.fixture
def system(monkeypatch):
    """Set the computer's language, with none asked for."""
    monkeypatch.delenv("LABCTL_LANG", raising=False)
    return lambda language: monkeypatch.setattr(speech, "system_language", lambda: language)


@pytest.mark.parametrize(
    ("variables", "language"),
    [
        ({}, "en"),
        ({"LANG": "pt_BR.UTF-8"}, "pt-BR"),
        ({"LANG": "pt_PT@euro", "LC_ALL": ""}, "pt-BR"),
        ({"LANG": "pt_BR.UTF-8", "LC_ALL": "C"}, "en"),
        ({"LANG": "en_US.UTF-8", "LC_MESSAGES": "pt_BR"}, "pt-BR"),
        ({"LANG": "de_DE.UTF-8"}, "en"),
    ],
)
def test_the_language_of_a_unix(monkeypatch, variables, language):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "linux")
        patch.setattr(os, "environ", variables)
        found = system_language()
    assert found == language


@pytest.mark.parametrize(("code", "language"), [(0x0416, "pt-BR"), (0x0816, "pt-BR"), (0x0409, "en")])
def test_the_language_of_windows(monkeypatch, code, language):
    windll = SimpleNamespace(kernel32=SimpleNamespace(GetUserDefaultUILanguage=lambda: code))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(ctypes, "windll", windll, raising=False)
        found = system_language()
    assert found == language


@pytest.mark.parametrize("name", ["pt", "pt_BR", "pt-br", "PT-BR"])
def test_the_spellings_of_portuguese(labctl_cli, monkeypatch, name):
    assert "não existe arquivo" in labctl_cli("reduce", "none.csv", f"--lang={name}")[2]
    monkeypatch.setenv("LABCTL_LANG", name)
    assert "não existe arquivo" in labctl_cli("reduce", "none.csv")[2]
    assert "no such file" in labctl_cli("reduce", "none.csv", "--lang", "en")[2]


def test_another_language_is_refused(labctl_cli, monkeypatch):
    assert "--lang: 'de'" in labctl_cli("reduce", "none.csv", "--lang", "de")[2]
    monkeypatch.setenv("LABCTL_LANG", "de")
    assert "LABCTL_LANG: 'de'" in labctl_cli("reduce", "none.csv")[2]
    assert "none.csv" in labctl_cli("reduce", "none.csv", "--lang", "en")[2]


def test_the_systems_language_changes_what_is_said_and_nothing_that_is_written(
    labctl_cli, system, clean, tmp_path
):
    sheets = [tmp_path / "a.csv", tmp_path / "bad.csv"]
    sheets[0].write_text(clean + "thin,x,y,z,1,2\n", encoding="utf-8")
    sheets[1].write_text("a,b\n1,2\n", encoding="utf-8")
    found = {}
    for language in ("en", "pt-BR"):
        system(language)
        out = tmp_path / language
        runs = [
            labctl_cli("reduce", sheets[0], "--no-theory"),
            labctl_cli("reduce", sheets[0], "--no-theory", "--json", "--out", out / "one"),
            labctl_cli("reduce", *sheets, "--no-theory", "--json", "--out", out / "many"),
        ]
        labctl_cli("blank", out / "blank.csv")
        files = {path.relative_to(out): path.read_bytes() for path in out.rglob("*.csv")}
        found[language] = [run[:2] for run in runs], files
        word, other = ("warning:", "aviso:")[:: 1 if language == "en" else -1]
        assert all(word in run[2] and other not in run[2] for run in runs)
    assert found["en"] == found["pt-BR"] and len(files) == 4
    assert labctl_cli("run", "--help")[1].startswith("Uso:")


def test_the_warnings_of_a_class_are_spoken_in_the_systems_language(labctl_cli, system, clean, tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text(clean + "thin,x,y,z,1,2\n", encoding="utf-8")
    system("pt-BR")
    _, printed, said = labctl_cli("class", tmp_path, "--out", tmp_path / "out", "--json")
    assert "aviso: Todos os grupos: linha" in said and "warning:" not in said
    assert any(each.startswith("Every group: row") for each in json.loads(printed)["warnings"])


def test_a_session_keeps_only_a_language_that_was_asked_for(labctl_cli, system, monkeypatch, tmp_path):
    def resumed(name, *flags):
        _, out, said = labctl_cli("resume", tmp_path / name, "--again", "carga@900MHz", "--no-report", *flags)
        return "pt" if "antena " in out else "en", "pt" if "carga" in said else "en"

    system("pt-BR")
    labctl_cli(*MEASURE, "--out", tmp_path / "plain")
    assert json.loads((tmp_path / "plain" / "session.json").read_bytes())["language"] is None
    assert resumed("plain") == ("en", "pt")
    system("en")
    assert resumed("plain") == ("en", "en")
    labctl_cli(*MEASURE, "--out", tmp_path / "asked", "--lang", "pt")
    monkeypatch.setenv("LABCTL_LANG", "en")
    assert resumed("asked") == ("pt", "pt")
    assert "deve ser um número" in labctl_cli("resume", tmp_path / "asked", "--spacing", "1.2.3mm")[2]
    assert resumed("asked", "--lang", "en") == ("en", "en")


def test_the_page_opens_in_the_systems_language_and_its_json_does_not(tmp_path):
    client = create_app(RunController(tmp_path, None, {}), "en", "pt-BR").test_client()
    assert 'lang="pt-BR"' in client.get("/").text.partition("<head")[0]
    assert 'lang="en"' in client.get("/?lang=en").text.partition("<head")[0]
    assert client.get("/report/none").text == labctl.Message("page.not_found").text("en")


def test_the_pages_files_follow_a_language_that_was_chosen_and_not_the_systems(monkeypatch, tmp_path):
    controller, asked = RunController(tmp_path, None, {}), []
    monkeypatch.setattr(controller, "start", lambda request, practice, language, *_: asked.append(language))
    monkeypatch.setattr(controller.store, "report", lambda name, language, *_: language.encode())
    (tmp_path / "own").mkdir()
    write_setup(tmp_path / "own", SessionSetup(language="pt-BR"))
    client = create_app(controller, "en", "pt-BR").test_client()
    for page in ("/", "/?lang=pt-BR"):
        client.get(page)
        client.post("/api/start?lang=pt-BR", json={}, headers={"X-Labctl": "1"})
        asked += [client.get(f"/report/{name}?lang=pt-BR").text for name in ("other", "own")]
    assert asked == ["en", "en", "pt-BR", "pt-BR", "pt-BR", "pt-BR"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HAND + "[line]\nz0_ohm = -1", "[line] z0_ohm: deve ser maior que 0"),
        (HAND + "[line]\nz0_ohm = '50 ohm'", "deve ser um número sem unidade"),
        (HAND + "[line]\nz0_ohm = nan", "finito"),
        (HAND + "[line]\nz0_ohm = 50,0", "use ponto decimal, e aspas em textos (na linha 6, coluna 12)"),
        (HAND + "[line]\nscale = 'up'", "deve ser um destes: 'toward-load', 'toward-generator'"),
        (HAND + "[line]\nplane = 'big'", "plano"),
        (HAND + "[line]\nscal = 1", "você quis dizer scale?"),
        (HAND + "line = 3", "deve ser uma tabela"),
        (HAND + "[uncertainty]\nnoise = 1", "[uncertainty] não existe a incerteza 'noise'"),
        (HAND.replace('meter = "manual"', ""), "falta [meter]"),
        (HAND + "[stub]\nmodel = 'grbl'", "falta [stub] address"),
        (HAND + "[stub]\nmodel = 'grbl'\naddress = '?'", "endereço"),
        (HAND + "[stub]\nmodel = 'manual'\ntravel_mm = [1, 2, 3]", "no máximo 2 itens"),
        (HAND + "[stub]\nmodel = 'nothing'", "modelo"),
        (HAND + "[stub]\nmodel = 'mine.py:Stub'", "esse arquivo não existe"),
        (
            HAND.replace(
                'attenuator = "manual"', "attenuator = {model = 'manual', calibration = [[2, 1], [1, 2]]}"
            ),
            "os dois devem crescer",
        ),
    ],
)
def test_a_mistake_in_a_bench_file_in_portuguese(labctl_cli, tmp_path, text, words):
    (tmp_path / "bench.toml").write_text(text + "\n", encoding="utf-8")
    code, _, said = labctl_cli("check", "--bench", tmp_path / "bench.toml", "--lang", "pt")
    assert code == 2 and words in said


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run --sim --steps 9", "não indica nenhum passo"),
        ("run --sim --procedure none.py", "não foi possível carregar"),
        ("run --sim --procedure empty.py", "não define nenhum passo"),
        ("run --sim --uncertainty meter_db=-1", "deve ser pelo menos 0"),
        ("run --sim --sim-wear 9", "de 0 a 5, e não 9"),
        ("measure --sim --freq 900", "unidade"),
        ("measure --sim --freq 2GHz --sim-load a.s1p", "cobre de 800 a 900,5 MHz, e não 2000 MHz"),
        ("sim --model meter=sr850", "o modelo 'sr850'"),
        ("sim --model metre=sr830", "não existe a função"),
        ("serve --bench none.toml", "não existe arquivo"),
        ("report a.s1p --z0 x", "--z0: 'x' "),
        ("report a.s1p --overlay-short a.s1p", "nenhuma foi informada"),
    ],
)
def test_bad_input_in_portuguese(labctl_cli, monkeypatch, tmp_path, arguments, words):
    monkeypatch.chdir(tmp_path)
    Path("empty.py").touch()
    Path("a.s1p").write_text("# MHz S RI R 50\n800 0.1 0\n900.5 0.1 0\n")
    code, _, said = labctl_cli(*arguments.split(), "--out", "out", "--lang", "pt")
    assert code == 2 and words in said and said != labctl_cli(*arguments.split(), "--out", "out")[2]


@pytest.mark.skipif(sys.platform == "win32", reason="Windows words this itself, or lets the port be shared")
def test_a_port_in_use_in_portuguese(labctl_cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, said = labctl_cli(
            "serve", "--port", taken.getsockname()[1], "--out", tmp_path, "--lang", "pt"
        )
    assert code == 2 and "(endereço já em uso); escolha outra" in said


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (OSError(errno.EACCES, os.strerror(errno.EACCES), "a.csv"), "a.csv: permissão negada"),
        (OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)), "leitura ou gravação: não há espaço"),
        (MemoryError(), "não há memória"),
    ],
)
def test_a_failure_of_the_system_in_portuguese(labctl_cli, monkeypatch, error, words):
    def fail(*_):
        raise error

    monkeypatch.setattr("labctl.cli.reduce.inputs_of", fail)
    code, _, said = labctl_cli("reduce", "a.csv", "--lang", "pt")
    assert code == 1 and words in said


def test_the_known_antennas_are_listed_in_portuguese(labctl_cli, tmp_path):
    flags = ["--steps", "1.1", "--antenna", "medio=80mm:2mm", "--no-report", "--lang", "pt"]
    assert "fino, grosso" in labctl_cli("run", "--sim", "--out", tmp_path, *flags)[2]


def test_no_error_for_a_student_is_a_bare_string():
    root = Path(labctl.__file__).parent
    bare = {
        path.relative_to(root).as_posix()
        for path in root.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") in ("InputError", "BenchError", "InstrumentError")
        and isinstance(node.args[0], ast.Constant | ast.JoinedStr)
    }
    assert not bare
