"""The page in a real browser, as its users work it."""

import random

import pytest

import labctl
from labctl.runner.view import Again
from labctl.session.history import WaveKey
from labctl.session.log import read_rows

HTML = "<img src=x onerror=console.error(1)>"
FIRST = "741900000@thin"
_SENT = "() => !Object.keys(localStorage).some((key) => key.includes('outbox') && localStorage[key] !== '[]')"


def cell(name):
    return f'#work [data-cell="{name}"]'


def sent(page):
    page.wait_for_function(_SENT)


def focused(page):
    return page.evaluate("() => document.activeElement.dataset.cell ?? document.activeElement.dataset.guard")


def results(controller):
    reduction = labctl.reduce_dataset(
        labctl.read_path(controller.store.folder(controller.store.sessions()[0]))
    )
    return [(r.point.antenna, r.point.frequency, r.impedance) for r in reduction.results], reduction


def begin(page, cells, button="#measure"):
    """Start a session, and give it its dimensions and the scale's direction."""
    page.click(button)
    for name in (name for name in cells if name.startswith(("height", "diameter"))):
        page.fill(cell(name), cells[name])
        page.keyboard.press("Enter")
    if button == "#measure":
        page.click("[data-choice=toward-generator]")
    page.wait_for_selector("#confirm")


@pytest.mark.parametrize(("language", "phone"), [("en", False), ("pt-BR", True)])
def test_the_experiment_in_order_takes_only_its_readings_and_the_confirmations(
    tabs, hand_address, by_hand, at_the_terminal, language, phone, check_look
):
    """On the laptop by keyboard alone, and on the phone by its keypad and one thumb."""
    (expected, cells), typed, confirmed = at_the_terminal, [], []
    page = tabs(f"{hand_address}?lang={language}", phone)
    page.wait_for_selector("#measure")
    check_look(page)
    page.press("#measure", "Enter")
    page.wait_for_selector("input.next:focus")
    while not page.url.endswith("/report"):
        if (name := focused(page)) in cells:
            assert page.get_attribute(cell(name), "inputmode") == "decimal"
            page.keyboard.type(cells[name].replace(".", "," if phone else "."))
            page.tap("#next") if phone else page.keyboard.press("Enter")
            typed.append(name)
        elif name:
            page.tap("#confirm") if phone else page.keyboard.press("Enter")
            confirmed.append(name)
        elif page.is_visible("[data-choice]"):
            page.keyboard.press("Enter")
            page.keyboard.press("Tab")
            page.keyboard.press("Enter")
            typed.append("scale@0@")
            page.wait_for_selector("#confirm:focus")
        else:
            page.wait_for_selector("#confirm:focus")
        if len(typed) == 55 and name in cells:
            sent(page)
            check_look(page)
    assert typed == list(cells)
    assert " ".join(confirmed) == " ".join(
        [
            "rf_off do mount",
            *["rf_off mount"] * 2,
            "rf_off do mount",
            "rf_off mount",
            "rf_off do mount",
            "rf_off do",
        ]
    )
    sent(page)
    found, reduction = results(by_hand)
    assert found == [(r.point.antenna, r.point.frequency, r.impedance) for r in expected.results]
    assert not reduction.warnings and reduction.dataset.session.complete
    assert f"{reduction.resonances[0].f0.value / 1e6:.1f}".replace(
        ".", "," if phone else "."
    ) in page.inner_text("#summary")
    page.frame_locator("iframe").locator("table").first.wait_for()
    check_look(page)


@pytest.mark.parametrize(("language", "phone"), [("en", True), ("pt-BR", False)])
def test_the_experiment_out_of_order_gives_the_same_results(
    tabs, hand_address, by_hand, at_the_terminal, language, phone
):
    expected, cells = at_the_terminal
    page = tabs(f"{hand_address}?lang={language}", phone)
    begin(page, cells)
    names = [name for name in cells if "@0@" not in name]
    for name in random.Random(language).sample(names, len(names)):
        page.fill(cell(name), cells[name])
    page.keyboard.press("Enter")
    sent(page)
    assert results(by_hand)[0] == [
        (r.point.antenna, r.point.frequency, r.impedance) for r in expected.results
    ]
    page.click(f'tr[data-row="{FIRST}"] .z')
    assert [each.get_attribute("data-row") for each in page.locator(".spot.chosen").all()] == [FIRST] * 2
    assert page.locator("#smith .construction .turn").count() == page.locator("#magnitude .band").count() == 1
    shift = f"{abs(expected.results[0].shift) * 100:.2f}".replace(".", "." if phone else ",")
    assert page.text_content("#wave .shift text") == f"d = {shift} cm"
    page.click('#smith .spot[data-row="936900000@folded"]')
    assert page.get_attribute("tr[aria-current=true]", "data-row") == "936900000@folded"


