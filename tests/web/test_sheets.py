import io
import json

import pytest

from labctl.inputs.reader import ReadOptions, read_path
from labctl.web.app import create_app
from labctl.web.controller import RunController

HTML = "<img src=x onerror=console.error(1)>"
UNCLEAR = (
    f"f (MHz);short min (cm);short VSWR (dB);load min (cm);load VSWR;{HTML}\n748;23,81;26,3;17,58;14,47;1\n"
)


@pytest.fixture
def post(controller):
    client = create_app(controller).test_client()

    def post(route, content, name="a.csv", **options):
        data = {"file": (io.BytesIO(content), name), "options": json.dumps(options)}
        return client.post(f"/api/{route}", data=data, headers={"X-Labctl": "1"}).get_json()

    return post


def test_a_refused_sheet_is_still_shown_and_a_picked_column_settles_it(post, controller):
    assert post("sheet", UNCLEAR.encode())["error"].startswith("a.csv: the unit of 'load VSWR' could be")
    (table,) = post("sheet/tables", UNCLEAR.encode())["tables"]
    assert table["columns"][4].pop("likely")[0] == "load_vswr"
    assert table["columns"][4] == {"address": "!E1", "heading": "load VSWR", "role": "load_vswr", "unit": ""}
    assert not list(controller.store.root.glob("*"))
    assert "name" in post("sheet", UNCLEAR.encode(), scale="toward-load", columns={"load_vswr:dB": ["!E1"]})


def test_sending_back_every_column_as_it_is_shown_changes_nothing(post, fixtures):
    shown = 0
    for path in sorted((fixtures / "typed").glob("*-a.*")):
        reply = post("sheet/tables", path.read_bytes(), path.name)
        columns = {}
        for column in (column for table in reply["tables"] for column in table["columns"]):
            assert column["role"] in reply["roles"]
            columns.setdefault(f"{column['role']}:{column['unit']}".rstrip(":"), []).append(column["address"])
        assert (
            post("sheet/tables", path.read_bytes(), path.name, columns=columns)["tables"] == reply["tables"]
        ), path.name
        if columns and "no-cached" not in path.name:
            shown += 1
            picked, plain = (read_path(path, ReadOptions(columns=each)).points for each in (columns, {}))
            assert picked == plain, path.name
    assert shown == 32


def test_a_columns_unit_is_changed_on_the_page(page):
    page.set_input_files("#file", {"name": "a.csv", "mimeType": "text/csv", "buffer": UNCLEAR.encode()})
    page.wait_for_selector("#understood .reason")
    assert HTML in page.inner_text(".columns") and page.locator("img").count() == 0
    assert page.locator(".columns li:nth-child(5) select >> nth=0").locator("> option").count() < 9
    page.select_option(".columns li:nth-child(5) select >> nth=1", "dB")
    page.select_option("#sheet-scale", "toward-load")
    page.click("#read-again")
    assert page.input_value("td.load_ratio input") == "5.29"


def test_a_dropped_sheets_reports_outlive_the_server_and_follow_the_language(post, controller):
    name = post("sheet", UNCLEAR.encode(), scale="toward-load", columns={"load_vswr:dB": ["!E1"]})["name"]
    client = create_app(RunController(controller.store.root, None, {})).test_client()
    assert client.get(f"/report/{name}?format=docx").data.startswith(b"PK")
    for language, number in (("pt-BR", "5,29"), ("en", "5.29")):
        page = client.get(f"/report/{name}?lang={language}").text
        assert f'<html lang="{language}"' in page and number in page
