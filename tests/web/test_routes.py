import io
from contextlib import suppress

import openpyxl
import pytest

import labctl
from drivers.registry import ROLES
from labctl.runner.view import Again
from labctl.session.history import WaveKey
from labctl.session.setup import SessionSetup
from labctl.session.writer import open_session
from labctl.web.app import create_app
from labctl.web.controller import RunController
from labctl.web.view import PageView

OWN = {"X-Labctl": "1"}


@pytest.fixture
def client(controller):
    return create_app(controller).test_client()


@pytest.mark.parametrize(
    "headers",
    [
        {**OWN, "Host": "bench.example"},
        {**OWN, "Host": "localhost.example:80"},
        {**OWN, "Origin": "http://other.example"},
        {**OWN, "Origin": "http://localhost:9"},
        {**OWN, "Origin": "null"},
        {**OWN, "Sec-Fetch-Site": "cross-site"},
        {},
    ],
)
def test_only_the_page_may_start_a_run(client, controller, headers):
    assert client.post("/api/start", json={}, headers=headers).status_code == 403
    assert controller.status == "idle"


def test_another_host_name_reads_nothing(client):
    assert client.get("/api/state").status_code == 200
    assert client.get("/api/state", headers={"Host": "bench.example"}).status_code == 403


def test_nothing_outside_its_folder_is_served(client, controller, tmp_path):
    (tmp_path / "private").mkdir()
    for folder in (tmp_path, tmp_path / "private"):
        (folder / "report.html").write_text("private")
    (controller.store.root / "own").mkdir(parents=True)
    with suppress(OSError):  # Windows lets few users make links; the other paths are still tried
        (controller.store.root / "link").symlink_to(tmp_path / "private", target_is_directory=True)
        (controller.store.root / "own" / "report.html").symlink_to(tmp_path / "report.html")
    for path in (
        "/report/..",
        "/report/%2e%2e",
        "/report/..%2fprivate",
        "/report/link",
        "/report/own",
        "/static/../app.py",
    ):
        assert client.get(path).status_code == 404
    assert "error" in client.post("/api/resume", json={"name": "../private"}, headers=OWN).json


def test_uploads_are_limited(client):
    reply = client.post("/api/sheet", data={"file": (io.BytesIO(b"0" * 11 * 2**20), "big.csv")}, headers=OWN)
    assert reply.status_code == 413 and "10 MB" in reply.json["error"]


def test_a_bad_sheet_is_explained_and_not_kept(client, controller):
    reply = client.post(
        "/api/sheet?lang=pt-BR", data={"file": (io.BytesIO(b"a,b\n1,2\n"), "../../x.csv")}, headers=OWN
    )
    assert "x.csv" in reply.json["error"]
    assert list(controller.store.root.parent.rglob("x.csv")) == []


def test_a_bad_dimension_starts_nothing(client, controller):
    reply = client.post("/api/start", json={"dimensions": {"thin": ["80", "x"]}}, headers=OWN)
    assert "thin" in reply.json["error"] and controller.status == "idle"


def test_an_answer_counts_once_and_one_run_goes_at_a_time(client, controller):
    client.post("/api/start", json={"practice": True}, headers=OWN)
    while (prompt := client.get("/api/state").json["prompt"]) is None:
        assert controller.status == "running"
    answer = {"number": prompt["number"], "text": "80"}
    assert [client.post("/api/answer", json=answer, headers=OWN).json["taken"] for _ in range(2)] == [
        True,
        False,
    ]
    assert "in progress" in client.post("/api/start", json={}, headers=OWN).json["error"]


def test_stop_takes_effect_during_a_move(simulated_bench, tmp_path):
    bench, view = simulated_bench(), PageView()
    sleep, stopped_at = bench.rack.clock.sleep, []

    def watch(seconds):
        if view.rows and view.rows[-1].record == "noise" and bench.physical.stub.moving and not stopped_at:
            stopped_at.append(bench.physical.stub.arrival)
            view.stop()
        sleep(seconds)

    bench.rack.clock.sleep = watch
    with pytest.raises(KeyboardInterrupt):
        labctl.measure_load(bench, tmp_path, [9e8], view=view)
    assert bench.physical.stub.arrival < stopped_at[0] and not bench.physical.rf_on


def test_a_session_is_resumed_at_its_own_bench_and_not_the_servers(simulated_bench, tmp_path):
    labctl.measure_load(simulated_bench(models={"meter": "sr830"}), tmp_path / "earlier", [9e8])
    (tmp_path / "hand.toml").write_text("".join(f'{role} = "manual"\n' for role in ROLES))
    controller = RunController(tmp_path, tmp_path / "hand.toml", {}, pace=0)
    controller.resume("earlier", "en", [Again(WaveKey("load", 9e8))])
    controller._thread.join(40)
    assert (controller.status, controller.simulated) == ("finished", True)
    assert ";" not in labctl.read_path(tmp_path / "earlier").session.instruments["meter"]


def test_viewing_the_report_keeps_a_tab_added_to_the_results(client, controller, simulated_bench):
    folder = controller.store.root / "earlier"
    labctl.measure_load(simulated_bench(), folder, [9e8])
    assert client.get("/report/earlier").status_code == 200
    book = openpyxl.load_workbook(folder / "results.xlsx")
    book.create_sheet("mine")
    book.save(folder / "results.xlsx")
    assert client.get("/report/earlier?lang=pt-BR").status_code == 200
    assert "mine" in openpyxl.load_workbook(folder / "results.xlsx").sheetnames
    assert any("results.xlsx" in str(text) for text, _ in controller.view.said)


def test_a_calibration_is_offered_however_many_runs_there_are(client, controller):
    old, new = "calibration-2026-01-01-090000", "calibration-2026-12-01-090000"
    for name in (old, new, *(f"run-2026-06-01-09{minute:02d}00" for minute in range(40))):
        (controller.store.root / name).mkdir(parents=True)
        (controller.store.root / name / "session.json").touch()
    state = client.get("/api/state").json
    assert state["calibrations"] == [new, old]
    assert state["sessions"][:2] == [new, "run-2026-06-01-093900"] and len(state["sessions"]) == 30


def test_a_simulated_server_does_not_resume_a_real_session(controller):

    with open_session(controller.store.root / "run-real", SessionSetup()):
        pass
    client = create_app(controller).test_client()
    reply = client.post("/api/resume", json={"name": "run-real"}, headers={"X-Labctl": "1"}).get_json()
    assert "error" in reply and controller.status == "idle"