def test_arrows_a_refusal_a_paste_and_a_skip(tabs, hand_address, at_the_terminal, check_look):
    page = tabs(hand_address)
    begin(page, at_the_terminal[1])
    page.focus(cell(f"stub@{FIRST}"))
    for key, reached in (("ArrowRight", f"short_min@{FIRST}"), ("ArrowDown", "short_min@812600000@thin")):
        page.keyboard.press(key)
        assert focused(page) == reached
    page.keyboard.type("275,8")
    page.keyboard.press("Enter")
    page.wait_for_selector("input[aria-invalid=true]:focus")
    assert page.input_value(":focus") == "275,8" and "between 0 and 50 cm" in page.inner_text(".beside")
    check_look(page)
    page.keyboard.press("Escape")
    paste = """(input, text) => { const clipboardData = new DataTransfer(); clipboardData.setData('text/plain', text);
        input.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true })) }"""
    page.eval_on_selector(
        cell(f"stub@{FIRST}"), paste, "11,4\t21,43\t26,9\t27,48\t14,6\r\n10,5\t27,58\t26,5\t31,53\t8\r\n"
    )
    page.wait_for_selector(".z >> nth=1")
    assert "2 rows were pasted" in page.inner_text("#note") and page.locator(".reason").count() == 0
    page.click('tr[data-row="883300000@thin"] .actions button')
    page.wait_for_selector("tr.skipped")
    page.wait_for_selector(cell("stub@954000000@thin") + ".next")
    page.click("#help")
    assert "midway" in page.inner_text("dialog")
    check_look(page)


def test_a_lost_connection_loses_no_entry_and_says_so(tabs, hand_address, by_hand, at_the_terminal):
    cells = at_the_terminal[1]
    page = tabs(hand_address)
    begin(page, cells)
    sent(page)
    page.route("**/api/**", lambda route: route.abort())
    for name in (name for name in cells if FIRST in name):
        page.fill(cell(name), cells[name])
        page.keyboard.press("Enter")
    page.wait_for_selector("#trouble:has-text('5 so far')")
    page.fill(cell("stub@812600000@thin"), "10,")
    page.reload()
    page.wait_for_selector("#trouble")
    assert results(by_hand)[0] == []
    page.unroute("**/api/**")
    page.wait_for_selector(".z")
    assert len(results(by_hand)[0]) == 1 and not page.is_visible("#trouble")
    assert page.input_value(cell("stub@812600000@thin")) in ("10,", "10.0")


def test_two_tabs_and_the_first_screen_lose_no_entry_while_offline(tabs, hand_address, at_the_terminal):
    one = tabs(hand_address)
    begin(one, at_the_terminal[1])
    one.wait_for_selector("#confirm:focus")
    one.keyboard.type("27,48\n")  # typing on at a confirmation does not confirm it
    assert focused(one) == "rf_off" and "not taken" in one.inner_text("#note")
    two = one.context.new_page()
    two.goto(one.url)
    two.wait_for_selector(cell(f"stub@{FIRST}"))
    one.context.route("**/api/cells*", lambda route: route.abort())
    for tab, name, text in ((one, "stub", "11.4"), (two, "short_min", "21.43")):
        tab.fill(cell(f"{name}@{FIRST}"), text)
        tab.keyboard.press("Enter")
    one.close()
    two.click("header .name")
    two.wait_for_selector("#trouble a")
    two.context.unroute("**/api/cells*")
    two.click("#trouble a")
    sent(two)
    assert [two.input_value(cell(f"{name}@{FIRST}")) for name in ("stub", "short_min")] == ["11.4", "21.43"]


