import os
import shutil
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe

import labctl
from labctl.session.log import read_rows
from labctl.web.controller import RunController
from labctl.web.server import serving

HAND = Path(labctl.__file__).parent / "bench" / "hand.toml"
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 740}
SIZES = {"height@0@thin": "80", "diameter@0@thin": "1", "height@0@thick": "80", "diameter@0@thick": "3.04"}
_COLUMNS = {"stub": "stub", "noted_minimum": "{}_min", "noted_vswr_db": "{}_db"}


@pytest.fixture(scope="session")
def at_the_terminal(tmp_path_factory):
    """The reduction of the experiment as a simulated person did it at the terminal, and their readings by cell."""
    folder = tmp_path_factory.mktemp("terminal")
    with labctl.SimulatedBench(layout="hand", seed=5) as bench:
        reduction = labctl.run_experiment(bench, folder)
    rows = {point.frequency: point.antenna for point in reversed(reduction.dataset.points)}
    cells = dict(SIZES) | {"scale@0@": "toward-generator"}
    for row in read_rows(folder / "readings.csv"):
        if row.record in _COLUMNS:
            end, antenna = ("short", rows[row.frequency]) if row.antenna == "short" else ("load", row.antenna)
            value = row.value if row.position_mm is None else row.position_mm / 10
            cells[f"{_COLUMNS[row.record].format(end)}@{row.frequency:.0f}@{antenna}"] = f"{value:g}"
    return reduction, cells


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
    """That of `labctl serve --sim`."""
    made = RunController(tmp_path / "sessions", None, {"seed": 3}, pace=0.005)
    yield made
    made.close()


@pytest.fixture
def by_hand(tmp_path):
    """The controller of plain `labctl serve`."""
    made = RunController(tmp_path / "sessions", HAND, {})
    yield made
    made.close()


@pytest.fixture
def tabs(browser):
    """Opens an address in a new browser, on a laptop or a phone. Its console must stay free of errors."""
    errors, contexts = [], []

    def open_tab(address, phone=False):
        context = browser.new_context(viewport=PHONE if phone else LAPTOP, has_touch=phone, is_mobile=phone)
        context.set_default_timeout(60_000)
        context.on(
            "console",
            lambda said: said.type == "error" and "net::ERR" not in said.text and errors.append(said.text),
        )
        context.on("weberror", lambda error: errors.append(str(error.error)))
        contexts.append(context)
        tab = context.new_page()
        tab.goto(address)
        return tab

    yield open_tab
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def page(tabs, controller):
    with serving(controller, 0) as address:
        yield tabs(address)


@pytest.fixture
def hand_address(by_hand):
    with serving(by_hand, 0) as address:
        yield address


def _check_look(page):
    """No serious fault of accessibility, and nothing beyond the window's right edge."""
    found = Axe().run(page, options={"iframes": False}).response["violations"]
    serious = [each for each in found if each["impact"] in ("serious", "critical")]
    assert [(each["id"], [node["html"][:90] for node in each["nodes"][:3]]) for each in serious] == []
    script = """() => [...document.querySelectorAll('body *')]
        .filter(e => e.checkVisibility() && !e.closest('svg, nav'))
        .filter(e => e.getBoundingClientRect().right > document.documentElement.clientWidth + 0.5)
        .map(e => e.id || e.className || e.tagName)"""
    assert page.evaluate(script) == []


@pytest.fixture
def check_look():
    return _check_look
