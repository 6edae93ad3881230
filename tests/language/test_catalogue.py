import re
import string
from pathlib import Path

import pytest

import labctl.language
import procedures
from labctl.language import LANGUAGES, Message, catalogue

FOLDER = Path(labctl.language.__file__).parent


@pytest.mark.parametrize(
    "area", sorted(path.stem for path in FOLDER.glob("en/*.toml") if path.stem != "language")
)
def test_both_languages_take_the_same_values(area):
    for key, entry in catalogue(area).items():
        en, pt = (
            {
                field
                for _, field, _, _ in string.Formatter().parse(
                    str(entry[each]).strip("{}") if isinstance(entry[each], dict) else entry[each]
                )
                if field
            }
            for each in LANGUAGES
        )
        assert en == pt, key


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
