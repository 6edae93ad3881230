import numpy as np
import pytest

import labctl
from labctl.runner.view import Again
from labctl.session.history import WaveKey
from labctl.session.log import read_rows

HTML = "<img src=x onerror=console.error(1)>"


def finished(page):
    page.wait_for_selector("#run[data-status=finished]")


def opened(page, selector):
    with page.expect_popup() as popup:
        page.click(selector)
    popup.value.wait_for_selector("table")
    return popup.value


def test_a_simulated_run_survives_a_reload_a_stop_and_a_second_try(page, controller):
    page.click("#begin")
    page.wait_for_selector("#wave .dot")
    page.reload()
    page.wait_for_selector("#points tr")
    page.click("#points button >> nth=0")
    page.wait_for_selector("#points tr >> nth=1")
    page.click("#stop")
    page.wait_for_selector("#run[data-status=stopped]")
    page.click("#resume")
    finished(page)
    assert page.locator("#points tr").count() == page.locator("#smith .dot").count() == 12
    folder = controller.store.folder(controller.name)
    assert labctl.SimulatedBench(seed=3).worst_error(labctl.reduce_dataset(labctl.read_path(folder))) < 0.02
    done = [row.antenna for row in read_rows(folder / "readings.csv") if row.record == "done"]
    assert done.count("thin") == 6
    assert "simulated" in opened(page, "#report").inner_text("body")[:600].lower()


def test_a_point_by_hand_and_by_keyboard(page, controller):
    def press(text="", key="Enter"):
        number = page.get_attribute("#answer", "data-number")
        page.keyboard.type(text)
        page.keyboard.press(key)
        page.wait_for_selector(f'#answer:not([data-number="{number}"]), #run[data-status=finished]')

    def go_on():
        while page.is_visible("#ok") and not page.is_visible("#entry"):
            press()

    def wave():
        """The minimum in cm and the VSWR in dB."""
        x = np.arange(0.05, 0.22, 1e-4)
        levels = [controller.practice.physical.settled_db(each) for each in x]
        return f"{x[np.argmin(levels)] * 100:.2f}", f"{np.ptp(levels):.1f}".replace(".", ",")

    for field, text in {"#thick-height": "80", "#thick-diameter": "3,04", "#steps": "2.3"}.items():
        page.fill(field, text)
    page.keyboard.press("Enter")
    page.wait_for_selector("#answer")
    go_on()
    needle = page.inner_text("#reading")
    page.fill("#stub", "9.3")
    page.wait_for_function("before => document.getElementById('reading').textContent !== before", arg=needle)
    assert controller.practice.physical.stub_position == pytest.approx(0.093)
    page.focus("#entry")
    press("9.3x")
    assert "not a number" in page.inner_text("#problem")
    page.keyboard.type("9,")
    page.reload()
    page.wait_for_selector("#entry:focus")
    press("3")
    minimum, db = wave()
    press("1")
    press(key="ArrowUp")
    press(minimum)
    press(db)
    press(f"{float(minimum) + 16:.2f}")
    go_on()
    for text in wave():
        press(text)
    while page.get_attribute("#run", "data-status") == "running":
        press()
    reduction = labctl.reduce_dataset(labctl.read_path(controller.store.folder(controller.name)))
    assert labctl.SimulatedBench(seed=3).worst_error(reduction) < 0.02
    assert reduction.results[0].point.stub == pytest.approx(0.093) and not reduction.warnings


def test_a_dropped_sheet_gets_its_report_and_a_name_stays_text(page, fixtures):
    sheet = (fixtures / "sheets" / "clean.csv").read_text("utf-8").replace("\nthin,", f"\n{HTML},")
    page.wait_for_selector("#sheet")
    make = "text => { const d = new DataTransfer(); d.items.add(new File([text], '<i>.csv')); return d }"
    page.dispatch_event("#sheet", "drop", {"dataTransfer": page.evaluate_handle(make, sheet)})
    assert "<i>.csv" in page.inner_text("#sheet-result a")
    report = opened(page, "#sheet-result a")
    assert HTML in report.inner_text("body") and report.locator("img[src=x]").count() == 0


def test_a_name_stays_text_in_the_page(page, controller, simulated_bench):
    labctl.measure_load(simulated_bench(), controller.store.root / "earlier", [9e8], name=HTML)
    controller.resume("earlier", "en", [Again(WaveKey(HTML, 9e8))])
    finished(page)
    assert page.inner_text("#points td") == HTML and HTML in page.inner_text("#wave-title")
    assert page.locator("img").count() == 0


def overflows(page):
    """Whatever is shown beyond the window's right edge."""
    script = """() => [...document.querySelectorAll('body *')]
        .filter(e => e.checkVisibility() && !e.closest('svg') && e.getBoundingClientRect().right > innerWidth + 0.5)
        .map(e => e.id || e.tagName)"""
    return page.evaluate(script)


@pytest.mark.parametrize("width", [1024, 1280, 1366])
def test_the_points_fit_a_laptop(page, controller, simulated_bench, width):
    page.set_viewport_size({"width": width, "height": 768})
    labctl.run_experiment(simulated_bench(), controller.store.root / "earlier", steps="2")
    controller.resume("earlier", "en")
    finished(page)
    assert page.locator("#points button").count() and overflows(page) == []


def test_an_entry_is_edited_in_the_table_and_nothing_is_off_a_narrow_screen(page, controller):
    page.set_viewport_size({"width": 360, "height": 740})
    page.click("#more summary")
    page.click("#calibrating summary")
    assert overflows(page) == []
    for field, text in {
        "#steps": "2.3",
        "#spacing": "12",
        "#thick-height": "80",
        "#thick-diameter": "3",
    }.items():
        page.fill(field, text)
    page.click("#begin")
    finished(page)
    before = page.inner_text("#points td >> nth=6")
    assert overflows(page) == [] and float(before) > 0
    spacing = page.locator("#typed label:has-text('spacing') input")
    assert spacing.input_value() == "12"
    spacing.fill("1")
    spacing.press("Enter")
    page.wait_for_selector("#problem:visible, #notice:visible")
    spacing.fill("20")
    spacing.press("Enter")
    page.wait_for_function(
        "was => document.querySelectorAll('#points td')[6].textContent !== was", arg=before
    )
    finished(page)
    page.select_option("#typed select", "toward-load")
    page.wait_for_function("() => document.querySelectorAll('#points td')[4].textContent.startsWith('-')")
    finished(page)
    assert labctl.read_path(controller.store.folder(controller.name)).geometries["parasitic"].spacing == 0.02


def test_a_calibration_is_made_and_then_used(page, controller):
    page.click("#calibrating summary")
    page.fill("#standard-frequencies", "920 940; 960")
    page.fill("#standards", "casada, curto+4,0cm")
    page.click("#begin-calibration")
    finished(page)
    name = controller.name
    page.click("#more summary")
    page.select_option("#calibration", name)
    page.fill("#steps", "2.3")
    page.click("#begin")
    page.wait_for_function("() => document.querySelectorAll('#points td.key').length === 1")
    finished(page)
    (result,) = labctl.reduce_dataset(labctl.read_path(controller.store.folder(controller.name))).results
    assert result.uncalibrated is not None
    with page.expect_download() as download:
        page.click("#word")
    assert download.value.path().read_bytes().startswith(b"PK")
