"""One server for a class: who gets in, what the instructor sets and sees, and what outlives a crash."""

import io
import json
import logging
import re
import subprocess
import sys
import urllib.request

import pytest
from werkzeug.test import Client

import labctl
from labctl.web.classes import limits
from labctl.web.classes.gate import Gate, HideKeys
from labctl.web.classes.roster import Roster
from labctl.web.classes.server import public_name, serving_class
from labctl.web.store import write_files

OWN = {"X-Labctl": "1"}
FIRST = "741900000@thin"
HTML = "<img src=x onerror=console.error(1)>"


class Here:
    """Does the worker's jobs in this process."""

    def do(self, job, *arguments):
        return job(*arguments)


class Class:
    def __init__(self, root, count=2):
        (root / ".class").mkdir(parents=True, exist_ok=True)
        self.root, self.roster = root, Roster(root, "en", write_files)
        self.roster.fill(count)
        self.gate = Gate(self.roster, Here(), lambda: "http://localhost", ("en", "en"))
        self.client, self.instructor = Client(self.gate), f"/i/{self.roster.register.key}"

    def at(self, who):
        return self.instructor if who is None else f"/g/{self.roster.register.seats[who].key}"

    def get(self, who, route):
        return self.client.get(self.at(who) + route)

    def post(self, who, route, **body):
        return self.client.post(f"{self.at(who)}/api/{route}", json=body, headers=OWN).json

    def type(self, who, cells, name="table"):
        return self.post(who, "cells", name=name, entries=list(cells.items()))

    def upload(self, who, route, content, name="a.csv", **options):
        data = {"file": (io.BytesIO(content), name), "options": json.dumps(options), "table": "1"}
        return self.client.post(f"{self.at(who)}/api/{route}", data=data, headers=OWN)

    def files(self):
        return {path: path.read_bytes() for path in self.root.rglob("*") if path.is_file()}

    def routes(self, who):
        """Every route of that application, as its method and a path."""
        rules = self.gate._find(self.at(who))[0].url_map.iter_rules()
        paths = (
            (rule, re.sub("<any.*>", "html", rule.rule).replace("<name>", "table").replace("<form>", "csv"))
            for rule in rules
        )
        return {
            (method, path)
            for rule, path in paths
            if rule.endpoint != "static"
            for method in rule.methods & {"GET", "POST"}
        }


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "BURST", 1e6)
    return Class(tmp_path / "class")


@pytest.fixture
def cells(at_the_terminal):
    return at_the_terminal[1]


def first_row(cells):
    return {name: text for name, text in cells.items() if "@0@" in name or FIRST in name}


def test_no_route_opens_with_no_key_a_wrong_key_or_the_other_kind_of_key(lab):
    group, instructor = (lab.at(who).rpartition("/")[2] for who in (0, None))
    routes, before = lab.routes(0) | lab.routes(None), lab.files()
    assert len(routes) > 15 and len(group) >= 22 and group != instructor
    wrong = (
        "",
        "/g",
        "/i",
        "/g/",
        f"/g/{group[:-1]}",
        f"/g/{group}x",
        f"/g/{group.swapcase()}",
        f"/i/{group}",
        f"/g/{instructor}",
        f"/{group}",
    )
    for method, path in routes:
        for prefix in wrong:
            reply = lab.client.open(
                prefix + path, method=method, json={"name": "table", "entries": []}, headers=OWN
            )
            assert reply.status_code == 404 and "opens nothing" in reply.text, (prefix, path)
    for method, path in lab.routes(None) - lab.routes(0):
        assert lab.client.open(lab.at(0) + path, method=method, json={}, headers=OWN).status_code == 404
    assert lab.files() == before


def test_one_groups_key_opens_nothing_of_anothers(lab, cells, clean):
    lab.type(1, first_row(cells) | {"group@0@": "Quasar"})
    own = [lab.upload(1, "sheet", clean.encode()).json["name"], lab.post(1, "start", practice=True)["name"]]
    before = {path: content for path, content in lab.files().items() if "group-2" in str(path)}
    names = [
        *own,
        "group-2",
        "../group-2",
        f"../group-2/{own[0]}",
        "../../group-2",
        str(lab.root / "group-2"),
        ".",
        "..",
    ]
    for name in names:
        assert "table" not in lab.client.get(f"{lab.at(0)}/api/table", query_string={"name": name}).json
        assert "error" in lab.type(0, {"group@0@": "mine"}, name) and "error" in lab.type(
            0, {"words@0@conclusion": "x"}, name
        )
        assert "error" in lab.post(0, "levels", name=name, antenna="short", frequency=9e8)
        assert lab.get(0, f"/report/{name}").status_code in (404, 308)
        assert "error" in lab.upload(0, "sheet", clean.encode(), calibration=name).json
        assert lab.type(0, {"calibration@0@": name})["refused"]
    for method, path in lab.routes(0):
        body = lab.client.open(
            f"{lab.at(0)}{path}?name=table", method=method, json={}, headers=OWN
        ).get_data()
        assert not any(
            each.encode() in body for each in ("Quasar", lab.at(1)[3:], lab.at(None)[3:], str(lab.root))
        )
    assert {path: content for path, content in lab.files().items() if "group-2" in str(path)} == before


