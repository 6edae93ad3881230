import os
import shutil

import pytest

from labctl.web.controller import RunController
from labctl.web.server import serving


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("LABCTL_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "no Chromium: put it on PATH, or set LABCTL_CHROMIUM"
        )
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        opened = playwright.chromium.launch(executable_path=path, args=quiet)
        yield opened
        opened.close()


@pytest.fixture
def controller(tmp_path):
    made = RunController(tmp_path / "sessions", None, {"seed": 3}, pace=0.005)
    yield made
    made.close()


@pytest.fixture
def page(browser, controller):
    """The bench page, in a tab whose console must stay free of errors."""
    errors = []
    context = browser.new_context(viewport={"width": 1366, "height": 860})
    context.set_default_timeout(90_000)
    context.on("console", lambda message: message.type == "error" and errors.append(message.text))
    context.on("weberror", lambda error: errors.append(str(error.error)))
    with serving(controller, 0) as address:
        tab = context.new_page()
        tab.goto(address)
        yield tab
        context.close()
    assert errors == []
