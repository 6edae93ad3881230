import re
import string
from pathlib import Path

import pytest

import labctl.language
import procedures
from labctl.errors import InputError
from labctl.language import LANGUAGES, Message, catalogue, language_of, typed_words
from labctl.language.catalogues import _file

FOLDER = Path(labctl.language.__file__).parent
AREAS = sorted(path.stem for path in FOLDER.glob("en/*.toml") if path.stem != "language")


def parts(entry):
    return entry if isinstance(entry, dict) else {"fact": entry}


def fields(template):
    found = set()
    for _, field, spec, _ in string.Formatter().parse(template):
        found |= {field, *fields(spec)} if field else set()
    return found


def templates():
    for language in LANGUAGES:
        for area in AREAS:
            for key, entry in catalogue(area, language).items():
                yield from ((f"{language} {area}.{key}", *each) for each in parts(entry).items())


def test_no_file_lies_outside_a_languages_folder():
    assert {path.parent.name for path in FOLDER.rglob("*.toml")} == set(LANGUAGES)


@pytest.mark.parametrize("language", LANGUAGES[1:])
@pytest.mark.parametrize("area", AREAS)
def test_a_translation_has_the_same_entries_parts_and_values(area, language):
    english, other = _file(area, "en"), _file(area, language)
    assert set(english) == set(other)
    for key in english:
        ours, theirs = parts(english[key]), parts(other[key])
        assert set(ours) == set(theirs) <= {"fact", "advice", "terminal"}, key
        assert fields(" ".join(ours.values())) == fields(" ".join(theirs.values())), key


def test_no_entry_has_a_plural_in_brackets():
    assert [key for key, _, text in templates() if re.search(r"\w\((s|es|is|ns|ões|m)\)", text)] == []


def test_advice_for_any_view_names_no_flag():
    assert [key for key, part, text in templates() if part == "advice" and re.search(r"--[a-z{]", text)] == []


def test_every_message_and_question_in_the_source_is_in_the_catalogue():
    roots = (FOLDER.parent, FOLDER.parent.parent / "drivers", Path(procedures.__file__).parent)
    source = "".join(path.read_text("utf-8") for root in roots for path in root.rglob("*.py"))
    keys = re.findall(r'Message\(\s*"(\w+)\.([\w-]+)"', source)
    keys += [("prompt", key) for key in re.findall(r'Question\(\s*"(\w+)"', source)]
    assert len(keys) > 200
    assert [(area, name) for area, name in keys if name not in catalogue(area)] == []


def test_numbers_get_their_unit_and_decimal_mark_and_text_is_left_alone():
    message = Message("reduction.point", antenna="a.b {x}", frequency=741.7e6)
    assert message.text("pt-BR") == "a.b {x} em 741,7 MHz"


def test_the_courses_antennas_are_named_in_the_readers_language():
    message = Message("reduction.point", antenna="thin", frequency=741.7e6)
    assert (message.text("pt-BR"), message.text()) == ("fino em 741,7 MHz", "thin at 741.7 MHz")


@pytest.mark.parametrize("spelling", ["pt", "pt-br", "pt_BR", " PT-BR ", "pt_PT.UTF-8", "Português"])
def test_any_spelling_of_a_language_will_do(spelling):
    assert language_of(spelling) == "pt-BR"
    assert Message("bench.rf_off").text(spelling) == "a RF do gerador está desligada"


@pytest.mark.parametrize("spelling", ["de", "", "../en", "pt-brazil", None])
def test_an_unknown_language_is_refused_with_the_known_ones(spelling):
    with pytest.raises(InputError, match="is not a language of labctl's; use one of en, pt-BR"):
        Message("bench.rf_off").text(spelling)


@pytest.mark.parametrize(
    ("count", "english", "portuguese"),
    [
        (1, "1 row of the log is missing", "falta 1 linha do"),
        (2, "2 rows of the log are missing", "faltam 2 linhas do"),
        (21, "21 rows of the log are missing", "faltam 21 linhas do"),
    ],
)
def test_plurals(count, english, portuguese):
    message = Message("session.rows_missing", count=count)
    assert message.text().startswith(english) and message.text("pt").startswith(portuguese)


def test_a_message_gives_its_fact_its_advice_and_its_flag_apart():
    inner = Message("sheets.two_ways", name="B2", text="1,200", large=1200)
    message = Message("sheets.in_row", where="row 2", problem=inner)
    fact, advice = "row 2: B2: '1,200' could be a decimal or 1200", "retype it"
    flags = ", or give --decimal point or --decimal comma"
    assert (message.fact(), message.advice(), message.flag) == (fact, advice, "--decimal")
    assert (message.advice(terminal=True), message.text()) == (advice + flags, f"{fact}; {advice}{flags}")
    assert Message("sheets.in_row", where="row 2", problem=InputError(inner)).fact() == fact


def test_the_flag_may_open_the_fact_or_be_a_value():
    opening = Message("theory.refine", refine=9)
    assert (opening.flag, opening.fact()) == ("--refine", "9 is out of range")
    assert Message("input.positive", name="--height", text="--x").flag == "--height"
    assert Message("sheets.no_geometry", antenna="a", what="h", flag="height").flag == "--height"
    assert Message("sheets.no_file", file="--x").flag is None


def test_a_message_that_is_all_about_a_flag_has_no_fact_even_when_quoted():
    assert Message("sheets.in_row", where="row 2", problem=Message("sheets.short_unused")).fact() == ""


def test_the_words_of_every_language_may_be_typed():
    assert typed_words("skip", "again") == {
        "skip": "skip",
        "pular": "skip",
        "again": "again",
        "repetir": "again",
    }


def test_a_number_that_rounds_to_zero_has_no_sign():
    message = Message("steps.by_formula", z=-0.04 - 0.06j)
    assert message.text("pt").endswith("R = 0,0 Ω, X = -0,1 Ω")