def test_no_route_starts_a_run_and_no_form_can_post(lab):
    assert not {path for _, path in lab.routes(0) | lab.routes(None)} & {
        "/api/resume",
        "/api/answer",
        "/api/controls",
        "/api/calibrate",
        "/api/again",
    }
    assert (
        lab.post(0, "start", steps="2", method="fit") == {"name": "table"}
        and lab.get(0, "/api/shelf").json["items"] == []
    )
    for who in (0, None):
        for path in (path for method, path in lab.routes(who) if method == "POST"):
            assert lab.client.post(lab.at(who) + path, json={}).status_code == 403
    assert "error" in lab.post(None, "shared", calibration="../group-1/readings.csv")


def test_a_key_leaks_by_no_referrer_and_no_log(lab, caplog):
    for reply in (
        lab.get(0, ""),
        lab.get(0, "/report/table"),
        lab.get(None, "/codes"),
        lab.client.get("/g/x"),
    ):
        assert (
            reply.headers["Referrer-Policy"] == "no-referrer" and reply.headers["Cache-Control"] == "no-store"
        )
    logger = logging.getLogger("a server")
    logger.addFilter(HideKeys())
    logger.error("Exception while serving %s", lab.at(0) + "/api/cells")
    assert caplog.messages == ["Exception while serving /g/…/api/cells"]
    assert not [
        path
        for path, content in lab.files().items()
        if lab.at(0)[3:].encode() in content and path.name != "class.json"
    ]


def test_the_limits_refuse_clearly_and_spare_the_other_groups(tmp_path, monkeypatch, cells, clean):
    lab = Class(tmp_path)
    reply = lab.upload(0, "sheet", b"0" * (limits.LARGEST_UPLOAD + 1))
    assert reply.status_code == 413 and "5 MB" in reply.json["error"]
    monkeypatch.setattr(limits, "MOST_STORED", 3000)
    replies = [lab.upload(0, "sheet", clean.encode()).json for _ in range(4)]
    assert (
        "name" in replies[0]
        and "has used its" in replies[-1]["error"]
        and "name" in lab.upload(1, "sheet", clean.encode()).json
    )
    assert lab.type(0, first_row(cells))["refused"] == {}
    monkeypatch.setattr(limits, "LONGEST_LOG", 1500)
    assert "no more entries" in lab.type(0, {f"stub@{FIRST}": "3"})["error"]
    monkeypatch.setattr(limits, "RATE", 0.001)
    replies = [lab.get(0, "/api/shelf") for _ in range(int(limits.BURST) + 1)]
    assert replies[-1].status_code == 429 and "requests a second" in replies[-1].json["error"]
    assert replies[0].status_code == lab.get(1, "/api/shelf").status_code == 200


def test_the_instructor_sets_the_bench_once_for_all(lab, cells, fixtures, clean):
    lab.type(0, first_row(cells))
    assert lab.post(None, "shared", plane="400", offset="2,5") == {}
    standards = (
        (fixtures / "worn" / "bench-1-standards.csv").read_bytes().replace(b"# simulated: yes", b"")
    )  # or a real session would refuse it
    assert lab.upload(None, "calibration", standards).json == {} == lab.post(None, "groups")
    before = lab.files()
    assert (
        "error" in lab.post(None, "shared", offset="3", plane="big")
        and "error" in lab.upload(None, "calibration", clean.encode()).json
    )
    assert lab.files() == before
    for number in (1, 2, 3):
        lab.type(number - 1, {name: text for name, text in cells.items() if "@0@" in name})
        dataset = labctl.read_path(lab.root / f"group-{number}")
        assert (dataset.geometries["thin"].plane, dataset.offset, len(dataset.standards.readings) > 20) == (
            0.4,
            0.0025,
            True,
        )
    reply = lab.type(0, {"offset@0@": "9", "short_kind@0@": "cap"})
    assert list(reply["refused"]) == ["offset@0@"] and not reply["table"]["settings"]["plane@0@"]["open"]
    sheet = lab.type(1, {}, lab.upload(1, "sheet", clean.encode()).json["name"])["table"]
    assert (sheet["settings"]["offset@0@"]["text"], sheet["settings"]["plane@0@"]["text"]) == ("2.5", "400")
    assert str(lab.root) not in lab.get(0, "/report/table").text
    lab.post(None, "shared", calibration="", offset="")
    assert (
        labctl.read_path(lab.root / "group-1").standards is None
        and lab.type(0, {"offset@0@": "9"})["refused"] == {}
    )


