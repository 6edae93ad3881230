"""What students write in the report's boxes."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import docx
import pytest

from labctl import read_path, reduce_dataset, write_report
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


def test_what_is_kept_with_a_session_reaches_both_reports_as_text(fixtures, tmp_path, labctl_cli, read_page):
    session, out = shutil.copytree(fixtures / "session-v2" / "unfinished", tmp_path / "run"), tmp_path / "out"
    assert labctl_cli("report", session, "--out", out, "--no-appendix")[0] == 0
    empty = read_page(out / "report.html")
    keys = empty.values("data-own")
    assert {"names", "1.8", "conclusion"} < set(keys) and len(keys) == len(set(keys))
    assert empty.values("contenteditable") == ["plaintext-only"] * len(keys)
    for at, key in enumerate(keys):
        save_words(session, key, f"<i>{at}</i> & Ω")
    save_words(session, "conclusion", "First.\nSecond.")
    for format in ("html", "docx"):
        labctl_cli("report", session, "--out", out, "--no-appendix", "--lang", "pt", "--format", format)
    page, word = read_page(out / "report.html"), docx.Document(out / "report.docx")
    paragraphs = [each.text for each in word.paragraphs]
    in_word = " ".join([*paragraphs, *(c.text for t in word.tables for row in t.rows for c in row.cells)])
    for text in (f"<i>{at}</i> & Ω" for at, key in enumerate(keys) if key != "conclusion"):
        assert text in page.pieces and text in in_word
    assert {"First.", "Second."} < set(paragraphs) and "[Conclusão do grupo" not in in_word


def test_a_sessions_names_head_the_report_and_damaged_words_do_not_stop_it(fixtures, tmp_path, read_page):
    dataset = read_path(fixtures / "session-v2" / "unfinished")
    session = replace(dataset.session, group="T2", authors=("Ana", "Bia"))
    reduction = reduce_dataset(replace(dataset, points=(), geometries={}, session=session))
    (tmp_path / "words.json").write_text("{")
    page = read_page(write_report(reduction, None, tmp_path, group="T3"))
    assert {"Ana; Bia", "T3"} < set(page.pieces) and "words.json" in page.text
    assert "Ours." in read_page(write_report(reduction, None, tmp_path, words={"conclusion": "Ours."})).pieces