def test_a_row_is_measured_again_only_after_the_hand_work_that_it_takes(
    tabs, hand_address, at_the_terminal, check_look
):
    page, cells = tabs(hand_address, True), at_the_terminal[1]
    begin(page, cells)
    for name in [*(name for name in cells if FIRST in name), "load_min@775000000@thick"]:
        page.fill(cell(name), cells[name])
        page.keyboard.press("Enter")
    page.click(".z")
    page.click("text='Repeat'")
    assert cells[f"load_min@{FIRST}"] in page.inner_text("#guide #note")
    check_look(page)
    for guard in ("rf_off", "mount"):
        page.click(f"#confirm[data-guard={guard}]")
    assert "741.9 MHz" in page.inner_text("#guide .leads") and focused(page) == f"load_min@{FIRST}"


def needle(page):
    text = page.text_content("#reading")
    return float(text.replace("−", "-").split()[0]) if "dB" in text else None


def turn(page, knob, key, until):
    """Press a key on a knob for as long as `until(the needle before, the needle after)` is false."""
    page.focus(f"[data-knob={knob}] [role=slider]")
    for _ in range(200):
        before = needle(page)
        page.keyboard.press(key)
        if until(before, needle(page)):
            return
    pytest.fail(f"{knob} never got there")


def seek(page, knob, sign, *steps):
    """Bring the needle to its highest, or with a `sign` of -1 its lowest, and return what the knob then shows."""
    for step in steps:
        up, down = (step.format(way) for way in ("Up", "Down"))
        for key in (up, down):
            turn(page, knob, key, lambda before, after: sign * (after - before) < 0)
        page.keyboard.press(up)
    return page.inner_text(f"[data-knob={knob}] b").split()[0]


def test_a_point_is_practised_from_the_screen_alone(tabs, hand_address, by_hand, check_look):
    page = tabs(hand_address)
    page.click("#more summary")
    page.fill("[name=steps]", "2.3")
    page.click("#practise")
    for _ in ("height", "diameter"):
        page.wait_for_selector("input.next:focus")
        box = page.locator(".handle").bounding_box()
        page.mouse.click(box["x"] + 5, box["y"] + 50)
        page.keyboard.type(page.inner_text("[data-knob=calliper] b").split()[0])
        page.keyboard.press("Enter")
    for antenna in ("short", "parasitic"):
        page.wait_for_selector("#confirm")
        if antenna != "short":
            page.click(f"[data-mount={antenna}]")
            assert "Switch RF off" in page.inner_text("#note")
            page.click("#switch")
        page.click(f"[data-mount={antenna}]")
        page.click("#switch")
        page.wait_for_selector("#reading:has-text('dB')")
        asked = []
        page.on("request", lambda request: "api/table" in request.url or asked.append(request.url))  # noqa: B023
        box, before = page.locator(".handle").bounding_box(), needle(page)
        page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 30)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.45 * box["width"], box["y"] + 30, steps=4)
        page.mouse.up()
        assert needle(page) != before and page.locator(".trace").count() and asked == []
        readings = [seek(page, "stub", 1, "Arrow{}", "Shift+Arrow{}")] if antenna == "short" else []
        readings.append(seek(page, "probe", -1, "Page{}", "Arrow{}", "Shift+Arrow{}"))
        lowest = needle(page)
        seek(page, "probe", 1, "Page{}", "Arrow{}")
        turn(page, "attenuator", "ArrowUp", lambda _, after: after < lowest + 1)  # noqa: B023
        readings.append(
            f"{int(page.inner_text('[data-knob=attenuator] b').split()[0]) - 40 + needle(page) - lowest:.2f}"
        )
        turn(
            page, "attenuator", "ArrowDown", lambda *_: page.inner_text("[data-knob=attenuator] b") == "40 dB"
        )
        check_look(page)
        page.keyboard.press("Enter")
        for text in readings:
            page.keyboard.type(text)
            page.keyboard.press("Enter")
    sent(page)
    reduction = results(by_hand)[1]
    assert labctl.SimulatedBench().worst_error(reduction) < 0.025 and not reduction.warnings
    assert reduction.dataset.simulated and reduction.dataset.geometries["parasitic"].diameter == 0.00304