def test_the_instructors_plate_leaves_the_rows_that_a_group_has_in_hand(lab, cells):
    rows = lab.type(0, {name: text for name, text in cells.items() if "@0@" in name})["table"]["rows"]
    assert lab.post(None, "shared", plane="300") == {}
    reply = lab.type(0, {f"short_min@{rows[5]['id']}": "12,3"})
    assert not reply["refused"] and [row["id"] for row in reply["table"]["rows"]] == [
        row["id"] for row in rows
    ]


def test_z_is_withheld_until_the_students_have_typed_theirs(lab, cells, at_the_terminal, clean):
    lab.post(None, "shared", own_z=True)
    z = at_the_terminal[0].results[0].impedance
    table = lab.type(0, cells)["table"]
    assert all(
        row["withheld"] and not {"impedance", "chart", "working", "corrected"} & row.keys()
        for row in table["rows"]
    )
    assert (
        not table["complete"]
        and not lab.get(0, "/api/summary?name=table").json["findings"]
        and not any(each.get("f0") for each in table["antennas"])
    )
    assert [lab.get(0, f"/report/table{each}").status_code for each in ("", "?format=docx")] == [409, 409]
    assert lab.type(0, {f"own_r@{FIRST}": f"{z.real:.1f}"})["table"]["rows"][0]["withheld"]
    row = lab.type(0, {f"own_x@{FIRST}": f"{-z.imag:.1f}"})["table"]["rows"][0]
    assert row["impedance"].startswith(f"{z.real:.1f}") and "wrong sign" in row["verdict"]["text"]
    own = {}
    for result in at_the_terminal[0].results:
        name = f"{result.point.frequency:.0f}@{result.point.antenna}"
        own |= {
            f"own_r@{name}": f"{result.impedance.real:.1f}",
            f"own_x@{name}": f"{result.impedance.imag:.1f}",
        }
    assert lab.type(0, own)["table"]["complete"] and lab.get(0, "/report/table").status_code == 200
    assert lab.get(None, "/api/class").json["groups"][0]["own"] == [12, 12]
    name = lab.upload(1, "sheet", clean.encode()).json["name"]
    assert lab.get(1, f"/report/{name}").status_code == 409
    rows = lab.type(1, {"own_r@0@thin": "22", "own_x@0@thin": "-70"}, name)["table"]["rows"]
    assert rows[0]["verdict"]["right"] and rows[1]["withheld"]


def test_the_instructor_sees_each_group_as_labctl_class_does(lab, cells, clean, labctl_cli):
    lab.post(None, "groups")
    slip = "load_min@954000000@thin"
    lab.type(0, cells | {slip: f"{float(cells[slip]) + 2}"})
    lab.type(1, first_row(cells))
    lab.upload(2, "sheet", clean.encode())
    done, begun, brought = lab.get(None, "/api/class").json["groups"]
    assert (done["item"], done["typed"], done["needed"], len(done["points"])) == (None, 46, 46, 12)
    assert len(done["doubts"]) == 1 and "954 MHz" in done["doubts"][0]
    assert (begun["item"], begun["typed"], begun["doubts"]) == ("1.4", 4, [])
    assert (brought["sheet"], len(brought["points"])) == ("a.csv", 12)
    assert lab.get(None, "/api/findings").json["findings"] and "Group 3" in lab.get(None, "/class.html").text
    assert lab.get(None, "/class.xlsx").data.startswith(b"PK")
    document = json.loads(labctl_cli("class", lab.root, "--out", lab.root.parent / "out", "--json")[1])
    assert [(each["group"], each["slips"]) for each in document["groups"]][:2] == [
        ("group-1", 1),
        ("group-2", 0),
    ]


def ask(url, body=None):
    headers = OWN | {"Content-Type": "application/json"}
    with urllib.request.urlopen(
        urllib.request.Request(url, body and json.dumps(body).encode(), headers), timeout=120
    ) as reply:
        return reply.read()


