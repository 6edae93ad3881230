"""The HTML report in a browser."""

import os
import re
import shutil

import pytest

from labctl import write_report


@pytest.fixture
def tab():
    path = os.environ.get("LABCTL_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=path, args=quiet).new_page()


def pages(tab):
    return len(re.findall(rb"/Type /Page\b", tab.pdf(prefer_css_page_size=True)))


def test_the_whole_experiment_prints_on_ten_pages_and_so_does_what_is_typed(clean, tmp_path, tab):
    tab.goto(write_report(*clean, tmp_path, "pt-BR", appendix=False).as_uri())
    before = pages(tab)
    assert 6 <= before <= 10
    box = tab.locator('[data-own="conclusion"]')
    box.click()
    tab.keyboard.type("<b>Z</b>")
    tab.keyboard.insert_text("\nmais uma linha" * 60)
    assert box.inner_text().startswith("<b>Z</b>\nmais") and box.locator("b").count() == 0
    assert pages(tab) > before
