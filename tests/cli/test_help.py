import os
import re

import pytest
import typer

from labctl.cli import usage
from labctl.cli.commands import app_of
from labctl.language import catalogue


def commands(command=None, words=()):
    command = command or typer.main.get_command(app_of())
    yield words
    for name, each in getattr(command, "commands", {}).items():
        yield from commands(each, (*words, name))


def test_no_help_text_lacks_its_translation_and_none_is_left_over(labctl_cli, monkeypatch):
    used, translated = set(), usage.translated
    monkeypatch.setattr(usage, "translated", lambda *given: used.add(given[1]) or translated(*given))
    for words in commands():
        code, out, _ = labctl_cli(*words, "--help", "--lang", "pt")
        assert code == 0 and out.startswith(" ".join(["Uso: labctl", *words, "[OPÇÕES]"]))
        assert not re.search(r"\b(default|required|Options|Show|None|the|env var)\b", out), words
    assert used == set(catalogue("help", "pt-BR"))


def test_a_translation_names_the_same_flags():
    for english, portuguese in catalogue("help", "pt-BR").items():
        assert set(re.findall(r"--[a-z-]+", english)) <= set(re.findall(r"--[a-z-]+", portuguese))


@pytest.mark.parametrize("words", ["", "antenna", "--lang en"])
def test_a_group_alone_lists_its_commands(labctl_cli, words):
    code, out, _ = labctl_cli(*words.split())
    assert code == 0 and "Commands:" in out


@pytest.mark.parametrize(
    ("arguments", "english", "portuguese"),
    [
        ("theory", "KIND is missing; choose from dipole", "falta TIPO; escolha entre dipole"),
        ("run", "--out is missing", "falta --out"),
        ("rn", "did you mean 'run'", "você quis dizer 'run'"),
        ("zzz", "no command 'zzz'", "não existe o comando 'zzz'"),
        ("run --ou", "the nearest: ", "as mais parecidas: "),
        ("run -z", "no option -z", "não existe a opção -z"),
        ("run --out", "--out needs a value", "--out precisa de um valor"),
        ("run --sim=1", "takes no value", "não aceita valor"),
        ("check --bench hand --freq 900 MHz", "not expected: MHz", "a mais no comando: MHz"),
        ("run --out x --method b", "'b' is not one of", "'b' não é uma opção válida"),
        ("serve --port x", "whole number", "número inteiro"),
        ("serve --sim-wear 0,5", "like 0.5", "com ponto decimal"),
        ("serve --port 99999", "65535 or less", "no máximo 65535"),
        ("run --help=1", "--help takes no value", "--help não aceita valor"),
        ("antenna --lang", "--lang needs a value", "--lang precisa de um valor"),
        ("antenna lnk", "did you mean 'link'", "você quis dizer 'link'"),
        ("theory loop", "KIND: 'loop' is not one of 'dipole', ", "TIPO: 'loop' não é uma opção válida"),
        ("blank a.csv --seed -1", "0 or more", "no mínimo 0"),
    ],
)
def test_a_mistake_in_the_command_line_in_both_languages(labctl_cli, arguments, english, portuguese):
    for language, words, see in (("en", english, ". See labctl"), ("pt", portuguese, ". Veja labctl")):
        code, out, said = labctl_cli("--lang", language, *arguments.split())
        assert (code, out, said.count("\n")) == (2, "", 1) and words in said and see in said


def test_a_file_that_may_not_be_read_is_named(labctl_cli, tmp_path, monkeypatch):
    closed = tmp_path / "closed.toml"
    closed.touch()
    access = os.access  # an administrator may read anything, so the refusal is mocked
    monkeypatch.setattr(
        os, "access", lambda path, mode: access(path, mode) and not (mode and str(path) == str(closed))
    )
    code, _, said = labctl_cli("check", f"--bench={closed}", "--lang", "pt")
    assert code == 2 and f"permissão para ler {str(closed)!r}" in said
