"""What students write in the report's boxes."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from labctl.errors import InputError
from labctl.report.own_words import LONGEST_TEXT, read_words, save_words


def test_boxes_saved_at_once_are_all_kept_and_a_blank_one_is_emptied(tmp_path):
    assert read_words(tmp_path) == {}
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: save_words(tmp_path, f"1.{n}", f"Ω\n{n}"), range(12)))
    save_words(tmp_path, "1.0", " \n")
    assert read_words(tmp_path) == {f"1.{n}": f"Ω\n{n}" for n in range(1, 12)}
    assert [each.name for each in tmp_path.iterdir()] == ["words.json"]


@pytest.mark.parametrize(("key", "text"), [("", "a"), ("Item 1", "a"), ("1.8", "a" * (LONGEST_TEXT + 1))])
def test_what_is_refused_loses_nothing(tmp_path, key, text):
    save_words(tmp_path, "1.8", "ours")
    with pytest.raises(InputError):
        save_words(tmp_path, key, text)
    assert read_words(tmp_path) == {"1.8": "ours"}


@pytest.mark.parametrize("content", ['{"1.8": "ours', '["ours"]', '{"1.8": 3}'])
def test_a_damaged_file_is_named_and_never_replaced(tmp_path, content):
    (tmp_path / "words.json").write_text(content)
    with pytest.raises(InputError, match=r"words\.json"):
        save_words(tmp_path, "2.3", "new")
    assert (tmp_path / "words.json").read_text() == content
