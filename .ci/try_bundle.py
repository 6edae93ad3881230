"""Try the folder that bundle/build.py wrote, as a student gets it: elsewhere, with an empty environment.

python .ci/try_bundle.py dist/labctl
"""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
import zipfile
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHEET = ROOT / "data" / "sheets" / "simulated-handout.xlsx"
WINDOWS = os.name == "nt"
EMPTY = {name: os.environ[name] for name in ("SYSTEMROOT", "TEMP") if WINDOWS}
"""No Windows program starts without these."""
PATIENCE = 300
"""Seconds, after which a command is taken to have hung."""

PROCEDURE = """
import importlib, logging.handlers, statistics
from labctl import SHORT, Geometry, step

for name in {modules!r}:
    importlib.import_module(name)

@step("4.1", "Measure the whip")
def whip(lab):
    frequencies = [statistics.mean([1.1e9, 1.3e9])]
    lab.measure(SHORT, frequencies)
    lab.measure(lab.antenna("whip", Geometry("monopole", height=0.06, diameter=0.002)), frequencies)
"""
DRIVER = """
from drivers.meters.hp415e import HP415E

class Meter(HP415E):
    def connect(self):
        return super().connect() + " through a file"
"""


def labctl(*arguments):
    """Run a command to its end, and return its standard output."""
    done = subprocess.run([PROGRAM, *arguments], env=EMPTY, capture_output=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    return done.stdout.decode(errors="replace")


@contextmanager
def started(*arguments, environment=None, stdin=subprocess.DEVNULL):
    """Start a command. Yields its process, and a function that waits for a pattern in what it prints."""
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "errors": "replace"}
    with subprocess.Popen([PROGRAM, *arguments], env=environment or EMPTY, stdin=stdin, **output) as process:
        watch, said = threading.Timer(PATIENCE, process.kill), []
        watch.start()

        def wait_for(pattern):
            while not (found := re.search(pattern, "".join(said))):
                said.append(process.stdout.readline())
                assert said[-1], f"It ended without {pattern!r}:\n{''.join(said)}"
            return found[0]

        try:
            yield process, wait_for
        finally:
            watch.cancel()
            process.terminate()


def fetch(address, data=None, headers=None):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(urllib.request.Request(address, data, headers or {}), timeout=PATIENCE) as reply:
        return reply.read()


def part_of(path, name):
    with zipfile.ZipFile(path) as archive:
        return archive.read(name).decode()


def at_home(folder):
    """An environment with only a home, and a browser that prints the address that it is given."""
    echo = f"{Path(os.environ['COMSPEC']).as_posix()} /c echo" if WINDOWS else "/bin/echo"
    return EMPTY | {"USERPROFILE" if WINDOWS else "HOME": str(folder), "BROWSER": f"{echo} opened %s"}


def the_demo():
    labctl("demo")
    assert "Smith" in Path("labctl-demo", "report.html").read_text("utf-8")


def a_word_report_in_portuguese():
    labctl("report", SHEET, "--out", "relatório", "--format", "docx", "--lang", "pt-BR")
    assert "impedância" in part_of("relatório/report.docx", "word/document.xml").lower()


def a_workbook():
    labctl("reduce", SHEET, "--out", "results")
    assert part_of("results/results.xlsx", "xl/worksheets/sheet1.xml").count("<row") > 10


def a_blank_pdf():
    labctl("blank", "blank.pdf")
    assert Path("blank.pdf").read_bytes().startswith(b"%PDF") and b"/Font" in Path("blank.pdf").read_bytes()


def a_users_procedure_that_imports_every_module():
    packages = [each.parent for each in ROOT.glob("*/py.typed")]
    paths = [path.relative_to(ROOT).with_suffix("") for each in packages for path in each.rglob("*.py")]
    modules = {".".join(path.parts).removesuffix(".__init__") for path in paths} - {"labctl.testing"}
    assert len(packages) == 4
    Path("whip.py").write_text(PROCEDURE.format(modules=sorted(modules)), "utf-8")
    rows = json.loads(labctl("run", "--sim", "--procedure", "whip.py", "--out", "whip", "--json"))["rows"]
    assert [row["antenna"] for row in rows] == ["whip"]