def test_after_a_crash_every_address_works_and_nothing_acknowledged_is_lost(tmp_path, cells):
    found, port = [], "0"
    for _ in range(2):
        line = [
            sys.executable,
            "-m",
            "labctl",
            "serve",
            "--groups",
            "2",
            "--port",
            port,
            "--out",
            str(tmp_path),
            "--json",
        ]
        with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            try:
                found.append(json.loads("".join(iter(server.stdout.readline, "}\n")) + "}"))
                url = found[-1]["groups"][1]["url"]
                if port == "0":
                    ask(
                        f"{url}/api/cells",
                        {
                            "name": "table",
                            "entries": [*first_row(cells).items(), ("words@0@conclusion", HTML)],
                        },
                    )
                else:
                    assert json.loads(ask(f"{url}/api/table?name=table"))["table"]["rows"][0]["impedance"]
                    assert b"&lt;img src=x" in ask(f"{url}/report/table")
            finally:
                server.kill()
        port = url.split(":")[2].partition("/")[0]
    assert (
        found[0] == found[1]
        and url.startswith("http://127.0.0.1:")
        and found[0].keys() == {"instructor", "groups"}
    )


def test_a_class_is_served_by_one_server_and_flags_that_do_not_fit_are_refused(tmp_path, labctl_cli):
    with serving_class(tmp_path, 1, ("en", "en"), url="https://lab.example/") as served:
        assert served.addresses()["groups"][0]["url"].startswith("https://lab.example/g/")
        assert "another labctl" in labctl_cli("serve", "--groups", 1, "--port", 0, "--out", tmp_path)[2]
    for flags, why in (
        ("--host 127.0.0.2", "only with --groups"),
        ("--groups 2 --sim", "by hand"),
        ("--groups 99", "at most 60"),
    ):
        code, _, said = labctl_cli("serve", *flags.split(), "--port", 0, "--out", tmp_path)
        assert code == 2 and why in said


def test_another_host_draws_the_warning_that_the_link_is_open(tmp_path, labctl_cli, monkeypatch):
    def interrupt(address, browser):
        raise KeyboardInterrupt

    monkeypatch.setattr("labctl.cli.serve._wait", interrupt)
    assert "not encrypted" not in labctl_cli("serve", "--groups", 1, "--port", 0, "--out", tmp_path)[2]
    monkeypatch.setattr("labctl.web.classes.server.is_loopback", lambda host: False)
    said = labctl_cli("serve", "--groups", 1, "--host", "127.0.0.1", "--port", 0, "--out", tmp_path)[2]
    assert "not encrypted" in said and "proxy" in said


def test_every_interface_is_called_by_the_computers_own_address(monkeypatch):
    monkeypatch.setattr("socket.gethostbyname_ex", lambda name: (name, [], ["127.0.1.1", "192.0.2.7"]))
    assert public_name("0.0.0.0") == "192.0.2.7"
    monkeypatch.setattr("socket.gethostbyname_ex", lambda name: (name, [], ["127.0.1.1"]))
    with pytest.raises(labctl.InputError, match="--host"):
        public_name("0.0.0.0")


def test_two_phones_share_a_table_and_the_instructor_watches(tabs, tmp_path, cells, check_look):
    with serving_class(tmp_path, 3, ("en", "en")) as served:
        addresses = served.addresses()
        one, two = (tabs(addresses["groups"][0]["url"], phone=True) for _ in range(2))
        instructor = tabs(addresses["instructor"])
        for phone in (one, two):
            phone.tap("#measure")
        one.fill('[data-cell="authors@0@"]', HTML)
        for name, text in first_row(cells).items():
            if name == "scale@0@":
                one.select_option(f'[data-cell="{name}"]', text)
            else:
                one.fill(f'#work [data-cell="{name}"]', text)
                one.keyboard.press("Enter")
        assert two.inner_text(".z") == one.inner_text(".z")
        instructor.wait_for_selector("#smith .spot")
        shared = '#work [data-cell="stub@812600000@thin"]'
        two.focus(shared)
        one.fill(shared, "10,5")
        one.keyboard.press("Enter")
        two.wait_for_function("() => document.activeElement.value")
        two.keyboard.type("9")
        assert two.input_value(shared) == "9"  # and not the other phone's 10,5 with a 9 after it
        two.keyboard.press("Escape")
        assert HTML in instructor.inner_text("#groups") and instructor.locator("img").count() == 0
        instructor.check("#own-z")
        two.fill(f'[data-cell="own_r@{FIRST}"]', "19,7")
        two.keyboard.press("Enter")
        two.keyboard.type("64,7")
        two.tap("#guide [aria-label='Change the sign']")
        two.tap("#next")
        one.wait_for_selector(".own .right")
        instructor.click("#add")
        instructor.wait_for_selector("#groups li >> nth=3")
        for tab in (instructor, one):
            check_look(tab)
        codes = tabs(f"{addresses['instructor']}/codes")
        assert codes.locator("code").all_inner_texts() == [
            each["url"] for each in served.addresses()["groups"]
        ]
        assert codes.evaluate("() => [...document.images].every((image) => image.naturalWidth > 20)")
