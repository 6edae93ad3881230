"""How quickly the page answers: from Enter to new results in a real browser, and a class of 20 on one server.

python benchmarks/page.py [entry|class]     needs the `test` extra and Chromium. All readings are simulated.
"""

import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import labctl
from labctl.session.log import read_rows

COLUMNS = {"stub": "stub", "noted_minimum": "{}_min", "noted_vswr_db": "{}_db"}
SIZES = {"height@0@thin": "80", "diameter@0@thin": "1", "height@0@thick": "80", "diameter@0@thick": "3.04"}
# From the key's press, as the browser stamps it, to the frame after the table and the charts have changed.
TIMED = """(input) => { window.timed = new Promise((resolve) => input.addEventListener('keydown', (key) => {
    const watch = new MutationObserver(() => {
        watch.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - key.timeStamp)));
    });
    const z = input.closest('tr').querySelector('.impedance');
    watch.observe(z, { subtree: true, characterData: true, childList: true });
}, { once: true, capture: true })) }"""


def readings(folder: Path, seed: int) -> dict[str, str]:
    """The cells of one experiment, as a simulated person reads them."""
    with labctl.SimulatedBench(layout="hand", seed=seed) as bench:
        points = labctl.run_experiment(bench, folder).dataset.points
    rows, cells = (
        {point.frequency: point.antenna for point in reversed(points)},
        SIZES | {"scale@0@": "toward-generator"},
    )
    for row in read_rows(folder / "readings.csv"):
        if row.record in COLUMNS:
            end, antenna = ("short", rows[row.frequency]) if row.antenna == "short" else ("load", row.antenna)
            value = row.value if row.position_mm is None else row.position_mm / 10
            cells[f"{COLUMNS[row.record].format(end)}@{row.frequency:.0f}@{antenna}"] = f"{value:g}"
    return cells


@contextmanager
def server(folder: Path, groups: int) -> Iterator[tuple[int, dict]]:
    line = [
        sys.executable,
        "-m",
        "labctl",
        "serve",
        "--groups",
        str(groups),
        "--port",
        "0",
        "--out",
        str(folder),
        "--json",
    ]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield process.pid, json.loads("".join(iter(process.stdout.readline, "}\n")) + "}")
        finally:
            process.terminate()


def ask(url: str, route: str, entries: dict[str, str] | None = None) -> float:
    """The seconds that one request takes."""
    parts, start = urlsplit(url), time.perf_counter()
    connection = HTTPConnection(parts.netloc, timeout=300)
    body = entries and json.dumps({"name": "table", "entries": list(entries.items())})
    connection.request(
        "POST" if body else "GET",
        parts.path + route,
        body,
        {"X-Labctl": "1", "Content-Type": "application/json"},
    )
    reply = connection.getresponse()
    content = reply.read()
    assert reply.status == 200 and not (body and json.loads(content)["refused"]), content[:200]
    connection.close()
    return time.perf_counter() - start


def entry(scratch: Path, cells: dict[str, str]) -> None:
    """Correct a reading of a full table 40 times, and between times reduce and compare the same session."""
    from playwright.sync_api import sync_playwright

    with server(scratch / "one", 1) as (_, addresses), sync_playwright() as playwright:
        url = addresses["groups"][0]["url"]
        ask(url, "/api/cells", cells)
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{url}#table")
        waits, sums = [], []
        for turn, name in enumerate([name for name in cells if name.startswith("load_min")][:10] * 5):
            field = page.locator(f'#work [data-cell="{name}"]')
            field.fill(f"{float(cells[name]) + 0.06 * (1 - turn // 10 % 2):.2f}")
            field.evaluate(TIMED)
            page.wait_for_timeout(150)
            page.keyboard.press("Enter")
            waits.append(page.evaluate("window.timed"))
            page.wait_for_timeout(150)
            dataset = labctl.read_path(scratch / "one" / "group-1")
            labctl.compare(labctl.reduce_dataset(dataset))
            start = time.perf_counter()
            labctl.compare(labctl.reduce_dataset(dataset))
            sums.append(1e3 * (time.perf_counter() - start))
    wait, alone = (statistics.median(each[10:]) for each in (waits, sums))
    print(f"Enter to the new frame: {wait:.0f} ms; warm reduction and comparison: {alone:.0f} ms")
    print(f"ratio {wait / alone:.2f} (at most 3)")