def test_the_sound_cards_needle_is_practised_on(tabs, hand_address, by_hand, check_look):
    page = tabs(hand_address, phone=True)
    page.click("#more summary")
    page.check("[name=sound_card]")
    page.click("#practise")
    for _ in range(40):
        number = page.get_attribute("#answer", "data-number")
        if (task := by_hand.view.prompt[1].task) == "peak_stub":
            break
        if task.startswith("measure"):
            page.fill("#answer input", "80" if task == "measure_height" else "2")
        page.click("#answer .primary")
        page.wait_for_selector(f'#answer:not([data-number="{number}"])')
    page.wait_for_selector("#reading:has-text('dB')")
    page.fill("#answer input", seek(page, "stub", 1, "Arrow{}"))
    shown = needle(page)
    check_look(page)
    page.click("#answer .primary")
    page.wait_for_selector(f'#answer:not([data-number="{number}"])')
    assert by_hand.practice.physical.settled_db(attenuation_db=40) == pytest.approx(shown, abs=0.1)


def test_instruments_fill_the_table_through_a_reload_a_stop_and_a_second_try(page, controller, check_look):
    page.click("#measure")
    page.wait_for_selector(".z")
    page.goto(page.url.partition("#")[0])
    page.click(".z >> nth=0")
    page.click("tr[aria-current=true] .actions button >> nth=0")
    page.wait_for_selector(".z >> nth=2")
    check_look(page)
    page.click("#stop")
    page.wait_for_selector("#resume")
    page.click("#settings summary")
    page.fill(cell("authors@0@"), "A; B")
    page.keyboard.press("Enter")
    sent(page)
    page.click("#resume")
    page.wait_for_selector("#to-report")
    assert page.locator(".z").count() == page.locator("#smith .spot").count() == 12
    assert page.locator("td.load_min input").count() == 0 and page.inner_text("td.load_min >> nth=0")
    folder = controller.store.folder(controller.name)
    assert labctl.SimulatedBench(seed=3).worst_error(labctl.reduce_dataset(labctl.read_path(folder))) < 0.02
    assert [row.antenna for row in read_rows(folder / "readings.csv") if row.record == "done"].count(
        "thin"
    ) == 6
    page.click("#to-report")
    with page.expect_download() as download:
        page.click("#word")
    assert download.value.path().read_bytes().startswith(b"PK")


def test_a_dropped_sheet_opens_in_the_table_and_a_name_stays_text(page, fixtures, check_look):
    sheet = (fixtures / "sheets" / "clean.csv").read_text("utf-8").replace("\nthin,", f"\n{HTML},")
    page.wait_for_selector("#bring")
    make = "text => { const d = new DataTransfer(); d.items.add(new File([text], '<i>.csv')); return d }"
    page.dispatch_event(
        "#home",
        "drop",
        {"dataTransfer": page.evaluate_handle(make, sheet.replace("26.26,11.1,", "26.26,19.59,"))},
    )
    assert "maximum" in page.inner_text(".beside") and HTML in page.inner_text(".antenna")
    check_look(page)
    page.focus("td.load_min input")
    assert page.get_attribute("#settings", "open") is None
    page.fill("td.doubt input", "11.1")
    page.keyboard.press("Enter")
    page.wait_for_selector("td.doubt", state="detached")
    page.click("#report-item")
    report = page.frame_locator("iframe").locator("body")
    report.locator("table").first.wait_for()
    assert (
        HTML in report.inner_text()
        and page.locator("img").count() == report.locator("img[src=x]").count() == 0
    )


def test_a_loads_name_stays_text(page, controller, simulated_bench):
    labctl.measure_load(simulated_bench(), controller.store.root / "earlier", [9e8], name=HTML)
    page.reload()
    page.click("#sessions a")
    controller.resume("earlier", "en", [Again(WaveKey(HTML, 9e8))])
    page.wait_for_selector("#to-report")
    assert HTML in page.inner_text(".antenna") and page.locator("img").count() == 0


@pytest.mark.parametrize("width", [768, 1024, 1280])
def test_the_table_fits_a_tablet_and_a_small_laptop(page, fixtures, width, check_look):
    page.set_viewport_size({"width": width, "height": 768})
    page.set_input_files("#file", fixtures / "sheets" / "clean.csv")
    page.wait_for_selector(".z")
    check_look(page)