def a_users_driver_over_the_wire():
    with started("sim", "--out", "bench.toml", "--model", "meter=hp415e") as (_, wait_for):
        wait_for("Ctrl-C")
        Path("meter.py").write_text(DRIVER, "utf-8")
        Path("own.toml").write_text(Path("bench.toml").read_text().replace('"hp415e"', '"meter.py:Meter"'))
        assert "through a file" in labctl("check", "--bench", "own.toml")


def the_page_with_no_arguments_and_the_usual_port_busy():
    home = Path("home").resolve()
    home.mkdir()
    with ExitStack() as stack:
        with suppress(OSError):  # then it is busy already
            stack.enter_context(socket.create_server(("127.0.0.1", 8440)))
        _, wait_for = stack.enter_context(started(environment=at_home(home)))
        address = wait_for(r"(?<=opened )http://127\.0\.0\.1:\d+/")
        wait_for(r"home.labctl-sessions")
        assert ":8440" not in address and b"<html" in fetch(address)
        static = ROOT / "labctl" / "web" / "static"
        for path in filter(Path.is_file, static.rglob("*")):
            assert fetch(f"{address}static/{path.relative_to(static).as_posix()}") == path.read_bytes(), path


def a_class_whose_report_is_drawn_by_another_process():
    with started("serve", "--groups", "2", "--port", "0", "--out", "class", "--json") as (_, wait_for):
        addresses = json.loads(wait_for(r"(?ms)^\{.*^\}"))
        instructor, group = addresses["instructor"].rstrip("/"), addresses["groups"][0]["url"].rstrip("/")
        assert fetch(f"{instructor}/codes").count(b"data:image/svg+xml") >= 2
        head = b'--cut\r\nContent-Disposition: form-data; name="file"; filename="sheet.xlsx"\r\n\r\n'
        headers = {"X-Labctl": "1", "Content-Type": "multipart/form-data; boundary=cut"}
        kept = fetch(f"{group}/api/sheet", head + SHEET.read_bytes() + b"\r\n--cut--\r\n", headers)
        assert b"Smith" in fetch(f"{group}/report/{json.loads(kept)['name']}")


def an_error_that_stays_on_the_screen():
    if WINDOWS:
        return "not tried, for want of a pseudo-terminal"
    keyboard, terminal = os.openpty()
    environment = at_home(Path.cwd()) | {"LABCTL_LANG": "no-such"}
    with started(environment=environment, stdin=terminal) as (process, wait_for):
        wait_for(r"(?s)no-such.*Press Enter")
        time.sleep(6)  # longer than labctl otherwise lets itself linger
        assert process.poll() is None
        os.write(keyboard, b"\n")
        assert process.wait(PATIENCE) == 2
    return None


def the_licences():
    folder = PROGRAM.parent / "licences"
    listed = re.findall(r"^(\S+?)(?: \d\S*)?: ", (folder / "README.txt").read_text("utf-8"), re.MULTILINE)
    assert {"python", "labctl", "numpy", "pyserial", "segno"} <= set(listed)
    assert all(any((folder / name).iterdir()) for name in listed)
    for each in (ROOT / "labctl").rglob("*LICENSE*"):
        assert (folder / "labctl" / each.relative_to(ROOT / "labctl")).exists(), each
    assert not [each for each in PROGRAM.parent.rglob("*") if re.match("(lib)?(readline|gdbm)", each.name)]


TRIALS = (
    the_demo,
    a_word_report_in_portuguese,
    a_workbook,
    a_blank_pdf,
    a_users_procedure_that_imports_every_module,
    a_users_driver_over_the_wire,
    the_page_with_no_arguments_and_the_usual_port_busy,
    a_class_whose_report_is_drawn_by_another_process,
    an_error_that_stays_on_the_screen,
    the_licences,
)

with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
    moved = shutil.copytree(sys.argv[1], Path(scratch, "Área de Trabalho", "labctl"), symlinks=True)
    PROGRAM = moved / ("labctl.exe" if WINDOWS else "labctl")
    os.chdir(scratch)
    for trial in TRIALS:
        print(f"{trial.__name__.replace('_', ' ')}: {trial() or 'works'}", flush=True)
    os.chdir(ROOT)