def megabytes(pid: int) -> float:
    """The most memory that a process and its children have held, on Linux."""
    children = [
        each
        for task in Path(f"/proc/{pid}/task").iterdir()
        for each in (task / "children").read_text().split()
    ]
    peak = next(
        line for line in Path(f"/proc/{pid}/status").read_text().splitlines() if line.startswith("VmHWM")
    )
    return int(peak.split()[1]) / 1024 + sum(megabytes(int(each)) for each in children)


def waits(scratch: Path, cells: dict[str, str], groups: int, seconds: float = 60) -> tuple[float, float, int]:
    """The 95th percentile of the wait, the megabytes used, and the reports drawn meanwhile.

    Each group, with rods of its own, types its last 24 readings and then corrects some, one every two seconds, and its
    page asks for news every second. In a class, two reports are always being asked for, and the instructor is watching.
    """
    late = [name for name in cells if name.startswith("load")]
    taken, reports, end = [], [], None
    with server(scratch / f"class-{groups}", groups) as (pid, addresses):
        urls = [each["url"] for each in addresses["groups"]]
        for url in urls:
            ask(url, "/api/cells", {name: text for name, text in cells.items() if name not in late[2:]})
        for number, url in enumerate(urls):
            ask(
                url,
                "/api/cells",
                {"height@0@thin": f"{80 + number / 50}", "height@0@thick": f"{80 - number / 50}"},
            )
        end = time.monotonic() + seconds

        def group(url: str) -> None:
            due = time.monotonic() + random.Random(url).uniform(0, 2)
            for turn, name in enumerate(late[2:] + late * 3):
                if (due := due + 2) > end:
                    return
                time.sleep(max(due - 1 - time.monotonic(), 0))
                ask(url, "/api/shelf")
                time.sleep(max(due - time.monotonic(), 0))
                taken.append(
                    ask(url, "/api/cells", {name: f"{float(cells[name]) + 0.02 * (turn >= 22):.2f}"})
                )

        def reader(start: int) -> None:
            while time.monotonic() < end:
                reports.append(
                    ask(urls[(start + len(reports)) % groups], "/report/table" + "?format=docx" * (start > 0))
                )

        def instructor() -> None:
            for turn in range(int(seconds / 2)):
                for route in ("/api/class", *["/api/findings"] * (turn % 5 == 0)):
                    ask(addresses["instructor"], route)
                time.sleep(2)

        jobs = [(group, url) for url in urls] + (
            [(reader, 0), (reader, 10), (instructor,)] if groups > 1 else []
        )
        threads = [threading.Thread(target=job, args=arguments) for job, *arguments in jobs]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        return statistics.quantiles(taken, n=20)[-1], megabytes(pid), len(reports)


def whole_class(scratch: Path, cells: dict[str, str]) -> None:
    (alone, _, _), (together, memory, reports) = waits(scratch, cells, 1), waits(scratch, cells, 20)
    print(f"95th percentile of the wait: {1e3 * alone:.0f} ms alone, {1e3 * together:.0f} ms among 20 groups")
    print(
        f"ratio {together / alone:.2f} (at most 5), in {memory:.0f} MB (under 1000), while {reports} reports were drawn"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        typed = readings(Path(folder, "terminal"), 5)
        for name, benchmark in (("entry", entry), ("class", whole_class)):
            if name in (sys.argv[1:] or [name]):
                benchmark(Path(folder), typed)
